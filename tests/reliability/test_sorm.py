import numpy as np
import pytest
from scipy import stats

import relialib as rl
from tests.reliability.hard_problems import (
    oblique,
    over_normal,
    standard,
    tail,
)


def paraboloid(beta, curvatures):
    def g(x):
        v = oblique(x, len(x))
        return beta + np.array(curvatures) @ v[1:] ** 2 / 2 - v[0]

    return g, standard(len(curvatures) + 1)


def test_finds_the_curvatures_of_a_rotated_paraboloid():
    curvatures = np.array([-0.1, 0, 0.2, 0.5])
    result = rl.sorm(*paraboloid(3, curvatures), method="breitung")
    np.testing.assert_allclose(result.curvatures, curvatures, atol=1e-5)
    expected = tail(3) / np.sqrt(np.prod(1 + 3 * curvatures))
    assert result.pf == pytest.approx(expected, rel=1e-4)
    assert result.beta == pytest.approx(3)
    assert result.generalised_beta == pytest.approx(stats.norm.isf(result.pf))


@pytest.mark.parametrize("side", [1, -1])
def test_each_formula_against_quadrature(side):
    result = rl.sorm(*paraboloid(side * 3, [side * 0.3]))
    exact = over_normal(lambda u: tail(3 + 0.15 * u**2))
    allowed = {"breitung": 0.04, "hohenbichler": 0.02, "tvedt": 0.005}
    for name, error in allowed.items():
        pf = result.estimates[name]
        assert (pf if side > 0 else 1 - pf) == pytest.approx(exact, rel=error)


def test_one_variable_has_no_curvature():
    load = rl.gumbel(3, 1)
    result = rl.sorm(lambda S: 8 - S, {"S": load})
    assert result.curvatures.size == 0
    assert result.pf == pytest.approx(load.sf(8), rel=1e-5)


def test_says_which_formula_still_applies():
    with pytest.raises(rl.ConvergenceError, match=r"Tvedt.*method='breitung'"):
        rl.sorm(*paraboloid(3, [-0.28]), method="tvedt")
    with pytest.raises(rl.ConvergenceError, match="Try failure_probability"):
        rl.sorm(lambda x: 9 - (x**2).sum(axis=0), standard(3))
    with pytest.raises(rl.InputError, match="method must be one of"):
        rl.sorm(*paraboloid(3, [0]), method="exact")


def test_a_kink_is_not_taken_for_a_curvature():
    with pytest.raises(rl.ConvergenceError, match="failure_probability"):
        rl.sorm(lambda x: 3 - x[0] + 0.5 * np.maximum(-x[1], 0), standard(2))
