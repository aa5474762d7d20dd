import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relialib as rl
from relialib.processes.long_term import LongTermResponse

YEAR = 8766 * 3600
METHODS = ["peaks", "states", "crossings"]
STD, TZ = np.array([0.0, 1, 2, 3]), np.array([5.0, 30, 60, 90])
WEIGHTS = np.array([30.0, 60, 9, 1])
SITE = LongTermResponse(STD, TZ, WEIGHTS, state_hours=1)


@pytest.mark.parametrize("method", METHODS)
def test_one_endless_sea_state_has_the_short_term_answer(method):
    level = LongTermResponse(2, 10, 1).return_level(100, method)
    assert level == pytest.approx(2 * np.sqrt(2 * np.log(10 * YEAR)))


def test_states_matches_simulated_days():
    rng = np.random.default_rng(0)
    state = rng.choice(4, (40_000, 24), p=WEIGHTS / 100)
    crossings = rng.poisson(3600 / TZ[state])
    lowest = rng.beta(1, np.maximum(crossings, 1))
    largest = (STD[state] * np.sqrt(-2 * np.log(lowest))).max(axis=1)
    levels = np.array([5.0, 7, 9])
    found = (largest > levels[:, None]).mean(axis=1)
    expected = SITE.exceedance(levels, 1 / 365.25)
    np.testing.assert_allclose(found, expected, atol=0.006)


def test_peaks_are_weighted_by_how_often_they_come():
    peaks = WEIGHTS[1:] / TZ[1:]
    share = np.average(np.exp(-8 / STD[1:] ** 2), weights=peaks)
    assert SITE.peak_exceedance([0, 4]) == pytest.approx([1, share])
    count = 1e-5 * YEAR * peaks.sum() / 100
    found = SITE.exceedance(4, 1e-5, "peaks")
    assert found == pytest.approx(1 - (1 - share) ** count)


@given(st.floats(0.01, 1e6), st.sampled_from(METHODS))
def test_return_level_is_exceeded_with_probability_63_per_cent(years, method):
    level = SITE.return_level(years, method)
    assert SITE.exceedance(level, years, method) == pytest.approx(1 - 1 / np.e)
    assert level >= SITE.return_level(years, "states") - 1e-9


def test_tiny_probabilities_keep_their_digits():
    expected = 0.01 * YEAR / 90 * np.exp(-200)
    for method in METHODS:
        found = SITE.exceedance(60, 1, method)
        assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LongTermResponse([1, 2], [5, 6, 7], 1), "broadcast"),
        (lambda: LongTermResponse([1, 0], 5, [0, 1]), "both be positive"),
        (lambda: LongTermResponse(1, 5, 1, 0), "state_hours"),
        (lambda: SITE.exceedance(-1), "level"),
        (lambda: SITE.exceedance(1, 1, "all"), "method"),
        (lambda: SITE.return_level(1e-9, "crossings"), "return_period"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rl.InputError, match=message):
        call()
