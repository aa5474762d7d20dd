"""The global minimum of a loss over all gains from zero upwards."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from relialib._types import Array
from relialib.errors import ConvergenceError

_VALLEYS = 4  # real losses have two or three; rounding adds false ones


def gain_grid(per_decade: int) -> Array:
    """Zero, and then gains from 1e-6 to 1e6 in equal ratios."""
    return np.append(0.0, np.logspace(-6, 6, 12 * per_decade + 1))


def best_gain(
    loss: Callable[[float], float], gains: Array, losses: Array
) -> float:
    """Refine each valley of the sampled ``losses``, and keep the deepest."""
    walled = np.pad(losses, 1, constant_values=np.inf)
    valleys = np.flatnonzero((losses < walled[:-2]) & (losses <= walled[2:]))
    found = []
    for i in valleys[np.argsort(losses[valleys])][:_VALLEYS]:
        found.append((losses[i], gains[i]))
        if 0 < i < gains.size - 1:
            bottom = minimize_scalar(
                loss,
                bounds=(gains[i - 1], gains[i + 1]),
                options={"xatol": 1e-8 * gains[i]},
            )
            found.append((bottom.fun, bottom.x))
    _, gain = min(found)
    if gain == gains[-1]:
        raise ConvergenceError(
            f"the loss still falls at a gain of {gain:g}, so no finite gain "
            "is best: the part of the response that cannot be controlled is "
            "too near the threshold. Raise threshold or lower failure_cost"
        )
    return float(gain)
