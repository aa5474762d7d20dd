import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relialib.errors import ConvergenceError, InputError
from relialib.structures.mooring import CatenaryLine, LineTable
from relialib.structures.spread_mooring import SpreadMooring

LINE = CatenaryLine(length=500, depth=100, weight=30, axial_stiffness=5e5)
QUARTERS = np.radians([0, 90, 180, 270])
SPRING = LineTable([100, 200], [0, 1e5], [0, 1e5])  # 1 kN/m from 100 m
coordinates = st.floats(-70, 70)


def test_stiffness_of_linear_lines_is_elastic_plus_geometric():
    mooring = SpreadMooring(SPRING, QUARTERS, 150)
    expected = 2 * 1000 + 2 * 5e4 / 150
    assert mooring.pull(0.01j) == pytest.approx(-0.01j * expected, rel=1e-6)


def test_pull_is_the_sum_of_direct_solves():
    mooring = SpreadMooring(LINE.tabulate(), QUARTERS, 470)
    reach = 470 * np.exp(1j * QUARTERS) - (40 - 25j)
    each = np.array([LINE.solve(abs(r))[0] * r / abs(r) for r in reach])
    assert mooring.pull(40 - 25j) == pytest.approx(each.sum(), rel=2e-4)
    broken = mooring.pull(40 - 25j, [1, 1, 0, 1])
    assert broken == pytest.approx(each.sum() - each[2], rel=1e-3)


@given(coordinates, coordinates)
def test_scalar_and_array_routes_agree(x, y):
    mooring = SpreadMooring(LINE.tabulate(), QUARTERS, 470)
    point = complex(x, y)
    total = complex(*mooring.forces([x, y]).sum(axis=0))
    assert mooring.pull(point) == pytest.approx(total, abs=1e-6)
    assert mooring.tensions_at(point) == pytest.approx(
        mooring.tensions([x, y])
    )
    assert mooring.equilibrium(-total) == pytest.approx(point, abs=1e-4)


def test_gradients_match_differences():
    mooring = SpreadMooring(LINE.tabulate(), QUARTERS, 470)
    point, steps = np.array([[30.0], [12.0]]), 0.1 * np.eye(2)
    rises = mooring.tensions(point + steps) - mooring.tensions(point - steps)
    np.testing.assert_allclose(
        mooring.tension_gradients(point[:, 0]), rises / 0.2, rtol=0.01
    )


def test_equilibrium_is_found_across_a_slack_region():
    mooring = SpreadMooring(SPRING, [np.pi], 50)
    assert mooring.equilibrium(2e4) == pytest.approx(70)
    with pytest.raises(ConvergenceError, match="some line is left"):
        mooring.equilibrium(2e4, intact=[False])


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="table must be a LineTable"):
        SpreadMooring(LINE, QUARTERS, 470)
    with pytest.raises(InputError, match="bearings must be one or more"):
        SpreadMooring(SPRING, [], 150)
    with pytest.raises(InputError, match="position must have shape"):
        SpreadMooring(SPRING, QUARTERS, 150).tensions([1, 2, 3])
