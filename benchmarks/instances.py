"""PSPLIB and the OR-Library, as problems of ours."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psplib

import moschedule
from moschedule import Problem
from moschedule.model.time_windows import time_windows_of

_DAYS_APART, _SHARE_OF_PEAK = 10, 0.7  # These define a levelled MPLIB case.


class Instance(NamedTuple):
    group: str
    name: str
    problem: Problem
    published: float


def schedules_in(data: Path) -> Path:
    """Return the folder of Project and P6 files, which is `data` if it has no `schedules`."""
    return data / "schedules" if (data / "schedules").is_dir() else data


def projects(data: Path) -> Iterator[Instance]:
    for name, best in pd.read_csv(data / "psplib" / "best.csv").itertuples(index=False):
        problem = moschedule.read(data / "psplib" / name)
        yield Instance(f"j{len(problem.jobs)}", name, problem, best)


def unlevelled(path: Path) -> Problem:
    """A PSPLIB project whose baseline is its earliest starts, with the default objectives."""
    project = moschedule.read(path)
    tables = project.tables
    tables["jobs"] = tables["jobs"].assign(
        team=project.teams, start=time_windows_of(project).earliest
    )
    del tables["objectives"], tables["limits"]
    return moschedule.from_tables(tables)


def multi_project(paths: list[Path], levelled: bool) -> Problem:
    """Return the projects of MPLIB or PSPLIB files, with no teams and all jobs at their earliest.

    The projects share the resources. In a `levelled` problem, they begin in turn and the supply is
    a share of that plan's peak. Otherwise they all begin at once, under the first file's supply.
    """
    files = [psplib.parse(path, "psplib" if path.suffix == ".sm" else "mplib") for path in paths]
    supply, jobs, bom = [resource.capacity for resource in files[0].resources], [], []
    parts = [f"R{index + 1}" for index in range(len(supply))]
    projects = [(file.activities, project) for file in files for project in file.projects]
    for number, (activities, project) in enumerate(projects):
        real = [index for index in project.activities if activities[index].modes[0].duration]
        for index in real:
            name, mode = f"j{number}-{index}", activities[index].modes[0]
            after = [f"j{number}-{one}" for one in real if index in activities[one].successors]
            release = _DAYS_APART * number * levelled
            jobs.append(
                {"job": name, "duration": mode.duration, "release": release, "after": after}
            )
            amounts = mode.duration * np.array(mode.demands)
            bom.append({"module": name, **dict(zip(parts, amounts.tolist(), strict=True))})
    tables = {"name": paths[0].stem, "interval": 1, "jobs": pd.DataFrame(jobs), "bom": bom}
    tables["parts"] = pd.DataFrame({"part": parts, "supply": supply})
    earliest = time_windows_of(moschedule.from_tables(tables)).earliest
    tables["jobs"] = tables["jobs"].assign(start=earliest, release=earliest)
    if levelled:
        peaks = moschedule.evaluate(moschedule.from_tables(tables)).peaks
        tables["parts"]["supply"] = np.floor(_SHARE_OF_PEAK * peaks + 1e-9)
    return moschedule.from_tables(tables)


def job_shops(data: Path) -> Iterator[Instance]:
    for name, best in pd.read_csv(data / "jobshop" / "best.csv").itertuples(index=False):
        orders, machines, *rest = _numbers(data / "jobshop" / name)
        jobs = [
            {
                "job": f"o{order}-{step}",
                "duration": duration,
                "teams": f"m{machine}",
                "after": f"o{order}-{step - 1}" if step else None,
            }
            for order, route in enumerate(np.reshape(rest, (orders, machines, 2)))
            for step, (machine, duration) in enumerate(route)
        ]
        teams = [f"m{machine}" for machine in range(machines)]
        problem = moschedule.from_tables(teams=teams, objectives="makespan", jobs=jobs)
        yield Instance("job shop", name, problem, best)


def common_due_dates(data: Path) -> Iterator[Instance]:
    count, *rest = _numbers(data / "orlib" / "sch50.txt")
    blocks = _numbers(data / "orlib" / "sch-bounds.txt").reshape(-1, 41)  # a size, ten rows of four
    bounds = blocks[blocks[:, 0] == 50][0, 1:].reshape(10, 4)
    for index, instance in enumerate(np.reshape(rest, (count, -1))):
        duration, early, late = instance[1:].reshape(-1, 3).T
        for tenths, bound in zip((2, 4, 6, 8), bounds[index], strict=True):
            due = duration.sum() * tenths // 10
            problem = _machine(
                duration=duration, early_cost=early, late_cost=late, due_from=due, due_to=due
            )
            yield Instance("common due date", f"{index + 1} at h=0.{tenths}", problem, bound)


def weighted_tardiness(data: Path) -> Iterator[Instance]:
    instances = _numbers(data / "orlib" / "wt50.txt").reshape(-1, 3, 50)
    best = _numbers(data / "orlib" / "wtopt50.txt")
    for index in range(0, len(instances), 5):
        duration, weight, due = instances[index]
        problem = _machine(duration=duration, late_cost=weight, due_to=due)
        yield Instance("weighted tardiness", str(index + 1), problem, best[index])


def _machine(**columns: np.ndarray) -> Problem:
    jobs = pd.DataFrame(columns).rename_axis("job")
    return moschedule.from_tables(teams=1, objectives="earliness_tardiness", jobs=jobs)


def _numbers(path: Path) -> np.ndarray:
    lines = (line for line in path.read_text().splitlines() if not line.startswith("#"))
    return np.array([int(word) for line in lines for word in line.split() if word.isdecimal()])
