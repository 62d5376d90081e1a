"""Understands the rows of each table."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from moschedule.files.tables.grid import Cell, as_text
from moschedule.files.tables.rows import Row
from moschedule.files.times import TimeReader
from moschedule.model.errors import unknown
from moschedule.model.records import BomRow, Job, Link, ModuleCount, Part, Stage, SupplyException

Names = Collection[str] | None  # None where their table was unreadable, so any name passes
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


def read_parts(rows: Mapping[str, Row]) -> tuple[Part, ...]:
    return tuple(
        Part(
            name,
            supply=row.number("supply", 1.0, positive=True),
            weight=row.number("weight", 1.0),
            buffer=row.number("buffer", 0.0),
            line=row.name("line"),
        )
        for name, row in rows.items()
    )


def read_jobs(
    rows: Mapping[str, Row],
    times: TimeReader,
    costs: Mapping[str, float],
    teams: Names,
    parts: Names,
    types: Names,
) -> tuple[tuple[Job, ...], tuple[Link, ...]]:
    jobs, after = [], {}
    for name, row in rows.items():
        chain = row.names("chain", "part", parts) if parts is not None else ()
        own_costs: dict[str, Any] = {cost: row.number(cost, usual) for cost, usual in costs.items()}
        job = Job(
            name,
            duration=_duration(row, times, chain),
            type=row.name("type"),
            chain=chain,
            team=row.name("team", "team", teams),
            start=times.baseline_start(row),
            release=max(times.steps(row, "release", "start") or 0, 0),
            deadline=times.steps(row, "deadline", "end"),
            teams=tuple(dict.fromkeys(row.names("teams", "team", teams))) if teams else (),
            pinned=row.flag("pinned"),
            due_from=times.steps(row, "due_from", "end"),
            due_to=times.steps(row, "due_to", "end"),
            **own_costs,
        )
        after[name] = tuple(dict.fromkeys(row.names("after", "predecessor", rows)))
        if job.type is not None and types is not None and job.type not in types:
            row.error(
                "type", f"{unknown('type', job.type, types)} (a type must be in stages or bom)"
            )
        if job.due_from is not None and job.due_to is not None and job.due_from > job.due_to:
            row.error("due_from", "is after due_to")
        jobs.append(job)
    _refuse_cycle(after, rows)
    _refuse_total_row(jobs, rows)
    return tuple(jobs), tuple(Link(job, other) for job in after for other in after[job])


def read_supply(
    rows: Sequence[Row], times: TimeReader, parts: Names
) -> tuple[SupplyException, ...]:
    exceptions: dict[Hashable, SupplyException] = {}
    for row in rows:
        part, interval = row.name("part", "part", parts), times.interval(row)
        supply = row.number("supply", 0.0)
        if part is None or interval is None:
            continue
        if interval < 0:
            row.warn("interval", "lies before the problem's start, so it has no effect")
            continue
        exception = SupplyException(part, interval, supply)
        if exceptions.setdefault((part, interval), exception) != exception:
            row.error("interval", f"'{part}' already has another supply in interval {interval + 1}")
    return tuple(exceptions.values())


def read_stages(rows: Sequence[Row]) -> tuple[Stage, ...]:
    stages = [
        Stage(
            row.name("type") or "",
            row.name("stage") or "",
            row.whole("repeat", 1),
            row.number("length", 1.0),
        )
        for row in rows
    ]
    settled = {stage.type for stage in stages if stage.length > 0}
    for stage, row in zip(stages, rows, strict=True):
        if stage.type not in settled:
            row.error("length", f"every stage of '{stage.type}' has length 0; one must take time")
            settled.add(stage.type)
    return tuple(stages)


def read_modules(rows: Sequence[Row], jobs: Names) -> tuple[ModuleCount, ...]:
    return tuple(
        ModuleCount(
            row.name("job", "job", jobs) or "", row.name("module") or "", row.number("count", 1.0)
        )
        for row in rows
    )


def read_bom(rows: Sequence[Row]) -> tuple[BomRow, ...]:
    lines: dict[Hashable, BomRow] = {}
    for row in rows:
        module, stage = row.name("module"), row.name("stage")
        amounts = (
            (part, row.number(part, 0.0)) for part in row.cells if part not in ("module", "stage")
        )
        line = BomRow(module or "", stage, {part: amount for part, amount in amounts if amount})
        if module and lines.setdefault((module, stage), line) is not line:
            at_stage = f" at stage '{stage}'" if stage else ""
            row.error("module", f"'{module}'{at_stage} is repeated; add the two rows up into one")
    return tuple(lines.values())


def _duration(row: Row, times: TimeReader, chain: tuple[str, ...]) -> int:
    if "duration" not in row.cells and "chain" not in row.cells:
        row.error("duration", "is missing, but a job needs a duration or a chain")
    cells: dict[str, Cell] = {"duration": len(chain) or None, **row.cells}
    return times.steps(Row(cells, row.place, row.findings, row.style), "duration", "length") or 1


def _refuse_cycle(after: Mapping[str, Sequence[str]], rows: Mapping[str, Row]) -> None:
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        cycle = [as_text(name) for name in reversed(error.args[1])]
        shown = cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]]
        rows[cycle[0]].error(
            "after", f"these jobs wait for one another in a cycle: {' after '.join(shown)}"
        )


def _refuse_total_row(jobs: Sequence[Job], rows: Mapping[str, Row]) -> None:
    work = sum(job.duration for job in jobs)
    for job in jobs:
        if job.name.casefold().strip(": ") in _TOTALS and 2 * job.duration == work:
            rows[job.name].error("job", "this is the sum of the other rows, not a job; delete it")
