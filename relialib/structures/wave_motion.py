"""The quick motion that waves add to a vessel's slow drift."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.constants import g as GRAVITY

from relialib import _checks as check
from relialib._types import Array, ArrayLike
from relialib.errors import InputError
from relialib.processes.spectra import jonswap

__all__ = ["WaveMotion", "box_transfer", "wave_motion"]

# In peak frequencies. The band holds 99 % of a JONSWAP spectrum's variance.
_BAND = (0.5, 3.5)
_BLOCK = 4096  # instants summed at once, to bound the memory


@dataclass(frozen=True, repr=False, eq=False)
class WaveMotion:
    """One realisation of linear responses to a sea: sums of cosines.

    Call it with times in seconds to get the responses, with time as the
    last axis. It is a function of time, not a sampled record, so it is the
    same whatever the step of a simulation.

    Attributes
    ----------
    omega : array of shape (components,), rad/s
    amplitudes : complex array of shape (..., components)
    """

    omega: Array
    amplitudes: Any

    def __repr__(self) -> str:
        std = ", ".join(f"{s:.3g}" for s in self.std.ravel())
        return f"WaveMotion({self.omega.size} components, std=({std}))"

    def __call__(self, time: ArrayLike) -> Array:
        return np.asarray(self._phasors(time).real)

    def rate(self, time: ArrayLike) -> Array:
        """The time derivative of each response."""
        return WaveMotion(self.omega, 1j * self.omega * self.amplitudes)(time)

    def envelope(self, time: ArrayLike) -> Array:
        """The slowly varying amplitude of each response.

        The drift force of waves is nearly proportional to the square of
        the elevation's envelope.
        """
        return np.asarray(abs(self._phasors(time)))

    def _phasors(self, time: ArrayLike) -> Any:
        instants = check.finite("time", time)
        t = instants.ravel()
        shape = self.amplitudes.shape[:-1] + instants.shape
        if t.size > 2 and np.ptp(np.diff(t)) <= 1e-15 * abs(t).max():
            # On an even grid each time is a coarse one plus a fine one, so
            # that about 2√n exponentials do the work of n.
            stride = int(np.sqrt(t.size))
            coarse = np.exp(1j * np.outer(t[::stride], self.omega))
            fine = np.exp(1j * np.outer(self.omega, t[:stride] - t[0]))
            sums = (self.amplitudes[..., None, :] * coarse) @ fine
            in_order = sums.reshape(*sums.shape[:-2], -1)
            return in_order[..., : t.size].reshape(shape)
        blocks = [
            self.amplitudes @ np.exp(1j * np.outer(self.omega, block))
            for block in np.array_split(t, t.size // _BLOCK + 1)
        ]
        return np.concatenate(blocks, axis=-1).reshape(shape)

    @property
    def std(self) -> Array:
        """The standard deviation of each response over a long time."""
        return np.asarray(np.sqrt((abs(self.amplitudes) ** 2).sum(-1) / 2))


def wave_motion(
    hs: float,
    tp: float,
    transfer: Callable[[Array], Any] | None = None,
    *,
    gamma: float = 3.3,
    components: int = 200,
    seed: int = 0,
) -> WaveMotion:
    """Draw the wave-frequency motion in a long-crested JONSWAP sea.

    Each component has a random phase, and a random frequency within its
    own band, so that the motion does not repeat.

    Parameters
    ----------
    hs, tp : float
        Significant wave height (m) and peak period (s).
    transfer : callable, optional
        Gives the complex responses to a unit wave, with the frequencies
        (rad/s) along the last axis; see `box_transfer`. Without it the
        result is the elevation of the sea.
    gamma : float
        Peak enhancement.
    components, seed : int
        Calls that share them share their waves.
    """
    n = check.count("components", components)
    peak = 2 * np.pi / float(check.positive("tp", tp))
    generator = np.random.default_rng(check.count("seed", seed, 0))
    edges, width = np.linspace(*_BAND, n, endpoint=False, retstep=True)
    omega = peak * (edges + width * generator.random(n))
    spectrum = jonswap(peak * (edges + width / 2), hs, tp, gamma)
    phases = np.exp(2j * np.pi * generator.random(n))
    waves = np.sqrt(2 * spectrum * peak * width) * phases
    gain = np.ones(n) if transfer is None else np.asarray(transfer(omega))
    if gain.shape[-1:] != (n,) or not np.isfinite(gain).all():
        raise InputError(
            f"transfer must return finite numbers along a last axis of {n} "
            f"frequencies, got shape {gain.shape}"
        )
    return WaveMotion(omega, gain * waves)


def box_transfer(
    omega: ArrayLike,
    direction: float,
    length: float,
    breadth: float,
    draft: float,
) -> Any:
    """Surge and sway of a floating box in a unit wave: complex, (2, n).

    The box moves as the water that it displaces would have, on average.
    That is the Froude–Krylov force acting on the displaced mass, in deep
    water. It is right for long waves, and rough for waves shorter than the
    hull, since it ignores diffraction.

    Parameters
    ----------
    omega : array, rad/s
    direction : float, rad
        Towards which the waves travel, measured from the bow.
    length, breadth, draft : float, m
    """
    k = check.positive("omega", omega) ** 2 / GRAVITY
    angle = check.finite("direction", direction)
    along, across = np.cos(angle), np.sin(angle)
    depth = k * check.positive("draft", draft)
    average = (
        -np.expm1(-depth)
        / depth
        * np.sinc(k * along * check.positive("length", length) / (2 * np.pi))
        * np.sinc(
            k * across * check.positive("breadth", breadth) / (2 * np.pi)
        )
    )
    # A particle's horizontal displacement lags the elevation by 90°.
    return -1j * np.stack([along * average, across * average])
