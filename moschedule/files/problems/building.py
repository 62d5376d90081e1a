"""Puts a source's settings and tables together into a checked Problem."""

from dataclasses import replace

from moschedule.files.bounds import within_bound
from moschedule.files.problems import records
from moschedule.files.problems.checks import likely_slips, refuse_oversize
from moschedule.files.problems.schema import COSTS, TABLES
from moschedule.files.problems.settings import (
    read_clock,
    read_limits,
    read_objectives,
    read_teams,
    read_tolerance,
    settings_row,
)
from moschedule.files.problems.source import Source
from moschedule.files.tables.dates import ORDERS
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.grid import as_text, key_of
from moschedule.files.tables.header import Layout, header_index
from moschedule.files.tables.rows import Row, rows_of
from moschedule.model.problem import MEASURES, Problem


def build_problem(source: Source, findings: Findings, baseline_follows: bool = False) -> Problem:
    """With `baseline_follows`, a pinned job may still get its start from a plan."""
    settings = settings_row(source, findings)
    stated = key_of(source.settings.get("date_order"))
    date_order = stated if stated in ORDERS else None
    unreadable = set()

    def table(name: str, layout: Layout | None = None) -> list[Row]:
        grid = source.tables.get(name)
        if grid is not None:
            with findings.gathering():
                return rows_of(grid, layout or TABLES[name], findings, date_order)
        if name in source.tables:
            unreadable.add(name)
        return []

    for name in ("jobs", "parts"):
        if grid := source.tables.get(name):
            within_bound(
                name, len(grid.rows) - 1 - (header_index(grid, TABLES[name]) or 0), grid.place
            )
    job_rows, part_rows = table("jobs"), table("parts")
    if not job_rows and "jobs" not in unreadable:
        findings.error(
            replace(source.place, message="there are no jobs: the table 'jobs' needs a row")
        )
    named_jobs, named_parts = (
        records.named_rows(job_rows, "job"),
        records.named_rows(part_rows, "part"),
    )
    part_names = None if "parts" in unreadable else named_parts
    _refuse_reserved_parts(source, named_parts)

    used_teams = {
        as_text(row.cells.get(column)) for row in job_rows for column in ("team", "teams")
    }
    teams = read_teams(settings, used_teams)
    times = read_clock(settings, has_parts=bool(part_rows))
    parts = records.read_parts(named_parts)
    stages = records.read_stages(table("stages"))
    quantities = None if part_names is None else list(part_names)
    bom = records.read_bom(table("bom", replace(TABLES["bom"], quantities=quantities)))
    types = dict.fromkeys([*(stage.type for stage in stages), *(line.module for line in bom)])
    jobs, links = records.read_jobs(
        named_jobs,
        times,
        costs={name: settings.number(name, usual) for name, usual in COSTS.items()},
        teams=dict.fromkeys(teams) if teams else None,
        parts=part_names,
        types=None if unreadable & {"stages", "bom"} else types,
    )
    for job, row in zip(jobs, named_jobs.values(), strict=True):
        if job.pinned and "start" not in row.cells and not baseline_follows:
            row.error("pinned", f"'{job.name}' is pinned, but has no start to be pinned at")

    problem = Problem(
        name=settings.name("name") or source.name,
        teams=teams or (),
        jobs=jobs,
        links=links,
        parts=parts,
        supply=records.read_supply(table("supply"), times, part_names),
        stages=stages,
        modules=records.read_modules(
            table("modules"), None if "jobs" in unreadable else named_jobs
        ),
        bom=bom,
        clock=times.clock,
        proximity=settings.choice("proximity", MEASURES) or "overload",
        tolerance=read_tolerance(settings),
        balance_from=_not_negative(times.steps(settings, "balance_from", "start")),
        balance_to=times.steps(settings, "balance_to", "end"),
        freeze=_not_negative(times.steps(settings, "freeze", "start")),
        chosen_objectives=read_objectives(settings),
        limits=read_limits(settings, times.clock),
        date_order=date_order,
        sources=tuple(source.files),
    )
    if problem.balance_to is not None and problem.balance_to <= (problem.balance_from or 0):
        settings.error("balance_to", "must be after balance_from, and after the start")
    times.close()
    findings.raise_errors()
    refuse_oversize(problem, source.place)
    slips = [replace(source.place, message=slip) for slip in likely_slips(problem)]
    return replace(problem, warnings=(*findings.warnings, *slips))


def _not_negative(steps: int | None) -> int | None:
    return None if steps is None else max(steps, 0)


def _refuse_reserved_parts(source: Source, parts: dict[str, Row]) -> None:
    for name, row in parts.items():
        if name in TABLES["bom"].notes and "bom" in source.tables:
            row.error("part", f"a part cannot be called '{name}', as bom has a column of that name")
            row.findings.raise_errors()
