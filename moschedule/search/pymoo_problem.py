"""The scheduling problem as pymoo sees it: genomes go in, objectives and constraints come out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem as PymooProblem

from moschedule.model.arrays import DECIMALS, EPSILON, NEVER, NONE, Floats, Ints
from moschedule.model.errors import InputError
from moschedule.model.limits import numeric_limits
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem, require_problem
from moschedule.model.result import Result
from moschedule.planning.staffing import Staffing, staffings_of
from moschedule.search.archive import Archive
from moschedule.search.encoding.instance import instance_of
from moschedule.search.encoding.move_units import units_of
from moschedule.search.encoding.peak_meter import PeakMeter
from moschedule.search.front import front_of, result_of
from moschedule.search.kernels.decoding import decode
from moschedule.search.kernels.layout import LATE, MAKESPAN, TERM_OF, TERMS, Table, Work
from moschedule.search.kernels.scoring import score
from moschedule.search.protected_plans import ProtectedPlans
from moschedule.search.settings import name_of, settings_from
from moschedule.search.termination import available_cores
from moschedule.search.threads import Threads
from moschedule.search.user_functions import PlanFunction, UserFunctions

NO_BOUND = 1e15  # This stands for infinity in the kernels' bounds and limits.


@dataclass(frozen=True)
class EvaluationParams:
    """The sizes of the archives, and the penalty for algorithms that take no constraints."""

    # The archived plans hold at most this many jobs in all, which bounds their memory.
    archived_jobs: int = 10_000_000
    # The archive holds ten times the plans that are returned by default. More would slow every
    # comparison.
    most_archived: int = 5000
    # This many near misses are kept. They are only starts for hill climbing, so a rough front will
    # do.
    most_near_misses: int = 200
    # Each ordinary move of violation adds this many ordinary moves to every objective, so that
    # valid plans win.
    penalty: float = 100.0


_PARAMS = EvaluationParams()


class Attempt(NamedTuple):
    """A plan, with how far it is from the deadlines, limits and constraints."""

    miss: float
    terms: Floats
    placed: Table


class PlanScores(NamedTuple):
    """The objectives and violations of some plans, with one row for each plan."""

    values: Floats  # These are the objectives, in the user's units.
    excess: Floats  # This is the excess over each constraint, which holds at 0 or less.
    miss: Floats  # This is the total violation, with that of a subclass's constraints.


class SchedulingProblem(PymooProblem):
    """A `Problem` posed for pymoo, for use with `pymoo.optimize.minimize`.

    For n jobs a genome is 3n integers: a permutation of the jobs, each job's shift in steps, and
    each job's team. `moschedule.search.encoding` describes it in full. The constraints are the
    steps past deadlines, the excess over each limit, and then the given `constraints`. Every valid
    plan that is met is offered to an archive, so use a new object for each run.

    Parameters
    ----------
    problem : Problem
        The problem to search.
    objectives : sequence of str or callable, optional
        Names of objectives, or functions of a `Plan` to minimise. The default is the problem's.
    limits : mapping, optional
        Upper limits by objective, which override the problem's one by one.
    constraints : sequence of callable, optional
        Functions of a `Plan` that return 0 or less where they hold.
    workers : int, optional
        The number of threads. The default is one for each core.
    max_plans : int, default 500
        The size to which `front` and `result` thin the archive.
    _staffing : Staffing, optional
        For `solve` alone: the teams for begun jobs that have none.

    Raises
    ------
    InputError
        If an objective, a limit or another argument is not valid.
    NoPlanError
        If the problem's rules contradict one another outright.

    Examples
    --------
    >>> import moschedule
    >>> from moschedule import search
    >>> jobs = [
    ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
    ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
    ... ]
    >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
    >>> posed = search.SchedulingProblem(problem, objectives=["makespan", "cost"])
    >>> posed.n_var, posed.n_obj
    (6, 2)
    """

    def __init__(
        self,
        problem: Problem,
        *,
        objectives: Sequence[str | PlanFunction] | None = None,
        limits: Mapping[str, float | date] | None = None,
        constraints: Sequence[PlanFunction] = (),
        workers: int | None = None,
        max_plans: int = 500,
        _staffing: Staffing | None = None,
    ) -> None:
        require_problem(problem, "SchedulingProblem")
        given = {"objectives": objectives, "limits": limits, "constraints": constraints}
        settings = settings_from(given | {"workers": workers, "max_plans": max_plans})
        chosen = settings.objectives or problem.objectives
        self.names = tuple(map(name_of, chosen))
        own = tuple(name_of(one) for one in chosen if callable(one))
        # These are by objective, in the user's units. pymoo has its own use for the name `bounds`.
        self.upper_limits = {
            **{name: limit for name, limit in problem.limits.items() if name not in own},
            **numeric_limits(problem.clock, settings.limits, own),
        }
        self.user_functions = UserFunctions(chosen, self.upper_limits, settings.constraints)
        self.problem = problem = replace(
            problem,
            chosen_objectives=tuple(name for name in self.names if name not in own),
            limits={name: limit for name, limit in self.upper_limits.items() if name not in own},
            own_objectives=own,
        )
        # This search keeps to the first staffing. `solve` also tries the others.
        self.staffings = [_staffing] if _staffing else staffings_of(problem)
        self.time_windows, first = self.staffings[0]
        self.first_plan = Plan(problem, first.team, first.start)
        self.watched = {*problem.chosen_objectives, *problem.limits}
        self.instance = instance_of(self.first_plan, self.time_windows, self.watched)
        if "peak" in self.watched:
            self.user_functions.formulas["peak"] = PeakMeter(problem, self.instance).of_plan
        self._set_terms()

        self.max_plans, jobs = max_plans, len(problem.jobs)
        self.threads = Threads(self.instance, workers or available_cores())
        capacity = max(
            max_plans * 4 // 3 + 2, min(_PARAMS.most_archived, _PARAMS.archived_jobs // jobs)
        )
        self.protected = ProtectedPlans(problem, self.names)
        self.archive = Archive(len(self.names), capacity, self.protected.rows)
        self.nearest: Attempt | None = None
        # Where the user's code is a constraint, this keeps the best trade-offs between the
        # objectives and, in a last column, the violation.
        self.near_misses = Archive(len(self.names) + 1, _PARAMS.most_near_misses, _best_in_each)
        # Operators keep here what they carry from generation to generation.
        self.memory: dict[str, Any] = {}
        self.deadline = math.inf  # A budget in seconds ends at this time of `perf_counter`.
        self.warm_start: Table | None = None  # It is an earlier run's best plan, decoded anew.
        self.warm_start_on_time: Table | None = None  # It is set if that plan ended late.
        self.children_left = math.inf  # `solve` updates this estimate from its budget.
        self.constraints_as_penalty = False  # This is set for algorithms that refuse constraints.
        self._vetting = False
        specs, teams = self.instance.jobs, max(len(problem.teams), 1)
        last_start = np.maximum(specs["latest_start"], specs["earliest"])
        zeros, ones = np.zeros(jobs), np.ones(jobs)
        lowest = np.concatenate([zeros, specs["earliest"] - specs["origin"], zeros])
        self._highest = np.concatenate(
            [ones * (jobs - 1), last_start - specs["origin"], ones * (teams - 1)]
        )
        super().__init__(
            n_var=3 * jobs,
            n_obj=len(self.names),
            n_ieq_constr=1 + len(self.upper_limits) + len(self.user_functions.constraints),
            xl=lowest,
            xu=np.maximum(self._highest, lowest + 1),  # Some algorithms divide by the range.
            vtype=int,
        )

    def encode(self, plan: Plan) -> Ints:
        """Returns the genome of a plan.

        Parameters
        ----------
        plan : Plan
            A plan that gives every job a start, and a team if it needs one.

        Returns
        -------
        numpy.ndarray
            The order, the shifts and the teams, as 3n integers.

        Raises
        ------
        InputError
            If the plan leaves a job without a start or a team, or ends after the horizon.

        Examples
        --------
        >>> import moschedule
        >>> from moschedule import search
        >>> jobs = [
        ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
        ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
        ... ]
        >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
        >>> posed = search.SchedulingProblem(problem)
        >>> posed.encode(moschedule.Plan.baseline(problem)).tolist()
        [0, 1, 0, 0, 0, 0]
        """
        plan = plan.on(self.problem)
        if (~plan.placed | ((plan.team == NONE) & self.problem.columns.needs_team)).any():
            raise InputError("only a plan that gives every job a team and a start has a genome")
        if plan.end.max() > (horizon := self.instance.setup["horizon"]):
            last = self.problem.clock.show_end(horizon)
            raise InputError(f"this plan ends after the search's horizon, {last}")
        return self.genome_of(np.array([plan.start, plan.team]))

    def decode(self, genome: Ints) -> Plan:
        """Returns the plan of a genome.

        Parameters
        ----------
        genome : array_like
            3n numbers. They are rounded and brought into range, and a first block that is no
            permutation is read as random keys.

        Returns
        -------
        Plan
            A plan that keeps every rule, except perhaps deadlines.

        Raises
        ------
        InputError
            If the genome has the wrong length.

        Examples
        --------
        The first job is shifted by one step, and pushes the second along on their team.

        >>> import moschedule
        >>> from moschedule import search
        >>> jobs = [
        ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
        ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
        ... ]
        >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
        >>> posed = search.SchedulingProblem(problem)
        >>> posed.decode([0, 1, 1, 0, 0, 0]).start.tolist()
        [1, 3]
        """
        return self.plan_of(self.survey(self.checked([genome]))[1][0])

    def front(self) -> list[Plan]:
        """Returns the non-dominated valid plans that have been met so far.

        Returns
        -------
        list of Plan
            The archive, after it has been thinned to `max_plans`.

        Examples
        --------
        >>> import moschedule
        >>> from moschedule import search
        >>> jobs = [
        ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
        ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
        ... ]
        >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
        >>> posed = search.SchedulingProblem(problem)
        >>> scores = posed.evaluate(posed.encode(moschedule.Plan.baseline(problem)))
        >>> [plan.start.tolist() for plan in posed.front()]
        [[0, 2]]
        """
        return front_of(self, self.archive)

    def result(self) -> Result:
        """Returns the front as a `Result`, for `pick`, `save` and the report.

        Returns
        -------
        Result
            The plans of `front`, checked and scored by the plain evaluator.

        Raises
        ------
        NoPlanError
            If no plan that has been met keeps every rule, limit and constraint.

        Examples
        --------
        >>> import moschedule
        >>> from moschedule import search
        >>> jobs = [
        ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
        ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
        ... ]
        >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
        >>> posed = search.SchedulingProblem(problem)
        >>> scores = posed.evaluate(posed.encode(moschedule.Plan.baseline(problem)))
        >>> len(posed.result().plans)
        1
        """
        return result_of(self)

    def has_constraints(self) -> bool:
        """Returns whether pymoo should treat the problem as constrained.

        With no deadline or limit only the horizon constrains, which should not rule out MOEA/D.
        """
        unbounded = (
            self.n_constr == 1
            and (self.time_windows.latest[~self.time_windows.fixed] > NEVER // 2).all()
        )
        return not (unbounded or self.constraints_as_penalty)

    # The remaining methods serve the operators. `encoding` defines `placed` and `terms`.

    def genome_of(self, placed: Table) -> Ints:
        """Returns the genome of a placed plan, with the jobs in the order of their starts."""
        order = np.argsort(placed[0], kind="stable")
        team = placed[1] * self.problem.columns.needs_team
        return np.concatenate([order, placed[0] - self.instance.jobs["origin"], team])

    def plan_of(self, placed: Table) -> Plan:
        return Plan(self.problem, placed[1].astype(np.int64), placed[0].astype(np.int64))

    def placed(self, work: Work) -> Table:
        """Returns the plan that is in a thread's arrays."""
        places = work.places[: len(work.jobs)]
        return np.array([np.minimum(places["start"], 2**30), places["team"]], dtype=np.int32)

    def loaded(self, work: Work, genome: Ints) -> Work:
        """Decodes a genome into a thread's arrays, and returns those arrays."""
        decode(work, genome)
        return work

    def scored(self, work: Work, placed: Table) -> Floats:
        """Returns a plan's terms, scored from scratch so that no drift reaches the archive."""
        places = work.places[: len(work.jobs)]
        places["start"], places["team"] = placed
        score(work)
        return work.terms["value"].copy()

    def checked(self, genomes: Any) -> Ints:
        """Returns the genomes as integers within range, since the kernels check no index."""
        genomes = np.nan_to_num(np.asarray(genomes, dtype=np.float64))
        if genomes.ndim != 2 or genomes.shape[1] != self.n_var:
            raise InputError(f"a genome of this problem has {self.n_var} numbers")
        jobs = self.n_var // 3
        whole = np.ascontiguousarray(np.rint(genomes).clip(self.xl, self._highest), dtype=np.int64)
        for row in np.flatnonzero((np.sort(whole[:, :jobs]) != np.arange(jobs)).any(axis=1)):
            # The numbers are read as random keys.
            whole[row, :jobs] = np.argsort(genomes[row, :jobs], kind="stable")
        return whole

    def survey(self, genomes: Ints) -> tuple[Floats, list[Table]]:
        """Decodes and scores the genomes, and returns their terms and plans. It archives none."""

        def task(work: Work, genome: Ints) -> tuple[Floats, Table]:
            score(self.loaded(work, genome))
            return work.terms["value"].copy(), self.placed(work)

        results = self.threads.map(task, genomes, len(genomes), quick=True)
        return np.array([terms for terms, _ in results]), [placed for _, placed in results]

    def record(self, terms: Floats, plans: list[Table]) -> PlanScores:
        """Offers the valid ones among the plans to the archive, and returns the scores of all."""
        values, excess = self._values_and_excess(terms, plans)
        miss = np.maximum(excess, 0).sum(axis=1)
        if plans and not self._vetting:
            miss += self._missed_in_subclass(plans)
            valid = np.flatnonzero(miss == 0)
            self.archive.add(values[valid], terms[valid], [plans[row] for row in valid])
            if self.constraint_names:
                self.near_misses.add(np.column_stack([values, miss]), terms, plans)
            if self.nearest is None or miss.min() < self.nearest.miss:
                self.nearest = Attempt(miss.min(), terms[miss.argmin()], plans[miss.argmin()])
        return PlanScores(values, excess, miss)

    def offer(self, genomes: Any) -> Floats:
        """Scores the genomes, offers their plans to the archive, and returns their terms."""
        terms, plans = self.survey(self.checked(genomes))
        self.record(terms, plans)
        return terms

    def is_valid(self, terms: Floats, placed: Table) -> bool:
        """Returns whether a plan keeps every deadline, limit and given constraint."""
        return bool((self._values_and_excess(terms, [placed])[1] <= 0).all())

    @property
    def constraint_names(self) -> list[str]:
        """The names of the constraints that were given as code, including a subclass's name."""
        subclass = [type(self).__name__] if self._is_extended else []
        return [*map(name_of, self.user_functions.constraints), *subclass]

    @property
    def _is_extended(self) -> bool:
        """Whether a subclass overrides the evaluation, and so may have added constraints."""
        return type(self)._evaluate is not SchedulingProblem._evaluate

    @property
    def stopped(self) -> bool:
        return bool(self.instance.shared["stop"][0])

    def stop(self) -> None:
        """Makes every kernel return at once. It is safe to call from another thread."""
        self.instance.shared["stop"][0] = 1

    def _set_terms(self) -> None:
        """Sets `columns`, the terms that guide the kernels, and each term's limit and unit."""
        guiding = [TERM_OF[name] for name in self.names if name in TERM_OF]
        self.columns = np.array(guiding or [MAKESPAN])
        self.units = units_of(self.problem, self.instance)
        # Kernels count makespan in steps, and all else in the user's units.
        self.to_user = np.where(np.arange(TERMS) == MAKESPAN, self.problem.clock.step, 1.0)
        self.limits = np.full(TERMS, NO_BOUND)
        self.limits[LATE] = EPSILON
        for name in self.upper_limits.keys() & TERM_OF.keys():
            term = TERM_OF[name]
            self.limits[term] = min(
                (self.upper_limits[name] + EPSILON) / self.to_user[term], NO_BOUND
            )
        self.instance.terms["limit"], self.instance.terms["bound"] = self.limits, NO_BOUND

    def _values_and_excess(self, terms: Floats, placed: list[Table]) -> tuple[Floats, Floats]:
        """Returns each plan's objectives, and its excess over each of pymoo's constraints."""
        terms = terms.reshape(len(placed), TERMS)
        plans = [self.plan_of(one) for one in placed] if self.user_functions else []
        value = {name: (terms * self.to_user)[:, term] for name, term in TERM_OF.items()}
        value |= {
            name: self.user_functions.values(name, plans) for name in self.user_functions.formulas
        }
        excess = [
            (terms[:, LATE] - EPSILON) / self.units[LATE],
            *(
                (value[name] - bound - EPSILON) / self._unit(name)
                for name, bound in self.upper_limits.items()
            ),
            *self.user_functions.excess(plans).T,
        ]
        return np.array([value[name] for name in self.names]).T.round(DECIMALS), np.array(excess).T

    def _unit(self, name: str) -> float:
        """Returns the size of an ordinary move in the named objective, in the user's units."""
        return float((self.units * self.to_user)[TERM_OF[name]]) if name in TERM_OF else 1.0

    def _missed_in_subclass(self, plans: list[Table]) -> Floats | float:
        """Returns each plan's violation of the constraints that a subclass adds.

        The archive also takes plans that pymoo never evaluates, so the subclass is asked here.
        """
        if not self._is_extended:
            return 0.0
        self._vetting = True
        try:
            genomes = np.array([self.genome_of(placed) for placed in plans])
            below, equal = self.evaluate(genomes, return_values_of=["G", "H"])
        finally:
            self._vetting = False
        slack = Individual().config["cv_eq"]["eps"]  # pymoo lets an equality miss by this much.
        return np.maximum(np.column_stack([below, np.abs(equal) - slack]), 0).sum(axis=1)

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], out["G"], _miss = self.record(*self.survey(self.checked(x)))
        if not self.has_constraints():
            miss = np.maximum(out["G"], 0).sum(axis=1, keepdims=True)
            out["F"] = out["F"] + _PARAMS.penalty * miss * [self._unit(name) for name in self.names]


def _best_in_each(values: Floats) -> Ints:
    """Returns the row with the least value in each column, the last column's first."""
    return np.array(list(dict.fromkeys(values.argmin(axis=0)[::-1].tolist())))
