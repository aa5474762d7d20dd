import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from relialib import InputError
from relialib.structures.vessel import Vessel, kinematics, rotation

MASS = [[83.65, 0, 0], [0, 140.25, -10.88], [0, -10.88, 36.84]]
DAMPING = [[5.93, 0, 0], [0, 19.58, -4.05], [0, -1.34, 19.81]]
angles = st.floats(-1.4, 1.4)


@given(angles, angles, st.floats(-4, 4))
def test_kinematics_agree_with_composed_rotations(roll, pitch, heading):
    def attitude(euler):
        return Rotation.from_euler("xyz", euler)

    euler, spin = np.array([roll, pitch, heading]), np.array([0.3, -0.2, 0.5])
    matrix = kinematics(*euler)
    assert matrix[:3, :3] == pytest.approx(attitude(euler).as_matrix())
    change = 1e-6 * matrix[3:, 3:] @ spin
    turned = attitude(euler - change).inv() * attitude(euler + change)
    assert turned.as_rotvec() / 2e-6 == pytest.approx(spin, abs=1e-6)


def test_level_kinematics_reduce_to_three_degrees_of_freedom():
    kept = np.ix_([0, 1, 5], [0, 1, 5])
    assert kinematics(0, 0, 2.1)[kept] == pytest.approx(rotation(2.1))


@given(st.integers(0, 1000))
def test_rates_satisfy_the_matrix_equation(seed):
    generator = np.random.default_rng(seed)
    state, (thrust, load, current) = (
        3 * generator.normal(size=6),
        generator.normal(size=(3, 3)),
    )
    current[2] = 0
    rates = Vessel(MASS, DAMPING).rates(state, thrust, load, current[:2])
    turn = rotation(state[2])
    assert rates[:3] == pytest.approx(turn @ state[3:])
    drag = DAMPING @ (state[3:] - turn.T @ current)
    assert np.dot(MASS, rates[3:]) + drag == pytest.approx(
        thrust + turn.T @ load
    )


@pytest.mark.parametrize(
    ("mass", "damping", "message"),
    [
        ([1, -1, 1], [1, 1, 1], "mass must be symmetric and positive"),
        ([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]], [1, 1, 1], "symmetric"),
        ([1, 1], [1, 1, 1], "mass must be three numbers"),
        ([1, 1, 1], [1, -1, 1], "damping must be positive semi-definite"),
        ([1, 1, np.nan], [1, 1, 1], "mass must be a finite number"),
    ],
)
def test_impossible_vessels_are_refused(mass, damping, message):
    with pytest.raises(InputError, match=message):
        Vessel(mass, damping)


def test_vertical_pitch_is_refused():
    with pytest.raises(InputError, match="pitch"):
        kinematics(0, np.pi / 2, 0)
