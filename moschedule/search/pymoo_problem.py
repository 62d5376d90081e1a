"""A Problem as pymoo sees it: genomes in, objectives and constraints out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from moschedule.model.arrays import DECIMALS, EPSILON, NONE, Floats, Ints
from moschedule.model.errors import InputError
from moschedule.model.freedom import freedom_of
from moschedule.model.limits import numeric_limits
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.planning.preliminary import list_schedule
from moschedule.search.archive import Archive
from moschedule.search.budget import available_cores
from moschedule.search.instance import instance_of
from moschedule.search.kernels.decoding import decode
from moschedule.search.kernels.layout import LATE, MAKESPAN, TERMS, Table, Work
from moschedule.search.kernels.scoring import score
from moschedule.search.landmarks import landmarks
from moschedule.search.settings import settings_from
from moschedule.search.threads import Threads
from moschedule.search.units import units_of

NO_CAP = 1e15
_ARCHIVED_JOBS = 10_000_000  # plans x jobs, which bounds the archive's memory


class Attempt(NamedTuple):
    """A plan, with how far it is from the deadlines and limits, in ordinary moves."""

    miss: float
    terms: Floats
    placed: Table


class SchedulingProblem(PymooProblem):
    """The pymoo problem. For n jobs a genome is 3n integers, in three blocks:

    a permutation of the jobs; each job's shift, in steps from its baseline start (from its earliest
    start if it has none); and each job's team. The constraints are the steps past deadlines, then
    the excess over each limit. Every valid plan that is met goes into an archive: see `front`.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        objectives: Sequence[str] | None = None,
        limits: Mapping[str, float | date] | None = None,
        workers: int | None = None,
        max_plans: int = 500,
    ) -> None:
        given = {
            "objectives": objectives,
            "limits": limits or {},
            "workers": workers,
            "max_plans": max_plans,
        }
        settings = settings_from(given)
        self.problem = problem = replace(
            problem,
            chosen_objectives=settings.objectives or problem.objectives,
            limits={**problem.limits, **numeric_limits(problem.clock, settings.limits)},
        )
        self.freedom = freedom_of(problem)
        self.first_plan = list_schedule(problem, self.freedom)
        self.instance = instance_of(
            self.first_plan, self.freedom, {*problem.objectives, *problem.limits}
        )
        self.units = units_of(problem, self.instance)
        self.columns = np.array([list(OBJECTIVES).index(name) for name in problem.objectives])
        self.limited = np.array([LATE, *map(list(OBJECTIVES).index, problem.limits)])
        # Kernels count makespan in steps, and all else in the user's units.
        self.to_user = np.where(np.arange(TERMS) == MAKESPAN, problem.clock.step, 1.0)
        self.limits = np.full(TERMS, NO_CAP)
        self.limits[self.limited] = np.array([0, *problem.limits.values()]) + EPSILON
        self.limits = np.minimum(self.limits / self.to_user, NO_CAP)
        self.instance.terms["limit"], self.instance.terms["cap"] = self.limits, NO_CAP
        self.instance.terms["toll"] = self.units / 20

        jobs, anchor = len(problem.jobs), self.instance.jobs["anchor"]
        self.max_plans = max_plans
        self.threads = Threads(self.instance, workers or available_cores())
        capacity = max(max_plans * 4 // 3 + 2, min(5000, _ARCHIVED_JOBS // jobs))
        self.archive = Archive(len(self.columns), capacity, landmarks(problem))
        self.nearest: Attempt | None = None
        last_start = self.instance.jobs["latest"] - self.instance.jobs["duration"]
        super().__init__(
            n_var=3 * jobs,
            n_obj=len(self.columns),
            n_ieq_constr=len(self.limited),
            xl=np.concatenate([np.zeros(jobs), self.freedom.earliest - anchor, np.zeros(jobs)]),
            xu=np.concatenate(
                [
                    np.full(jobs, jobs - 1),
                    last_start - anchor,
                    np.full(jobs, len(problem.teams) - 1),
                ]
            ),
            vtype=int,
        )

    def encode(self, plan: Plan) -> Ints:
        """The genome of a plan that gives every job a team and a start."""
        plan = plan.on(self.problem)
        if (plan.start == NONE).any() or (plan.team == NONE).any():
            raise InputError("only a plan that gives every job a team and a start has a genome")
        if plan.end.max() > (horizon := self.instance.setup["horizon"]):
            last = self.problem.clock.show_end(horizon)
            raise InputError(f"this plan ends after the search's horizon, {last}")
        return self.genome_of(np.array([plan.start, plan.team]))

    def decode(self, genome: Ints) -> Plan:
        """The plan of a genome. It keeps every rule, except perhaps deadlines."""
        return self.plan_of(self.survey(self.checked([genome]))[1][0])

    def front(self) -> list[Plan]:
        """The non-dominated valid plans met so far, thinned to `max_plans`."""
        self.archive.thin(self.max_plans)
        return [self.plan_of(placed) for placed in self.archive.plans]

    # The rest serves the operators. There a plan is `placed`: an array of starts above teams.

    def genome_of(self, placed: Table) -> Ints:
        order = np.argsort(placed[0], kind="stable")
        return np.concatenate([order, placed[0] - self.instance.jobs["anchor"], placed[1]])

    def plan_of(self, placed: Table) -> Plan:
        return Plan(self.problem, placed[1].astype(np.int64), placed[0].astype(np.int64))

    def placed(self, work: Work) -> Table:
        places = work.places[: len(work.jobs)]
        return np.array([np.minimum(places["start"], 2**30), places["team"]], dtype=np.int32)

    def loaded(self, work: Work, genome: Ints) -> Work:
        decode(work, genome)
        return work

    def scored(self, work: Work, placed: Table) -> Floats:
        """All terms of a plan, from scratch, so that no drift reaches the archive."""
        places = work.places[: len(work.jobs)]
        places["start"], places["team"] = placed
        places["end"] = placed[0] + work.jobs["duration"]
        score(work)
        return work.terms["value"].copy()

    def checked(self, genomes: Any) -> Ints:
        """Kernels trust their indices, so whatever other operators made is brought into range."""
        genomes = np.nan_to_num(np.asarray(genomes, dtype=np.float64))
        if genomes.ndim != 2 or genomes.shape[1] != self.n_var:
            raise InputError(f"a genome of this problem has {self.n_var} numbers")
        jobs = self.n_var // 3
        whole = np.ascontiguousarray(np.rint(genomes).clip(self.xl, self.xu), dtype=np.int64)
        for row in np.flatnonzero((np.sort(whole[:, :jobs]) != np.arange(jobs)).any(axis=1)):
            whole[row, :jobs] = np.argsort(genomes[row, :jobs], kind="stable")  # as random keys
        return whole

    def survey(self, genomes: Ints) -> tuple[Floats, list[Table]]:
        """Each genome's terms and plan."""

        def task(work: Work, genome: Ints) -> tuple[Floats, Table]:
            score(self.loaded(work, genome))
            return work.terms["value"].copy(), self.placed(work)

        results = self.threads.map(task, genomes, len(genomes), quick=True)
        return np.array([terms for terms, _ in results]), [placed for _, placed in results]

    def record(self, terms: Floats, plans: list[Table]) -> None:
        if not plans:
            return
        miss = (np.maximum(terms - self.limits, 0) / self.units).sum(axis=1)
        valid = np.flatnonzero(miss == 0)
        self.archive.add(
            (terms * self.to_user)[valid][:, self.columns], [plans[row] for row in valid]
        )
        if self.nearest is None or miss.min() < self.nearest.miss:
            self.nearest = Attempt(float(miss.min()), terms[miss.argmin()], plans[miss.argmin()])

    @property
    def stopped(self) -> bool:
        return bool(self.instance.shared["stop"][0])

    def stop(self) -> None:
        """Makes every kernel return at once. Safe to call from another thread."""
        self.instance.shared["stop"][0] = 1

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        terms, plans = self.survey(self.checked(x))
        self.record(terms, plans)
        out["F"] = (terms * self.to_user)[:, self.columns].round(DECIMALS)
        out["G"] = ((terms - self.limits) / self.units)[:, self.limited]
