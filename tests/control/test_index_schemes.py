import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from relialib import InputError
from relialib.control.index_schemes import monitoring_action, online_action
from relialib.control.indices import simplified_index


def test_driven_monitoring_by_hand():
    action = monitoring_action(3.5, [-2, 1, 2.25, 3.5], 0.5, 5, 3)
    np.testing.assert_allclose(action, [0, 0, 1.5, 3])


@given(st.floats(-5, 10), st.floats(0.5, 8), st.floats(0, 50))
def test_feedback_is_the_law_applied_to_its_own_result(response, target, gain):
    def mismatch(u):
        return u - gain * max(0, 1 - (3.5 - response + u) / 0.5 / target)

    action = monitoring_action(3.5, response, 0.5, target, gain, feedback=True)
    assert action == pytest.approx(brentq(mismatch, -1, 100), abs=1e-9)


def test_online_action_minimises_the_objective():
    best = minimize_scalar(lambda u: (5 - (3.5 - (3 - u)) / 0.31) ** 2)
    assert online_action(3.5, 3, 0.31, 5) == pytest.approx(best.x)


@given(st.floats(-10, 10), st.floats(0.01, 3), st.floats(-2, 9))
def test_online_action_lifts_only_a_low_index(mean, std, target):
    action = online_action(3.5, mean, std, target)
    before, after = simplified_index(3.5, [mean, mean - action], std)
    assert after == pytest.approx(max(before, target), abs=1e-9)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="target must be positive"):
        monitoring_action(3.5, 1, 0.5, 0, 3)
    with pytest.raises(InputError, match="gain must be zero or positive"):
        monitoring_action(3.5, 1, 0.5, 5, -3)
    with pytest.raises(InputError, match="broadcast"):
        online_action(3.5, [1, 2], 0.3, [4, 5, 6])
