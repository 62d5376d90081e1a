"""Writes .xlsx workbooks in which text stays text."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from moschedule.files.tables.grid import Cell, as_text
from moschedule.model.errors import InputError

_LONGEST_CELL = 32_767
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Formatted:
    """A number with one of a spreadsheet's formats, such as "0.0%"."""

    value: float
    format: str


@dataclass(frozen=True)
class Sheet:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Mapping[str, str] = field(default_factory=dict)  # shown on hovering over a header
    preface: Sequence[str] = ()  # lines of text above the header; the first is a title


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:

    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    from moschedule.files.tables.in_memory import MemoryWorkbook

    book, bold = MemoryWorkbook(), Font(name="Calibri", size=11, bold=True)
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = None if sheet.preface else "A2"
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        for index, column in enumerate(zip(sheet.header, *sheet.rows[:200], strict=False), 1):
            longest = max(len(as_text(cell)) if isinstance(cell, str) else 10 for cell in column)
            page.column_dimensions[get_column_letter(index)].width = min(max(longest, 10) + 3, 90)
        for number, cell in enumerate(_cells(page, sheet.preface)):
            if cell and not number:
                cell.font = bold
            page.append([cell])
        header = _cells(page, sheet.header)
        for cell, name in zip(header, sheet.header, strict=True):
            if cell is None:
                continue
            cell.font, cell.fill = bold, PatternFill("solid", fgColor="DDE8F3")
            if name in sheet.notes:
                cell.comment = Comment(sheet.notes[name], "moschedule", height=120, width=320)
        page.append(header)
        for row in sheet.rows:
            page.append(_cells(page, row))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _cells(page: Any, values: Iterable[Cell]) -> list[Any]:
    from openpyxl.cell import WriteOnlyCell

    cells: list[Any] = []
    for value in values:
        if (
            value is None or value == "" or type(value) is int
        ):  # most cells; far quicker as they are
            cells.append(None if value == "" else value)
            continue
        if isinstance(value, str) and len(value) > _LONGEST_CELL:
            raise InputError(
                f"'{value[:30]}...' is too long for a workbook's cell; write CSV files"
            )
        cell = WriteOnlyCell(page, getattr(value, "value", value))
        if isinstance(value, Formatted):
            cell.number_format = value.format
        elif isinstance(cell.value, str):
            cell.value = _LIKE_AN_ESCAPE.sub("_x005F_", value)
            cell.data_type = "s"  # or =1+1 would be a live formula
            if value.startswith(("=", "+", "-", "@", "0")):
                cell.quotePrefix = True  # so that it stays text once edited
        elif isinstance(value, float) and math.isfinite(value) and float(f"{value:.16g}") != value:
            cell.value = repr(float(value))  # openpyxl would drop the last digit
            cell.data_type = "n"
        elif isinstance(value, date):
            cell.number_format = "yyyy-mm-dd"
        cells.append(cell)
    return cells
