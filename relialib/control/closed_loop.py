"""Running a plant under a digital controller, and the record of the run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relialib import _checks as check
from relialib._types import Array, ArrayLike
from relialib.errors import ConvergenceError, InputError

__all__ = ["Run", "sample_times", "simulate"]

Floats = Sequence[float]
Plant = Callable[[float, list[float], Any], Floats | Array]
Controller = Callable[[float, list[float]], Floats | Array]
Channels = Mapping[str, tuple[ArrayLike, str]]
_MOST_STEPS = 20_000_000  # several minutes of computing


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """The record of a simulation: named channels, each with a unit.

    ``run["x"]`` is the channel named x. Time is the last axis of every
    channel, so that one channel can hold, say, the tensions of all lines.

    Attributes
    ----------
    time : array, s
    channels : dict of arrays
    units : dict of str
        Empty text for a pure number.
    """

    time: Array
    channels: Mapping[str, Array]
    units: Mapping[str, str]

    def __getitem__(self, name: str) -> Array:
        return self.channels[check.one_of("channel", name, self.channels)]

    def __contains__(self, name: object) -> bool:
        return name in self.channels

    def __repr__(self) -> str:
        span = f"{self.time[0]:g} to {self.time[-1]:g} s"
        return f"Run({span}: {', '.join(map(self.label, self.channels))})"

    def label(self, name: str) -> str:
        """The channel's name with its unit, as in ``"thrust (N)"``."""
        unit = self.units[check.one_of("channel", name, self.channels)]
        return f"{name} ({unit})" if unit else name

    def between(self, start: float, end: float | None = None) -> "Run":
        """The part of the run from ``start`` to ``end`` s, both included."""
        end = self.time[-1] if end is None else end
        slack = 1e-12 * self.time[-1]
        kept = (self.time >= check.finite("start", start) - slack) & (
            self.time <= check.finite("end", end) + slack
        )
        if not kept.any():
            raise InputError(
                f"start and end must enclose a part of {self.time[0]:g} to "
                f"{self.time[-1]:g} s, got {start:g} and {end:g}"
            )
        channels = {name: x[..., kept] for name, x in self.channels.items()}
        return Run(self.time[kept], channels, self.units)

    def to_frame(self) -> Any:
        """A pandas table indexed by time, with units in its headings."""
        import pandas as pd

        columns = {}
        for name, values in self.channels.items():
            for index in np.ndindex(values.shape[:-1]):
                suffix = str(list(index)) if index else ""
                heading = name + suffix + self.label(name)[len(name) :]
                columns[heading] = values[index]
        return pd.DataFrame(columns, pd.Index(self.time, name="time (s)"))


def simulate(
    plant: Plant,
    start: ArrayLike,
    duration: float,
    *,
    period: float,
    channels: Callable[[Array, Array, Array], Channels],
    controller: Controller | None = None,
    step: float | None = None,
    limit: ArrayLike = 1e12,
) -> Run:
    """Run a closed loop, by the classical Runge–Kutta method.

    Once every ``period`` the controller reads the state and issues a
    command, which is held until the next. The period belongs to the system
    and the step to the numerical method: halve the step to check a result,
    and the controller still sees the same instants and the same noise.

    Parameters
    ----------
    plant : callable
        ``plant(t, state, command)`` returns the state's time derivative.
        The state is a list of floats. A continuous control law goes here.
    start : array
        The state at time zero, of any length.
    duration, period : float, s
        The run ends at the multiple of the period nearest to the duration.
    channels : callable
        ``channels(time, states, commands)`` is called once, at the end,
        with arrays of shape (n,), (states, n) and (commands, n). It returns
        ``{name: (values, unit)}``, with time along the last axis.
    controller : callable, optional
        ``controller(t, state)`` returns the command: floats, always as
        many. It is called once for each instant, in order, so it may keep
        a memory. Append to the command whatever else should be recorded.
    step : float, s, optional
        The longest integration step; by default the period.
    limit : float or array
        The magnitude, for all states or for each, that means divergence.

    Raises
    ------
    ConvergenceError
        If the state leaves the limit or ceases to be a number.
    """
    time = sample_times(duration, period)
    step = float(check.positive("step", period if step is None else step))
    substeps = int(np.ceil(period / step * (1 - 1e-9)))
    if substeps * time.size > _MOST_STEPS:
        raise InputError(
            f"step must give at most {_MOST_STEPS:,} steps, got {step:g} s"
        )
    state = check.finite("start", start)
    bound = check.positive("limit", limit)
    if state.ndim != 1 or bound.shape not in {(), state.shape}:
        raise InputError(
            "start must be a list of numbers, and limit one number or as "
            f"many, got shapes {state.shape} and {bound.shape}"
        )
    states, commands = _march(
        plant, controller, state, time, period / substeps, substeps, bound
    )
    return _record(time, channels(time, states, commands))


def sample_times(duration: float, period: float) -> Array:
    """The instants at which `simulate` calls the controller."""
    ratio = check.positive("duration", duration) / check.positive(
        "period", period
    )
    if not 1 <= ratio <= _MOST_STEPS:
        raise InputError(
            f"duration must be from 1 to {_MOST_STEPS:,} periods of "
            f"{period:g} s, got {duration:g} s"
        )
    return period * np.arange(round(float(ratio)) + 1.0)


def history(
    name: str, function: Callable[[Array], ArrayLike], time: Array, *rows: int
) -> Array:
    """Evaluate a user's function of time, and check what it returns."""
    if not callable(function):
        raise InputError(
            f"{name} must be a function of time, got {function!r}"
        )
    values = check.finite(name, function(time))
    shape = (*rows, time.size)
    # A constant will do, but one row must not pass for several.
    if values.shape == tuple(rows):
        values = values[..., None]
    if values.shape not in {shape, (*rows, 1)}:
        raise InputError(
            f"{name} must return shape {shape} for {time.size} times, got "
            f"shape {values.shape}"
        )
    return np.broadcast_to(values, shape)


def _march(
    plant: Plant,
    controller: Controller | None,
    state: Array,
    time: Array,
    step: float,
    substeps: int,
    bound: Array,
) -> tuple[Array, Array]:
    states = np.empty((time.size, state.size))
    commands: list[Any] = []
    advance = _runge_kutta(plant, step, state.size)
    # Overflow is reported below as divergence, not as a stream of warnings.
    with np.errstate(over="ignore", invalid="ignore"):
        for k, t in enumerate(time.tolist()):
            if not (abs(state) <= bound).all():
                raise _diverged(t, step, states[:k])
            states[k] = state
            command = controller(t, state.tolist()) if controller else ()
            commands.append(tuple(command))
            try:
                for j in range(substeps if k + 1 < time.size else 0):
                    state = advance(t + j * step, state, command)
            except OverflowError:
                raise _diverged(t, step, states[: k + 1]) from None
    if len(set(map(len, commands))) > 1:
        raise InputError("controller must return as many numbers each time")
    return states.T, np.array(commands, dtype=float).T


def _runge_kutta(
    plant: Plant, step: float, size: int
) -> Callable[[float, Array, Any], Array]:
    # Row 0 holds the state and the others its four slopes, so that each
    # stage costs one product: NumPy's overhead outweighs its arithmetic.
    work = np.zeros((5, size))
    half = step / 2
    stages = [
        (half, np.array([1, half, 0, 0, 0]).dot),
        (half, np.array([1, 0, half, 0, 0]).dot),
        (step, np.array([1, 0, 0, step, 0]).dot),
        (step, np.array([1, step / 6, step / 3, step / 3, step / 6]).dot),
    ]

    def advance(t: float, state: Array, command: Any) -> Array:
        work[0] = state
        now = t
        for row, (delay, combine) in enumerate(stages, 1):
            try:
                slope = plant(now, state.tolist(), command)
            except (ValueError, IndexError):
                # Such as the cosine of infinity, or a table read at NaN.
                if np.isfinite(state).all():
                    raise
                raise OverflowError from None
            if len(slope) != size:
                raise InputError(
                    f"plant must return {size} rates, got {len(slope)}"
                )
            work[row] = slope
            now, state = t + delay, combine(work)
        return state

    return advance


def _diverged(t: float, step: float, states: Array) -> ConvergenceError:
    return ConvergenceError(
        f"the simulation diverged at t = {t:g} s. Try a step shorter than "
        f"{step:g} s; if it diverges at the same time, the loop itself is "
        "unstable or overpowered: lower the gains, the period or the load",
        states.T,
    )


def _record(time: Array, channels: Channels) -> Run:
    values = {
        name: np.asarray(x, dtype=float) for name, (x, _) in channels.items()
    }
    for name, x in values.items():
        if x.shape[-1:] != time.shape:
            raise InputError(
                f"channel {name!r} must end in an axis of length "
                f"{time.size}, like time, got shape {x.shape}"
            )
    return Run(time, values, {name: u for name, (_, u) in channels.items()})
