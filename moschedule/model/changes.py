"""How a plan differs from the baseline."""

import numpy as np
import pandas as pd

from moschedule.model.arrays import DECIMALS, NONE
from moschedule.model.plan import Plan
from moschedule.model.wording import length_of_time

COLUMNS = ("job", "change", "old_team", "team", "old_start", "start", "shift", "cost")


def changes_of(plan: Plan) -> pd.DataFrame:
    """A row per job that moves or is new, in order of start. Empty where there is no baseline."""
    problem, clock, costs = plan.problem, plan.problem.clock, plan.correction_costs
    new = plan.placed & (problem.columns.start == NONE) & problem.has_baseline
    rows = []
    for index in sorted(np.flatnonzero(plan.moved | new).tolist(), key=plan.start.__getitem__):
        job, start = problem.jobs[index], int(plan.start[index])
        team = None if plan.team[index] == NONE else problem.teams[plan.team[index]]
        old_start = shift = None
        words = ["new job"]
        if job.start is not None:
            old_start, shift = problem.show_start(index, job.start), clock.time(start - job.start)
            words = []
            if shift:
                way = "later" if shift > 0 else "earlier"
                words.append(f"{length_of_time(clock, shift)} {way}")
            if plan.other_team[index]:
                words.append(f"team {job.team} to {team}")
        cost = round(float(costs[index]), DECIMALS)
        rows.append(
            (
                job.name,
                ", ".join(words),
                job.team,
                team,
                old_start,
                problem.show_start(index, start),
                shift,
                cost,
            )
        )
    return pd.DataFrame(rows, columns=list(COLUMNS), dtype=object).astype({"cost": float})
