"""Stock pymoo NSGA-II on integer starts and teams, for problems like the front cases.

To be fair to it: the evaluator is vectorised over the population, it pushes overlapping jobs
apart rather than rejecting them, the first population lies around the baseline, all non-dominated
plans are archived, each core runs a population of its own, and mutation is stronger than the
default, which did clearly worse on precast-100.
"""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
from numpy.random import default_rng
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from scipy.sparse import csr_array

from benchmarks.peers.tables import demand_by_phase
from moschedule import Plan, Problem
from moschedule.model.arrays import Floats, Ints
from moschedule.search import GenomeDuplicates, PlanSampling, SchedulingProblem
from moschedule.search.archive import Archive
from moschedule.search.kernels.layout import TERMS

_POPULATION = 100


class StartsAndTeams(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        self.problem, columns = problem, problem.columns
        self.table = demand_by_phase(problem)
        reach, free = 2 * int(problem.timing.usual_work.max()), ~columns.pinned
        low = [np.maximum(columns.start - reach * free, columns.release), columns.team * ~free]
        high = [columns.start + reach * free, np.where(free, len(problem.teams) - 1, columns.team)]
        super().__init__(
            n_var=2 * len(free),
            n_obj=3,
            n_ieq_constr=1,
            xl=np.concatenate(low),
            xu=np.concatenate(high),
            vtype=int,
        )

    def placed(self, genes: Ints) -> tuple[Ints, Ints]:
        """Starts and teams, with each job pushed past the one before it on its team."""
        start, team = np.hsplit(genes.astype(np.int64), 2)
        line = start + team * 2**32  # all teams end to end, so that one running maximum serves
        order = np.argsort(line, axis=1)
        duration = self.problem.timing.usual_work[order]
        before = np.cumsum(duration, axis=1) - duration
        pushed = np.maximum.accumulate(np.take_along_axis(line, order, 1) - before, axis=1) + before
        np.put_along_axis(line, order, pushed, 1)
        return line - team * 2**32, team

    def _evaluate(self, x: Ints, out: dict[str, Any], *_: Any, **__: Any) -> None:
        columns, (start, team) = self.problem.columns, self.placed(x)
        shift, other_team = np.abs(start - columns.start), team != columns.team
        cost = (
            shift @ columns.shift_cost
            + other_team @ columns.team_cost
            + (other_team | (shift > 0)) @ columns.change_cost
        )
        out["F"] = np.column_stack(
            [(start + self.problem.timing.usual_work).max(axis=1), self._overload(start), cost]
        )
        out["G"] = shift @ columns.pinned

    def _overload(self, start: Ints) -> Floats:
        jobs, length, reach, parts = self.table.shape
        count = int(start.max()) // length + reach
        cells = (np.arange(len(start))[:, None] * count + start // length)[:, :, None] + np.arange(
            reach
        )
        entries = (np.arange(jobs) * length + start % length)[:, :, None] * reach + np.arange(reach)
        chosen = csr_array(
            (np.ones(cells.size), (cells.ravel(), entries.ravel())),
            (len(start) * count, jobs * length * reach),
        )
        load = chosen @ self.table.reshape(-1, parts) / self.problem.inflow.scale
        return np.maximum(load.reshape(len(start), -1).max(axis=1) - 1, 0)

    def around_baseline(self, rng: np.random.Generator) -> Ints:
        columns = self.problem.columns
        genes = np.tile(np.concatenate([columns.start, columns.team]), (_POPULATION, 1))
        moved = rng.random((_POPULATION - 1, len(columns.start))) < min(0.3, 5 / len(columns.start))
        genes[1:, : len(columns.start)] += moved * rng.normal(0, 30, moved.shape).astype(int)
        return genes.clip(self.xl, self.xu).astype(int)


def nsga2_plans(problem: Problem, seconds: float, cores: int) -> list[Plan]:
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        islands = list(pool.map(_island, [problem] * cores, [seconds] * cores, range(cores)))
    return [Plan(problem, team, start) for island in islands for start, team in island]


def _island(problem: Problem, seconds: float, seed: int) -> list[Ints]:
    model = StartsAndTeams(problem)
    archive = Archive(3, 4000, lambda values: values.argmin(axis=0))
    for children in _generations(model, model.around_baseline(default_rng(seed)), seconds, seed):
        if len(valid := children[children.get("feas")]):
            plans = list(np.stack(model.placed(valid.get("X")), axis=1))
            archive.add(valid.get("F"), np.zeros((len(valid), TERMS)), plans)
    return archive.plans


def nsga2_on_our_genome(problem: Problem, seconds: float, cores: int) -> list[Plan]:
    """For links, stock and calendars: the same operators, with our decoder and evaluator."""
    posed = SchedulingProblem(problem, workers=cores)
    for _ in _generations(posed, PlanSampling(), seconds, seed=0):
        pass
    return posed.front()


def _generations(model: PymooProblem, sampling: Any, seconds: float, seed: int) -> Iterator[Any]:
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=sampling,
        crossover=SBX(eta=15, prob=0.9, vtype=float, repair=RoundingRepair()),
        mutation=PM(eta=8, prob_var=2 / model.n_var, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=GenomeDuplicates(),
    ).setup(model, seed=seed, termination=NoTermination())
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        algorithm.next()
        yield algorithm.off
