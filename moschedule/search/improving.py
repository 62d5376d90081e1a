"""Runs the compiled searches on a batch of children, and brings their finds to the archive."""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.search.aims import Aim
from moschedule.search.kernels.annealing import Cooling, anneal
from moschedule.search.kernels.layout import Finds, Table, Work
from moschedule.search.kernels.packing import pack
from moschedule.search.kernels.scoring import score
from moschedule.search.pymoo_problem import SchedulingProblem


@dataclass(frozen=True, eq=False)
class Task:
    """What to do to one child: pack it in so many tries, or anneal it."""

    row: int
    genome: Ints
    aim: Aim
    method: Cooling | int


def improve(
    problem: SchedulingProblem,
    genomes: Ints,
    tasks: list[Task],
    rng: np.random.Generator,
    quick: bool = False,
) -> Ints:
    """`genomes`, with each task's result in its row."""
    known = problem.archive.values / problem.to_user[problem.columns]

    def run(work: Work, item: tuple[Task, int]) -> list[tuple[Floats, Table]]:
        task, seed = item
        if problem.stopped:
            return []
        work.tally["random"] = seed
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
        return [(problem.scored(work, plan), plan) for plan in (problem.placed(work), *found)]

    seeds = rng.integers(2**63, size=len(tasks)).tolist()
    results = problem.threads.map(run, zip(tasks, seeds, strict=True), quick)
    problem.record(
        np.array([terms for result in results for terms, _ in result]),
        [plan for result in results for _, plan in result],
    )
    for task, result in zip(tasks, results, strict=True):
        if result:
            genomes[task.row] = problem.genome_of(result[0][1])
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
