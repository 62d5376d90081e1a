"""`solve` and its main loop.

It poses the problem and tries the quick proofs that no plan exists. Where begun jobs have blank
teams, it races the best choices of teams for them, which are called *staffings*. It then runs
generations through pymoo's ask-and-tell interface until the budget is spent.
"""

# `default_of` returns an immutable marker, so it is safe to call in a signature.
# ruff: noqa: B008

import threading
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.termination.max_gen import MaximumGenerationTermination

from moschedule.model.evaluation import Evaluation
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem, require_problem
from moschedule.model.result import Effort, Result, Snapshot
from moschedule.search.algorithms import algorithm_for, own_termination, seed_for
from moschedule.search.archive import thinned
from moschedule.search.formulation import ADDED, Request, has_balanced_plan, refuse_if_impossible
from moschedule.search.front import result_of
from moschedule.search.precompilation import warm_up
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import default_of, given_settings, settings_from
from moschedule.search.termination import Budget, SearchStatus
from moschedule.search.user_functions import PlanFunction
from moschedule.search.warm_start import check_inheritable
from moschedule.search.watching import Done, Heartbeat, Progress, while_beating

Config.warnings["not_compiled"] = False  # pymoo would print this to standard output.


@dataclass(frozen=True)
class SolverParams:
    """The history that a run keeps, and the race among staffings."""

    # A snapshot of the front has this many points, which is enough to draw progress and few enough
    # to store.
    snapshot_points: int = 60
    # The generation number grows by this factor between snapshots, as most gains come early.
    snapshot_growth: float = 1.25
    # This number divided by the jobs is how many staffings are tried. Each costs a short search, so
    # larger problems get fewer.
    tried_jobs: int = 120
    # The number of staffings that are tried stays within this range.
    tried_staffings: tuple[int, int] = 2, 9
    # Each staffing gets this many generations, which settle a small problem and rank a large one.
    trial_generations: int = 4


_PARAMS = SolverParams()


def solve(
    problem: Problem,
    *,
    progress: Callable[[Progress], None] | None = None,
    from_run: Result | None = None,
    stop: threading.Event | None = None,
    seed: int = default_of("seed"),
    seconds: float | None = default_of("seconds"),
    generations: int | None = default_of("generations"),
    workers: int | None = default_of("workers"),
    algorithm: str | Algorithm = default_of("algorithm"),
    objectives: str | PlanFunction | Sequence[str | PlanFunction] | None = default_of("objectives"),
    constraints: PlanFunction | Sequence[PlanFunction] | None = default_of("constraints"),
    limits: Mapping[str, float | date | str] | None = default_of("limits"),
    population: int = default_of("population"),
    crossover_rate: float = default_of("crossover_rate"),
    mutation_rate: float = default_of("mutation_rate"),
    rule_repair: bool = default_of("rule_repair"),
    balance_repair: bool = default_of("balance_repair"),
    local_search: bool = default_of("local_search"),
    undo_repair: bool = default_of("undo_repair"),
    moves: int | None = default_of("moves"),
    max_plans: int = default_of("max_plans"),
    sampling: Sampling | None = default_of("sampling"),
    crossover: Crossover | None = default_of("crossover"),
    mutation: Mutation | None = default_of("mutation"),
    repair: Repair | None = default_of("repair"),
    **misspelt: object,
) -> Result:
    """Searches for the Pareto front of a problem's plans.

    Ctrl-C ends the search and returns the front so far.

    Parameters
    ----------
    problem : Problem
        The problem, from `read` or `from_tables`.
    progress : callable, optional
        A function that is given a `Progress` several times a second, from which it can fetch the
        result so far.
    from_run : Result, optional
        An earlier result to carry on from. On the same problem the front never ends worse.
    stop : threading.Event, optional
        Once another thread sets this, the search ends and returns the front so far.
    seed : int
        The random seed. If it is left out, a seed on your own `algorithm` is used. Without
        `seconds`, a seed gives the same plans on one platform for any number of `workers`.
    seconds : float, optional
        The time to search for, not counting compilation.
    generations : int, optional
        The number of generations. With neither this nor `seconds`, the effort depends on the
        size of the problem, and the search ends early once it has converged.
    workers : int, optional
        The number of threads. The default is one for each core.
    algorithm : str or pymoo.core.algorithm.Algorithm
        "nsga2", "nsga3", "smsemoa" or a pymoo algorithm, which is copied. Operators that are
        left at pymoo's defaults are replaced by this package's.
    objectives : sequence of str or callable, optional
        Names of objectives, or functions of a `Plan` to minimise. The default is the problem's.
        If it names none, `total_shortage` may be added while no plan is balanced.
    constraints : sequence of callable
        Functions of a `Plan` that return 0 or less where they hold.
    limits : mapping
        Upper limits by objective, such as ``{"cost": 20}``, which override the problem's one by
        one. The limit on makespan may be a date.
    population : int
        The size of a named algorithm's population. Each generation makes half as many children.
    crossover_rate, mutation_rate : float
        The probabilities that a child is made by crossover, and that it is mutated.
    rule_repair, balance_repair, local_search, undo_repair : bool
        Whether to use `RuleRepair`, `BalanceRepair`, `LocalSearch` and `UndoRepair`. The first
        runs only where `local_search` is off. Plans keep the rules whichever are off.
    moves : int, optional
        The moves of local search for each child. The default depends on the problem's size.
    max_plans : int
        The size to which the front is thinned.
    sampling, crossover, mutation, repair : pymoo operator, optional
        An operator to use instead of this package's, or of the one on `algorithm`.
    **misspelt
        Any other keyword is refused, with the name of the nearest setting.

    Returns
    -------
    Result
        The non-dominated plans, with their objectives, the settings and the effort spent.

    Raises
    ------
    InputError
        If a setting is unknown or not valid, if both `seconds` and `generations` are given, or if
        `from_run` used functions that are not given again.
    NoPlanError
        If no plan that was found keeps every rule, limit and constraint.

    Examples
    --------
    Two teams share three jobs, and the shortest plan gives one of them the long job alone.

    >>> import moschedule
    >>> jobs = [{"job": name, "duration": days} for name, days in [("a", 2), ("b", 3), ("c", 5)]]
    >>> problem = moschedule.from_tables(teams=2, jobs=jobs)
    >>> result = moschedule.solve(problem, objectives=["makespan"], generations=2, seed=1)
    >>> int(result.front["makespan"].min())
    5
    """
    given = given_settings(locals())
    require_problem(problem, "solve")
    if progress and not callable(progress):
        raise TypeError("progress takes a function, such as print")
    if stop and not hasattr(stop, "is_set"):
        raise TypeError("stop takes a threading.Event")
    chosen, report = settings_from(given | misspelt), progress or (lambda _: None)
    if from_run is not None:
        check_inheritable(from_run, chosen)
    warm_up(lambda: report(Progress(compiling=True)))
    request = Request(problem, chosen, from_run)
    budget = Budget(chosen, problem, own_end=own_termination(chosen.algorithm) is not None)
    solver = _Solver(request, budget, progress)
    with budget.enforced(solver.stop, solver.seconds_to_finish, stop):
        # pymoo's NSGA-III and scaling switch off all warnings in the process.
        with warnings.catch_warnings():
            solver.choose_staffing()
            solver.search_until_stopped()
        return solver.result()  # A second Ctrl-C must not lose the front.


class _Solver:
    """One call of `solve`. The problem may be posed anew on the way, so `_search` can change."""

    def __init__(
        self, request: Request, budget: Budget, progress: Callable[[Progress], None] | None
    ) -> None:
        """Poses the problem. Raises NoPlanError if a quick proof shows that it has no plan."""
        self._request, self._budget, self._seed = request, budget, seed_for(request.settings)
        self._history: list[Snapshot] = []
        self._other_plans: list[Plan] = []  # These plans were found with other staffings.
        self._earlier_moves = 0
        self._heartbeat = Heartbeat(progress, Progress) if progress else None
        self._search = while_beating(request.posed, self._heartbeat)
        refuse_if_impossible(self._search)
        if self._heartbeat:
            self._heartbeat.state, self._search.threads.heartbeat = self._progress, self._heartbeat
        self._seconds_per_plan = (
            self._watched(_seconds_to_evaluate) if request.settings.seconds else 0.0
        )

    def stop(self) -> None:
        self._search.stop()

    def seconds_to_finish(self) -> float:
        """Returns about how long the plain evaluator would need for the front so far."""
        return self._seconds_per_plan * min(len(self._search.archive), self._search.max_plans)

    def choose_staffing(self) -> None:
        """Gives each of the best staffings a short search, and goes on with the most promising."""
        staffings = self._search.staffings
        count = int(
            np.clip(_PARAMS.tried_jobs // len(self._search.problem.jobs), *_PARAMS.tried_staffings)
        )
        if len(staffings) == 1:
            return
        settings = self._request.settings.model_copy(update={"algorithm": "nsga2"})
        trials = []
        for staffing in staffings[:count]:
            trials.append(search := self._switch_to(self._request.posed(staffing)))
            algorithm = algorithm_for(settings, search).setup(search, seed=self._seed)
            for _ in range(
                min(settings.generations or _PARAMS.trial_generations, _PARAMS.trial_generations)
            ):
                _generation(algorithm, search)
            if self._budget.stopped:
                break
        best = self._switch_to(min(trials, key=_trial_rank))
        self._other_plans = [plan for one in trials if one is not best for plan in one.front()]

    def search_until_stopped(self) -> None:
        """Runs the generations, with `total_shortage` added for as long as it is needed."""
        request, budget = self._request, self._budget
        # Once stopped, posing the problem anew could only keep more of an earlier run's plans.
        if self._watched(request.needs_total_shortage) and (
            not self._search.stopped or request.from_run is not None
        ):
            self._switch_to(self._watched(partial(request.posed_again, adding=True)))
        algorithm = self._algorithm()
        while not budget.generations or not budget.stopped:
            self._advance(algorithm)
            # The user's own algorithm is never restarted, as its callback and its termination keep
            # state.
            may_restart = budget.stopped or isinstance(request.settings.algorithm, str)
            if may_restart and request.has_added(self._search) and has_balanced_plan(self._search):
                self._drop_added_objective()
                algorithm = algorithm if budget.stopped else self._algorithm()

    def result(self) -> Result:
        return self._result_maker()(self._heartbeat)

    def _progress(self) -> Progress:
        fetch = partial(self._result_maker(), None)
        return Progress(self._budget.share_spent, len(self._search.archive), _fetch=fetch)

    def _result_maker(self) -> Callable[[Heartbeat | None], Result]:
        """Returns a function that makes the result of the search as it stands now, even later."""
        search, budget, settings = self._search, self._budget, self._request.settings
        seconds, history = round(budget.seconds, 3), tuple(self._history)
        effort = Effort(
            budget.generations, seconds, self._moves, budget.stopped, history, budget.improving
        )
        archive, other_plans = copy(search.archive), self._other_plans

        def make(heartbeat: Heartbeat | None) -> Result:
            found = result_of(search, other_plans, archive, heartbeat)
            used = {**settings.stored(), **found.settings}
            used |= {"seed": self._seed, "workers": search.threads.count}
            if self._request.has_added(search):
                used["added_objectives"] = [ADDED]
            return replace(found, settings=used, effort=effort)

        return make

    @property
    def _moves(self) -> int:
        return self._earlier_moves + self._search.threads.moves

    def _watched(self, step: Callable[[SchedulingProblem], Done]) -> Done:
        """Returns `step` of the current search, and reports progress while it is worked out."""
        return while_beating(partial(step, self._search), self._heartbeat)

    def _switch_to(self, search: SchedulingProblem) -> SchedulingProblem:
        """Makes `search` the current one, and carries over the count of moves and any stop."""
        self._earlier_moves = self._moves - search.threads.moves
        self._search, search.threads.heartbeat = search, self._heartbeat
        if self._budget.stopped:
            search.stop()
        return search

    def _algorithm(self) -> Any:
        """Returns a fresh algorithm that is set up for the current search."""
        settings = self._request.settings
        # Some algorithms, such as RVEA, pace themselves by the number of generations.
        paced = MaximumGenerationTermination(self._budget.expected_generations + 1)
        termination = own_termination(settings.algorithm) or paced
        self._search.deadline = self._budget.deadline
        algorithm = algorithm_for(settings, self._search)
        algorithm.setup(self._search, seed=self._seed, termination=termination)
        return algorithm

    def _advance(self, algorithm: Any) -> None:
        """Runs one generation, and tells the budget, the history and the user about it."""
        search, budget, history = self._search, self._budget, self._history
        children, termination = _generation(algorithm, search), algorithm.termination
        if budget.has_own_end:
            budget.own_share = min(termination.perc, 1.0)
        budget.count_generation(children, _status(search))
        if termination.force_termination or (budget.has_own_end and termination.has_terminated()):
            budget.stopped = budget.stopped or "termination"
        if not budget.has_own_end:
            termination.n_max_gen = budget.expected_generations + 1
        search.children_left = budget.children_left
        due = not history or budget.generations > _PARAMS.snapshot_growth * history[-1].generation
        if due or budget.stopped:
            history.append(_snapshot(search, budget, self._moves))
        if self._heartbeat:
            self._heartbeat.report()

    def _drop_added_objective(self) -> None:
        """Goes on without `total_shortage`, and removes it from the history."""
        self._switch_to(self._watched(self._request.posed_again))
        self._history = [
            replace(one, front=tuple(point[:-1] for point in one.front)) for one in self._history
        ]


def _seconds_to_evaluate(search: SchedulingProblem) -> float:
    """Times the plain evaluator on one plan. The first try also fills the problem's caches."""
    times = []
    for _ in range(2):
        began, evaluation = time.perf_counter(), Evaluation(replace(search.first_plan))
        _ = evaluation.objectives, evaluation.valid
        times.append(time.perf_counter() - began)
    return min(times)


def _trial_rank(search: SchedulingProblem) -> tuple[float, ...]:
    """Ranks a trial by the plan that a planner would take from it. Lower is better.

    A trial with a balanced plan comes first, then one with any valid plan, then the nearest miss.
    Among equals, that plan's shortage decides, then its cost, and then the other objectives.
    """
    values, protected = search.archive.values, search.protected
    if not len(values):
        return 2, search.nearest.miss if search.nearest else np.inf
    is_balanced = protected.within_tolerance(values).any()
    deciding = ("cost",) if is_balanced else ("proximity", "total_shortage", "cost")
    columns = [search.names.index(name) for name in deciding if name in search.names]
    rows = protected.short_list(values)[:1] or slice(None)
    ranked = np.column_stack([values[:, columns], values])[rows]
    return int(not is_balanced), *min(ranked.tolist())


def _generation(algorithm: Any, search: SchedulingProblem) -> int:
    """Runs one generation, and returns how many children it made.

    Some algorithms, such as MOEA/D, ask for each child alone. Duplicates count, though pymoo drops
    them, since each has had its local search. A tiny problem has little else, and would otherwise
    take thousands of generations to spend its budget.
    """
    number, count = algorithm.n_gen or 1, 0
    while (algorithm.n_gen or 1) == number:
        children = algorithm.ask()
        if search.stopped:
            break
        if children is None:
            # pymoo gives up when all children are duplicates, but our repairs still find plans.
            algorithm.termination.force_termination = False
        else:
            algorithm.evaluator.eval(search, children, algorithm=algorithm)
            count += np.size(children)
        algorithm.tell(infills=children)
    made = getattr(algorithm, "n_offsprings", 0)
    return max(count, made) if isinstance(made, int) else count


def _status(search: SchedulingProblem) -> SearchStatus:
    return SearchStatus(search.archive.additions, search.protected.figures(search.archive.values))


def _snapshot(search: SchedulingProblem, budget: Budget, moves: int) -> Snapshot:
    """Returns a small sample of the archive's front, for the run's history."""
    values = search.archive.values
    ends = values.argmin(axis=0) if len(values) else np.empty(0, dtype=np.int64)
    points = values[thinned(values, _PARAMS.snapshot_points, ends, pace=0.3)].round(6).tolist()
    return Snapshot(budget.generations, round(budget.seconds, 3), moves, tuple(map(tuple, points)))
