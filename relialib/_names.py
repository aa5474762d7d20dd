"""Errors for a misspelt name, which suggest the nearest right one."""

from collections.abc import Collection
from difflib import get_close_matches

from relialib.errors import InputError


def nearest(name: str, known: Collection[str], cutoff: float) -> str | None:
    close = get_close_matches(name.lower(), known, 1, cutoff)
    return close[0] if close else None


def require_known(kind: str, name: str, known: Collection[str]) -> str:
    if name in known:
        return name
    containing = [k for k in known if len(name) > 2 and name.lower() in k]
    close = nearest(name, containing or known, 0)
    hint = f"; did you mean {close!r}?" if close else "."
    raise InputError(
        f"there is no {kind} {name!r}{hint} `relialib list` shows them all"
    )
