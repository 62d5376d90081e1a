"""Opens a problem's container: a YAML or JSON file, a folder, a workbook, or Python values."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from moschedule.files.problems.schema import FORMAT, SETTINGS, TABLES
from moschedule.files.problems.settings_sheet import listed_values, setting_entries
from moschedule.files.tables.documents import read_document
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.frames import grid_from, plain
from moschedule.files.tables.grid import Cell, Grid, as_text, is_blank, key_of
from moschedule.files.tables.header import has_header, misspelling_of
from moschedule.files.tables.opening import open_table
from moschedule.files.tables.workbook import Workbook, is_workbook
from moschedule.files.versions import refuse_newer
from moschedule.model.errors import Finding, InputError, listed, unknown

_FOLDER_FILES = ("problem.yaml", "problem.yml", "problem.json", "problem/problem.yaml")


@dataclass
class Source:
    """A problem's cells, not yet understood."""

    name: str
    place: Finding
    files: list[Path] = field(default_factory=list)
    settings: dict[str, Cell] = field(default_factory=dict)
    places: dict[str, Finding] = field(default_factory=dict)  # of each setting
    tables: dict[str, Grid | None] = field(default_factory=dict)  # None: given, but unreadable
    point_is_decimal: bool = True

    def set(self, title: Cell, value: Cell, place: Finding, findings: Findings) -> None:
        key = key_of(title)
        if key not in SETTINGS:
            message = unknown("setting", as_text(title), [*SETTINGS, *TABLES])
            findings.error(replace(place, message=message))
        elif key in self.settings and not is_blank(value):
            findings.error(replace(place, message=f"the setting '{key}' is given twice"))
        elif not is_blank(value):
            self.settings[key], self.places[key] = value, place


def open_source(path: Path, findings: Findings) -> Source:
    if path.is_dir():
        inside = next((path / name for name in _FOLDER_FILES if (path / name).is_file()), None)
        if inside is None:
            raise InputError(Finding("this folder has no problem.yaml", str(path)))
        path = inside
    if path.suffix.lower() in (".csv", ".tsv") and path.exists():
        message = "a CSV file is one table; give the problem.yaml that names it, or a workbook"
        raise InputError(Finding(message, str(path)))
    source = Source(name_of(path), Finding("", str(path)), [path])
    if is_workbook(path):
        _from_workbook(source, Workbook(path), findings)
    else:
        fill_source(source, read_document(path, findings.warnings), path.parent, findings)
    return source


def fill_source(
    source: Source, values: Mapping[str, Any], folder: Path, findings: Findings
) -> None:
    """From a mapping of settings and tables, in which a table may be a path from `folder`."""
    lines = getattr(values, "lines", {})
    for title, value in values.items():
        if key_of(title) == "format":  # first: a newer format may have settings unknown to us
            refuse_newer(value, FORMAT, replace(source.place, line=lines.get(title)))
    for title, value in values.items():
        key, place = key_of(title), replace(source.place, line=lines.get(title))
        if key not in TABLES:
            source.set(title, plain(value), place, findings)
        elif key in source.tables:
            findings.error(replace(place, message=f"the table '{key}' is given twice"))
        elif value is not None and not (isinstance(value, list | tuple) and not value):
            source.tables[key] = None
            with findings.gathering():
                if isinstance(value, str | Path):
                    file = file_in(folder, value)
                    source.files.append(file)
                    source.tables[key] = open_table(file, key, TABLES[key], findings.warnings)
                else:
                    inline = replace(source.place, table=key)
                    source.tables[key] = grid_from(value, inline, list(TABLES[key].notes))


def name_of(path: Path) -> str:
    """A problem's name by its file or folder. A problem.yaml is called after its folder."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (`resolve` would follow links)
    return (path.parent.name if path.stem == "problem" else path.stem) or "problem"


def file_in(folder: Path, name: str | Path) -> Path:
    if "\x00" in str(name) or len(str(name)) > 1000:
        raise InputError(f"{str(name)[:60]!r} cannot be the name of a file")
    return folder / (name if isinstance(name, Path) else name.strip().replace("\\", "/"))


def _from_workbook(source: Source, book: Workbook, findings: Findings) -> None:
    source.point_is_decimal = False
    known = ["settings", "teams", "holidays", *TABLES]
    sheets: dict[str, str] = {}
    for sheet in book.sheets:
        key, place = key_of(sheet), replace(source.place, sheet=sheet)
        if key in sheets:
            findings.error(replace(place, message=f"there is already a sheet '{sheets[key]}'"))
        elif key in known:
            sheets[key] = sheet
        elif (guess := misspelling_of(key, known)) and guess not in map(key_of, book.sheets):
            findings.error(replace(place, message=f"unknown sheet; did you mean '{guess}'?"))
        elif table := _table_like(book, sheet):
            message = f"this sheet is ignored, though it looks like a table; only '{table}' is read"
            findings.warnings.append(replace(place, message=message))
    if "jobs" not in sheets:
        message = f"there is no sheet 'jobs'; the sheets are {listed(book.sheets, 12)}"
        findings.error(replace(source.place, message=message))
        source.tables["jobs"] = None
    for key in sorted(sheets, key=known.index):
        grid = book.grid(sheets[key])
        if key == "settings":
            _fill_settings(source, grid, findings)
        elif key not in TABLES:
            source.set(key, listed_values(grid, key, findings), grid.place, findings)
        elif grid.rows or key == "jobs":
            source.tables[key] = grid


def _fill_settings(source: Source, grid: Grid, findings: Findings) -> None:
    entries = setting_entries(grid)
    for number, title, value in entries:
        if key_of(title) == "format":
            refuse_newer(value, FORMAT, replace(grid.place, row=number))
    for number, title, value in entries:
        source.set(title, value, replace(grid.place, row=number), findings)


def _table_like(book: Workbook, sheet: str) -> str | None:
    """The table whose columns an unknown sheet has, such as "supply" for a sheet "Shutdowns"."""
    grid = book.top_of(sheet)
    fitting = [
        name for name, layout in TABLES.items() if name != "jobs" and has_header(grid, layout)
    ]
    return max(fitting, key=lambda name: len(TABLES[name].required), default=None)
