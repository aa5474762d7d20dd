"""Roots of costly functions of a positive number, many at a time.

SciPy's solvers want a bracket, and spend four calls on finding and checking
it. Here there is a good guess, and the secant rule needs two or three in all.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from relialib._types import Array, ArrayLike
from relialib.errors import ConvergenceError

Indices = NDArray[np.intp]

_NEAR = 0.05  # a secant over more than this share of r is no local slope
_GROWTH = 1.5


def falling_roots(
    f: Callable[[Array, Indices], Array],
    guess: Array,
    slope: ArrayLike,
    reach: float,
    tolerance: float,
) -> tuple[Array, Array]:
    """Where each function falls through zero, and its slope there.

    ``f(r, which)`` evaluates the functions numbered ``which``. Each is
    positive below its root. ``slope`` is a guess too, or NaN. A root is
    infinite if the function is still positive at ``reach``, and zero if it
    is not yet positive at ``1e-12``. ``tolerance`` is relative.
    """
    roots, slopes = np.empty(guess.size), np.empty(guess.size)
    which = np.arange(guess.size)
    r, rate = np.minimum(guess, reach), np.full(guess.size, slope, dtype=float)
    lower, upper = np.zeros(r.size), np.full(r.size, np.inf)
    last, before, stride = np.full((3, r.size), np.nan)
    for iteration in range(200):
        value = f(r, which)
        lower = np.where(value > 0, r, lower)
        upper = np.where(value > 0, upper, r)
        with np.errstate(all="ignore"):
            if iteration:
                rate = (value - before) / (r - last)
            step = np.where(
                (rate < 0) & (rate > -np.inf), -value / rate, np.nan
            )
        moved = np.abs(r - last)
        miss = np.minimum(np.abs(step), np.abs(r + step - last))
        settled = (miss <= tolerance * r) & (moved <= _NEAR * r)
        found = np.select(
            [
                settled,
                upper - lower <= tolerance * r,
                lower >= reach,
                upper <= 1e-12,
            ],
            [r + step, (lower + upper) / 2, np.inf, 0.0],
            np.nan,
        )
        roots[which], slopes[which] = found, rate
        going = np.isnan(found)
        if not going.any():
            return roots, slopes
        towards = np.where(value > 0, 1, -1)
        if not iteration:
            step = np.where(np.isnan(step), towards * _NEAR / 2 * r, step)
        trial = r + towards * np.maximum(np.abs(step), tolerance * r / 2)
        # As in Brent's method, steps must halve every second time.
        useful = (
            (lower < trial) & (trial < upper) & ~(np.abs(step) > stride / 2)
        )
        farthest = np.minimum(np.maximum(_GROWTH * r, r + 1), reach)
        trial = np.where(useful, np.maximum(trial, r / 4), (lower + upper) / 2)
        trial = np.where(np.isinf(upper), np.minimum(trial, farthest), trial)
        state = np.array([trial, r, value, moved, lower, upper])[:, going]
        r, last, before, stride, lower, upper = state
        which = which[going]
    raise ConvergenceError(
        "the search for the limit state along a line did not settle. If the "
        "model is noisy, raise tolerance"
    )
