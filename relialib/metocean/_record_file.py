"""The times, wave heights and periods of one file, before any is dropped."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from relialib._tables.table import Table, clean
from relialib.errors import InputError
from relialib.metocean import _column_names as names
from relialib.metocean._column_choice import Choice
from relialib.metocean._time_stamps import has_date, to_utc

HIGHEST_HS = 30.0  # m; the highest ever measured is about 20
LONGEST_PERIOD = 50.0  # s

_BLANK = re.compile(
    r"|mm|nan|nat|n\.?/?[ad]\.?|<na>|#.*|null|none|nil|missing|no ?data"
    r"|[-–—?*./_]+|\\n|[+-]?inf",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"'?([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*([a-z]*)", re.IGNORECASE
)
_CLOCK = re.compile(r"\d\d?:\d\d\S*")


@dataclass(frozen=True)
class Conventions:
    """What the reader says about the cells; see `read_sea_states`."""

    hs_unit: str | None
    day_first: bool | None
    time_format: str | None
    timezone: str | None
    missing: Sequence[float | str]


def read_columns(
    table: Table, choice: Choice, told: Conventions
) -> tuple[pd.DataFrame, str]:
    """Seconds since 1970, metres and seconds, and the file's unit of Hs."""
    cells, units = _cells(table, choice)

    def remark(column: int) -> str:
        name = table.header[column]
        # Hindcast exports describe each column on a line above the header.
        legend = [r[-1] for r in table.above if r[0].lstrip("# ") == name]
        legend = [text for text in legend if names.unit_in(text)]
        below = [row[column] for row in units if column < len(row)]
        return " ".join([names.describe(name)[1], *below, *legend]).strip()

    texts = _joined(cells, choice.time)
    notes = " ".join(map(remark, choice.time)) + _stated_zone(table)
    time = to_utc(
        texts,
        notes,
        day_first=told.day_first,
        time_format=told.time_format,
        timezone=told.timezone,
    )
    cells = cells.loc[: _last_line(time, texts)]
    hs, suffix = _numbers(cells[choice.hs], "Hs", told.missing)
    unit = told.hs_unit or _hs_unit(table, suffix or remark(choice.hs))
    if unit in ("cm", "mm"):
        _refuse_thousands(cells[choice.hs], unit)
    period, suffix = _numbers(cells[choice.period], "period", told.missing)
    stated = suffix or remark(choice.period)
    if names.unit_in(stated) not in (None, "s"):
        raise InputError(f"the period must be in seconds, not in {stated!r}")
    frame = {
        "time": time.loc[cells.index],
        "hs": _heights(hs, unit),
        "period": _periods(period),
    }
    return pd.DataFrame(frame), unit


def _cells(
    table: Table, choice: Choice
) -> tuple[pd.DataFrame, list[list[str]]]:
    """The chosen cells by line number, and the rows that give units."""
    units = []
    for _, row in islice(table.rows(), 4):
        if any(_NUMBER.fullmatch(clean(c)) or has_date(c) for c in row):
            break
        units.append(row)
    width = len(table.header)
    columns: dict[int, list[str]] = {
        column: [] for column in (*choice.time, choice.hs, choice.period)
    }
    lines, short = [], []
    for line, row in islice(table.rows(), len(units), None):
        if row[0].startswith(("#", "//")) or (units and row in units):
            continue
        if len(row) != width:
            row = _mended(table, line, row)
        if len(row) < width:
            short.append(line)
            row = row + [""] * (width - len(row))
        lines.append(line)
        for column, values in columns.items():
            values.append(row[column])
    if not lines:
        raise InputError("there are no rows under the header")
    cells = pd.DataFrame(columns, lines, dtype=object)
    at_end = short == lines[-len(short) :][-3:]
    shifted = short == lines or (table.spaced and short and not at_end)
    if table.delimiter and shifted:
        raise InputError(
            f"line {short[0]} has fewer cells than the header's {width}, so "
            "there is no telling which are missing; mend the header or the row"
        )
    # A download that was cut short may end in the middle of a number.
    if table.delimiter and (table.spaced or short == lines[-1:]):
        cells.loc[short, [choice.hs, choice.period]] = ""
    return cells, units


def _mended(table: Table, line: int, row: list[str]) -> list[str]:
    width = len(table.header)
    if table.spaced and len(row) == width + 1:
        for index, cell in enumerate(row[1:], 1):
            if _CLOCK.fullmatch(cell):
                stamp = f"{row[index - 1]} {cell}"
                return [*row[: index - 1], stamp, *row[index + 1 :]]
    # NDBC added the tide as a last column in the course of 2000.
    if table.header[-1].upper() == "TIDE" and len(row) == width - 1:
        return [*row, ""]
    if table.header[-1].upper() == "VIS" and len(row) == width + 1:
        return row[:-1]
    if table.delimiter and "".join(row[width:]).strip():
        if not any(map(has_date, row)) and not row[0][:1].isdigit():
            return row[:1]  # a note under the table
        raise InputError(
            f"line {line} has {len(row)} cells but the header names {width}, "
            "so there is no telling which is which; mend the header, or "
            "quote numbers that have a decimal comma"
        )
    return row


def _joined(cells: pd.DataFrame, columns: list[int]) -> pd.Series:
    """One text for each time, from one column or from its parts."""
    parts = []
    for column in columns:
        codes, distinct = pd.factorize(cells[column])
        texts = [clean(text).lstrip("'") for text in distinct]
        if len(columns) > 1:
            texts = [re.sub(r"^(\d+)[.,]0+$", r"\1", text) for text in texts]
        parts.append(pd.Series(np.array(texts, object)[codes], dtype=object))
    date, *clock = parts
    if clock and has_date(clock[-1].iloc[0]):
        date, clock = clock[-1], []  # a whole stamp beside its own parts
    elif len(clock) >= 2 and not has_date(date.iloc[0]):
        century = {f"{y % 100:02}": str(y) for y in range(1940, 2040)}
        date = date.map(lambda year: century.get(year.zfill(2), year))
        date, clock = date + "-" + clock[0] + "-" + clock[1], clock[2:]
    if clock:
        if (
            len(clock) == 1
            and clock[0].str.fullmatch(r"[1-9]\d{2,3}|0\d{3}").any()
        ):
            clock = [clock[0].str.zfill(4)]  # 30 among 100 and 130 is 00:30
        date = date.str.replace(r"[ T]00:00(:00)?$", "", regex=True)
        date = date + " " + clock[0]
        for part in clock[1:]:
            date = date + ":" + part.str.zfill(2)
    return date.set_axis(cells.index)


def _stated_zone(table: Table) -> str:
    above = "\n".join(" ".join(row) for row in table.above)
    found = re.search(
        r"(?i)(?:time ?zone\W+|times?\b(?: are| is| given)* in )(.{1,30})",
        above,
    )
    return f" {found[1]}" if found else ""


def _last_line(time: pd.Series, texts: pd.Series) -> int:
    """Where the data end and notes begin; an unreadable time is an error."""
    last = time.last_valid_index()
    for line, text in texts[time.isna()].items():
        if last is None or not _BLANK.fullmatch(text.strip(" :")):
            note = last is not None and line > last
            if note and (line == texts.index[-1] or not text[:1].isdigit()):
                continue
            raise InputError(
                f"line {line} has the time {text[:40]!r}, which is no date "
                "that we can read; mend it, or set time, day_first or "
                'time_format (such as "%Y%j %H" or "hours since 1900-01-01")'
            )
    return int(last)


def _numbers(
    cells: pd.Series, what: str, missing: Sequence[float | str]
) -> tuple[pd.Series, str]:
    """The values, NaN where missing, and the unit written after them."""
    codes, distinct = pd.factorize(cells)
    values = np.full(len(distinct), np.nan)
    suffixes = set()
    for index, raw in enumerate(distinct):
        text = unicodedata.normalize("NFKC", clean(raw)).replace("\u2212", "-")
        if text in missing or _BLANK.fullmatch(text):
            continue
        found = _NUMBER.fullmatch(text)
        if not found or (found[2] and not names.unit_in(found[2])):
            raise InputError(
                f"line {(cells == raw).idxmax()} has the {what} "
                f"{text[:40]!r}, which is no number; if it marks a gap, set "
                f"missing to [{text[:40]!r}]"
            )
        if (value := float(found[1].replace(",", "."))) not in missing:
            values[index] = value
        suffixes.add(names.unit_in(found[2]) or "")
    if len(suffixes := suffixes - {""}) > 1:
        raise InputError(f"the {what} mixes the units {sorted(suffixes)}")
    values[values < 0] = np.nan
    return pd.Series(values[codes], cells.index), "".join(suffixes)


def _hs_unit(table: Table, remark: str) -> str:
    if (unit := names.unit_in(remark)) in names.METRES:
        return str(unit)
    if names.words(remark) and not names.is_alias(remark):
        raise InputError(
            f"the unit of Hs, {remark!r}, is unknown; set hs_unit to one of "
            f"{list(names.METRES)}"
        )
    for row in table.above:
        words = set(names.words(" ".join(row)))
        if words & {"feet", "ft", "cm"} and words & {
            *("hs", "height", "heights", "unit", "units", "wave", "waves")
        }:
            raise InputError(
                f"the note {' '.join(row)[:60]!r} casts doubt on the unit of "
                f"Hs; set hs_unit to one of {list(names.METRES)}"
            )
    return "m"


def _refuse_thousands(cells: pd.Series, unit: str) -> None:
    grouped = cells.str.fullmatch(r"\s*[1-9]\d?,\d{3}\s*")
    if grouped.any():
        raise InputError(
            f"line {grouped.idxmax()} has an Hs in {unit} whose comma could "
            "mark decimals or thousands; save it without"
        )


def _is_marker(values: pd.Series) -> pd.Series:
    nines = [99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999]
    return values.round(4).isin(nines) | (values >= 9999)


def _heights(values: pd.Series, unit: str) -> pd.Series:
    metres = values * names.METRES[unit]
    metres = metres.mask((metres > HIGHEST_HS) & _is_marker(values))
    if (too_high := metres > HIGHEST_HS).any():
        value = values[too_high].iloc[0]
        raise InputError(
            f"line {too_high.idxmax()} has Hs = {value:g} {unit}, higher than "
            "any sea; set hs_unit if the unit is wrong, or set missing to "
            f"[{value:g}] if it marks a gap"
        )
    return metres


def _periods(values: pd.Series) -> pd.Series:
    values = values.mask(_is_marker(values))
    too_long = values > LONGEST_PERIOD
    if too_long.sum() > max(1, 0.05 * values.count()):
        value = values[too_long].iloc[0]
        raise InputError(
            f"many periods are over {LONGEST_PERIOD:g} s, such as {value:g} "
            f"on line {too_long.idxmax()}; set period to the right column, or "
            f"set missing to [{value:g}] if it marks a gap"
        )
    return values.mask(too_long)
