import numpy as np
import pytest

from relialib import InputError
from relialib.control.running_moments import RunningMoments


def after(samples, memory):
    moments = RunningMoments(memory, period=0.5)
    for sample in samples:
        moments.update(sample)
    return moments


def test_early_estimates_are_the_sample_moments():
    samples = np.random.default_rng(0).normal(1e6, 2, (50, 3))
    moments = after(samples, memory=100)
    assert moments.mean == pytest.approx(samples.mean(axis=0), abs=1e-6)
    assert moments.variance == pytest.approx(samples.var(axis=0))


def test_later_estimates_weight_samples_by_their_age():
    samples = np.random.default_rng(0).normal(3, 2, 500)
    weights = np.exp(-0.5 * np.arange(500)[::-1] / 10)
    moments = after(samples, memory=10)
    assert moments.mean == pytest.approx(np.average(samples, weights=weights))
    assert moments.variance == pytest.approx(
        np.cov(samples, aweights=weights, ddof=0)
    )


def test_a_trend_gives_lag_and_false_variance():
    time = np.arange(0, 1000, 0.5)
    moments = after(0.1 * time, memory=50)
    assert 0.1 * time[-1] - moments.mean == pytest.approx(5, rel=0.01)
    assert moments.variance == pytest.approx(25, rel=0.01)


def test_memory_must_be_positive():
    with pytest.raises(InputError, match="memory must be positive"):
        RunningMoments(0, 1)
