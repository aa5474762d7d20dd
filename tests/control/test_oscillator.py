from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy import stats

from relialib import InputError
from relialib.control.calibration import calibrate_lqg
from relialib.control.oscillator import Oscillator, calibrate_oscillator

pytestmark = pytest.mark.filterwarnings("error")
M, K, STD = 5e6, 2e6, 1e6
PLATFORM = Oscillator(
    mass=M,
    stiffness=K,
    damping_ratio=0.05,
    load_std=STD,
    load_period=15,
    load_damping=0.3,
    sensor_noise=0.01,
)


def calibrate(oscillator, cycles, tail="poisson", threshold=3, cost=2):
    duration = cycles * oscillator.load_period
    return calibrate_oscillator(
        oscillator,
        threshold * STD / K,
        cost * duration * STD**2 * 1e-9,
        control_weight=1e-9,
        duration=duration,
        tail=tail,
    )


@pytest.mark.parametrize("ratio", [0, 0.5, 20])
def test_variances_agree_with_the_frequency_domain_in_si_units(ratio):
    result = PLATFORM.response(ratio)
    c, pace = 0.1 * np.sqrt(K * M), 2 * np.pi / 15
    a = np.array(
        [
            [0, 1, 0, 0],
            [-K / M, -c / M, 1 / M, 0],
            [0, 0, 0, 1],
            [0, 0, -(pace**2), -0.6 * pace],
        ]
    )
    a -= np.outer([0, 1 / M, 0, 0], result.gain)
    a -= np.outer(result.filter_gain, [1, 0, 0, 0])
    omega = np.geomspace(1e-6, 1e4, 8000)
    s = 1j * omega
    estimate = np.linalg.solve(
        s[:, None, None] * np.eye(4) - a, result.filter_gain
    )
    law, plant = estimate @ result.gain, 1 / (M * s**2 + c * s + K)
    load = 1.2 * pace**3 * STD**2 / abs(s**2 + 0.6 * pace * s + pace**2) ** 2
    loop = abs(1 + plant * law) ** 2
    x = abs(plant) ** 2 * (load + abs(law) ** 2 * 0.01**2) / loop
    u = abs(law) ** 2 * (abs(plant) ** 2 * load + 0.01**2) / loop
    m0, m2, force = np.trapezoid([x, omega**2 * x, u], omega) / np.pi
    assert result.std**2 == pytest.approx(m0, rel=1e-3)
    assert result.period == pytest.approx(2 * np.pi * (m0 / m2) ** 0.5, 1e-3)
    assert result.force_std**2 == pytest.approx(force, rel=1e-3)


def test_regulator_holds_a_steady_load_like_the_quasi_static_gain():
    gain = replace(PLATFORM, load_period=1e6).response(0.7).gain
    offset = (1 - gain[2]) / (K + gain[0])
    assert offset * K == pytest.approx(1 / 1.7, rel=1e-4)


def test_calibrated_pf_agrees_with_simulation():
    best = calibrate(PLATFORM, 30, cost=0.7)
    largest = PLATFORM.simulate_largest(best.ratio, 450, 8000)
    for level in (1.2, 1.5):
        failed = largest > level
        assert best.response.pf(level, 450) == pytest.approx(
            failed.mean(), abs=3.5 * stats.sem(failed)
        )
    assert best.pf == best.response.pf(1.5, 450)


def test_simulation_repeats_with_its_seed():
    a, b, c = (PLATFORM.simulate_largest(1, 60, 5, seed) for seed in (1, 1, 2))
    assert (a == b).all()
    assert (a != c).all()


@pytest.mark.parametrize("tail", ["gumbel", "poisson"])
def test_slow_load_and_good_sensor_give_the_quasi_static_result(tail):
    slow = replace(PLATFORM, load_period=3000, sensor_noise=1e-6)
    best, static = calibrate(slow, 1000, tail), calibrate_lqg(3, 2, tail=tail)
    assert best.ratio == pytest.approx(static.gain, rel=1e-3)
    assert best.pf == pytest.approx(static.pf, rel=1e-3)
    assert best.response_weight == pytest.approx(best.ratio * 1e-9 * K**2)


@pytest.mark.parametrize(("threshold", "cost"), [(3, 2), (1, 0.2), (40, 2)])
def test_no_ratio_on_a_grid_costs_less(threshold, cost):
    best = calibrate(PLATFORM, 100, threshold=threshold, cost=cost)
    for ratio in [0, *np.geomspace(1e-3, 100, 40)]:
        trial = PLATFORM.response(ratio)
        risk = cost * STD**2 * trial.pf(threshold * STD / K, 1500)
        assert best.cost <= 1500e-9 * (risk + trial.force_std**2) * (1 + 1e-9)


@pytest.mark.parametrize("name", asdict(PLATFORM))
def test_bad_particulars_are_named(name):
    with pytest.raises(InputError, match=f"{name} must be positive"):
        replace(PLATFORM, **{name: 0})


def test_bad_requests_are_named():
    with pytest.raises(InputError, match="ratio must be zero or positive"):
        PLATFORM.response(-1)
    with pytest.raises(InputError, match="duration must be longer"):
        PLATFORM.response(1).pf(1, 2)
    with pytest.raises(InputError, match="fewer or shorter records"):
        PLATFORM.simulate_largest(1, 1e9, 1000)
