"""Checks on the shapes of arguments whose values have been checked."""

import numpy as np

from relialib._types import Array
from relialib.errors import InputError


def together(**arrays: Array) -> tuple[Array, ...]:
    """The arrays, broadcast to one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays.values())
        raise InputError(
            f"{', '.join(arrays)} must have shapes that broadcast together, "
            f"got {shapes}"
        ) from None


def single(**arrays: Array) -> tuple[float, ...]:
    """The arrays as plain numbers."""
    for name, array in arrays.items():
        if array.ndim:
            raise InputError(
                f"{name} must be one number, got shape {array.shape}"
            )
    return tuple(map(float, arrays.values()))
