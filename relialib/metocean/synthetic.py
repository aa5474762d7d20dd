"""Synthetic records of sea states from a known model."""

import numpy as np
from scipy import signal

from relialib import _checks as check
from relialib.metocean.contours import HOURS_PER_YEAR
from relialib.metocean.records import SeaStateRecord
from relialib.metocean.sea_states import SeaStateModel

__all__ = ["synthetic_record"]


def synthetic_record(
    sea: SeaStateModel,
    years: float,
    *,
    state_hours: float = 3,
    memory_hours: float = 36,
    period_kind: str = "Tp",
    seed: int = 0,
) -> SeaStateRecord:
    """Sea states that follow a model exactly, in storms that last.

    Two first-order autoregressive series in standard normal space are mapped
    through the model. There are no seasons. The record starts in 2000.

    Parameters
    ----------
    sea : SeaStateModel
    years : float
    state_hours : float
        Time between sea states.
    memory_hours : float
        Time over which the correlation falls to 1/e.
    period_kind : {"Tp", "Tz", "Tm"}
        The period that the model describes.
    seed : int
    """
    check.between("years", years, 0.01, 500)
    check.between("state_hours", state_hours, 0.1, 24)
    check.positive("memory_hours", memory_hours)
    count = round(years * HOURS_PER_YEAR / state_hours)
    rng = np.random.default_rng(check.count("seed", seed, 0))
    noise = rng.standard_normal((2, count))
    kept = np.exp(-state_hours / memory_hours)
    noise[:, 1:] *= np.sqrt(1 - kept**2)
    hs, period = sea.from_standard(signal.lfilter([1], [1, -kept], noise))
    step = np.timedelta64(round(3600 * state_hours), "s")
    time = np.datetime64("2000-01-01") + step * np.arange(count)
    return SeaStateRecord(time, hs, period, period_kind)
