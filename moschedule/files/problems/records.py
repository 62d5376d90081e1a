"""Understands the tables that say what jobs use: parts, stages, modules and bom."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from moschedule.files.problems.cells import CellReader
from moschedule.files.tables.rows import Row
from moschedule.model.records import BomRow, Stage
from moschedule.model.tables.schema import TABLES

_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "итого", "всего")


def named_rows(rows: Sequence[Row], column: str) -> dict[str, Row]:
    """The rows by their name in `column`, which must not repeat."""
    named: dict[str, Row] = {}
    for row in rows:
        name = row.name(column)
        if name in named:
            first = named[name].place(column).row
            row.error(column, f"the {column} '{name}' is repeated: it is also in row {first}")
        elif name is not None:
            named[name] = row
    return named


def refuse_total_row(amounts: Mapping[str, float], rows: Mapping[str, Row], column: str) -> None:
    whole = sum(amounts.values())
    for name, amount in amounts.items():
        if name.casefold().strip(": ") in _TOTALS and amount and math.isclose(2 * amount, whole):
            rows[name].error(
                column, f"this is the sum of the other rows, not a {column}; delete it"
            )


def read_records(table: str, rows: Iterable[Row], cells: CellReader) -> tuple[Any, ...]:
    """For a table with no rules beyond those of its columns."""
    return tuple(record for row in rows if (record := cells.record(row, TABLES[table])))


def read_stages(rows: Sequence[Row], cells: CellReader) -> tuple[Stage, ...]:
    stages = [(stage, row) for row in rows if (stage := cells.record(row, TABLES["stages"]))]
    settled = {stage.type for stage, _ in stages if stage.length > 0}
    for stage, row in stages:
        if stage.type not in settled:
            row.error("length", f"every stage of '{stage.type}' has length 0; one must take time")
            settled.add(stage.type)
    return tuple(stage for stage, _ in stages)


def read_bom(rows: Sequence[Row], cells: CellReader) -> tuple[BomRow, ...]:
    lines: dict[tuple[str, str | None], BomRow] = {}
    for row in rows:
        line, parts = cells.record(row, TABLES["bom"]), row.without(*TABLES["bom"].notes).cells
        amounts = {part: amount for part in parts if (amount := row.number(part, 0.0))}
        if line is None:
            continue
        if earlier := lines.get((line.module, line.stage)):
            at_stage = f" at stage {line.stage}" if line.stage else ""
            row.gather("module", "repeated rows are added up", line.module + at_stage)
            amounts = dict(Counter(earlier.quantities) + Counter(amounts))
        lines[line.module, line.stage] = replace(line, quantities=amounts)
    return tuple(lines.values())
