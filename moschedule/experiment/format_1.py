"""The fingerprints of format-1 experiments, so that those resume. Nothing here may change.

They hashed a problem as format 1 wrote it, and the settings that differed from that day's defaults.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import yaml

from moschedule.experiment.fingerprints import stated
from moschedule.files.tables.delimited import csv_bytes
from moschedule.files.tables.rows import join_list
from moschedule.model.problem import Problem

_COSTS = ("shift_cost", "team_cost", "change_cost", "early_cost", "late_cost")
_DEFAULTS = {
    "seed": 0,
    "algorithm": "nsga2",
    "limits": {},
    "population": 32,
    "crossover_rate": 0.9,
    "mutation_rate": 0.3,
    "rule_repair": True,
    "balance_repair": True,
    "local_search": True,
    "undo_repair": True,
    "max_plans": 500,
}
# Each table's header, in which a star marks a column that was written even when empty.
_HEADERS = {
    "jobs": "*job type duration chain team start release deadline teams after pinned due_from "
    f"due_to {' '.join(_COSTS)}",
    "parts": "*part *supply weight buffer line",
    "supply": "*part *interval *supply",
    "stages": "*type *stage repeat length",
    "modules": "*job *module count",
    "bom": "*module stage",
}
# The fields that there were. A label is new too, but changes no plan.
_FIELDS = {
    "problem": "name teams jobs links parts supply stages modules bom clock proximity tolerance "
    "balance_from balance_to freeze chosen_objectives limits date_order",
    "clock": "step interval start workdays holidays",
    "jobs": f"name label {_HEADERS['jobs']}",
    "links": "job after",
    "parts": "name supply weight buffer line",
}


def fingerprint(digest: str, settings: Mapping[str, Any]) -> str:
    told = {key: value for key, value in settings.items() if value != _DEFAULTS.get(key)}
    text = json.dumps([digest, told], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def digest(problem: Problem) -> str | None:
    """None for a problem that format 1 could not hold, and so never ran."""
    if not _fits(problem):
        return None
    costs = {
        name: Counter(getattr(job, name) for job in problem.jobs).most_common(1)[0][0]
        for name in _COSTS
    }
    settings, files = _settings(problem) | costs, []
    for name, rows in _rows(problem, costs).items():
        if rows:
            own = _HEADERS[name].split()
            header = [*(title.lstrip("*") for title in own), *problem.part_names * (name == "bom")]
            starred = {index for index, title in enumerate(own) if title.startswith("*")}
            used = [
                index
                for index in range(len(header))
                if index in starred or any(row[index] is not None for row in rows)
            ]
            kept = [[row[index] for index in used] for row in (header, *rows)]
            files.append(csv_bytes(kept[0], kept[1:]))
            settings[name] = f"{name}.csv"
    given = {name: value for name, value in settings.items() if value not in (None, [])}
    text = yaml.safe_dump(given, sort_keys=False, allow_unicode=True, default_flow_style=None)
    return hashlib.sha256(b"\0".join([*files, text.encode()])).hexdigest()


def _fits(problem: Problem) -> bool:
    values = stated(problem)
    records = {"problem": [values], "clock": [values.get("clock", {})]}
    return all(job.duration > 0 and job.duration % 1 == 0 for job in problem.jobs) and all(
        record.keys() <= set(names.split())
        for table, names in _FIELDS.items()
        for record in records.get(table) or values.get(table, ())
    )


def _settings(problem: Problem) -> dict[str, Any]:
    clock, teams = problem.clock, list(problem.teams)
    counted = teams == [str(number) for number in range(1, len(teams) + 1)]
    days = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    interval = clock.interval
    return {
        "format": 1,
        "name": problem.name,
        "teams": len(teams) if counted else teams,
        "start": clock.start,
        "workdays": [days[day] for day in clock.workdays] if clock.dated else None,
        "holidays": list(clock.holidays),
        "date_order": problem.date_order,
        "step": None if clock.step == 1 else clock.step,
        "interval": clock.time(interval) if isinstance(interval, int) else interval,
        "proximity": problem.proximity,
        "tolerance": problem.tolerance,
        "balance_from": _shown(clock.show_start, problem.balance_from),
        "balance_to": _shown(clock.show_end, problem.balance_to),
        "freeze": _shown(clock.show_start, problem.freeze),
        "objectives": list(problem.chosen_objectives),
        "limits": dict(problem.limits) or None,
    }


def _rows(problem: Problem, costs: Mapping[str, float]) -> dict[str, list[list[Any]]]:
    clock = problem.clock
    jobs, parts, teams = set(problem.job_names), set(problem.part_names), set(problem.teams)
    after: dict[str, list[str]] = {name: [] for name in jobs}
    for link in problem.links:
        after[link.job].append(link.after)
    return {
        "jobs": [
            [
                *(job.name, job.type, clock.time(int(job.duration))),
                *(join_list(job.chain, parts) or None, job.team),
                *(_shown(clock.show_start, step) for step in (job.start, job.release or None)),
                _shown(clock.show_end, job.deadline),
                *(join_list(job.teams, teams) or None, join_list(after[job.name], jobs) or None),
                "yes" if job.pinned else None,
                *(_shown(clock.show_end, step) for step in (job.due_from, job.due_to)),
                *(_unless(getattr(job, name), usual) for name, usual in costs.items()),
            ]
            for job in problem.jobs
        ],
        "parts": [
            [part.name, part.supply, _unless(part.weight, 1), part.buffer or None, part.line]
            for part in problem.parts
        ],
        "supply": [
            [row.part, clock.show_interval(row.interval), row.supply] for row in problem.supply
        ],
        "stages": [[row.type, row.name, row.repeat, row.length] for row in problem.stages],
        "modules": [[row.job, row.module, row.count] for row in problem.modules],
        "bom": [
            [row.module, row.stage, *map(row.quantities.get, problem.part_names)]
            for row in problem.bom
        ],
    }


def _shown(show: Any, step: int | None) -> Any:
    return None if step is None else show(step)


def _unless(value: float, usual: float) -> float | None:
    return None if value == usual else value
