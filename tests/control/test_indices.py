import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import log_ndtr, logsumexp

from relialib import InputError
from relialib.control import indices

pytestmark = pytest.mark.filterwarnings("error")
MODE = math.sqrt(2 * math.log(100))
LARGEST = stats.gumbel_r(MODE, 1 / MODE)


def test_simple_indices_by_hand():
    assert indices.simplified_index(10, 4, 2) == 3
    assert indices.instantaneous_index(10, 11, 0.5) == -2
    assert indices.delta_index(20, 1, 3, 3, 4) == 2.5
    assert indices.extended_delta_index(20, 1, 3, 3, 4) == 2
    assert indices.extended_delta_index(20, 2, 3, 3, 0) == 3


def test_gust_factor_is_the_gumbel_mean():
    assert indices.gust_factor(100) == pytest.approx(LARGEST.mean())


def test_fixed_threshold_agrees_with_scipy():
    level = np.linspace(2, 30, 57)
    pf = indices.extreme_value_probability(1 + 2 * level, 1, 2, 100)
    np.testing.assert_allclose(pf, LARGEST.sf(level), rtol=1e-11)


@pytest.mark.parametrize("level", [-200, -31, -29, -5, 0, 3, 20, 300, 1e6])
def test_fixed_threshold_far_into_both_tails(level):
    beta = indices.extreme_value_index(level, 0, 1, 100)
    reduced = MODE * (level - MODE)
    if level < 10:
        assert log_ndtr(beta) == pytest.approx(-math.exp(-reduced), rel=1e-10)
    else:
        assert log_ndtr(-beta) == pytest.approx(-reduced, rel=1e-10)


@pytest.mark.parametrize("scatter", [0.01, 0.3, 1.6, 10])
@pytest.mark.parametrize("level", [1.5, 3, 5, 12])
def test_random_threshold_agrees_with_the_other_form_of_eq_4_1(level, scatter):
    expected, _ = integrate.quad(
        lambda x: LARGEST.pdf(x) * math.erfc((level - x) / scatter / 2**0.5),
        0,
        40,
        points=[level - 8 * scatter, level, level + 8 * scatter, MODE],
        epsabs=0,
        epsrel=1e-11,
    )
    pf = indices.extreme_value_probability(level, 0, 1, 100, scatter)
    assert pf == pytest.approx(expected / 2, rel=1e-8, abs=0)


@pytest.mark.parametrize("scatter", [0.1, 1, 5, 50])
@pytest.mark.parametrize("distance", [-300, -40, -8, 8, 40, 150, 300])
def test_random_threshold_far_into_both_tails(distance, scatter):
    level = MODE + distance * scatter
    side = np.sign(distance)
    x, dx = np.linspace(-5, max(level, 0) + 30, 100_001, retstep=True)
    reduced = MODE * (x - MODE)
    terms = log_ndtr(side * (x - level) / scatter) - reduced - np.exp(-reduced)
    expected = logsumexp(terms) + math.log(MODE * dx)
    beta = indices.extreme_value_index(level, 0, 1, 100, scatter)
    assert log_ndtr(-side * beta) == pytest.approx(expected, rel=1e-8)


def test_random_threshold_agrees_with_simulation():
    rng = np.random.default_rng(0)
    largest = 1 + 0.31 * LARGEST.rvs(200_000, random_state=rng)
    failed = largest > rng.normal(3, 0.5, largest.size)
    pf = indices.extreme_value_probability(3, 1, 0.31, 100, 0.5)
    assert pf == pytest.approx(failed.mean(), abs=4 * stats.sem(failed))


def test_limits_of_the_random_threshold():
    fixed, nearly = indices.extreme_value_index(5, 0, 1, 100, [0, 1e-9])
    assert nearly == pytest.approx(fixed, rel=1e-10)
    calm = indices.extreme_value_index(5, 1, 1e-5, 100, 1)
    gust = indices.gust_factor(100)
    assert calm == pytest.approx(indices.delta_index(5, 1, 1e-5, gust, 1))


def test_long_records_keep_their_shape():
    mean = np.linspace(-3, 3, 1200).reshape(2, -1)
    beta = indices.extreme_value_index(3.5, mean, 0.31, 100, 0.5)
    last = indices.extreme_value_index(3.5, 3, 0.31, 100, 0.5)
    assert beta.shape == mean.shape
    assert isinstance(last, float)
    assert beta[-1, -1] == pytest.approx(last)


@given(st.floats(-1e3, 1e3), st.floats(1.5, 1e8))
def test_conversions_undo_each_other(beta, maxima):
    simplified = indices.extreme_to_simplified(beta, maxima)
    back = indices.simplified_to_extreme(simplified, maxima)
    assert back == pytest.approx(beta, rel=1e-9, abs=1e-9)


@given(st.floats(-1e6, 1e6), st.just(0) | st.floats(0, 1e4))
def test_index_is_finite_and_grows_with_the_threshold(level, scatter):
    low, high = indices.extreme_value_index(
        [level, level + 1], 0, 1, 100, scatter
    )
    assert np.isfinite(low)
    assert low <= high


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (indices.simplified_index, (1, 0, 0), "std must be positive"),
        (indices.simplified_index, ([1, 2], [1, 2, 3], 1), r"mean \(3,\)"),
        (indices.instantaneous_index, (1, np.nan, 1), "response"),
        (indices.delta_index, (1, 0, 1, -1, 1), "gust"),
        (indices.extended_delta_index, (1, 0, 0, 3, 0), "threshold_std"),
        (indices.extreme_value_index, (1, 0, 1, 1), "maxima.*more than 1"),
        (indices.extreme_value_index, (1, 0, 1, 9, -1), "threshold_std"),
        (indices.extreme_to_simplified, ("2", 100), "beta"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
