import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from relialib import ConvergenceError, InputError
from relialib.control import losses

pytestmark = pytest.mark.filterwarnings("error")
MODE = np.sqrt(2 * np.log(1000))
LARGEST = stats.gumbel_r(MODE, 1 / MODE)


@pytest.mark.parametrize("factor", [0, 0.4, 1, 2.5])
def test_two_scale_loss_agrees_with_simulation(factor):
    slow, fast = np.random.default_rng(0).normal(size=(2, 400_000))
    ratio, share = 2.0, 0.5
    held = slow / (1 + ratio * factor)
    response, force = held + share**0.5 * fast, ratio * factor * held
    costs = response**2 + force**2 / ratio
    assert losses.quadratic_loss(factor, ratio, share) == pytest.approx(
        costs.mean(), abs=4 * stats.sem(costs)
    )


@given(st.floats(0, 10), st.floats(0.01, 100), st.floats(0, 5))
def test_quadratic_loss_is_least_at_a_factor_of_one(factor, ratio, share):
    least, other = losses.quadratic_loss([1, factor], ratio, share)
    assert least == pytest.approx(1 / (1 + ratio) + share)
    assert other >= least - 1e-12


def test_pf_agrees_with_scipy():
    assert losses.controlled_pf(0.67, 3) == pytest.approx(LARGEST.sf(5.01))
    two_scale = losses.controlled_pf(0.5, 11, slow_amplitude=9)
    assert two_scale == pytest.approx(LARGEST.sf(5))


def test_poisson_tail_is_that_of_many_rayleigh_peaks():
    pf = losses.controlled_pf(0.5, 3, tail="poisson")
    assert pf == pytest.approx(1 - stats.rayleigh.cdf(4.5) ** 1000, rel=1e-4)
    assert pf < losses.controlled_pf(0.5, 3)


@given(st.floats(0.5, 6), st.floats(0.01, 50), st.floats(0.2, 5))
def test_no_factor_on_a_fine_grid_beats_the_optimum(threshold, cost, ratio):
    gain = np.linspace(0, 15, 20_001)
    pf = LARGEST.sf(threshold * (1 + gain))
    least = np.min(cost * pf + (gain / (1 + gain)) ** 2 / ratio)
    best = losses.optimal_factor(threshold, cost, ratio)
    assert losses.failure_loss(best, threshold, cost, ratio) <= least + 1e-11


def test_optimum_jumps_between_the_two_valleys():
    assert losses.optimal_factor(2, 0.30) == pytest.approx(0, abs=1e-6)
    assert losses.optimal_factor(2, 0.33) > 1.1


def test_optimum_of_the_books_example():
    assert losses.optimal_factor(3, 2) == pytest.approx(0.6269, abs=5e-5)


@pytest.mark.parametrize(
    ("threshold", "cost", "amplitude", "roots"),
    [(3, 2, None, 1), (2, 0.5, None, 2), (6, 2, None, 0), (11, 2, 9, 1)],
)
def test_losses_are_equal_where_they_are_said_to_be(
    threshold, cost, amplitude, roots
):
    case = (threshold, cost, 1.3)
    factors = losses.equal_cost_factors(*case, slow_amplitude=amplitude)
    share = 2 / amplitude**2 if amplitude else 0
    assert factors.size == roots
    np.testing.assert_allclose(
        losses.failure_loss(factors, *case, slow_amplitude=amplitude),
        losses.quadratic_loss(factors, 1.3, share),
    )


def test_a_loss_that_falls_for_ever_has_no_optimum():
    with pytest.raises(ConvergenceError, match="no finite gain"):
        losses.optimal_factor(4, 100, slow_amplitude=5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"threshold": 0}, "threshold must be positive"),
        ({"threshold": [2, 3]}, "threshold must be one number"),
        ({"failure_cost": -1}, "failure_cost"),
        ({"ratio": 0}, "ratio must be positive"),
        ({"slow_amplitude": 0}, "slow_amplitude"),
        ({"maxima": 1, "tail": "poisson"}, "maxima"),
        ({"tail": "weibull"}, "tail must be one of"),
    ],
)
@pytest.mark.parametrize(
    "function", [losses.optimal_factor, losses.equal_cost_factors]
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(**{"threshold": 3, "failure_cost": 2} | arguments)
