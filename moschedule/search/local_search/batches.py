"""Runs the compiled searches on a batch of plans, and offers their results to the archive.

Each task has its own seed, and the archive changes only after the batch. The results therefore do
not depend on the number of threads.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import Bools, Floats, Ints
from moschedule.search.kernels.annealing import CoolingSchedule, anneal
from moschedule.search.kernels.decoding import decode
from moschedule.search.kernels.layout import CELL_ROWS, PRICE, CandidateBuffer, Table, Work
from moschedule.search.kernels.scoring import score
from moschedule.search.kernels.serial_generation import SerialSchedule, generate_serially
from moschedule.search.local_search.subproblems import Subproblem
from moschedule.search.pymoo_problem import SchedulingProblem

# A task's candidates hold about this many jobs in all, as each one must be scored anew.
_CANDIDATE_JOBS = 50_000
_CANDIDATE_PLANS = 8, 128  # The room for candidates stays within this range of plans.


class Prices(NamedTuple):
    """The penalty prices that a run has learnt, from which the next slice goes on."""

    cells: Floats  # These are the prices of shortage, by interval and part.
    terms: Floats


@dataclass(frozen=True, eq=False)
class SearchTask:
    """A search on one plan, in one or more stages of annealing or serial generation."""

    row: int  # This is the index of the child or slot that the task serves.
    genome: Ints
    subproblem: Subproblem
    stages: tuple[CoolingSchedule | SerialSchedule, ...]
    prices: Prices | None = None
    held: Bools | None = None  # These jobs stay where the genome has them.
    # The search may run under another supply, but its results are scored on the true one.
    inflow: Floats | None = None


class TaskOutcome(NamedTuple):
    """The plan on which a task ended, with its terms and the prices that were learnt."""

    row: int
    terms: Floats
    placed: Table
    prices: Prices | None


def improve(
    problem: SchedulingProblem,
    genomes: Ints,
    tasks: Iterable[SearchTask],
    rng: np.random.Generator,
    quick: bool = False,
) -> Ints:
    """Carries out the tasks, and returns `genomes` with each task's result in its row."""
    for outcome in carry_out(problem, tasks, len(genomes), rng, quick):
        genomes[outcome.row] = problem.genome_of(outcome.placed)
    return genomes


def carry_out(
    problem: SchedulingProblem,
    tasks: Iterable[SearchTask],
    rows: int,
    rng: np.random.Generator,
    quick: bool = False,
) -> list[TaskOutcome]:
    """Runs the tasks on threads, archives the plans that they find, and returns their outcomes.

    A task that had not begun when the search was stopped has no outcome.
    """
    known, seeds = problem.archive.terms[:, problem.columns], rng.integers(2**63, size=rows)

    def run(work: Work, task: SearchTask) -> tuple[TaskOutcome, list[tuple[Floats, Table]]] | None:
        if problem.stopped:
            return None
        work.tally["random"] = seeds[task.row]
        task.subproblem.impose(work, problem.units)
        problem.loaded(work, task.genome)
        free = work if task.held is None else _holding(work, task.held, task.genome)
        free = free if task.inflow is None else free._replace(inflow=task.inflow)
        found, prices = _search(problem, free, task, known)
        met = [(problem.scored(work, plan), plan) for plan in (problem.placed(work), *found)]
        return TaskOutcome(task.row, *met[0], prices), met

    results = [result for result in problem.threads.map(run, tasks, rows, quick) if result]
    met = [pair for _, pairs in results for pair in pairs]
    problem.record(np.array([terms for terms, _ in met]), [plan for _, plan in met])
    return [outcome for outcome, _ in results]


def candidate_buffer(known: Floats, objectives: Ints, jobs: int) -> CandidateBuffer:
    """Returns an empty buffer for the plans that no point in `known` dominates."""
    room = int(np.clip(_CANDIDATE_JOBS // jobs, *_CANDIDATE_PLANS))
    return CandidateBuffer(
        known=np.concatenate([known, np.empty((room, len(objectives)))]),
        objectives=objectives,
        values=np.empty((room, len(objectives))),
        plans=np.empty((room, 2, jobs), dtype=np.int32),
        counts=np.array([len(known), 0, 0]),
    )


def no_candidates(problem: SchedulingProblem) -> CandidateBuffer:
    """Returns a buffer that takes no plan, for a search whose scores are not the front's."""
    unbeatable = np.full((1, len(problem.columns)), -np.inf)
    return candidate_buffer(unbeatable, problem.columns, len(problem.problem.jobs))


def _holding(work: Work, held: Bools, genome: Ints) -> Work:
    """Returns `work` with the same plan decoded, but with the `held` jobs fixed as well."""
    jobs = work.jobs.copy()
    jobs["fixed"] |= held
    narrower = work._replace(jobs=jobs)
    decode(narrower, genome)
    return narrower


def _search(
    problem: SchedulingProblem, work: Work, task: SearchTask, known: Floats
) -> tuple[list[Table], Prices | None]:
    """Runs a task's stages, and leaves the last plan in `work`. Returns candidates and prices."""
    first, prices = task.stages[0], work.cells[PRICE::CELL_ROWS]
    priced = isinstance(first, CoolingSchedule) and first.repricing > 0
    work.tally["priced"] = 0
    if priced:
        given = task.prices or Prices(np.ones_like(prices[:1]), task.subproblem.prices)
        prices[: len(given.cells)], work.terms["price"] = given
        work.tally["priced"] = len(given.cells)
    candidates = candidate_buffer(known, problem.columns, len(work.jobs))
    if isinstance(first, CoolingSchedule):
        score(work)
    for number, stage in enumerate(task.stages):
        if isinstance(stage, CoolingSchedule):
            anneal(work, candidates, stage)
        else:
            generate_serially(
                problem.loaded(work, problem.genome_of(problem.placed(work))) if number else work,
                stage,
            )
    found = [plan.copy() for plan in candidates.plans[: candidates.counts[1]]]
    reached = max(work.tally["filled"][0], work.tally["priced"][0])
    return found, Prices(prices[:reached].copy(), work.terms["price"].copy()) if priced else None
