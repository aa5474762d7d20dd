"""Tolerances for ledger rows. Each one carries its reason."""

from dataclasses import dataclass

from relialib import _checks as check
from relialib.errors import InputError


@dataclass(frozen=True)
class Tolerance:
    amount: float
    reason: str
    relative: bool = False

    def __post_init__(self) -> None:
        check.non_negative("tolerance", self.amount)
        if not self.reason.strip():
            raise InputError("reason must say why the tolerance has its size")

    def around(self, reference: float) -> float:
        return self.amount * (abs(reference) if self.relative else 1)


def printed_to(last_digit: float) -> Tolerance:
    """Half of the last printed digit: ``printed_to(0.01)`` for 6.75."""
    return Tolerance(last_digit / 2, "printed digits")


def within(amount: float, reason: str) -> Tolerance:
    """An absolute tolerance, in the publication's units."""
    return Tolerance(amount, reason)


def percent(amount: float, reason: str) -> Tolerance:
    """A tolerance in per cent of the number that the row is held to."""
    return Tolerance(amount / 100, reason, relative=True)
