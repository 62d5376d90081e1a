"""Why a plan ends later than the baseline."""

import numpy as np

from moschedule.model.arrays import EPSILON, Ints
from moschedule.model.balance import balance_of
from moschedule.model.demand import demand_of
from moschedule.model.errors import listed
from moschedule.model.plan import Plan
from moschedule.model.reasons.tracing import traced
from moschedule.model.wording import job_title, length_of_time, number, period_of


def later_finish(plan: Plan, objectives: tuple[str, ...] = ()) -> str:
    """Sentences that trace the last job's move back to its cause; "" if the plan ends in time."""
    problem, clock = plan.problem, plan.problem.clock
    delay = int(plan.end.max() - Plan.baseline(problem).end.max())
    if not problem.has_baseline or delay <= 0:
        return ""
    opening = f"It ends {length_of_time(clock, clock.time(delay))} later than the baseline"
    last = int(plan.end.argmax())
    name = job_title(problem, last)
    if problem.jobs[last].start is None:
        return f"{opening}, which lacks the new job {name}."
    if not plan.moved[last]:
        return f"{opening}, as {name} takes longer on team {plan.teams[last]}, which it is given."

    reasons = traced(plan, objectives)
    root = reasons[last].root
    if reasons[last].is_supply:
        opening += _stoppage(plan, root, delay)
    whose = "it moves" if root == last else f"it moves because {job_title(problem, root)} does"
    cause = reasons[root].sentence
    return f"{opening}. The last job is {name}, and {whose}: {cause[0].lower()}{cause[1:]}"


def _stoppage(plan: Plan, job: int, delay: int) -> str:
    """The share of the delay in which the job waits for a part of which none comes in."""
    problem, clock, balance = plan.problem, plan.problem.clock, balance_of(plan)
    count = len(balance.demand)
    needs = demand_of(plan.only(np.arange(len(plan.start)) == job), count).sum(axis=0)
    agreed, start = problem.columns.start[job], plan.start[job]
    waits = np.diff(np.clip(clock.edges(count), agreed, max(agreed, start)))
    dry = (balance.supply + balance.delivered <= EPSILON) & (balance.stock < needs - EPSILON)
    dry &= (balance.counted & (waits > 0))[:, None]
    part = int((waits @ dry).argmax())
    if not (steps := min(int(waits @ dry[:, part]), delay)):
        return ""
    name = problem.part_names[part]
    lack = (
        f"the factory makes no {name}"
        if problem.inflow.usual[part]
        else f"there is no delivery of {name}"
    )
    share = f"{number(clock.time(steps), 6)} of {'them' if clock.dated else 'that'} "
    when = _intervals(plan, np.flatnonzero(dry[:, part]))
    return f", {share if steps < delay else ''}because {lack} in {when}"


def _intervals(plan: Plan, intervals: Ints) -> str:
    """Such as "weeks 2 to 9 (2027-03-08 to 2027-04-30)"."""
    clock = plan.problem.clock
    runs = np.split(intervals + 1, np.flatnonzero(np.diff(intervals) > 1) + 1)
    numbers = listed(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    edges = clock.edges(intervals[-1] + 1)
    span = f"{clock.show_start(edges[intervals[0]])} to {clock.show_end(edges[-1])}"
    return f"{period_of(plan.problem)}{'s' if len(intervals) > 1 else ''} {numbers} ({span})"
