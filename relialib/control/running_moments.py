"""The mean and variance of a signal, estimated as its samples arrive."""

import math

import numpy as np

from relialib import _checks as check
from relialib._types import Array, ArrayLike

__all__ = ["RunningMoments"]


class RunningMoments:
    """Exponentially weighted mean and variance of one or more signals.

    Until one memory has passed, all samples count equally, so that the
    estimates owe nothing to a starting guess. On a steady trend the mean
    lags by one memory, and that lag is counted as variance.

    Parameters
    ----------
    memory : float, s
        The age at which a sample's weight has fallen by the factor e.
    period : float, s
        Between samples.

    Attributes
    ----------
    mean, variance : array
        Shaped like a sample.
    """

    def __init__(self, memory: float, period: float) -> None:
        ratio = check.positive("period", period) / check.positive(
            "memory", memory
        )
        self._least_gain = -math.expm1(-ratio)
        self._samples = 0
        self.mean: Array = np.zeros(())
        self.variance: Array = np.zeros(())

    def update(self, sample: ArrayLike) -> None:
        """Take in the next sample."""
        self._samples += 1
        gain = max(1 / self._samples, self._least_gain)
        surprise = np.asarray(sample, dtype=float) - self.mean
        self.mean = self.mean + gain * surprise
        self.variance = (1 - gain) * (self.variance + gain * surprise**2)
