"""Argument checks whose errors name the argument, value and allowed range."""

from collections.abc import Callable, Collection
from numbers import Integral
from typing import Any

import numpy as np

from relialib._types import Array
from relialib.errors import InputError


def checked(
    name: str, value: Any, allowed: str, accept: Callable[[Array], Any]
) -> Array:
    """Return ``value`` as a finite float array that passes ``accept``."""
    try:
        if isinstance(value, str) or value is None:
            raise TypeError
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be {allowed}, got {value!r}") from None
    good = np.isfinite(array) & accept(array)
    if not good.all():
        raise InputError(f"{name} must be {allowed}, got {array[~good][0]:g}")
    return array


def finite(name: str, value: Any) -> Array:
    return checked(name, value, "a finite number", lambda _: True)


def positive(name: str, value: Any) -> Array:
    return checked(name, value, "positive and finite", lambda x: x > 0)


def non_negative(name: str, value: Any) -> Array:
    return checked(name, value, "zero or positive", lambda x: x >= 0)


def between(name: str, value: Any, lower: float, upper: float) -> Array:
    """Require ``lower <= value <= upper``."""
    return checked(
        name,
        value,
        f"between {lower:g} and {upper:g}",
        lambda x: (lower <= x) & (x <= upper),
    )


def probability(name: str, value: Any) -> Array:
    return checked(
        name, value, "above 0 and below 1", lambda x: (x > 0) & (x < 1)
    )


def count(name: str, value: Any, least: int = 1) -> int:
    """Require a whole number; ``1e6`` counts as one."""
    whole = isinstance(value, Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    if not whole or value < least:
        raise InputError(
            f"{name} must be a whole number of at least {least}, got {value!r}"
        )
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{name} must be one of {listed}, got {value!r}")
    return value
