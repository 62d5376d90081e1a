"""`solve`: the main loop, and the step from its archive to a Result."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.termination import NoTermination

from moschedule.model.arrays import EPSILON
from moschedule.model.evaluation import Evaluation
from moschedule.model.problem import Problem, require_problem
from moschedule.model.result import Effort, Origin, Result, Snapshot
from moschedule.search.algorithms import algorithm_for
from moschedule.search.archive import nondominated, thinned
from moschedule.search.budget import Budget, Progress
from moschedule.search.diagnosis import no_plan
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import Settings, settings_from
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
    return _result(search, chosen, effort)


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


def _result(search: SchedulingProblem, settings: Settings, effort: Effort) -> Result:
    """The plain evaluator has the last word on what is valid and what is dominated."""
    problem = search.problem
    scored = [(plan, _valid_objectives(Evaluation(plan))) for plan in search.front()]
    valid = [(plan, objectives) for plan, objectives in scored if objectives]
    if not valid:
        assert search.nearest is not None
        raise no_plan(search.plan_of(search.nearest.placed))
    values = np.array(
        [[objectives[name] for name in problem.objectives] for _, objectives in valid], dtype=float
    )
    kept = nondominated(values)
    rows = [row for row in np.lexsort(values.T[::-1]) if kept[row]]
    used = settings.model_copy(
        update={"objectives": problem.objectives, "limits": dict(problem.limits)}
    )
    return Result(
        problem,
        tuple(valid[row][0] for row in rows),
        tuple(valid[row][1] for row in rows),
        used.model_dump(mode="json") | {"workers": search.threads.count},
        effort,
        Origin.of(problem),
    )


def _valid_objectives(evaluation: Evaluation) -> dict[str, float] | None:
    limits = evaluation.plan.problem.limits.items()
    within = all(evaluation.objectives[name] <= limit + EPSILON for name, limit in limits)
    return evaluation.objectives if within and evaluation.valid else None
