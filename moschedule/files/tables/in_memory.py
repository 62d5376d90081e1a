"""An openpyxl workbook that is written without temporary files.

On a full disk openpyxl cuts those short, at times without an error, and saves a broken workbook.
It has no option to do without them, so this reaches into its writers.
"""

from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.worksheet._write_only import WriteOnlyWorksheet
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


class MemoryWorkbook(Workbook):
    def __init__(self) -> None:
        super().__init__(write_only=True)

    def create_sheet(self, title: str) -> Any:
        sheet = _Sheet(self, title)
        self._add_sheet(sheet)
        return sheet

    def save(self, file: BytesIO) -> None:
        ExcelWriter(self, _Archive(file, "w", ZIP_DEFLATED)).save()


class _Sheet(WriteOnlyWorksheet):
    _writer: Any = None

    def _get_writer(self) -> None:
        if self._writer is None:
            self._writer = _SheetWriter(self, out=BytesIO())
            self._writer.write_top()


class _SheetWriter(WorksheetWriter):
    def cleanup(self) -> None:
        self.out.close()


class _Archive(ZipFile):
    def write(self, sheet: Any, name: Any = None, *_: Any, **__: Any) -> None:  # type: ignore[override]
        self.writestr(name, sheet.getvalue())
