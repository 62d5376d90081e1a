"""PSPLIB and the OR-Library, as problems of ours, against their published values."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import moschedule
from benchmarks.fronts import Rows, scored
from benchmarks.peers.cpsat import machine_plan, project_plan
from moschedule import Plan, Problem

Peer = Callable[[Problem, float, int], Plan | None]
Instances = Iterator[tuple[str, str, Problem, float]]  # set, name, problem, published value


def public_sets(cores: int, scale: float, folder: Path) -> Rows:
    sources: list[tuple[Instances, Peer]] = [
        (_projects(folder / "psplib"), project_plan),
        (_common_due_dates(folder / "orlib"), machine_plan),
        (_weighted_tardiness(folder / "orlib"), machine_plan),
    ]
    for instances, peer in sources:
        for group, name, problem, published in instances:
            seconds = (5 if group == "j60" else 2) * scale
            ours = moschedule.solve(problem, seconds=seconds, workers=cores).plan(1)
            for solver, plan in (("moschedule", ours), ("CP-SAT", peer(problem, seconds, cores))):
                value = scored(problem, [plan])[0, 0] if plan else np.inf
                gap = round(100 * (value / published - 1), 3) if published else None
                yield {
                    "set": group,
                    "instance": name,
                    "solver": solver,
                    "value": value,
                    "gap_percent": gap,
                    "reached": value <= published,
                }


def _projects(folder: Path) -> Instances:
    for name, best in pd.read_csv(folder / "best.csv").itertuples(index=False):
        yield name[:3], name, moschedule.read(folder / name), best


def _common_due_dates(folder: Path) -> Instances:
    count, *rest = _numbers(folder / "sch50.txt")
    blocks = _numbers(folder / "sch-bounds.txt").reshape(-1, 41)  # a size, then ten rows of four
    bounds = blocks[blocks[:, 0] == 50][0, 1:].reshape(10, 4)
    for index, instance in enumerate(np.reshape(rest, (count, -1))):
        duration, early, late = instance[1:].reshape(-1, 3).T
        for tenths, bound in zip((2, 4, 6, 8), bounds[index], strict=True):
            due = duration.sum() * tenths // 10
            problem = _machine(
                duration=duration, early_cost=early, late_cost=late, due_from=due, due_to=due
            )
            yield "common due date", f"{index + 1} at h=0.{tenths}", problem, bound


def _weighted_tardiness(folder: Path) -> Instances:
    instances, best = (
        _numbers(folder / "wt50.txt").reshape(-1, 3, 50),
        _numbers(folder / "wtopt50.txt"),
    )
    for index in range(0, len(instances), 5):
        duration, weight, due = instances[index]
        yield (
            "weighted tardiness",
            str(index + 1),
            _machine(duration=duration, late_cost=weight, due_to=due),
            best[index],
        )


def _machine(**columns: np.ndarray) -> Problem:
    jobs = pd.DataFrame(columns).rename_axis("job")
    return moschedule.from_tables(teams=1, objectives="earliness_tardiness", jobs=jobs)


def _numbers(path: Path) -> np.ndarray:
    return np.array([int(word) for word in path.read_text().split() if word.isdecimal()])
