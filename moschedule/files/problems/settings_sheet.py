"""Finds the settings in a workbook's sheet, in any of the ways that people lay them out."""

from collections.abc import Iterator, Sequence
from datetime import date

from moschedule.files.problems.schema import SETTINGS
from moschedule.files.tables.grid import Cell, Grid, is_blank, key_of

Entry = tuple[int, Cell, Cell]  # row, name, value

_LISTS = ("teams", "holidays", "workdays", "objectives")


def setting_entries(grid: Grid) -> list[Entry]:
    return [entry for entry in _entries(grid) if not is_blank(entry[2])]


def listed_values(grid: Grid, setting: str) -> list[Cell]:
    """A list with a sheet of its own, below a header if there is one."""
    firsts = [next(cell for cell in cells if not is_blank(cell)) for _, cells in grid.rows]
    titles = (
        setting,
        setting[:-1],
        f"{setting[:-1]}_name",
        f"{setting[:-1]}_names",
        "name",
        "date",
    )
    headers = [index for index, cell in enumerate(firsts[:10]) if key_of(cell) in titles]
    return firsts[headers[0] + 1 :] if headers else firsts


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
