"""Sharing a commanded force among thrusters of limited strength."""

import cmath
import math
from collections.abc import Mapping, Sequence

import numpy as np

from relialib import _checks as check
from relialib._types import Array, ArrayLike
from relialib.errors import InputError

__all__ = ["Thrusters"]


class Thrusters:
    """A vessel's thrusters, and the allocation of force to them.

    Within their limits they deliver the command with the least sum of
    squared thrusts. Beyond them the heading comes first: the moment is
    delivered if it can be, with as much of the force, in its own direction,
    as the busiest thruster allows. They turn and spin up without delay.

    Parameters
    ----------
    positions : array of shape (n, 2), m
        In body axes.
    max_thrust : float or array of shape (n,), N
    fixed : dict, optional
        For each thruster that cannot turn, its index and its direction in
        radians from the bow: ``{3: np.pi / 2}`` is a tunnel thruster.
    """

    def __init__(
        self,
        positions: ArrayLike,
        max_thrust: ArrayLike,
        fixed: Mapping[int, float] | None = None,
    ) -> None:
        self.positions = check.finite("positions", positions)
        if self.positions.shape[1:] != (2,):
            raise InputError(
                "positions must have shape (n, 2), got shape "
                f"{self.positions.shape}"
            )
        n = len(self.positions)
        limits = check.positive("max_thrust", max_thrust)
        if limits.shape not in {(), (n,)}:
            raise InputError(
                f"max_thrust must be one number or {n}, got {limits.tolist()}"
            )
        self.max_thrust = np.broadcast_to(limits, n)
        # What a unit push of each thruster along each axis does to the hull.
        effect = np.array(
            [[[1, 0, -y], [0, 1, x]] for x, y in self.positions], dtype=float
        )
        for index, direction in (fixed or {}).items():
            if index not in range(n):
                raise InputError(
                    f"fixed must have keys from 0 to {n - 1}, got {index!r}"
                )
            angle = float(check.finite("fixed", direction))
            along = np.array([math.cos(angle), math.sin(angle)])
            effect[index] = np.outer(along, along) @ effect[index]
        if np.linalg.matrix_rank(effect.reshape(-1, 3)) < 3:
            raise InputError(
                "positions must let the thrusters control surge, sway and "
                f"yaw separately, got {self.positions.tolist()}"
            )
        shares = np.linalg.pinv(effect.reshape(-1, 3).T).reshape(n, 2, 3)
        # Each thrust is a complex number x + iy, over that thruster's limit.
        self._shares: list[list[complex]] = (
            (shares[:, 0] + 1j * shares[:, 1]) / self.max_thrust[:, None]
        ).tolist()
        self._most_moment = 1 / max(abs(row[2]) for row in self._shares)

    def __repr__(self) -> str:
        total = self.max_thrust.sum()
        return f"Thrusters({len(self.positions)}, total={total:.4g} N)"

    def deliver(self, command: Sequence[float]) -> list[float]:
        """The surge force, sway force and moment that a command results in.

        Both are in body axes, in N and N m.
        """
        surge, sway, moment = command
        if abs(moment) >= self._most_moment:
            return [0.0, 0.0, math.copysign(self._most_moment, moment)]
        share = 1.0
        for per_surge, per_sway, per_moment in self._shares:
            push, turn = (
                per_surge * surge + per_sway * sway,
                per_moment * moment,
            )
            if push and abs(share * push + turn) > 1:
                # Where the ray from `turn` along `push` leaves the unit disc.
                seen = turn * cmath.exp(-1j * cmath.phase(push))
                reach = math.sqrt(max(1 - seen.imag**2, 0))
                share = (reach - seen.real) / abs(push)
        return [share * surge, share * sway, moment]

    def allocate(self, command: ArrayLike) -> Array:
        """Each thruster's force in body axes: shape (n, 2), in N.

        A command of shape (3, m) gives shape (n, 2, m).
        """
        commands = check.finite("command", command)
        if commands.shape[:1] != (3,) or commands.ndim > 2:
            raise InputError(
                "command must have shape (3,) or (3, m), got shape "
                f"{commands.shape}"
            )
        delivered = [
            self.deliver(c) for c in commands.reshape(3, -1).T.tolist()
        ]
        shares = np.array(self._shares) * self.max_thrust[:, None]
        forces = shares @ np.reshape(np.transpose(delivered), commands.shape)
        return np.stack([forces.real, forces.imag], axis=1)

    def usage(self, command: ArrayLike) -> Array:
        """The busiest thruster's share of its limit, for each command."""
        sizes = np.linalg.norm(self.allocate(command), axis=1)
        return np.asarray((sizes.T / self.max_thrust).max(axis=-1))
