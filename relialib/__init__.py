"""Offshore structural reliability. Failure is ``g <= 0`` everywhere."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relialib.errors import ConvergenceError, InputError
    from relialib.metocean.contours import contour
    from relialib.metocean.fitting import fit_sea_states
    from relialib.metocean.records import read_sea_states
    from relialib.metocean.sea_states import SeaStateModel
    from relialib.probability.joint import Joint
    from relialib.probability.marginals import (
        exponential,
        gumbel,
        lognormal,
        normal,
        uniform,
        weibull,
    )
    from relialib.reliability.adaptive import failure_probability
    from relialib.reliability.cone import cone_angle
    from relialib.reliability.form import form
    from relialib.reliability.sorm import sorm
    from relialib.reliability.systems import series_system

__all__ = [
    "ConvergenceError",
    "InputError",
    "Joint",
    "SeaStateModel",
    "cone_angle",
    "contour",
    "exponential",
    "failure_probability",
    "fit_sea_states",
    "form",
    "gumbel",
    "lognormal",
    "normal",
    "read_sea_states",
    "series_system",
    "sorm",
    "uniform",
    "weibull",
]

# Loaded on first use, so that a program pays only for the parts it calls.
_HOMES = {
    "ConvergenceError": "errors",
    "InputError": "errors",
    "Joint": "probability.joint",
    "SeaStateModel": "metocean.sea_states",
    "cone_angle": "reliability.cone",
    "contour": "metocean.contours",
    "exponential": "probability.marginals",
    "failure_probability": "reliability.adaptive",
    "fit_sea_states": "metocean.fitting",
    "form": "reliability.form",
    "gumbel": "probability.marginals",
    "lognormal": "probability.marginals",
    "normal": "probability.marginals",
    "read_sea_states": "metocean.records",
    "series_system": "reliability.systems",
    "sorm": "reliability.sorm",
    "uniform": "probability.marginals",
    "weibull": "probability.marginals",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'relialib' has no attribute {name!r}")
    value = getattr(import_module(f"relialib.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
