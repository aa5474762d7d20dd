import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import relialib as rl
from relialib.processes.bivariate_gumbel import GumbelTypeA, NatafGumbel

Z = np.arange(-4, 25, 0.1)
MODELS = [
    GumbelTypeA(0),
    GumbelTypeA(0.94),
    GumbelTypeA(1),
    NatafGumbel(0),
    NatafGumbel(0.6),
    NatafGumbel(0.95),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_density_has_gumbel_marginals_and_the_stated_correlation(model):
    pdf, marginal = model.pdf(Z[:, None], Z), stats.gumbel_r.pdf(Z)
    np.testing.assert_allclose(0.1 * pdf.sum(axis=0), marginal, atol=1e-7)
    score = (Z - stats.gumbel_r.mean()) / stats.gumbel_r.std()
    rho = 0.01 * score @ pdf @ score
    assert rho == pytest.approx(model.correlation, abs=1e-6)
    field = model.covariation(Z[:, None], Z)
    np.testing.assert_allclose(field * np.outer(marginal, marginal), pdf)


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("corner", [(-1, 0.5), (30, 32)])
def test_joint_exceedance_is_the_integral_of_the_density(model, corner):
    step = np.linspace(0, 25, 501)
    pdf = model.pdf(corner[0] + step[:, None], corner[1] + step)
    volume = integrate.simpson(integrate.simpson(pdf, x=step), x=step)
    assert model.both_exceed(*corner) == pytest.approx(volume, 1e-4, abs=0)


@given(st.floats(0, 1), st.floats(-2, 6), st.floats(-2, 6))
def test_type_a_is_the_printed_formula_and_is_max_stable(theta, z1, z2):
    model, logs = GumbelTypeA(theta), stats.gumbel_r.logcdf([z1, z2])
    printed = np.exp(logs.sum() - theta / (1 / logs).sum())
    assert model.cdf(z1, z2) == pytest.approx(printed)
    assert model.cdf(z1 + 2, z2 + 2) ** np.exp(2) == pytest.approx(printed)


def test_nataf_is_scipys_bivariate_normal():
    model = NatafGumbel(0.6)
    rho, u = model.normal_correlation, stats.norm.ppf(np.exp(-np.exp([1, -2])))
    peer = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(u)
    assert model.cdf(-1, 2) == pytest.approx(peer, abs=1e-5)


@given(st.floats(0, 2 / 3))
def test_theta_from_a_correlation(rho):
    found = GumbelTypeA.from_correlation(rho).correlation
    assert found == pytest.approx(rho, abs=1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_far_points_give_plain_zeros_and_ones(model):
    z1, z2 = [-1e9, -1e9, 1e9], [-1e9, 1e9, 1e9]
    assert model.pdf(z1, z2) == pytest.approx([0, 0, 0])
    assert model.cdf(z1, z2) == pytest.approx([0, 0, 1])
    assert model.both_exceed(z1, z2) == pytest.approx([1, 0, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GumbelTypeA(1.1), "theta"),
        (lambda: GumbelTypeA.from_correlation(0.8), "correlation"),
        (lambda: NatafGumbel(1), "correlation"),
        (lambda: GumbelTypeA(0.5).pdf(np.nan, 0), "z1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rl.InputError, match=message):
        call()
