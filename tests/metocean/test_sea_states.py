import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relialib as rl

SHETLAND = (2.259, 1.285, 0.701, (1.069, 0.898, 0.243), (0.025, 0.263, -0.148))
SEA = rl.SeaStateModel.weibull_lognormal(*SHETLAND)


def test_density_agrees_with_the_transform():
    hs, period = np.meshgrid(
        np.arange(0.005, 25, 0.01), np.arange(0.05, 40, 0.1)
    )
    mass = SEA.pdf(hs, period) * 0.001
    sample = SEA.from_standard(
        np.random.default_rng(0).normal(size=(2, 10**5))
    )
    assert mass.sum() == pytest.approx(1, 1e-3)
    assert (mass * hs * period).sum() == pytest.approx(
        sample.prod(0).mean(), 0.01
    )


@given(st.floats(-5, 9), st.floats(-9, 9))
def test_transform_round_trip(u1, u2):
    back = SEA.to_standard(SEA.from_standard([u1, u2]))
    assert back == pytest.approx([u1, u2], abs=1e-7)


def test_impossible_seas_have_no_density():
    assert not SEA.pdf([-1, 0.5, 3], [8, 8, -8]).any()


def test_negative_spread_is_refused():
    with pytest.raises(rl.InputError, match="positive spread"):
        rl.SeaStateModel.weibull_lognormal(*SHETLAND[:4], (-1, 0.2, -0.1))


@pytest.mark.parametrize("transform", [SEA.from_standard, SEA.to_standard])
def test_points_given_as_rows_are_refused(transform):
    with pytest.raises(rl.InputError, match=r"two rows.*\(5, 2\)"):
        transform(np.ones((5, 2)))


def test_a_model_of_the_wrong_parts_is_refused_at_once():
    with pytest.raises(rl.InputError, match="scale must be one number"):
        rl.SeaStateModel.weibull_lognormal([2, 3], *SHETLAND[1:])
    with pytest.raises(rl.InputError, match="log_std must be a function"):
        rl.SeaStateModel(SEA.hs, SEA.log_mean, 0.1)
