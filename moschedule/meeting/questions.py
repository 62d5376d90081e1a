"""`what_if`: changes a run's problem as a meeting asks, and searches on from the run's plans."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from moschedule.decision.choice import Choice, plan_number
from moschedule.decision.selection import short_list_rows, within
from moschedule.files.problems.sizes import within_horizon
from moschedule.files.times import PLAN_ROOM
from moschedule.meeting.agreement import with_default_objectives
from moschedule.meeting.mending import mended
from moschedule.meeting.requests import Change, Pairs, RequestReader, applied, in_force, refusal
from moschedule.meeting.ties import favouring
from moschedule.model.errors import Finding, NoPlanError
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.result import Asked, Result
from moschedule.proof.impossibility import why_impossible
from moschedule.search.archive import thinned
from moschedule.search.settings import settings_from
from moschedule.search.solver import solve

# People are waiting for the answer, and a search from mended plans has most of its gain by then.
SECONDS = 1.5
# Setting up counts as searching, and takes about a second for this many jobs.
_JOBS_A_SECOND = 4000
# Of the `seconds` that are given, the search keeps this share however long the preparation took.
_LEAST_SEARCH_SHARE = 0.5
# Each plan of a front takes time to check, explain and save, so a what-if keeps fewer than `solve`.
_MOST_PLANS = 40


def what_if(
    result: Result,
    plan: Choice | int | None = None,
    keep: Iterable[str] | str = (),
    move: Pairs = None,
    duration: Pairs = None,
    supply: Pairs = None,
    **settings: Any,
) -> Result:
    """Answer a question about a plan, by changing its problem and searching on from its run.

    Requests add up: those of an earlier what-if stay in force, and the latest for a job wins. A job
    is named by its name or its label. In place of a mapping, `move`, `duration` and `supply` also
    take texts as the command does, such as ``["walls=+10%"]``.

    Parameters
    ----------
    result : Result
        The run to start from. It is not changed.
    plan : Choice or int, optional
        The proposal, which is the plan on the table, or its number. By default it is the suggested
        plan. At equal cost, its placements are preferred.
    keep : iterable of str
        Jobs that stay as the baseline has them.
    move : mapping, optional
        By job, the time or date at which it must start, or a pair of that and a team. A move
        overrides a pin, but no other rule. Its cost still counts from the baseline.
    duration : mapping, optional
        By job, its new duration at speed 1. It uses the same parts, over the new duration. Of a job
        that has begun, only the rest stretches.
    supply : mapping, optional
        By part or "all", a change such as "+10%" or "-5%", or the new usual supply. It applies to
        the intervals that begin at or after the freeze. Only a percentage scales dated rows too.
    **settings
        The keywords of `solve`, including `progress`. Without `seconds` or `generations`, the
        search takes 1.5 seconds, and a little more for thousands of jobs. The `seconds` that you
        give include the time to change the problem. `max_plans` is 40 by default.

    Returns
    -------
    Result
        The front of the changed problem. Its `warnings` hold any notes on the requests.

    Raises
    ------
    InputError
        If there is no request, or a name, value or setting cannot be read.
    NoPlanError
        If no plan meets a request. The message says which, and what is in its way.
    TypeError
        If `result` is not a `Result`.

    Examples
    --------
    The cheapest balanced plan puts off the depot. If that must stay, the school gives way.

    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     interval=5,
    ...     jobs=[
    ...         {"job": "school", "duration": 5, "start": 0, "shift_cost": 3},
    ...         {"job": "depot", "duration": 5, "start": 0},
    ...     ],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": "school", "panel": 10}, {"module": "depot", "panel": 10}],
    ... )
    >>> result = moschedule.solve(problem, generations=2)
    >>> proposal = moschedule.pick(result, minimize="cost")
    >>> answer = moschedule.what_if(result, proposal, keep=["depot"], generations=2)
    >>> new = moschedule.pick(answer, minimize="cost").plan
    >>> new.differences_from(proposal.plan)[["job", "old_start", "start"]]
          job old_start start
    0   depot         5     0
    1  school         0     5
    """
    if not isinstance(result, Result):
        raise TypeError("what_if takes a Result: call what_if(load(folder))")
    began = perf_counter()
    number, reader = plan_number(result, plan), RequestReader(result.problem)
    changes = reader.read(keep, move, duration, supply)
    problem = with_default_objectives(applied(result.problem, changes), result)
    settings.setdefault("max_plans", _MOST_PLANS)
    given = settings_from({name: settings.get(name) for name in ("max_plans", "seconds")})
    try:
        earlier = _starting_plans(result, number, problem, given.max_plans)
        if given.seconds:
            left = given.seconds - (perf_counter() - began)
            settings["seconds"] = max(left, _LEAST_SEARCH_SHARE * given.seconds)
        elif settings.get("generations") is None:
            settings["seconds"] = round(SECONDS + len(problem.jobs) / _JOBS_A_SECOND, 1)
        found = solve(problem, from_run=earlier, **settings)
    except NoPlanError as error:
        raise _blamed(result.problem, changes, error) from None
    proposal = result.plan(number)
    origin = replace(
        result.origin,
        day=found.origin.day,
        parent=result.folder_name,
        proposal=number,
        requests=in_force(result.origin.requests, (change.asked for change in changes)),
    )
    found = favouring(Plan(found.problem, proposal.team, proposal.start), found)
    as_given = {**found.settings, "seconds": given.seconds} if given.seconds else found.settings
    return replace(found, origin=origin, settings=as_given, warnings=reader.notes)


def as_requested(
    plan: Plan, keep: Iterable[str], move: Pairs, duration: Pairs, supply: Pairs
) -> tuple[Plan, list[Asked]]:
    """Return a plan with the requests carried out and nothing mended, and the requests as read.

    It shows at once what the requests do to the load. It raises what `what_if` does for a request
    that cannot be read.
    """
    problem = plan.problem
    changes = RequestReader(problem).read(keep, move, duration, supply)
    team, start = plan.team.copy(), plan.start.copy()
    for request in filter(None, (change.request for change in changes)):
        job = problem.job_names.index(request.job)
        if request.start is None:
            start[job], wanted = problem.columns.start[job], problem.jobs[job].team
        else:
            start[job], wanted = request.start, request.team
        team[job] = problem.teams.index(wanted) if wanted else team[job]
    # A large problem's arrays are slow to build, so keeps and moves leave the problem as it is.
    others = [change for change in changes if not change.request]
    changed = applied(problem, others) if others else problem
    within_horizon(changed, int(start.max()) // PLAN_ROOM, Finding(""))
    return Plan(changed, team, start), [change.asked for change in changes]


def _starting_plans(result: Result, number: int, problem: Problem, most: int) -> Result:
    """Return the run with `most` of its plans on the new problem, after mended copies of a few.

    The proposal comes first, because the search keeps the first of several equal plans.
    """
    plans = [Plan(problem, plan.team, plan.start) for plan in result.plans]
    rows = dict.fromkeys([number - 1, *short_list_rows(within(result, {})).values()])
    repaired = ((row, plan) for row in rows for plan in mended(plans[row]))
    values = np.array([[row[name] for name in result.objectives] for row in result.values], float)
    balanced = within(result, {}).balanced().rows[: most // 2]
    spread = thinned(values, most, np.array([*rows, *balanced]), pace=0.3)
    kept = [(number - 1, plans[number - 1]), *repaired, *((row, plans[row]) for row in spread)]
    # The search reads each plan's earlier scores, to find the one that is most worth mending.
    scores = tuple(result.values[row] for row, _ in kept)
    return replace(result, plans=tuple(plan for _, plan in kept), values=scores)


def _blamed(problem: Problem, changes: Sequence[Change], error: NoPlanError) -> NoPlanError:
    """Return an error that names the requests without which no quick proof rules a plan out.

    This is the deletion filter for an irreducible infeasible subset. If there is no proof at all,
    every request is named, with the search's own message.
    """

    def cause_with(some: Sequence[Change]) -> str | None:
        return why_impossible(applied(problem, some), balanced=False)

    if len(changes) == 1 or not (cause := cause_with(changes)):
        return refusal([change.asked for change in changes], error)
    for change in changes:
        others = [one for one in changes if one is not change]
        if others and (remaining := cause_with(others)):
            changes, cause = others, remaining
    return refusal([change.asked for change in changes], f"{cause}.")
