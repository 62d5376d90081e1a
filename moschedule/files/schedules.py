"""Recognises a schedule from MS Project or Primavera P6, which is imported and not read."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from moschedule.files.tables.delimited import read_csv
from moschedule.files.tables.grid import Grid, key_of
from moschedule.files.tables.workbook import Workbook, is_workbook
from moschedule.model.errors import Finding, InputError

ScheduleKind = Literal["xer", "project xml", "table"]

_NAMES = {
    "xer": "a schedule from Primavera P6",
    "project xml": "a schedule from MS Project",
    "table": "a task table from MS Project or Primavera P6",
}
_MPP = "this is MS Project's own format. In Project, use File > Save As > XML Format (*.xml)"
_P6_XML = "this is P6's XML format. In P6, use File > Export > Primavera PM (XER)"
# A task table has a title from each group of one of these.
_TASK_TITLES = (
    ({"activity_id", "task_code"},),
    ({"task_name", "activity_name"}, {"duration", "original_duration", "start", "start_date"}),
    ({"name"}, {"id", "unique_id"}, {"duration", "finish", "finish_date", "predecessors"}),
)
_ALL_TITLES = {title for groups in _TASK_TITLES for group in groups for title in group}


def schedule_kind(path: Path) -> ScheduleKind | None:
    """By its content. Raises InputError, with what to save it as, for one that we cannot import."""
    if kind := _native_kind(path):
        return kind
    with suppress(InputError):
        if is_workbook(path):
            book = Workbook(path)
            grids = [book.top_of(sheet) for sheet in book.sheets]
        else:
            grids = [read_csv(path, _ALL_TITLES, [])]
        if any(task_header(grid) is not None for grid in grids):
            return "table"
    return None


def task_header(grid: Grid) -> int | None:
    """The index among the rows of a task table's header. One with a column `job` is our own."""
    for index, (_, cells) in enumerate(grid.rows[:20]):
        keys = set(map(key_of, cells))
        if "job" in keys:
            break
        if any(all(keys & group for group in groups) for groups in _TASK_TITLES):
            return index
    return None


def refuse_schedule(path: Path, tables: bool = False) -> None:
    """With `tables`, the file is opened as a table too, which takes longer."""
    if kind := schedule_kind(path) if tables else _native_kind(path):
        raise needs_import(kind, Finding("", str(path)))


def needs_import(kind: ScheduleKind, place: Finding) -> InputError:
    command = f'moschedule import "{place.file or "FILE"}" --out problem.xlsx'
    return InputError(replace(place, message=f"this is {_NAMES[kind]}; first run: {command}"))


def _native_kind(path: Path) -> ScheduleKind | None:
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            # Without zero bytes, the markers are the same in UTF-16 as in any other encoding.
            head = file.read(8000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    except OSError as error:
        raise InputError(Finding(f"cannot be read: {error.strerror}", str(path))) from None
    is_xml, suffix = head.startswith(b"<"), path.suffix.lower()
    if head.startswith(b"ERMHDR"):
        return "xer"
    if is_xml and re.search(rb"<(\w+:)?APIBusinessObjects\b", head):
        raise InputError(Finding(f"{_P6_XML}, and give that to 'moschedule import'", str(path)))
    if is_xml and re.search(rb"<(\w+:)?Project\b", head):
        return "project xml"
    if suffix in (".mpp", ".mpt", ".mpx"):
        raise InputError(Finding(f"{_MPP}, and give that to 'moschedule import'", str(path)))
    return "xer" if suffix == ".xer" else None
