import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from relialib import InputError
from relialib.control.calibration import calibrate_lqg

MODE = np.sqrt(2 * np.log(1000))
LARGEST = stats.gumbel_r(MODE, 1 / MODE)
K, STD, PRICE, DURATION, COST = 2e5, 5e4, 3e-9, 1e4, 4e5
SCALES = {
    "stiffness": K,
    "load_std": STD,
    "control_weight": PRICE,
    "duration": DURATION,
}


def argmin(cost):
    options = {"xatol": 1e-9}
    return minimize_scalar(cost, bounds=(0.3, 5), options=options).x


def test_gain_minimises_the_cost_in_money_and_the_lqg_loss():
    def money(gain):
        std = STD / (K * (1 + gain))
        effort = PRICE * DURATION * (gain * K * std) ** 2
        return COST * LARGEST.sf(0.7 / std) + effort

    result = calibrate_lqg(0.7, COST, **SCALES)
    weights = result.response_weight, result.control_weight
    lqg = argmin(lambda c: np.dot(weights, [1, (c * K) ** 2]) / (1 + c) ** 2)
    assert result.gain == pytest.approx(argmin(money), rel=1e-6)
    assert result.gain == pytest.approx(lqg, rel=1e-6)
    assert result.pf == pytest.approx(LARGEST.sf(2.8 * (1 + result.gain)))


def test_two_scale_gain_minimises_the_cost_in_money():
    def money(gain):
        slow = 3e5 / (K * (1 + gain))
        effort = PRICE * DURATION * (gain * K * slow) ** 2 / 2
        return 10 * COST * LARGEST.sf((2 - slow) * K / STD) + effort

    result = calibrate_lqg(2, 10 * COST, slow_load=3e5, **SCALES)
    assert result.gain == pytest.approx(argmin(money), rel=1e-6)


def test_second_pass_only_confirms_the_first():
    result = calibrate_lqg(3, 2, acceptable_pf=0.01)
    first, second = result.history
    assert (first.ratio, first.cost_ratio) == (1, 2)
    assert second.factor == pytest.approx(1)
    assert second.ratio * second.cost_ratio == pytest.approx(2)
    assert (
        repr(result) == "Calibration(gain=0.6269, pf=0.0131, not acceptable)"
    )


def test_resetting_the_ratio_settles_on_another_problem():
    gain = calibrate_lqg(3, 2, reset_ratio=True).gain
    assert gain == pytest.approx(calibrate_lqg(3, 2 / gain).gain, rel=1e-5)
    assert gain == pytest.approx(0.6648, abs=5e-5)


@pytest.mark.parametrize(
    ("threshold", "cost", "pf"), [(30, 2, 0), (1, 0.1, 1), (1, 0, 1)]
)
def test_control_that_is_not_worth_its_price_is_left_off(threshold, cost, pf):
    result = calibrate_lqg(threshold, cost)
    assert result.gain == result.response_weight == 0
    assert result.pf == pytest.approx(pf)


@pytest.mark.parametrize("threshold", np.linspace(6, 8.5, 6))
def test_tiny_gains_settle(threshold):
    assert len(calibrate_lqg(threshold, 2).history) <= 2


@pytest.mark.parametrize("name", [*SCALES, "slow_load", "acceptable_pf"])
def test_bad_input_is_named(name):
    with pytest.raises(InputError, match=f"{name} must be"):
        calibrate_lqg(3, 2, **{name: -1})
