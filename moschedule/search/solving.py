"""`solve`: the main loop."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.termination import NoTermination

from moschedule.model.problem import Problem, require_problem
from moschedule.model.result import Effort, Result, Snapshot
from moschedule.search.algorithms import algorithm_for
from moschedule.search.archive import thinned
from moschedule.search.budget import Budget, Progress
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import settings_from
from moschedule.search.warming import warm_up

Config.warnings["not_compiled"] = False  # pymoo would print this to standard output

_SNAPSHOT_POINTS = 60


def solve(
    problem: Problem, *, progress: Callable[[Progress], None] | None = None, **settings: Any
) -> Result:
    """Find the front of plans. The keywords are the fields of `Settings`, such as `seconds=30`.

    Ctrl-C ends the search and returns the front so far. Raises NoPlanError if no plan that was
    found keeps every rule and limit.
    """
    require_problem(problem, "solve")
    chosen, report = settings_from(settings), progress or (lambda _: None)
    warm_up(lambda: report(Progress(compiling=True)))
    algorithm = algorithm_for(chosen, len(chosen.objectives or problem.objectives))
    budget = Budget(chosen, problem)
    search = SchedulingProblem(
        problem,
        objectives=chosen.objectives,
        limits=chosen.limits,
        constraints=chosen.constraints,
        workers=chosen.workers,
        max_plans=chosen.max_plans,
    )
    search.evaluate(search.encode(search.first_plan))  # a plan to return, however soon we stop
    algorithm.setup(search, seed=chosen.seed, termination=NoTermination())
    history: list[Snapshot] = []

    # pymoo's NSGA-III and scaling switch off all warnings in the process.
    with budget.enforced(search.stop), warnings.catch_warnings():
        while not budget.stopped:
            children = algorithm.ask()
            if children is not None and not search.stopped:
                algorithm.evaluator.eval(search, children)
                algorithm.tell(infills=children)
            budget.count_generation(search.archive.additions)
            if budget.stopped or not history or budget.generations > 1.25 * history[-1].generation:
                history.append(_snapshot(search, budget))
            report(Progress(budget.share_spent, len(search.archive)))

    effort = Effort(
        budget.generations,
        round(budget.seconds, 3),
        search.threads.moves,
        budget.stopped,
        tuple(history),
    )
    found = search.result()
    used = {**chosen.stored(), **found.settings, "workers": search.threads.count}
    return replace(found, settings=used, effort=effort)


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
