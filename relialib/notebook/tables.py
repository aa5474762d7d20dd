"""Small tables of results, as HTML in which text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
from IPython.display import display

from relialib.errors import InputError


def show_table(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    formats: str | Mapping[str, str] = ".4g",
) -> None:
    """Display rows of text and numbers under a header.

    Parameters
    ----------
    header : sequence of str
    rows : iterable of sequences
        ``None`` is shown as a dash.
    formats : str or dict
        A format for every float, or one for each named column.
    """
    chosen = [
        formats if isinstance(formats, str) else formats.get(name, ".4g")
        for name in header
    ]
    values = [list(row) for row in rows]
    for row in values:
        if len(row) != len(header):
            raise InputError(f"rows must have {len(header)} cells, got {row}")
    cells = [list(map(_text, row, chosen)) for row in values]
    numeric = {
        column
        for row in values
        for column, value in enumerate(row)
        if not isinstance(value, str | None)
    }
    markup = html_table(
        header, [list(map(escape, row)) for row in cells], numeric
    )
    plain = "\n".join(" | ".join(row) for row in [list(header), *cells])
    display({"text/html": markup, "text/plain": plain}, raw=True)


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: set[int]
) -> str:
    """A table that scrolls on a narrow screen; ``rows`` are HTML already."""

    def line(tag: str, cells: Iterable[str]) -> str:
        return "".join(
            f'<{tag} style="text-align:{"right" if i in numeric else "left"}">'
            f"{cell}</{tag}>"
            for i, cell in enumerate(cells)
        )

    body = "\n".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return (
        '<div class="rl-table" style="overflow-x:auto"><table>\n'
        f"<thead><tr>{line('th', map(escape, header))}</tr></thead>\n"
        f"<tbody>\n{body}\n</tbody></table></div>"
    )


def _text(value: Any, spec: str) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if value is None:
        return "–"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    text = format(float(value), spec)
    # The sign of a rounded zero is noise, and differs between processors.
    return text if text.strip("-0.%") else text.removeprefix("-")
