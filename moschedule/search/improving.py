"""Runs the compiled searches on a batch of children, and brings their finds to the archive."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.search.aims import Aim
from moschedule.search.kernels.annealing import Cooling, anneal
from moschedule.search.kernels.layout import Finds, Table, Work
from moschedule.search.kernels.packing import Packing, pack
from moschedule.search.kernels.scoring import score
from moschedule.search.pymoo_problem import SchedulingProblem


@dataclass(frozen=True, eq=False)
class Task:
    """What to do to one child: pack it, or anneal it."""

    row: int
    genome: Ints
    aim: Aim
    method: Cooling | Packing


def improve(
    problem: SchedulingProblem,
    genomes: Ints,
    tasks: Iterable[Task],
    rng: np.random.Generator,
    quick: bool = False,
) -> Ints:
    """`genomes`, with each task's result in its row."""
    known = problem.archive.terms[:, problem.columns]

    seeds = rng.integers(2**63, size=len(genomes))

    def run(work: Work, task: Task) -> tuple[int, list[tuple[Floats, Table]]]:
        if problem.stopped:
            return task.row, []
        work.tally["random"] = seeds[task.row]
        task.aim.impose(work)
        problem.loaded(work, task.genome)
        if isinstance(task.method, Cooling):
            finds = room_for_finds(known, problem.columns, len(work.jobs))
            score(work)
            anneal(work, finds, task.method)
            found = [plan.copy() for plan in finds.plans[: finds.counts[1]]]
        else:
            pack(work, task.method)
            found = []
        met = (problem.placed(work), *found)
        return task.row, [(problem.scored(work, plan), plan) for plan in met]

    results = problem.threads.map(run, tasks, len(genomes), quick)
    problem.record(
        np.array([terms for _, met in results for terms, _ in met]),
        [plan for _, met in results for _, plan in met],
    )
    for row, met in results:
        if met:
            genomes[row] = problem.genome_of(met[0][1])
    return genomes


def room_for_finds(known: Floats, objectives: Ints, jobs: int) -> Finds:
    room = int(np.clip(50_000 // jobs, 8, 128))
    return Finds(
        known=np.concatenate([known, np.empty((room, len(objectives)))]),
        objectives=objectives,
        values=np.empty((room, len(objectives))),
        plans=np.empty((room, 2, jobs), dtype=np.int32),
        counts=np.array([len(known), 0, 0]),
    )
