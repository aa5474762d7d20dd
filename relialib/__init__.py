"""Offshore structural reliability. Failure is ``g <= 0`` everywhere."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relialib.errors import ConvergenceError, InputError
    from relialib.metocean.contours import contour
    from relialib.metocean.sea_states import SeaStateModel

__all__ = ["ConvergenceError", "InputError", "SeaStateModel", "contour"]

# Loaded on first use, so that a program pays only for the parts it calls.
_HOMES = {
    "ConvergenceError": "errors",
    "InputError": "errors",
    "SeaStateModel": "metocean.sea_states",
    "contour": "metocean.contours",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'relialib' has no attribute {name!r}")
    value = getattr(import_module(f"relialib.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
