"""The second-order reliability method: a paraboloid at the design point."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from relialib import _checks as check
from relialib._types import Array
from relialib.errors import ConvergenceError
from relialib.reliability._limit_state import LimitState, Model
from relialib.reliability.form import FormResult, solve

__all__ = ["SormResult", "sorm"]

_BATCH = 2**20  # numbers in one call of g
# Each formula divides by the root of 1 + b κ, and explodes as that vanishes.
_LEAST_FACTOR = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class SormResult:
    """A design point, its curvatures and the probability they imply.

    Attributes
    ----------
    beta : float
        FORM's index: the signed distance to the design point.
    pf : float
        The second-order probability, by ``method``.
    generalised_beta : float
        The index that matches it, -Φ⁻¹(pf).
    design_point, alpha : array
        As in `~relialib.reliability.form.FormResult`.
    calls : int
    curvatures : array of shape (dim - 1,)
        Principal curvatures in standard space, in rising order. A positive
        one makes the failure region smaller than FORM's half-space.
    method : str
    estimates : dict
        The probability by each formula that applies here.
    first_order : FormResult
    """

    beta: float
    pf: float
    generalised_beta: float
    design_point: Array
    alpha: Array
    calls: int
    curvatures: Array
    method: str
    estimates: dict[str, float]
    first_order: FormResult

    def __repr__(self) -> str:
        return (
            f"SormResult(beta={self.beta:.4f}, pf={self.pf:.3e}, "
            f"method={self.method!r})"
        )


def sorm(
    g: Callable[..., Any],
    model: Model,
    *,
    method: str = "hohenbichler",
    curvature_step: float = 0.01,
    vectorized: bool = True,
    executor: Executor | None = None,
    **options: Any,
) -> SormResult:
    """Correct FORM for the curvature of the surface at the design point.

    Parameters
    ----------
    g, model, vectorized, executor
        As for `~relialib.reliability.form.form`.
    method : {"hohenbichler", "breitung", "tvedt"}
        The formula of Hohenbichler and Rackwitz (1988), that of Breitung
        (1984), or the three terms of Tvedt (1983). If the origin fails, it
        is applied to the safe region.
    curvature_step : float
        The step of the second differences, in standard space.
    **options
        Passed to `~relialib.reliability.form.form`. Only the nearest
        design point contributes to ``pf``.

    Raises
    ------
    ConvergenceError
        If FORM fails, or the formula does not apply to these curvatures.
    """
    check.one_of("method", method, _FORMULAS)
    check.positive("curvature_step", curvature_step)
    limit_state = LimitState(g, model, vectorized, executor)
    point = solve(limit_state, **{"tolerance": 1e-4, **options})
    curvatures = _curvatures(limit_state, point, curvature_step)
    side = math.copysign(1, point.beta)
    beyond = {
        name: formula(abs(point.beta), side * curvatures)
        for name, formula in _FORMULAS.items()
    }
    estimates = {
        name: p if side > 0 else 1 - p
        for name, p in beyond.items()
        if 0 < p < 1
    }
    if method not in estimates:
        others = "".join(f"method={name!r} or " for name in estimates)
        raise ConvergenceError(
            f"{method.capitalize()}'s formula does not apply: at beta = "
            f"{point.beta:.3f} the curvatures, from {curvatures[0]:.3g} to "
            f"{curvatures[-1]:.3g}, bend the surface too far for it to give "
            f"a probability. Try {others}failure_probability"
        )
    return SormResult(
        beta=point.beta,
        pf=estimates[method],
        generalised_beta=-side * float(special.ndtri(beyond[method])),
        design_point=point.design_point,
        alpha=point.alpha,
        calls=limit_state.calls,
        curvatures=curvatures,
        method=method,
        estimates=estimates,
        first_order=point,
    )


def _curvatures(g: LimitState, point: FormResult, step: float) -> Array:
    """Eigenvalues of the Hessian in the tangent plane, over the slope."""
    if g.dim == 1:
        return np.empty(0)
    tangents = np.linalg.svd(point.alpha[None, :])[2][1:].T
    centre = point.standard_point[:, None]
    value = g(centre)[0]

    def bend(directions: Array, length: float) -> Array:
        values = g(centre + length * np.hstack([directions, -directions]))
        with np.errstate(invalid="ignore"):
            rise = (values - value).reshape(2, -1).sum(axis=0)
        return np.asarray(rise / length**2 / point.slope)

    rows, columns = np.triu_indices(g.dim - 1)
    # Second differences along t_i + t_j give H_ii + 2 H_ij + H_jj.
    along = np.empty((g.dim - 1, g.dim - 1))
    parts = math.ceil(2 * rows.size * g.dim / _BATCH)
    for part in np.array_split(np.arange(rows.size), parts):
        i, j = rows[part], columns[part]
        directions = (tangents[:, i] + tangents[:, j]) / 2
        along[i, j] = along[j, i] = 4 * bend(directions, step)
    diagonal = np.diag(along) / 4
    # A kink, or noise, shows as a curvature that depends on the step.
    wider = bend(tangents, 2 * step)
    if not (
        np.isfinite(along).all() and np.allclose(wider, diagonal, 0.1, 0.01)
    ):
        raise ConvergenceError(
            "g is not smooth at the design point: its curvature changes with "
            "the step. Raise curvature_step if g is noisy; if it has a kink, "
            "use failure_probability"
        )
    hessian = (along - diagonal - diagonal[:, None]) / 2
    return np.asarray(np.linalg.eigvalsh(hessian))


def _shrinkage(b: complex, curvatures: Array) -> float:
    """The real part of Π (1 + b κ)^(-1/2), or NaN near a pole."""
    factors = 1 + b * curvatures
    if (factors.real < _LEAST_FACTOR).any():
        return math.nan
    return float(np.prod(factors**-0.5).real)


def _density(beta: float) -> float:
    return math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi)


def _breitung(beta: float, curvatures: Array) -> float:
    return float(special.ndtr(-beta)) * _shrinkage(beta, curvatures)


def _hohenbichler(beta: float, curvatures: Array) -> float:
    tail = float(special.ndtr(-beta))
    return tail * _shrinkage(_density(beta) / tail, curvatures)


def _tvedt(beta: float, curvatures: Array) -> float:
    tail = float(special.ndtr(-beta))
    first, second, third = (
        _shrinkage(beta + shift, curvatures) for shift in (0, 1, 1j)
    )
    correction = first - second + (beta + 1) * (first - third)
    return tail * first + (beta * tail - _density(beta)) * correction


_FORMULAS = {
    "hohenbichler": _hohenbichler,
    "breitung": _breitung,
    "tvedt": _tvedt,
}
