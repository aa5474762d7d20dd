import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import relialib as rl
from relialib.probability.superquantile import (
    buffered_failure_probability,
    superquantile,
)

samples = st.lists(st.integers(-20, 60), min_size=1, max_size=30)


@pytest.mark.parametrize("alpha", [0, 0.3, 0.99, 1 - 2.0**-30])
def test_closed_forms(alpha):
    tail = 1 - alpha
    for variable, exact in [
        (rl.normal(3, 2), 3 + 2 * stats.norm.pdf(stats.norm.isf(tail)) / tail),
        (rl.exponential(2), 2 * (1 - np.log(tail))),
        (stats.uniform(), 1 - tail / 2),
        (stats.pareto(1.5), 3 * tail ** (-1 / 1.5)),
    ]:
        assert superquantile(variable, alpha) == pytest.approx(exact, 1e-8)


def test_buffered_probability_in_closed_form():
    z = optimize.brentq(
        lambda z: stats.norm.pdf(z) / stats.norm.sf(z) - 5 / 3, 0, 3
    )
    for g, exact in [
        (rl.normal(2.5, 1.5), stats.norm.sf(z)),
        (rl.uniform(-1, 9), 0.2),
        (stats.weibull_max(1, loc=20), np.exp(1 - 20)),  # 20 - exponential
        (rl.uniform(1, 9), 0),
        (rl.normal(-0.1, 1), 1),
        (rl.uniform(-3, -1), 1),
    ]:
        assert buffered_failure_probability(g) == pytest.approx(exact, 1e-7, 0)


def test_a_straddling_point_counts_in_part():
    assert superquantile([1, 2, 3, 10], 0.625) == pytest.approx(11.5 / 1.5)
    assert buffered_failure_probability([-1, 2, 5, 9]) == pytest.approx(0.375)
    assert buffered_failure_probability([0, 0, 1, 1]) == 0.5


def test_importance_weights_reach_a_far_tail():
    u = 3 * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    weights = stats.norm.pdf(u) / stats.norm.pdf(u, scale=3)
    level = stats.norm.pdf(stats.norm.isf(1e-6)) / 1e-6
    assert superquantile(u, 1 - 1e-6, weights) == pytest.approx(level, 1e-5)
    found = buffered_failure_probability(level - u, weights)
    assert found == pytest.approx(1e-6, 1e-4)


@given(samples, st.floats(0, 0.99))
def test_superquantile_is_rockafellar_and_uryasevs_minimum(sample, alpha):
    y = np.array(sample)
    least = min(c + np.maximum(y - c, 0).mean() / (1 - alpha) for c in y)
    assert superquantile(y, alpha) == pytest.approx(least, abs=1e-9)


@given(samples)
def test_weights_are_repeats_and_buffering_is_conservative(sample):
    g = np.array(sample)
    buffered = buffered_failure_probability(g)
    assert buffered >= np.mean(g <= 0) - 1e-12
    if 0 < buffered < 1:
        assert superquantile(-g, 1 - buffered) == pytest.approx(0, abs=1e-9)
    values, counts = np.unique(g, return_counts=True)
    assert buffered_failure_probability(values, counts) == pytest.approx(
        buffered
    )
    assert superquantile(values, 0.7, counts) == pytest.approx(
        superquantile(g, 0.7), abs=1e-9
    )


def test_a_tail_without_a_mean_is_refused():
    with pytest.raises(rl.ConvergenceError, match="finite mean"):
        superquantile(stats.cauchy(), 0.9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 1), "alpha must be at least 0 and below 1"),
        (([1, 2], [0.1, 0.2]), "alpha must be one number"),
        (([], 0.5), "variable must be a distribution or a sample"),
        (([1, np.nan], 0.5), "variable must be a finite"),
        (([1, 2], 0.5, [1]), "weights must be 2 numbers"),
        (([1, 2], 0.5, [0, 0]), "not all zero"),
        (([1, 2], 0.5, [1, -1]), "weights must be zero or positive"),
        ((stats.norm(), 0.5, [1]), "weights must be None"),
        ((stats.poisson(3), 0.5), "continuous"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(rl.InputError, match=message):
        superquantile(*arguments)
