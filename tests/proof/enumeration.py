"""Small random sites, and every valid plan of each by the plain evaluator."""

from dataclasses import replace
from itertools import product

import numpy as np

from moschedule.model.arrays import NONE
from moschedule.model.evaluation import Evaluation
from moschedule.model.plan import Plan
from tests.model.sites import random_site

_SHRINK = 3  # of a random site's times


def small_site(seed, most_jobs=3):
    """A random site with its times drawn together, so that few starts are worth trying."""
    site = random_site(seed, most_jobs)

    def shrunk(record, *fields):
        times = {name: getattr(record, name) for name in fields}
        return replace(record, **{name: at and -(-at // _SHRINK) for name, at in times.items()})

    times = "start", "release", "deadline", "due_from", "due_to", "duration"
    return replace(
        shrunk(site, "freeze", "balance_from", "balance_to"),
        jobs=tuple(shrunk(job, *times) for job in site.jobs),
        leave=tuple(
            replace(one, start=one.start // _SHRINK, end=one.start // _SHRINK + 2)
            for one in site.leave
        ),
        deliveries=tuple(shrunk(delivery, "step") for delivery in site.deliveries),
    )


def valid_plans(problem, last_end):
    """The evaluations of all valid plans that end by `last_end`."""
    columns, timing, options = problem.columns, problem.timing, []
    for job in range(len(problem.jobs)):
        teams = range(len(problem.teams)) if columns.needs_team[job] else [NONE]
        alone = np.arange(len(problem.jobs)) == job
        options.append(
            [
                (team, start)
                for team, start in product(teams, range(last_end + 1))
                if timing.mode(job, team).end(start) <= last_end
                and _is_valid_so_far(
                    problem, np.where(alone, team, NONE), np.where(alone, start, NONE)
                )
            ]
        )
    plans = (Plan(problem, *np.array(choice).T) for choice in product(*options))
    return [evaluation for evaluation in map(Evaluation, plans) if evaluation.valid]


def _is_valid_so_far(problem, team, start):
    return Evaluation(Plan(problem, team, start), is_baseline=True).valid
