"""The rules that a plan must keep, and the ways it breaks them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import NONE
from moschedule.model.errors import listed
from moschedule.model.plan import Plan


@dataclass(frozen=True)
class Violation:
    """A broken rule: overlap, release, deadline, teams, after, pinned, freeze or missing."""

    rule: str
    jobs: tuple[str, ...]
    message: str
    past: bool = False  # broken by frozen jobs alone, so a warning


def broken_rules(plan: Plan) -> list[Violation]:
    """What the placed jobs break. Jobs that the plan leaves out are `missing_jobs`' concern."""
    return [*_overlaps(plan), *_windows(plan), *_teams(plan), *_order(plan), *_moved(plan)]


def missing_jobs(plan: Plan) -> list[Violation]:
    lacking = np.flatnonzero(~plan.placed | (plan.team == NONE))
    return [
        _violation(
            plan, "missing", job, f"has no {'team' if plan.placed[job] else 'start'} in the plan"
        )
        for job in lacking
    ]


def _violation(
    plan: Plan, rule: str, job: np.intp | int, text: str, past: bool = False
) -> Violation:
    name = plan.problem.job_names[job]
    return Violation(rule, (name,), f"{name} {text}", bool(past))


def _overlaps(plan: Plan) -> Iterator[Violation]:
    problem, start, end = plan.problem, plan.start, plan.end
    frozen, clock = problem.columns.frozen, problem.clock
    jobs = np.flatnonzero(plan.placed & (plan.team != NONE))
    # Each job is paired with the one that runs longest before it, which keeps the list linear.
    holder = NONE
    for job in jobs[np.lexsort((start[jobs], plan.team[jobs]))].tolist():
        same_team = holder != NONE and plan.team[holder] == plan.team[job]
        if same_team and start[job] < end[holder]:
            first, second = problem.job_names[holder], problem.job_names[job]
            message = (
                f"{first} and {second} overlap on team {problem.teams[plan.team[job]]}: {second} "
                f"starts at {clock.show_start(start[job])}, and {first} ends at "
                f"{clock.show_end(end[holder])}"
            )
            yield Violation("overlap", (first, second), message, bool(frozen[holder] & frozen[job]))
        if not same_team or end[job] > end[holder]:
            holder = job


def _windows(plan: Plan) -> Iterator[Violation]:
    columns, clock, end = plan.problem.columns, plan.problem.clock, plan.end
    for job in np.flatnonzero(plan.placed & (plan.start < columns.release)):
        start, release = clock.show_start(plan.start[job]), clock.show_start(columns.release[job])
        text = f"starts at {start}, before its release at {release}"
        yield _violation(plan, "release", job, text, columns.frozen[job])
    for job in np.flatnonzero(plan.placed & (end > columns.deadline)):
        finish, deadline = clock.show_end(end[job]), clock.show_end(columns.deadline[job])
        text = f"ends at {finish}, after its deadline of {deadline}"
        yield _violation(plan, "deadline", job, text, columns.frozen[job])


def _teams(plan: Plan) -> Iterator[Violation]:
    problem = plan.problem
    for job, allowed in enumerate(problem.columns.teams):
        if allowed and plan.start[job] != NONE and plan.team[job] not in (*allowed, NONE):
            options = listed(problem.jobs[job].teams)
            text = f"is on team {problem.teams[plan.team[job]]}, but may only be on {options}"
            yield _violation(plan, "teams", job, text, problem.columns.frozen[job])


def _order(plan: Plan) -> Iterator[Violation]:
    problem, end = plan.problem, plan.end
    pairs, clock = problem.columns.precedences, problem.clock
    broken = plan.placed[pairs].all(axis=1) & (plan.start[pairs[:, 1]] < end[pairs[:, 0]])
    for earlier, later in pairs[broken]:
        first, second = problem.job_names[earlier], problem.job_names[later]
        message = (
            f"{second} starts at {clock.show_start(plan.start[later])}, "
            f"before {first} ends at {clock.show_end(end[earlier])}"
        )
        # Once the later job has begun, no placing of the earlier one can mend the order.
        yield Violation("after", (first, second), message, bool(problem.columns.frozen[later]))


def _moved(plan: Plan) -> Iterator[Violation]:
    columns, clock, freeze = plan.problem.columns, plan.problem.clock, plan.problem.freeze or 0
    for job in np.flatnonzero(plan.moved & (columns.pinned | columns.frozen)):
        team = plan.problem.jobs[job].team
        place = f"{clock.show_start(columns.start[job])}" + (f" on team {team}" if team else "")
        if columns.frozen[job]:
            yield _violation(plan, "freeze", job, f"has already begun, at {place}, but is moved")
        else:
            yield _violation(plan, "pinned", job, f"is pinned at {place}, but is moved")
    for job in np.flatnonzero(plan.placed & ~columns.frozen & (plan.start < freeze)):
        start, now = clock.show_start(plan.start[job]), clock.show_start(freeze)
        yield _violation(plan, "freeze", job, f"starts at {start}, before the freeze at {now}")
