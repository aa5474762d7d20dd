import math

import numpy as np
import pytest
from scipy.signal import cont2discrete

from relialib import ConvergenceError, InputError
from relialib.control.closed_loop import simulate


def channels(time, states, commands):
    return {"x": (states[0], "m"), "state": (states, "")}


def forced(t, state, command):
    return [state[1], math.cos(2 * t) - state[0]]


def run(plant=forced, start=(0, 0), duration=10, **options):
    options = {"period": 0.5, "channels": channels} | options
    return simulate(plant, start, duration, **options)


def test_error_falls_with_the_fourth_power_of_the_step():
    def error(step):
        result = run(step=step)
        exact = (np.cos(result.time) - np.cos(2 * result.time)) / 3
        return abs(result["x"] - exact).max()

    assert error(0.05) < 1e-6
    assert error(0.1) / error(0.05) == pytest.approx(16, rel=0.1)


def test_held_commands_give_the_exact_discrete_loop():
    system = np.array([[0, 1], [-1, -0.1]]), np.array([[0], [1]])
    gain = np.array([0.8, 1.1])
    a, b, *_ = cont2discrete((*system, np.eye(2), np.zeros((2, 1))), 0.5)
    result = run(
        lambda t, x, u: system[0] @ x + system[1] @ u,
        [1, 0],
        controller=lambda t, x: [-gain @ x],
        channels=lambda t, x, u: {"x": (x, ""), "u": (u[0], "N")},
        step=0.02,
    )
    expected = np.linalg.matrix_power(a - b * gain, 20)[:, 0]
    assert result["x"][:, -1] == pytest.approx(expected, abs=1e-8)
    assert result["u"] == pytest.approx(-gain @ result["x"])


def test_the_controller_sees_each_instant_once_whatever_the_step():
    seen = []
    result = run(controller=lambda t, x: seen.append(t) or (), step=0.07)
    assert seen == result.time.tolist() == [k / 2 for k in range(21)]


@pytest.mark.parametrize(
    "rate",
    [
        lambda x: -50 * x,  # too stiff for the step
        lambda x: x**4,
        math.exp,
        lambda x: math.nan,
        lambda x: math.cos(x) * 1e308 * 10,
    ],
)
def test_divergence_is_an_error(rate):
    with pytest.raises(ConvergenceError, match="diverged at t = "):
        run(lambda t, x, u: [rate(x[0])], [1])


def test_a_limit_for_each_state_stops_a_runaway():
    with pytest.raises(ConvergenceError, match=r"t = 3\.5 s") as caught:
        run(lambda t, x, u: [1, 100], limit=[3.2, 1e6])
    assert caught.value.path.shape == (2, 7)


def test_a_fault_in_the_plant_is_not_called_divergence():
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        run(lambda t, x, u: [math.sqrt(-1), 0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"duration": 0.1}, "duration must be from 1"),
        ({"period": -1}, "period must be positive"),
        ({"step": 1e-9}, "step must give at most"),
        ({"start": [0, np.inf]}, "start must be a finite"),
        ({"limit": [1, 2, 3]}, "limit one number or as many"),
        ({"plant": lambda *_: [0]}, "plant must return 2 rates"),
        ({"controller": lambda t, x: [0] * int(t)}, "controller must"),
        ({"channels": lambda *_: {"x": ([1], "m")}}, "channel 'x' must"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        run(**change)


def test_channels_have_names_and_units():
    result = run()
    assert repr(result) == "Run(0 to 10 s: x (m), state)"
    assert "x" in result and "y" not in result
    part = result.between(1, 2)
    assert part.time.tolist() == [1, 1.5, 2]
    assert part["state"].tolist() == result["state"][:, 2:5].tolist()
    assert list(part.to_frame()) == ["x (m)", "state[0]", "state[1]"]
    with pytest.raises(InputError, match="one of 'x', 'state', got 'y'"):
        result["y"]
    with pytest.raises(InputError, match="enclose a part of 0 to 10 s"):
        result.between(11, 12)
