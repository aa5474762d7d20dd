import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relialib as rl
from relialib.processes.spectra import (
    jonswap,
    most_probable_maximum,
    spectral_moment,
)

OMEGA = np.geomspace(0.01, 100, 4000)


@given(st.floats(0.1, 20), st.floats(3, 25), st.floats(1, 7))
def test_jonswap_has_its_variance_and_its_peak(hs, tp, gamma):
    spectrum = jonswap(OMEGA, hs, tp, gamma)
    assert spectral_moment(OMEGA, spectrum) == pytest.approx(hs**2 / 16, 0.02)
    assert OMEGA[spectrum.argmax()] == pytest.approx(2 * np.pi / tp, 0.005)


def test_maximum_in_a_pierson_moskowitz_sea():
    tz = 10 * (1.25 * np.pi) ** -0.25
    largest = most_probable_maximum(OMEGA, jonswap(OMEGA, 4, 10, 1), 1e4)
    assert largest == pytest.approx(np.sqrt(2 * np.log(1e4 / tz)), 1e-4)


def test_calm_sea_has_no_maximum():
    assert most_probable_maximum(OMEGA, jonswap(OMEGA, 0, 10), 1e4) == 0


def test_duration_under_one_cycle_is_refused():
    with pytest.raises(rl.InputError, match="duration"):
        most_probable_maximum(OMEGA, jonswap(OMEGA, 4, 10), 1)
