"""Finds the settings in a workbook's sheet, in any of the ways that people lay them out."""

from collections.abc import Iterator, Sequence
from datetime import date

from moschedule.files.tables.grid import Cell, Grid, as_text, is_blank, key_of
from moschedule.model.tables.settings import SETTING_NOTES

Entry = tuple[int, Cell, Cell]  # row, name, value
_Line = tuple[int, Cell, Cell, list[Cell]]  # and the cells that are neither

_LISTS = ("teams", "holidays", "extra_workdays", "workdays", "objectives")


def setting_entries(grid: Grid) -> tuple[list[Entry], list[str]]:
    """Also the settings that have further cells beside them, other than a note."""
    entries: list[Entry] = []
    unused = []
    for number, title, value, further in _entries(grid):
        if not all(map(is_blank, further)):
            unused.append(as_text(title) or f"row {number}")
        if is_blank(title) and not is_blank(value) and entries and key_of(entries[-1][1]) in _LISTS:
            number, title, above = entries.pop()  # a list that goes on downwards
            value = [*(above if isinstance(above, list) else [above]), value]
        entries.append((number, title, value))
    return [entry for entry in entries if not is_blank(entry[2])], unused


def _entries(grid: Grid) -> Iterator[_Line]:
    for top, (_, cells) in enumerate(grid.rows[:50]):
        keys = list(map(key_of, cells))
        known = [column for column, key in enumerate(keys) if key in SETTING_NOTES]
        below = grid.rows[top + 1 :]
        if "value" in keys:  # a header; cells under none continue a list
            value = keys.index("value")
            name = next(
                (keys.index(key) for key in ("setting", "key", "name") if key in keys),
                max(value - 1, 0),
            )
            end = next((column for column in range(value + 1, len(keys)) if keys[column]), None)
            return _down(
                below, name, slice(value, end), keys.index("note") if "note" in keys else None
            )
        if len(known) > 1 and len(below) == 1:  # names across, with one row of values
            number, values = below[0]
            return ((number, name, value, []) for name, value in zip(cells, values, strict=False))
        if known:
            while top and sum(not is_blank(cell) for cell in grid.rows[top - 1][1]) > 1:
                top -= 1  # a name with a value is a misspelt setting, not a title
            return _down(grid.rows[top:], known[0], slice(known[0] + 1, None))
    return _down(grid.rows, 0, slice(1, None))


def _down(
    rows: Sequence[tuple[int, Sequence[Cell]]], name: int, values: slice, note: int | None = None
) -> Iterator[_Line]:
    for number, cells in rows:
        title, value = next(iter(cells[name:]), None), next(iter(cells[values]), None)
        more = list(cells[values][1:])
        if (
            key_of(title) in ("holidays", "extra_workdays") and values.stop
        ):  # further dates, typed over the note
            more += [cell for cell in cells[values.stop :] if isinstance(cell, date)]
        is_list = key_of(title) in _LISTS and not all(map(is_blank, more))
        further = [
            cell
            for column, cell in enumerate(cells)
            if column not in (name, values.start, note) and not (is_list and cell in more)
        ]
        yield number, title, [value, *more] if is_list else value, further
