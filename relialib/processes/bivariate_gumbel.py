"""Two joint distributions for a pair of extremes (Leira, 2013, 3.6.3).

Both are in reduced variables z = (x − mode)/scale, so that each marginal is
exp(−exp(−z)).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from relialib import _checks as check
from relialib._types import Array, ArrayLike
from relialib.probability.joint import Joint
from relialib.probability.marginals import gumbel

__all__ = ["GumbelTypeA", "NatafGumbel"]

_REDUCED = gumbel(np.euler_gamma, np.pi / np.sqrt(6))
_RANGE = (-30, 700)  # beyond it every probability is 0 or 1 in floating point


class _BivariateGumbel(ABC):
    @abstractmethod
    def _log_covariation(self, z1: Array, z2: Array) -> Array: ...

    @abstractmethod
    def _excess(self, z1: Array, z2: Array) -> Array:
        """F − F₁F₂: what dependence adds to both joint tails alike."""

    def pdf(self, z1: ArrayLike, z2: ArrayLike) -> Array:
        """Joint density."""
        z1, z2 = _points(z1, z2)
        marginals = -z1 - np.exp(-z1) - z2 - np.exp(-z2)
        return np.asarray(np.exp(marginals + self._log_covariation(z1, z2)))[
            ()
        ]

    def cdf(self, z1: ArrayLike, z2: ArrayLike) -> Array:
        """Probability that neither level is exceeded."""
        z1, z2 = _points(z1, z2)
        independent = np.exp(-np.exp(-z1) - np.exp(-z2))
        return np.asarray(independent + self._excess(z1, z2))[()]

    def both_exceed(self, z1: ArrayLike, z2: ArrayLike) -> Array:
        """Probability that both levels are exceeded, however small."""
        z1, z2 = _points(z1, z2)
        independent = np.expm1(-np.exp(-z1)) * np.expm1(-np.exp(-z2))
        return np.asarray(independent + self._excess(z1, z2))[()]

    def covariation(self, z1: ArrayLike, z2: ArrayLike) -> Array:
        """The joint density over the product of the marginals (eq. 3.28)."""
        logarithm = self._log_covariation(*_points(z1, z2))
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(logarithm))[()]


@dataclass(frozen=True)
class GumbelTypeA(_BivariateGumbel):
    """Gumbel's Type A distribution (eq. 3.27), an extreme-value law.

    Its methods ``pdf``, ``cdf``, ``both_exceed`` and ``covariation`` take the
    two reduced variables. However high a level, if one variable exceeds it
    the other does so with a probability of at least θ/2.

    Parameters
    ----------
    theta : float
        From 0 (independence) to 1 (a correlation of 2/3).
    """

    theta: float

    def __post_init__(self) -> None:
        check.single(theta=check.between("theta", self.theta, 0, 1))

    @classmethod
    def from_correlation(cls, correlation: float) -> Self:
        """The model with this Pearson correlation, from 0 to 2/3."""
        (rho,) = check.single(
            correlation=check.between("correlation", correlation, 0, 2 / 3)
        )
        return cls(min(float(2 - 2 * np.cos(np.pi * np.sqrt(rho / 6))), 1.0))

    @property
    def correlation(self) -> float:
        """Pearson's correlation, (6/π²) arccos²(1 − θ/2)."""
        return float(6 / np.pi**2 * np.arccos(1 - self.theta / 2) ** 2)

    def _log_covariation(self, z1: Array, z2: Array) -> Array:
        total = np.exp(-z1) + np.exp(-z2)
        s, t = special.expit(z2 - z1), special.expit(z1 - z2)
        slopes = (1 - self.theta * s**2) * (1 - self.theta * t**2)
        mixed = self.theta * s * t
        with np.errstate(divide="ignore"):
            return np.asarray(
                mixed * total + np.log(slopes + 2 * mixed / total)
            )

    def _excess(self, z1: Array, z2: Array) -> Array:
        shared = self.theta / (np.exp(z1) + np.exp(z2))
        joint = np.exp(shared - np.exp(-z1) - np.exp(-z2))
        return np.asarray(-joint * np.expm1(-shared))


@dataclass(frozen=True)
class NatafGumbel(_BivariateGumbel):
    """Two Gumbel variables that are transforms of correlated normal ones.

    It has the methods of `GumbelTypeA`. At high levels the two variables
    exceed together ever more rarely, whatever their correlation.

    Parameters
    ----------
    correlation : float
        Pearson's, between the Gumbel variables; from 0 to 0.99.
    """

    correlation: float

    def __post_init__(self) -> None:
        rho = check.between("correlation", self.correlation, 0, 0.99)
        check.single(correlation=rho)

    @cached_property
    def normal_correlation(self) -> float:
        """The correlation between the underlying normal variables."""
        model = Joint([_REDUCED, _REDUCED], self.correlation)
        return max(float(np.asarray(model.normal_correlation)[0, 1]), 0.0)

    def _log_covariation(self, z1: Array, z2: Array) -> Array:
        u, v = _REDUCED.to_standard(z1), _REDUCED.to_standard(z2)
        rho = self.normal_correlation
        form = (2 * rho * u * v - rho**2 * (u**2 + v**2)) / (1 - rho**2)
        return np.asarray((form - np.log1p(-(rho**2))) / 2)

    def _excess(self, z1: Array, z2: Array) -> Array:
        # The normal cdf grows with the correlation at the rate of its
        # density. Integrating that adds only positive terms, so the tails
        # keep their digits.
        u, v = _REDUCED.to_standard(z1), _REDUCED.to_standard(z2)
        top = np.arcsin(self.normal_correlation)
        total = np.zeros(u.shape)
        for node, weight in zip(*special.roots_sh_legendre(64), strict=True):
            rho = np.sin(top * node)
            form = (u**2 - 2 * rho * u * v + v**2) / (1 - rho**2)
            total += weight * np.exp(-form / 2)
        return np.asarray(top * total / (2 * np.pi))


def _points(z1: ArrayLike, z2: ArrayLike) -> tuple[Array, Array]:
    z1, z2 = check.together(
        z1=check.finite("z1", z1), z2=check.finite("z2", z2)
    )
    return np.clip(z1, *_RANGE), np.clip(z2, *_RANGE)
