"""How often a stationary Gaussian vector process leaves a region.

Both functions evaluate the generalised Rice formula, eq. 3.22 of Leira
(2013). Positions are measured from the mean of the process.
"""

import numpy as np
from scipy import special

from relialib import _checks as check
from relialib._types import Array, ArrayLike
from relialib.errors import InputError
from relialib.processes.extremes import upcrossing_rate

__all__ = ["plane_outcrossing_rate", "polygon_outcrossing_rates"]

_NODES = 96
_ROUNDING = 1e-10


def plane_outcrossing_rate(
    point: ArrayLike, covariance: ArrayLike, velocity_covariance: ArrayLike
) -> Array:
    """Crossings each second, outwards, of an endless line or plane.

    Parameters
    ----------
    point : array of shape (dim, ...)
        The point of each plane that is nearest to the mean; not the mean
        itself, which would leave the plane's direction open.
    covariance, velocity_covariance : array of shape (dim, dim)
        Of the components and of their time derivatives.
    """
    point = np.atleast_1d(check.finite("point", point))
    matrices = _covariances(covariance, velocity_covariance, len(point))
    distance = np.linalg.norm(point, axis=0)
    if (distance == 0).any():
        raise InputError(
            "point must be away from the mean, got zero, which gives the "
            "plane no direction"
        )
    normal = point / distance
    std, velocity_std = (np.sqrt(_variance(m, normal)) for m in matrices)
    return upcrossing_rate(distance, std, velocity_std)


def polygon_outcrossing_rates(
    vertices: ArrayLike,
    covariance: ArrayLike,
    velocity_covariance: ArrayLike,
    circulation: float = 0.0,
) -> Array:
    """Exits each second through each edge of a polygon; sum them for all.

    Parameters
    ----------
    vertices : array of shape (2, n)
        In order, either way round. The outline need not be convex, but must
        not cross itself. Draw a curved one with many vertices.
    covariance, velocity_covariance : array of shape (2, 2)
        Of the two components and of their time derivatives.
    circulation : float
        The covariance of x₁ with the velocity of x₂, which is minus that of
        x₂ with the velocity of x₁. It is positive if the motion tends to
        circle anticlockwise, and zero if neither component leads the other.

    Returns
    -------
    array of shape (n,)
        Edge i runs from vertex i to the next, and the last back to the first.
    """
    start, tangent, normal, length = _edges(vertices)
    spread, speed = _covariances(covariance, velocity_covariance, 2)
    (turn,) = check.single(
        circulation=check.finite("circulation", circulation)
    )
    # Given the position x, the velocity has the mean drift @ x.
    cross = np.array([[0, -turn], [turn, 0]])
    drift = cross @ np.linalg.inv(spread)
    residual = speed - drift @ cross.T
    if np.linalg.eigvalsh(residual)[0] < -_ROUNDING * np.trace(speed):
        raise InputError(
            f"circulation must be smaller in size, got {turn:g}: it implies "
            "more velocity than velocity_covariance allows"
        )
    # On an edge's line, the position along it is normal too.
    distance = np.sum(normal * start, axis=0)
    across = _variance(spread, normal)
    centre = spread @ normal * distance / across
    along = np.sqrt(np.linalg.det(spread) / across)
    first = np.sum(tangent * (start - centre), axis=0) / along
    z, weights = _normal_quadrature(first, first + length / along)
    gain = drift.T @ normal
    mean = np.sum(gain * (centre + z[:, None] * along * tangent), axis=1)
    outward = _mean_positive_part(mean, np.sqrt(_variance(residual, normal)))
    density = _standard_pdf(distance / np.sqrt(across)) / np.sqrt(across)
    return np.where(length > 0, density * np.sum(weights * outward, 0), 0.0)


def _edges(vertices: ArrayLike) -> tuple[Array, Array, Array, Array]:
    """Each edge's start, unit tangent, outward normal and length."""
    start = check.finite("vertices", vertices)
    if start.ndim != 2 or len(start) != 2 or start.shape[1] < 3:
        raise InputError(
            "vertices must have shape (2, n) with n at least 3, got "
            f"{start.shape}"
        )
    step = np.roll(start, -1, axis=1) - start
    length = np.hypot(*step)
    if _crosses_itself(start, step):
        raise InputError(
            "vertices must be in order round the outline, got edges that cross"
        )
    area = np.sum(start[0] * step[1] - start[1] * step[0]) / 2
    if abs(area) <= _ROUNDING * length.sum() ** 2:
        raise InputError("vertices must enclose an area, got a line")
    # A repeated vertex makes an edge of no length, which may point anywhere.
    tangent = np.where(length > 0, step, 1.0)
    tangent /= np.hypot(*tangent)
    normal = np.sign(area) * np.array([tangent[1], -tangent[0]])
    return start, tangent, normal, length


def _crosses_itself(start: Array, step: Array) -> bool:
    origins, steps = start[0] + 1j * start[1], step[0] + 1j * step[1]
    touching = _ROUNDING * np.abs(steps).max() ** 2

    def straddles(a: Array, da: Array, b: Array, db: Array) -> np.ndarray:
        """Whether the ends of edge b lie on either side of edge a's line."""
        one, other = (np.imag(np.conj(da) * (end - a)) for end in (b, b + db))
        low, high = np.minimum(one, other), np.maximum(one, other)
        return np.asarray((low < -touching) & (high > touching))

    return any(
        (
            straddles(*edge, origins, steps) & straddles(origins, steps, *edge)
        ).any()
        for edge in zip(origins, steps, strict=True)
    )


def _covariances(
    covariance: ArrayLike, velocity_covariance: ArrayLike, dim: int
) -> tuple[Array, Array]:
    return (
        _matrix("covariance", covariance, dim, singular=False),
        _matrix(
            "velocity_covariance", velocity_covariance, dim, singular=True
        ),
    )


def _matrix(name: str, value: ArrayLike, dim: int, singular: bool) -> Array:
    matrix = check.finite(name, value)
    if matrix.shape != (dim, dim):
        raise InputError(
            f"{name} must be a {dim} by {dim} matrix, got shape {matrix.shape}"
        )
    # Scaled, since the components may be in very different units.
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1
    scaled = matrix / np.outer(scale, scale)
    least = -_ROUNDING if singular else _ROUNDING
    symmetric = np.abs(scaled - scaled.T).max() <= _ROUNDING
    if not symmetric or np.linalg.eigvalsh(scaled)[0] < least:
        kind = "semi-definite" if singular else "definite"
        raise InputError(
            f"{name} must be symmetric and positive {kind}, got "
            f"{matrix.tolist()}"
        )
    return matrix


def _variance(matrix: Array, direction: Array) -> Array:
    form = np.einsum("i...,ij,j...->...", direction, matrix, direction)
    return np.asarray(np.maximum(form, 0))


def _standard_pdf(z: Array) -> Array:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))


def _normal_quadrature(low: Array, high: Array) -> tuple[Array, Array]:
    """Nodes and weights for ∫ φ(z) h(z) dz, a column for each interval."""
    # Keep the part where φ is within exp(−30) of its largest value there.
    reach = np.sqrt(np.clip(0, low, high) ** 2 + 60)
    low, high = np.maximum(low, -reach), np.minimum(high, reach)
    nodes, weights = special.roots_sh_legendre(_NODES)
    z = low + np.outer(nodes, high - low)
    return z, np.outer(weights, high - low) * _standard_pdf(z)


def _mean_positive_part(mean: Array, std: Array) -> Array:
    """E[max(V, 0)] for a normal V, whose spread may be zero."""
    ratio = mean / np.maximum(std, np.abs(mean) / 40 + 1e-300)
    value = std * _standard_pdf(ratio) + mean * special.ndtr(ratio)
    return np.asarray(np.maximum(value, 0))
