import numpy as np
import pytest
from scipy.signal import hilbert

from relialib import InputError
from relialib.processes.spectra import jonswap, spectral_moment
from relialib.structures.wave_motion import box_transfer, wave_motion


def barge(omega):
    return box_transfer(omega, np.pi / 3, 30, 20, 6)


def test_elevation_has_the_significant_height():
    assert 4 * wave_motion(2, 8.7).std == pytest.approx(2, rel=0.01)


def test_record_has_the_variance_of_the_response_spectrum():
    omega = np.linspace(0.1, 4, 2000)
    spectra = abs(barge(omega)) ** 2 * jonswap(omega, 2, 8.7)
    record = wave_motion(2, 8.7, barge)(np.arange(0, 20_000, 1.7))
    expected = np.sqrt(spectral_moment(omega, spectra))
    assert record.std(axis=1) == pytest.approx(expected, rel=0.02)


def test_motion_depends_on_the_seed_and_not_on_the_sampling():
    time = np.arange(0, 50, 0.5)
    motion = wave_motion(2, 8.7, barge, seed=3)
    again = wave_motion(2, 8.7, barge, seed=3)
    assert motion(time)[:, ::2] == pytest.approx(again(time[::2]))
    assert motion(time[[7, 2, 99]]) == pytest.approx(
        motion(time)[:, [7, 2, 99]]
    )
    assert motion(4.5) == pytest.approx(motion(time)[:, 9])
    assert motion(4.5) != pytest.approx(wave_motion(2, 8.7, barge)(4.5))


def test_rate_and_envelope_agree_with_the_sampled_record():
    sea, time = wave_motion(2, 8.7), np.arange(0, 600, 0.05)
    inner = slice(3000, -3000)
    slope, analytic = np.gradient(sea(time), time), hilbert(sea(time))
    assert sea.rate(time[inner]) == pytest.approx(slope[inner], abs=2e-3)
    assert sea.envelope(time[inner]) == pytest.approx(
        abs(analytic[inner]), abs=0.02
    )


def test_box_moves_with_the_average_of_the_displaced_water():
    omega, direction = 0.9, np.pi / 3
    k = omega**2 / 9.80665
    cells = (np.arange(60) + 0.5) / 60
    x, y, z = np.meshgrid(30 * (cells - 0.5), 20 * (cells - 0.5), -6 * cells)
    phase = k * (x * np.cos(direction) + y * np.sin(direction))
    orbit = np.mean(-1j * np.exp(k * z - 1j * phase))
    expected = orbit * np.array([np.cos(direction), np.sin(direction)])
    assert barge(omega) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "change",
    [{"hs": -1}, {"tp": 0}, {"components": 0}, {"transfer": lambda _: [1, 2]}],
)
def test_impossible_seas_are_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        wave_motion(**{"hs": 2, "tp": 8} | change)
