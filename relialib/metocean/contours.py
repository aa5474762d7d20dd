"""Environmental contours: the sea states of a given return period."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relialib import _checks as check
from relialib._types import Array
from relialib.errors import InputError
from relialib.metocean.sea_states import SeaStateModel

__all__ = ["Contour", "contour", "exceedance_probability"]

HOURS_PER_YEAR = 365.25 * 24


@dataclass(frozen=True, repr=False)
class Contour:
    """A closed curve of sea states.

    Attributes
    ----------
    hs, period : array
        The vertices in order, m and s.
    """

    hs: Array
    period: Array

    def __repr__(self) -> str:
        return f"Contour({self.hs.size} vertices, Hs to {self.hs.max():.2f} m)"


def exceedance_probability(return_period: float, state_hours: float) -> float:
    """Probability of one sea state in ``return_period`` years."""
    check.positive("return_period", return_period)
    check.positive("state_hours", state_hours)
    probability = state_hours / (return_period * HOURS_PER_YEAR)
    if probability >= 0.5:
        raise InputError(
            "return_period must be longer than two sea states of "
            f"{state_hours:g} h, got {return_period:g} years"
        )
    return probability


def contour(
    sea: SeaStateModel,
    return_period: float,
    state_hours: float,
    method: str,
) -> Contour:
    """The environmental contour of a sea-state model.

    Parameters
    ----------
    sea : SeaStateModel
    return_period : float, years
    state_hours : float
        Duration of one sea state.
    method : {"iform"}
    """
    check.one_of("method", method, ["iform"])
    beta = -special.ndtri(exceedance_probability(return_period, state_hours))
    angle = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    hs, period = sea.from_standard(
        beta * np.stack([np.cos(angle), np.sin(angle)])
    )
    return Contour(hs, period)
