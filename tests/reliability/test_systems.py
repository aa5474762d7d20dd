import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import relialib as rl
from relialib.reliability.systems import ditlevsen_bounds, system_sensitivities

TRIO = [2.5, 2.8, 3.0], np.array([[1, 0.6, 0.4], [0.6, 1, 0.5], [0.4, 0.5, 1]])


def one_factor(beta, loading):
    """The correlation, pf and index of margins with one common variable."""
    beta, loading = np.broadcast_arrays(beta, loading)
    t, step = np.linspace(-14, 14, 7001, retstep=True)
    limits = (beta - np.outer(t, loading)) / np.sqrt(1 - loading**2)
    log_safe = special.log_ndtr(limits).sum(axis=1)
    weight = np.exp(-(t**2) / 2) * step / np.sqrt(2 * np.pi)
    pf, safe = weight @ -np.expm1(log_safe), weight @ np.exp(log_safe)
    correlation = np.outer(loading, loading)
    np.fill_diagonal(correlation, 1)
    index = -special.ndtri(pf) if pf < 0.5 else special.ndtri(safe)
    return correlation, pf, index


def covers(result, pf):
    low, high = result.interval
    return low * (1 - 1e-12) <= pf <= high * (1 + 1e-12)


@pytest.mark.parametrize(
    ("rho", "exact"), [(0.5, 1.853567e-4), (0.9, 4.499326e-5)]
)
def test_62_equally_correlated_elements(rho, exact):
    beta = np.full(62, 4.5)
    correlation, pf, _ = one_factor(beta, np.sqrt(rho))
    assert pf == pytest.approx(exact, rel=1e-6)
    result = rl.series_system(beta, correlation)
    assert result.pf == pytest.approx(exact, rel=0.004)
    assert result.pf == pytest.approx(rl.series_system(beta, rho).pf)


@pytest.mark.parametrize(
    ("beta", "loading"),
    [
        (np.linspace(3, 6, 40), np.linspace(0.3, 0.99, 40)),
        (np.full(20, 3.0), np.linspace(-0.95, 0.95, 20)),
        (np.full(30, 4.0), 0.9999),
        (np.full(10, 8.0), 0.97),
        (np.full(50, 1.0), 0.7),
        (np.linspace(3.5, 4.5, 300), 0.8),
        (np.full(100, 2.5), 0.0),
        ([-1.0, 0.0, 2.0, 0.5], [0.5, -0.6, 0.9, 0.0]),
        (np.full(10, -5.0), 0.7),
        (np.full(10, -5.0), 0.0),
    ],
)
def test_against_quadrature(beta, loading):
    correlation, pf, index = one_factor(beta, loading)
    result = rl.series_system(beta, correlation)
    assert result.pf == pytest.approx(pf, rel=0.006)
    assert result.beta == pytest.approx(index, abs=0.004)
    assert result.bounds[0] <= pf * (1 + 1e-9)
    assert result.bounds[1] >= pf * (1 - 1e-9)


@pytest.mark.parametrize("level", [0.5, 3.0])
def test_interval_covers_about_95_times_in_100(level):
    beta = level + np.linspace(0, 1, 6)
    correlation, pf, _ = one_factor(beta, [0.9, 0.95, -0.5, 0.8, 0.9, 0.99])
    hits = [
        covers(rl.series_system(beta, correlation, seed=seed), pf)
        for seed in range(25)
    ]
    assert sum(hits) >= 22


@pytest.mark.parametrize("beta", [-2.0, 0.0, 4.5, 50.0])
def test_one_element(beta):
    result = rl.series_system([beta], [[1]])
    assert result.beta == beta
    assert result.interval == (special.ndtr(-beta),) * 2


@pytest.mark.parametrize(
    ("beta", "rho", "exact"),
    [
        ([3, 2, 4, 2], 1, special.ndtr(-2)),
        ([-1, 2, 0], 1, special.ndtr(1)),
        ([3, 2], -1, special.ndtr(-3) + special.ndtr(-2)),
        ([-1, 2], -1, special.ndtr(1) + special.ndtr(-2)),
        ([-1, 0.5], -1, 1),
        ([0, 0], 0.5, 2 / 3),
        ([3, 3], 0, 1 - special.ndtr(3) ** 2),
    ],
)
def test_closed_forms(beta, rho, exact):
    result = rl.series_system(beta, rho)
    assert result.pf == pytest.approx(exact, rel=1e-9)
    assert result.beta == pytest.approx(-special.ndtri(exact), abs=1e-8)
    assert covers(result, exact)


@pytest.mark.parametrize("beta", [0.8, 4.0])
def test_polygon_of_rank_two(beta):
    angles = np.arange(60) * 2 * np.pi / 60
    sector = (np.arange(500) + 0.5) / 500 * np.pi / 60
    exact = np.exp(-((beta / np.cos(sector)) ** 2) / 2).mean()
    result = rl.series_system([beta] * 60, np.cos(angles[:, None] - angles))
    assert result.pf == pytest.approx(exact, rel=0.004)
    assert covers(result, exact)


def test_index_survives_underflow():
    result = rl.series_system([50, 50], 0)
    assert special.log_ndtr(-result.beta) == pytest.approx(
        special.log_ndtr(-50) + np.log(2), abs=1e-6
    )


@given(st.integers(0, 999), st.integers(2, 9), st.integers(1, 5))
def test_any_system_agrees_with_counting(seed, m, dim):
    rng = np.random.default_rng(seed)
    alpha = rng.standard_normal((m, dim))
    alpha /= np.linalg.norm(alpha, axis=1, keepdims=True)
    beta = rng.uniform(-1, 3, m)
    u = rng.standard_normal((40_000, dim))
    counted = (u @ alpha.T > beta).any(axis=1).mean()
    result = rl.series_system(beta, alpha @ alpha.T)
    assert result.pf == pytest.approx(counted, abs=0.011)
    lower, upper = ditlevsen_bounds(beta, alpha @ alpha.T)
    assert lower - 1e-12 <= result.interval[0] <= result.pf
    assert result.pf <= result.interval[1] <= upper + 1e-12


def test_sensitivities_of_three_elements():
    result = system_sensitivities(*TRIO)
    assert result.beta == pytest.approx(2.351623, abs=2e-5)
    assert result.by_beta == pytest.approx(
        [0.653470, 0.259222, 0.154513], abs=5e-4
    )
    assert result.by_correlation[0, 1] == pytest.approx(0.088928, abs=1e-4)


@pytest.mark.parametrize("level", [-4.0, 0.5, 4.0])
def test_sensitivities_against_finite_differences(level):
    beta = level + np.array([0, 0.2, 0.1, 0.4])
    loading = np.array([0.9, 0.7, 0.3, 0.8])
    result = system_sensitivities(beta, one_factor(beta, loading)[0])
    for i, h in enumerate(1e-4 * np.eye(4)):
        rise = one_factor(beta + h, loading)[2]
        rise -= one_factor(beta - h, loading)[2]
        assert result.by_beta[i] == pytest.approx(rise / 2e-4, abs=0.004)
        rise = one_factor(beta, loading + h)[2]
        rise -= one_factor(beta, loading - h)[2]
        assert result.by_correlation[i] @ loading == pytest.approx(
            rise / 2e-4, rel=0.01
        )


def test_identical_elements_share_their_derivative():
    result = system_sensitivities([3, 3, 4], 1)
    assert result.by_beta == pytest.approx([0.5, 0.5, 0])
    assert not result.by_correlation.any()


@pytest.mark.parametrize(
    ("beta", "correlation", "message"),
    [
        ([], [[1]], "beta must be a list"),
        ([3, np.nan], 0, "beta must be"),
        ([3, 3], np.eye(3), "2 by 2"),
        ([3, 3], 1.2, "between -1 and 1"),
        ([3, 3], [[1, 0.2], [0.3, 1]], "symmetric"),
        ([3, 3], [[0.5, 0], [0, 1]], "diagonal"),
        ([3, 3, 3], -0.9, "semi-definite"),
    ],
)
def test_bad_input(beta, correlation, message):
    with pytest.raises(rl.InputError, match=message):
        rl.series_system(beta, correlation)


def test_the_tolerance_is_one_number():
    with pytest.raises(rl.InputError, match="tolerance must be one number"):
        rl.series_system([3, 3], 0.5, tolerance=[0.1, 0.2])
