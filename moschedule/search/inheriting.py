"""Starts a search from the plans of an earlier run."""

import numpy as np

from moschedule.model.arrays import NONE
from moschedule.model.errors import InputError, listed
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.result import Result
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import Settings


def check_inheritable(run: Result, settings: Settings) -> None:
    """A run does not keep the user's code, and going on without it would drop it in silence."""
    if not isinstance(run, Result):
        raise TypeError("from_run takes a Result: pass load(folder)")
    own = [name for name in run.objectives if name not in OBJECTIVES]
    lost = own * (settings.objectives is None)
    if "constraints" not in settings.model_fields_set:
        lost += run.settings.get("constraints", [])
    if lost:
        raise InputError(
            f"this run was solved with Python functions ({listed(lost)}). To carry on from it, "
            "give them to solve again, with from_run"
        )


def inherit(search: SchedulingProblem, run: Result) -> None:
    """If the problem has changed since, the plans are mended, and new jobs go in as they can."""
    first, genomes = search.first_plan, []
    for plan in (plan.on(search.problem) for plan in run.plans):
        start = np.where(plan.placed, plan.start, first.start)
        team = np.where(plan.team == NONE, first.team, plan.team)
        genomes.append(search.genome_of(np.array([start, team])))
    search.record(*search.survey(search.checked(genomes)))
    search.landmarks.inherited = search.archive.values
