"""Finds the settings in a workbook's sheet, in any of the ways that people lay them out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from moschedule.files.problems.schema import SETTINGS
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.grid import Cell, Grid, as_text, is_blank, key_of
from moschedule.files.tables.header import looks_like_date

Entry = tuple[int, Cell, Cell]  # row, name, value

_LISTS = ("teams", "holidays", "workdays", "objectives")
# Headers of a list's own sheet, the most telling first
_TITLES = {
    "teams": ("team", "teams", "team_name", "team_names", "name"),
    "holidays": ("date", "dates", "from", "start", "first_day", "day", "holiday", "holidays"),
}
_LAST_DAY = ("to", "until", "end", "last_day")


def setting_entries(grid: Grid) -> list[Entry]:
    entries: list[Entry] = []
    for number, title, value in _entries(grid):
        if is_blank(title) and not is_blank(value) and entries and key_of(entries[-1][1]) in _LISTS:
            number, title, above = entries.pop()  # a list that goes on downwards
            value = [*(above if isinstance(above, list) else [above]), value]
        entries.append((number, title, value))
    return [entry for entry in entries if not is_blank(entry[2])]


def listed_values(grid: Grid, setting: str, findings: Findings) -> list[Cell]:
    """A list with a sheet of its own, below a header if there is one."""
    top, columns = _list_header(grid, setting)
    values = []
    for number, row in grid.rows[top:]:
        cells = {column: cell for column, cell in enumerate(row) if not is_blank(cell)}
        ends = [cells.pop(column) for column in columns or [min(cells)] if column in cells]
        if ends:
            values.append(ends[0] if len(ends) == 1 else " to ".join(map(as_text, ends)))
        if setting == "holidays" and any(map(looks_like_date, cells.values())):
            message = "a further date in this row is ignored; head a range 'from' and 'to'"
            findings.warnings.append(replace(grid.place, row=number, message=message))
    return values


def _list_header(grid: Grid, setting: str) -> tuple[int, list[int]]:
    """Where the list begins, and its columns; with none, each row's first cell counts."""
    top = 0
    for index, (_, header) in enumerate(grid.rows[:10]):
        keys = list(map(key_of, header))
        if first := [keys.index(title) for title in _TITLES[setting] if title in keys]:
            if sum(map(bool, keys)) > 1:
                last = [keys.index(title) for title in _LAST_DAY if title in keys]
                return index + 1, [first[0], *last[: setting == "holidays"]]
            if top == index or not top:  # one word may be the header, or a title just above it
                top = index + 1
    return top, []


def _entries(grid: Grid) -> Iterator[Entry]:
    for top, (_, cells) in enumerate(grid.rows[:50]):
        keys = list(map(key_of, cells))
        known = [column for column, key in enumerate(keys) if key in SETTINGS]
        below = grid.rows[top + 1 :]
        if "value" in keys:  # a header; cells under none continue a list
            value = keys.index("value")
            name = next(
                (keys.index(key) for key in ("setting", "key", "name") if key in keys),
                max(value - 1, 0),
            )
            end = next((column for column in range(value + 1, len(keys)) if keys[column]), None)
            return _down(below, name, slice(value, end))
        if len(known) > 1 and len(below) == 1:  # names across, with one row of values
            number, values = below[0]
            return ((number, name, value) for name, value in zip(cells, values, strict=False))
        if known:
            while top and sum(not is_blank(cell) for cell in grid.rows[top - 1][1]) > 1:
                top -= 1  # a name with a value is a misspelt setting, not a title
            return _down(grid.rows[top:], known[0], slice(known[0] + 1, None))
    return _down(grid.rows, 0, slice(1, None))


def _down(rows: Sequence[tuple[int, Sequence[Cell]]], name: int, values: slice) -> Iterator[Entry]:
    for number, cells in rows:
        title, value = next(iter(cells[name:]), None), next(iter(cells[values]), None)
        more = list(cells[values][1:])
        if key_of(title) == "holidays" and values.stop:  # further dates, typed over the note
            more += [cell for cell in cells[values.stop :] if isinstance(cell, date)]
        is_list = key_of(title) in _LISTS and not all(map(is_blank, more))
        yield number, title, [value, *more] if is_list else value
