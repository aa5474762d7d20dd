"""Checks on the shapes of several arguments at once."""

from typing import Any

import numpy as np

from relialib.errors import InputError


def require_broadcast(**arguments: Any) -> None:
    try:
        np.broadcast(*arguments.values())
    except ValueError:
        shapes = ", ".join(
            f"{name} {np.asarray(value, dtype=object).shape}"
            for name, value in arguments.items()
        )
        raise InputError(
            f"the arguments must broadcast together, got shapes {shapes}"
        ) from None


def require_single(**arguments: Any) -> None:
    for name, value in arguments.items():
        if np.asarray(value, dtype=object).ndim:
            raise InputError(f"{name} must be one number, got {value!r}")
