"""Repairs a plan after a what-if has changed its problem, so that the search starts close by.

The search's own decoder only ever delays jobs, and takes them in their old order. It would push a
job past the start that was asked for it. Here that job is placed first, its predecessors are pulled
forward as far as it needs, and list scheduling fits the others around it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moschedule.model.arrays import NONE
from moschedule.model.columns import allowed_teams
from moschedule.model.errors import NoPlanError
from moschedule.model.plan import Plan
from moschedule.model.time_windows import time_windows_of
from moschedule.planning.priority_rules import serial_schedule

# A job that is moved with no team named is tried on this many teams. The search tries the others.
_MOST_TEAMS = 8


def mended(plan: Plan) -> Iterator[Plan]:
    """Yield plans that stay close to this one, and as a rule keep its problem's requests."""
    problem, columns = plan.problem, plan.problem.columns
    try:
        windows = time_windows_of(problem, plan.team)
    except NoPlanError:  # The begun jobs may still leave a plan on other teams than this plan's.
        return
    team = np.where(columns.pinned & (columns.pin_team != NONE), columns.pin_team, plan.team)
    fixed = windows.fixed | columns.pinned
    links = tuple(link for link in windows.links if not fixed[link.earlier] | fixed[link.later])
    wanted = np.maximum(np.minimum(plan.start, windows.latest_start), windows.earliest)
    choices = [team]
    for job in np.flatnonzero(columns.requested & ~windows.fixed)[-_MOST_TEAMS:].tolist():
        allowed = allowed_teams(problem, job)
        others = [one for one in allowed[:_MOST_TEAMS] if one != team[job]]
        choices += [np.where(np.arange(len(team)) == job, one, team) for one in others]
    for teams in choices:
        around = replace(windows, fixed=fixed, team=teams, links=links)
        yield serial_schedule(problem, around, wanted.astype(np.float64), wanted)
