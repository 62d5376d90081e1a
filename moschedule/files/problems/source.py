"""Opens a problem's container: a YAML or JSON file, a folder, a workbook, or Python values."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from moschedule.files.problems.days import date_spans
from moschedule.files.problems.layouts import LAYOUTS
from moschedule.files.problems.list_sheets import with_our_header
from moschedule.files.problems.settings_sheet import setting_entries
from moschedule.files.tables.dates import ORDERS, is_dotted, proven_order
from moschedule.files.tables.documents import read_document
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.frames import grid_from, plain
from moschedule.files.tables.grid import Cell, Grid, as_text, is_blank, key_of
from moschedule.files.tables.header import has_header, misspelling_of
from moschedule.files.tables.opening import open_table
from moschedule.files.tables.workbook import Workbook, is_workbook
from moschedule.files.versions import refuse_newer
from moschedule.model.errors import Finding, InputError, listed, unknown
from moschedule.model.tables.schema import TABLES
from moschedule.model.tables.settings import FORMAT, SETTING_NOTES

_FOLDER_FILES = ("problem.yaml", "problem.yml", "problem.json", "problem/problem.yaml")
_SHEETS = ("settings", "holidays", *TABLES)
# Sheets that we write for people to read, with the first title of each
_OUR_SHEETS = {"help": "sheet", "about": "about", "members": "part", "import_notes": "what"}


@dataclass
class Source:
    """A problem's cells, not yet understood."""

    name: str
    place: Finding
    files: list[Path] = field(default_factory=list)
    settings: dict[str, Cell] = field(default_factory=dict)
    places: dict[str, Finding] = field(default_factory=dict)  # of each setting
    tables: dict[str, Grid | None] = field(default_factory=dict)  # None: given, but unreadable
    holidays: Grid | None = None  # a workbook's sheet
    is_workbook: bool = False
    format: int | None = None  # as stated

    def date_order(self) -> str | None:
        """As stated. Else dotted dates are day first, unless any date in the problem says not."""
        if (stated := key_of(self.settings.get("date_order"))) in ORDERS:
            return stated
        grids = [grid for grid in (*self.tables.values(), self.holidays) if grid]
        cells = [cell for grid in grids for _, row in grid.rows for cell in row]
        cells += [
            day for cell in self.settings.values() for span in date_spans(cell) for day in span
        ]
        texts = {cell for cell in cells if isinstance(cell, str)}
        month_first = any(map(is_dotted, texts)) and proven_order(texts) == "month_first"
        return "month_first" if month_first else None

    def set(self, title: Cell, value: Cell, place: Finding, findings: Findings) -> None:
        key = key_of(title)
        if key not in SETTING_NOTES:
            message = unknown("setting", as_text(title), [*SETTING_NOTES, *TABLES])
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
            source.format = refuse_newer(
                value, FORMAT, replace(source.place, line=lines.get(title))
            )
    for title, value in values.items():
        key, place = key_of(title), replace(source.place, line=lines.get(title))
        if key not in TABLES or (key == "teams" and not _is_table(value)):
            source.set(title, plain(value), place, findings)
        elif key in source.tables:
            findings.error(replace(place, message=f"the table '{key}' is given twice"))
        elif value is not None and not (isinstance(value, list | tuple) and not value):
            source.tables[key] = None
            with findings.gathering():
                if isinstance(value, str | Path):
                    file = file_in(folder, value)
                    source.files.append(file)
                    source.tables[key] = open_table(file, key, LAYOUTS[key], findings.warnings)
                else:
                    if key == "teams" and not isinstance(value, pd.DataFrame):
                        value = [
                            one if isinstance(one, Mapping) else {"team": one} for one in value
                        ]
                    inline = replace(source.place, table=key)
                    source.tables[key] = grid_from(value, inline, list(TABLES[key].notes))


def name_of(path: Path) -> str:
    """A problem's name by its file or folder. A problem.yaml is called after its folder."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (`resolve` would follow links)
    name = path.parent.name if path.stem == "problem" else path.stem
    # A file's name may hold bytes that are no text, and so could not be written out again.
    return as_text("".join(char if char.isprintable() else "?" for char in name)) or "problem"


def file_in(folder: Path, name: str | Path) -> Path:
    if "\x00" in str(name) or len(str(name)) > 1000:
        raise InputError(f"{str(name)[:60]!r} cannot be the name of a file")
    return folder / (name if isinstance(name, Path) else name.strip().replace("\\", "/"))


def _is_table(teams: Any) -> bool:
    """The teams may also be a setting: a count, or just their names."""
    if isinstance(teams, str):
        return teams.strip().lower().endswith((".csv", ".tsv", ".xlsx"))
    rows = isinstance(teams, list | tuple) and any(isinstance(one, Mapping) for one in teams)
    return rows or isinstance(teams, Path | pd.DataFrame)


def _from_workbook(source: Source, book: Workbook, findings: Findings) -> None:
    source.is_workbook = True
    sheets: dict[str, str] = {}
    for sheet in book.sheets:
        if (key := key_of(sheet)) in sheets:
            message = f"there is already a sheet '{sheets[key]}'"
            findings.error(replace(source.place, sheet=sheet, message=message))
        elif key in _SHEETS:
            sheets[key] = sheet
    if "settings" in sheets:
        _fill_settings(source, book.grid(sheets["settings"]), findings)
    _name_other_sheets(source, book, findings)
    if "jobs" not in sheets:
        message = f"there is no sheet 'jobs'; the sheets are {listed(book.sheets, 12)}"
        findings.error(replace(source.place, message=message))
        source.tables["jobs"] = None
    for key in filter(sheets.__contains__, _SHEETS[1:]):
        grid = book.grid(sheets[key])
        if key == "holidays":
            source.holidays = with_our_header(grid, key)
        elif grid.rows or key == "jobs":
            source.tables[key] = with_our_header(grid, key) if key == "teams" else grid


def _name_other_sheets(source: Source, book: Workbook, findings: Findings) -> None:
    present, unused = set(map(key_of, book.sheets)), []
    absent = [name for name in _SHEETS if name not in present]
    for sheet in book.sheets:
        if (key := key_of(sheet)) in _SHEETS:
            continue
        top, guess = book.top_of(sheet), misspelling_of(key, _SHEETS)
        # A workbook may be older than the table that its sheet seems to mean.
        is_new = guess in TABLES and guess != "teams" and TABLES[guess].since > (source.format or 1)
        if guess in absent and not is_new:
            message = f"unknown sheet; did you mean '{guess}'?"
            findings.error(replace(source.place, sheet=sheet, message=message))
        elif top.rows and _OUR_SHEETS.get(key) not in map(key_of, top.rows[0][1]):
            guess = guess if guess in absent else _table_like(top)
            unused.append(sheet + (f" (to be read, it must be called '{guess}')" if guess else ""))
    if unused:
        message = f"sheets that are not used: {listed(unused, 30)}"
        findings.warnings.append(replace(source.place, message=message))


def _fill_settings(source: Source, grid: Grid, findings: Findings) -> None:
    entries = setting_entries(grid)
    for number, title, value in entries:
        if key_of(title) == "format":
            source.format = refuse_newer(value, FORMAT, replace(grid.place, row=number))
    for number, title, value in entries:
        source.set(title, value, replace(grid.place, row=number), findings)


def _table_like(grid: Grid) -> str | None:
    """The table whose columns an unknown sheet has, such as "supply" for a sheet "Shutdowns"."""
    telling = (name for name, table in TABLES.items() if len(table.required) > 1 or name == "bom")
    fitting = [name for name in telling if has_header(grid, LAYOUTS[name])]
    return max(fitting, key=lambda name: len(TABLES[name].required), default=None)
