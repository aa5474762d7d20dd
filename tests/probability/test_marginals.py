import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import relialib as rl

FAMILIES = [rl.normal, rl.lognormal, rl.gumbel, rl.weibull]
PEERS = [
    (rl.normal(3, 2), stats.norm(3, 2)),
    (
        rl.lognormal(np.exp(0.5), np.sqrt(np.e * (np.e - 1))),
        stats.lognorm(1),
    ),
    (rl.gumbel(np.euler_gamma, np.pi / np.sqrt(6)), stats.gumbel_r()),
    (rl.weibull(2, np.sqrt(20)), stats.weibull_min(0.5)),
    (rl.uniform(0, 4), stats.uniform(0, 4)),
    (rl.exponential(3), stats.expon(scale=3)),
]


@pytest.mark.parametrize(("ours", "peer"), PEERS)
def test_agrees_with_scipy_into_the_tails(ours, peer):
    q = np.array([1e-200, 1e-15, 0.01, 0.5, 0.9])
    for name in ("ppf", "isf"):
        np.testing.assert_allclose(
            getattr(ours, name)(q), getattr(peer, name)(q), 1e-9, 1e-300
        )
    x = np.r_[peer.ppf(q[1:]), peer.isf(q[2:]), -5, 60]
    for name in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(
            getattr(ours, name)(x), getattr(peer, name)(x), 1e-8
        )
    np.testing.assert_allclose(ours.ppf([0, 1]), peer.support())
    assert [ours.mean(), ours.std()] == pytest.approx(
        [peer.mean(), peer.std()]
    )


@given(st.sampled_from(FAMILIES), st.floats(-3, 9), st.floats(-5, 0.5))
def test_has_the_moments_asked_for(family, log_mean, log_variation):
    mean, std = 10**log_mean, 10 ** (log_mean + log_variation)
    u = np.linspace(-14, 14, 2001)
    z = (family(mean, std).from_standard(u) - mean) / std
    moments = integrate.trapezoid(stats.norm.pdf(u) * [z, z**2], u)
    np.testing.assert_allclose(moments, [0, 1], atol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_round_trip_far_beyond_eight(family):
    u = np.linspace(-30, 30, 61)
    marginal = family(10, 2)
    back = marginal.to_standard(marginal.from_standard(u))
    np.testing.assert_allclose(back, u, atol=1e-9)


def test_array_parameters_broadcast():
    both = rl.weibull([2, 5], [1, 0.5]).ppf(0.3)
    each = [rl.weibull(2, 1).ppf(0.3), rl.weibull(5, 0.5).ppf(0.3)]
    np.testing.assert_allclose(both, each)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("std", [0, -1, np.nan, np.inf, "1", None, [1, 0]])
def test_std_must_be_positive(family, std):
    with pytest.raises(rl.InputError, match="std must be positive"):
        family(1, std)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rl.lognormal(-1, 1), "mean must be positive"),
        (lambda: rl.exponential(0), "mean must be positive"),
        (lambda: rl.normal(np.nan, 1), "mean must be a finite"),
        (lambda: rl.uniform(2, 2), "upper must be above lower"),
        (lambda: rl.normal(0, 1).ppf(2), "q must be between 0 and 1"),
    ],
)
def test_other_bad_input(build, message):
    with pytest.raises(rl.InputError, match=message):
        build()
