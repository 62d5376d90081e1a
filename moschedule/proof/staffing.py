"""Turns a start for each job into a plan, by giving each job one of its way's teams."""

from collections import defaultdict

from moschedule.model.arrays import Ints
from moschedule.model.plan import Plan
from moschedule.proof.rows import Column
from moschedule.proof.windows import is_one, members


def staffed(columns: list[Column], known: Plan, opens: Ints) -> Plan | Column:
    """The plan, with frozen jobs as in `known`, or else a column for which no team was left."""
    team, start = known.team.copy(), known.start.copy()
    busy = defaultdict(list, {one: [(0, until)] for one, until in enumerate(opens.tolist())})
    for column in sorted(columns, key=lambda one: (not is_one(one.way.teams), one.start)):
        way, begin, end = column.way, column.start, column.way.mode.end(column.start)
        start[way.job] = begin
        for one in members(way.teams):
            if is_one(way.teams) or all(
                end <= since or until <= begin for since, until in busy[one]
            ):
                team[way.job] = one
                busy[one].append((begin, end))
                break
        else:
            if way.teams:
                return column
    return Plan(known.problem, team, start)
