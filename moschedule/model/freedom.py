"""What is left to decide once pins and the freeze are taken into account.

The search and the paper's own steps both plan inside this, so they read the rules alike.
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from moschedule.model.arrays import NONE, Bools, Ints
from moschedule.model.errors import NoPlanError, listed
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.rules import broken_rules


@dataclass(frozen=True, eq=False)
class Freedom:
    """A plan is valid if fixed jobs stay, no jobs overlap, and the others keep all of this."""

    fixed: Bools  # frozen, or pinned to a team: stays at `team` and its baseline start
    team: Ints  # the baseline's, with a team filled in for frozen jobs that lack one
    earliest: Ints  # start: release, freeze, pin and predecessors
    latest: Ints  # end: deadline, pin and successors, or about NEVER
    opens: Ints  # per team: when its frozen jobs have all ended
    precedences: Ints  # (earlier, later) among jobs that are not fixed
    order: Ints  # all jobs, predecessors first


def freedom_of(problem: Problem) -> Freedom:
    """Raises NoPlanError, naming the jobs, where the rules contradict one another outright."""
    columns = problem.columns
    duration, frozen, held = columns.duration, columns.frozen, columns.pinned | columns.frozen
    team, opens = _frozen_teams(problem)
    _refuse_broken_pins(Plan(problem, team, np.where(held, columns.start, NONE)))
    _refuse_crowded_pins(problem, opens)
    earliest = np.where(held, columns.start, np.maximum(columns.release, problem.freeze or 0))
    latest = np.where(held, columns.start + duration, columns.deadline)

    pairs = columns.precedences[~frozen[columns.precedences[:, 1]]]
    before: dict[int, list[int]] = {job: [] for job in range(len(duration))}
    for earlier, later in pairs.tolist():
        before[later].append(earlier)
    order = list(TopologicalSorter(before).static_order())
    for job in order:
        for earlier in before[job]:
            earliest[job] = max(earliest[job], earliest[earlier] + duration[earlier])
        if earliest[job] + duration[job] > latest[job]:
            raise NoPlanError(_no_room(problem, job, earliest[job]))
    for job in reversed(order):
        for earlier in before[job]:
            latest[earlier] = min(latest[earlier], latest[job] - duration[job])

    fixed = held & (team != NONE)
    free_pairs = pairs[~fixed[pairs].any(axis=1)]
    return Freedom(fixed, team, earliest, latest, opens, free_pairs, np.array(order))


def _refuse_broken_pins(held: Plan) -> None:
    if broken := [violation for violation in broken_rules(held) if not violation.past]:
        lines = "".join(f"\n  {violation.rule}: {violation.message}" for violation in broken[:10])
        raise NoPlanError(
            f"No plan exists, as pinned jobs break a rule. Unpin or move them:{lines}"
        )


def _refuse_crowded_pins(problem: Problem, opens: Ints) -> None:
    """Jobs pinned to a time but to no team break no rule yet, and may still be too many."""
    columns = problem.columns
    pinned = np.flatnonzero(columns.pinned & ~columns.frozen)
    start, end = columns.start[pinned], (columns.start + columns.duration)[pinned]
    begun, ended, free = (
        np.sort(times).searchsorted(start, "right") for times in (start, end, opens)
    )
    if (crowded := np.flatnonzero(begun - ended > free)).size:
        time = start[crowded[0]]
        names = listed(problem.job_names[job] for job in pinned[(start <= time) & (end > time)])
        raise NoPlanError(
            f"No plan exists, as more jobs are pinned at {problem.clock.show_start(time)} than "
            f"there are free teams. Unpin or move some of: {names}"
        )


def _no_room(problem: Problem, index: int, earliest: int) -> str:
    job, clock = problem.jobs[index], problem.clock
    waits = f" (it comes after {listed(job.after)})" if job.after else ""
    start = f"No plan exists: {job.name} cannot start before {clock.show_start(earliest)}{waits}"
    if job.pinned:
        return f"{start}, but is pinned at {clock.show_start(problem.columns.start[index])}"
    end = clock.show_end(earliest + job.duration)
    deadline = clock.show_end(problem.columns.deadline[index])
    return f"{start}, so it ends at {end} at the earliest, after its deadline of {deadline}"


def _frozen_teams(problem: Problem) -> tuple[Ints, Ints]:
    """Each frozen job with a blank team gets one that is free, the choosiest jobs first."""
    columns, count = problem.columns, len(problem.teams)
    team, start, end = columns.team.copy(), columns.start, columns.start + columns.duration
    blank = np.flatnonzero(columns.frozen & (team == NONE)).tolist()
    for job in sorted(blank, key=lambda job: (len(columns.teams[job]) or count, start[job])):
        clashing = (
            (columns.frozen | columns.pinned)
            & (team != NONE)
            & (start < end[job])
            & (end > start[job])
        )
        # A clash with a frozen job is only a warning, but one with a pinned job leaves no plan.
        harm = np.bincount(team[clashing], np.where(columns.frozen, 1, len(team))[clashing], count)
        team[job] = min(columns.teams[job] or range(count), key=harm.__getitem__)
    opens = np.zeros(count, dtype=np.int64)
    np.maximum.at(opens, team[columns.frozen], end[columns.frozen])
    return team, opens
