"""Where a CSV file's cells lie in its text, with the spaces and quotes that reading drops."""

import re

from moschedule.exchange.tables.columns import Table
from moschedule.exchange.texts import Verbatim


class CsvPlaces:
    def __init__(self, data: bytes, table: Table) -> None:
        self.source = Verbatim(data)
        self._starts = [0, *(end.end() for end in re.finditer(r"\r\n|\r|\n", self.source.text))]
        self._header, titles = table.grid.rows[table.top]
        fitting = (one for one in ",;\t|" if len(self._spans(self._header, one)) == len(titles))
        self.separator = next(fitting, None)

    def spans(self, line: int) -> list[tuple[int, int]]:
        return self._spans(line, self.separator) if self.separator else []

    def indent(self, line: int, column: int) -> int:
        """0 where the header is indented too, as the spaces then only line up the columns."""
        return 0 if self._indent(self._header, column) else self._indent(line, column)

    def _indent(self, line: int, column: int) -> int:
        spans = self.spans(line)[column : column + 1]
        cell = "".join(self.source.text[begin:end] for begin, end in spans)
        return len(cell) - len(cell.lstrip(" "))

    def _spans(self, line: int, separator: str) -> list[tuple[int, int]]:
        cell = re.compile(rf'(?:\ufeff|\xef\xbb\xbf)? *"(?:[^"]|"")*" *|[^{separator}\r\n]*')
        text, position, spans = self.source.text, self._starts[line - 1], []
        while match := cell.match(text, position):
            spans.append(match.span())
            if text[match.end() : match.end() + 1] != separator:
                break
            position = match.end() + 1
        return spans
