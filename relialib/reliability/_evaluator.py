"""Calling a user's function of the variables: checked, counted, batched."""

import inspect
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from relialib._types import Array
from relialib.errors import InputError


def _call(
    function: Callable[..., Any], names: Sequence[str] | None, x: Array
) -> Any:
    if names is None:
        return function(x)
    return function(**dict(zip(names, x, strict=True)))


class Evaluator:
    """Evaluates ``function`` at the columns of an array of shape (dim, n).

    With ``names`` the function gets one keyword argument for each variable,
    and without them the array itself. ``calls`` counts points.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        names: Sequence[str] | None,
        *,
        label: str = "g",
        vectorized: bool = True,
        executor: Executor | None = None,
    ) -> None:
        if not callable(function):
            raise InputError(f"{label} must be a function, got {function!r}")
        _check_signature(function, names, label)
        self.calls = 0
        self._call = partial(_call, function, names)
        self._label = label
        self._vectorized = vectorized and executor is None
        self._map = map if executor is None else executor.map

    def __call__(self, x: Array) -> Array:
        points = x.shape[1]
        self.calls += points
        x = x.copy()  # the function may write to its arguments
        if self._vectorized:
            returned = self._call(x)
        else:
            returned = list(self._map(self._call, x.T))
        values = np.asarray(returned, dtype=float)
        if values.shape != (points,) and not values.size == points == 1:
            raise InputError(
                f"{self._label} must return one value for each point: given "
                f"{points} points it returned shape {values.shape}. If it "
                "handles one point at a time, pass vectorized=False"
            )
        values = values.reshape(points)
        if (undefined := np.isnan(values)).any():
            where = x[:, undefined.argmax()]
            raise InputError(
                f"{self._label} returned NaN at {np.array2string(where)}; "
                "it must give a number wherever the variables can lie"
            )
        return values


def _check_signature(
    function: Callable[..., Any], names: Sequence[str] | None, label: str
) -> None:
    try:
        signature = inspect.signature(function)
    except ValueError:  # some built-in functions have none
        return
    try:
        if names is None:
            signature.bind(None)
        else:
            signature.bind(**dict.fromkeys(names))
    except TypeError:
        wanted = "one array x" if names is None else f"({', '.join(names)})"
        raise InputError(
            f"{label} must take {wanted} to match the variables, but it "
            f"takes ({', '.join(signature.parameters)})"
        ) from None
