"""`solve`: the main loop."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.termination.max_gen import MaximumGenerationTermination

from moschedule.model.problem import Problem, require_problem
from moschedule.model.result import Effort, Result, Snapshot
from moschedule.search.algorithms import algorithm_for
from moschedule.search.archive import thinned
from moschedule.search.budget import Budget, Progress, Standing
from moschedule.search.inheriting import check_inheritable, inherit
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import settings_from
from moschedule.search.warming import warm_up

Config.warnings["not_compiled"] = False  # pymoo would print this to standard output

_SNAPSHOT_POINTS = 60  # enough to draw the search's progress, and few enough to store
_SNAPSHOT_GROWTH = 1.25  # in generations from one to the next, as most happens early


def solve(
    problem: Problem,
    *,
    progress: Callable[[Progress], None] | None = None,
    from_run: Result | None = None,
    **settings: Any,
) -> Result:
    """Find the front of plans. The keywords are the fields of `Settings`, such as `seconds=30`.

    With `from_run` it carries on from that result's plans, and never ends worse. Ctrl-C ends the
    search and returns the front so far. Raises NoPlanError if no plan that was found keeps every
    rule and limit.
    """
    require_problem(problem, "solve")
    chosen, report = settings_from(settings), progress or (lambda _: None)
    if from_run is not None:
        check_inheritable(from_run, chosen)
    warm_up(lambda: report(Progress(compiling=True)))
    budget = Budget(chosen, problem)
    search = SchedulingProblem(
        problem,
        objectives=chosen.objectives,
        limits=chosen.limits,
        constraints=chosen.constraints,
        workers=chosen.workers,
        max_plans=chosen.max_plans,
    )
    algorithm = algorithm_for(chosen, search)
    if from_run is not None:
        inherit(search, from_run)
    search.evaluate(search.encode(search.first_plan))  # a plan to return, however soon we stop
    # The budget ends the run. But some algorithms, such as RVEA, pace themselves by this number.
    last = MaximumGenerationTermination(budget.expected_generations + 1)
    algorithm.setup(search, seed=chosen.seed, termination=last)
    history: list[Snapshot] = []

    # pymoo's NSGA-III and scaling switch off all warnings in the process.
    with budget.enforced(search.stop), warnings.catch_warnings():
        while not budget.stopped:
            budget.count_generation(_generation(algorithm, search), _standing(search))
            search.children_left = budget.children_left
            algorithm.termination.n_max_gen = budget.expected_generations + 1
            due = not history or budget.generations > _SNAPSHOT_GROWTH * history[-1].generation
            if due or budget.stopped:
                history.append(_snapshot(search, budget))
            report(Progress(budget.share_spent, len(search.archive)))

    seconds, moves = round(budget.seconds, 3), search.threads.moves
    effort = Effort(
        budget.generations, seconds, moves, budget.stopped, tuple(history), budget.improving
    )
    found = search.result()
    used = {**chosen.stored(), **found.settings, "workers": search.threads.count}
    return replace(found, settings=used, effort=effort)


def _generation(algorithm: Any, search: SchedulingProblem) -> int:
    """Returns how many children there were. Some algorithms, such as MOEA/D, ask for each alone."""
    number, count = algorithm.n_gen or 1, 0
    while (algorithm.n_gen or 1) == number:
        children = algorithm.ask()
        if children is None or search.stopped:  # a tiny problem can run out of new children
            break
        algorithm.evaluator.eval(search, children, algorithm=algorithm)
        algorithm.tell(infills=children)
        count += np.size(children)
    return count


def _standing(search: SchedulingProblem) -> Standing:
    return Standing(search.archive.additions, search.landmarks.figures(search.archive.values))


def _snapshot(search: SchedulingProblem, budget: Budget) -> Snapshot:
    values = search.archive.values
    ends = values.argmin(axis=0) if len(values) else np.empty(0, dtype=np.int64)
    points = values[thinned(values, _SNAPSHOT_POINTS, ends, pace=0.3)].round(6).tolist()
    return Snapshot(
        budget.generations,
        round(budget.seconds, 3),
        search.threads.moves,
        tuple(map(tuple, points)),
    )
