"""Writes a Problem as a folder or a workbook that `read` turns into the same Problem."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from moschedule.files.output import write_file, write_folder
from moschedule.files.problems.schema import COSTS, FORMAT, SETTINGS, TABLES
from moschedule.files.tables.dates import WEEKDAYS
from moschedule.files.tables.delimited import csv_bytes
from moschedule.files.tables.grid import Cell, as_text
from moschedule.files.tables.rows import join_list
from moschedule.files.tables.sheets import Sheet, workbook_bytes
from moschedule.model.problem import Problem


def write_problem(
    problem: Problem, path: Path, force: bool = False, extra: dict[str, Sheet] | None = None
) -> None:
    """As a workbook if `path` ends in .xlsx, else as a folder. `extra` tables go beside it."""
    if path.suffix.lower() == ".xlsx":
        write_file(
            path, workbook_bytes(problem_sheets(problem) | (extra or {})), force, problem.sources
        )
    else:
        tables = {
            f"{name}.csv": csv_bytes(sheet.header, sheet.rows)
            for name, sheet in (extra or {}).items()
        }
        write_folder(path, tables | problem_files(problem), force, problem.sources)


def problem_files(problem: Problem) -> dict[str, bytes]:
    """CSV files by name, and last the problem.yaml that names them."""
    settings = {
        name: value for name, value in _settings(problem).items() if value not in (None, [])
    }
    files = {}
    for name, (header, rows) in _tables(problem).items():
        used = [
            index
            for index, column in enumerate(header)
            if column in TABLES[name].required or any(row[index] is not None for row in rows)
        ]
        if rows:
            settings[name] = f"{name}.csv"
            kept = ([row[index] for index in used] for row in rows)
            files[f"{name}.csv"] = csv_bytes([header[index] for index in used], kept)
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
    return files | {"problem.yaml": text.encode()}


def problem_sheets(problem: Problem) -> dict[str, Sheet]:
    """Every setting and column is there, with its note, so that the workbook is also a template."""

    def cell(name: str, value: Any) -> Cell:
        if isinstance(value, dict):
            return ", ".join(f"{key}={number}" for key, number in value.items())
        if (
            name == "teams"
            and isinstance(value, list)
            and len(value) == 1
            and value[0][0] in "+-0123456789"
        ):
            return f'["{value[0]}"]'  # or it would be a count
        return join_list(map(as_text, value)) if isinstance(value, list) else value

    settings = _settings(problem)
    rows = [(name, cell(name, settings.get(name)), note) for name, note in SETTINGS.items()]
    sheets = {"settings": Sheet(("setting", "value", "note"), rows)}
    for name, (header, table_rows) in _tables(problem).items():
        notes = {part: f"Pieces of {part}. Blank means none." for part in problem.part_names}
        sheets[name] = Sheet(
            header, table_rows, {**(notes if name == "bom" else {}), **TABLES[name].notes}
        )
    columns = [(name, *entry) for name, layout in TABLES.items() for entry in layout.notes.items()]
    return sheets | {"help": Sheet(("sheet", "column", "meaning"), columns)}


def _usual_costs(problem: Problem) -> dict[str, float]:
    return {
        name: Counter(getattr(job, name) for job in problem.jobs).most_common(1)[0][0]
        for name in COSTS
    }


def _settings(problem: Problem) -> dict[str, Any]:
    clock, teams = problem.clock, list(problem.teams)
    counted = teams == [str(number) for number in range(1, len(teams) + 1)]
    return {
        "format": FORMAT,
        "name": problem.name,
        "teams": len(teams) if counted else teams,
        "start": clock.start,
        "workdays": [WEEKDAYS[day][:3].title() for day in clock.workdays] if clock.dated else None,
        "holidays": list(clock.holidays),
        "date_order": problem.date_order,
        "step": None if clock.step == 1 else clock.step,
        "interval": clock.time(clock.interval)
        if isinstance(clock.interval, int)
        else clock.interval,
        "proximity": problem.proximity,
        "tolerance": problem.tolerance,
        "balance_from": _start(problem, problem.balance_from),
        "balance_to": _end(problem, problem.balance_to),
        "freeze": _start(problem, problem.freeze),
        "objectives": list(problem.chosen_objectives),
        "limits": dict(problem.limits) or None,
        **_usual_costs(problem),
    }


def _tables(problem: Problem) -> dict[str, tuple[Sequence[str], list[list[Cell]]]]:
    clock, usual = problem.clock, _usual_costs(problem)
    jobs, parts, teams = set(problem.job_names), set(problem.part_names), set(problem.teams)
    after: dict[str, list[str]] = {name: [] for name in jobs}
    for link in problem.links:
        after[link.job].append(link.after)
    rows: dict[str, list[list[Cell]]] = {
        "jobs": [
            [
                job.name,
                job.type,
                clock.time(int(job.duration)),
                join_list(job.chain, parts) or None,
                job.team,
                _start(problem, job.start),
                _start(problem, job.release or None),
                _end(problem, job.deadline),
                join_list(job.teams, teams) or None,
                join_list(after[job.name], jobs) or None,
                "yes" if job.pinned else None,
                _end(problem, job.due_from),
                _end(problem, job.due_to),
                *(_unless(getattr(job, name), usual[name]) for name in COSTS),
            ]
            for job in problem.jobs
        ],
        "parts": [
            [part.name, part.supply, _unless(part.weight, 1), part.buffer or None, part.line]
            for part in problem.parts
        ],
        "supply": [
            [entry.part, clock.show_interval(entry.interval), entry.supply]
            for entry in problem.supply
        ],
        "stages": [
            [stage.type, stage.name, stage.repeat, stage.length] for stage in problem.stages
        ],
        "modules": [[entry.job, entry.module, entry.count] for entry in problem.modules],
        "bom": [
            [line.module, line.stage, *map(line.quantities.get, problem.part_names)]
            for line in problem.bom
        ],
    }
    further = {"bom": problem.part_names if problem.bom else ()}
    return {name: ([*TABLES[name].notes, *further.get(name, ())], rows[name]) for name in TABLES}


def _unless(value: float, default: float) -> float | None:
    return None if value == default else value


def _start(problem: Problem, step: int | None) -> Cell:
    return None if step is None else problem.clock.show_start(step)


def _end(problem: Problem, end: int | None) -> Cell:
    return None if end is None else problem.clock.show_end(end)
