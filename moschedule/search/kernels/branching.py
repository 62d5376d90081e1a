"""Lists the ways to add one more job to each partial plan of a beam search.

A partial plan has its jobs in the order of their starts, so no further job starts before its
*frontier*, the last of those starts. A *branch* adds one job at a start at which it fits. Its score
is the energy of the jobs so far, plus an estimate for the others that `beam_search.py` explains.
"""

import math
from typing import NamedTuple

import numpy as np

from moschedule.search.kernels.compiling import by_reference, entry_point, kernel
from moschedule.search.kernels.fitting import book_usage, next_fit
from moschedule.search.kernels.intervals import close_intervals, rescore_intervals
from moschedule.search.kernels.layout import CHANGE, MAKESPAN, NONE, Table, Work
from moschedule.search.kernels.loads import add_usage
from moschedule.search.kernels.scoring import clear_score, job_energy
from moschedule.search.kernels.timeline import (
    attach,
    detach,
    job_before,
    keep_only_fixed,
    may_work,
    nth_team,
    team_count,
)
from moschedule.search.kernels.timing import end_from, linked_start, take_team

# Branches with one `key` have the same jobs left, and about the same ones running.
BRANCH = np.dtype(
    [(name, "i8") for name in ("parent", "job", "start", "team", "key")]
    + [("energy", "f8"), ("score", "f8")]
)
_MIXER = 0x5851F42D4C957F2D  # Multiplying by a large odd number scatters a key's bits.


class Outlook(NamedTuple):
    """What the jobs that are still to come will cost. A row stands for `grain` steps."""

    grain: int
    least_charge: Table  # by row and job: its least charge at this start or any later one
    regret: Table  # by row and job: how much more than that it is charged at this start
    price_until: Table  # by row: the sum of the prices of all steps before it
    supply_until: Table  # by row: what the usable supply before it is worth at those prices
    rate: Table  # by job: its load in each step
    wish: Table  # by job: the start at which its energy is least
    same_start: int  # Running jobs' starts count as the same for a key if they differ by less.


class PartialPlans(NamedTuple):
    """Some partial plans. Neighbours should share most jobs, as each is loaded over the last."""

    placed: Table  # by plan: the starts, which are NONE for jobs still to come, and the teams
    frontier: Table
    energy: Table


@entry_point
def tabulate_energies(work: Work, grain: int, out: Table) -> None:
    """Write each job's energy on its agreed team into `out`, for a start in each row of time."""
    for row in range(len(out)):
        for job in range(work.setup[0].jobs):
            spec, place, start = work.jobs[job], work.places[job], row * grain
            end = start + place.end - place.start  # Days off are taken to be as in this plan.
            energy = job_energy(work.terms, spec, start, end, spec.agreed_team)
            is_open = place.first < start + grain and start <= place.last
            out[row, job] = energy if is_open and end <= work.terms[MAKESPAN].bound else math.inf


@entry_point
def branch(arrays: Work, outlook: Outlook, plans: PartialPlans, cutoff: float, out: Table) -> int:
    """Write the plans' branches that score below `cutoff` into `out`, and return their number."""
    work, count = by_reference(arrays), 0
    keep_only_fixed(work)
    clear_score(work)
    for parent in range(len(plans.frontier)):
        _load(work, plans.placed, parent)
        starts, frontier = plans.placed[parent, 0], plans.frontier[parent]
        room = cutoff - plans.energy[parent]
        furthest, slack = _reach(work, outlook, starts, frontier, room)
        near, far = frontier // outlook.grain, furthest // outlook.grain
        for job in range(len(starts)):
            if starts[job] != NONE or not _is_ready(work, starts, job):
                continue
            regret = min(outlook.regret[near, job], outlook.regret[far, job])
            if regret > slack and not frontier < outlook.wish[job] < furthest:
                continue
            spec, place, start = work.jobs[job], work.places[job], frontier
            while count < len(out):  # A job that fits before its wish may also wait for that.
                start = _first_fit(work, job, start, furthest)
                if start > furthest or place.end > work.terms[MAKESPAN].bound:
                    break
                energy = job_energy(work.terms, spec, start, place.end, place.team)
                starts[job] = start
                rest, one = energy + _estimate(work, outlook, starts, start), out[count]
                if rest < room:
                    one.parent, one.job, one.start, one.team = parent, job, start, place.team
                    one.energy = plans.energy[parent] + energy
                    one.score = plans.energy[parent] + rest
                    one.key = _key(work, starts, start, outlook.same_start)
                    count += 1
                starts[job] = NONE
                if start >= outlook.wish[job]:
                    break
                start = outlook.wish[job]
    return count


@kernel
def _load(work: Work, placed: Table, parent: int) -> None:
    """Change the jobs and demand in `work` from those of the plan before to those of `parent`."""
    setup, places = work.setup[0], work.places
    for side in range(parent == 0, 2):  # The old places are left before the new ones are taken.
        row, other = parent - 1 + side, parent - side
        for job in range(setup.jobs):
            start, team = placed[row, 0, job], placed[row, 1, job]
            is_shared = other >= 0 and start == placed[other, 0, job]
            if start == NONE or (is_shared and team == placed[other, 1, job]):
                continue
            place, head = places[job], setup.jobs + team
            take_team(work, job, team)
            place.start, place.end = start, end_from(work.worktimes, place, start)
            add_usage(work, CHANGE, job, (start, place.work, place.worktime), 2 * side - 1.0, NONE)
            if team < setup.teams and not work.jobs[job].fixed:
                if side:
                    attach(places, job, job_before(places, head, start))
                else:
                    detach(places, job, head)
    rescore_intervals(work, math.inf)
    close_intervals(work, True)
    work.tally[0].moves += 1 + setup.jobs // 64  # Looking at so many jobs takes as long as a move.


@kernel
def _reach(
    work: Work, outlook: Outlook, starts: Table, frontier: int, room: float
) -> tuple[int, float]:
    """Return the last start at which the estimate may be below `room`, and by how much at most.

    As the frontier moves on, the estimate falls while the running jobs use the supply well. Then it
    rises for good.
    """
    stride, least, last = outlook.same_start, math.inf, len(outlook.price_until) * outlook.grain - 1
    while True:
        estimate = _estimate(work, outlook, starts, frontier)
        if frontier == last or estimate >= max(room, least):
            return frontier, room - least
        least = min(least, estimate)
        frontier, stride = min(frontier + stride, last), stride + stride // 2 + 1


@kernel
def _is_ready(work: Work, starts: Table, job: int) -> bool:
    """Return whether all of the job's predecessors are in the partial plan."""
    ready = True
    for index in range(work.jobs[job].before, work.jobs[job].after):
        ready &= starts[work.links[index].other] != NONE
    return ready


@kernel
def _first_fit(work: Work, job: int, earliest: int, furthest: int) -> int:
    """Put the job at its first fit on any team, preferring its agreed one, and return that start.

    The job is not booked. If it has no fit up to `furthest`, the answer lies beyond that.
    """
    spec, place = work.jobs[job], work.places[job]
    has_own = spec.agreed_team != NONE and may_work(work, job, spec.agreed_team)
    own = spec.agreed_team if has_own else place.team
    best, best_team = furthest + 1, own
    for choice in range(-1, team_count(work, job)):
        team = own if choice < 0 else nth_team(work, job, choice)
        if choice >= 0 and team == own:
            continue
        take_team(work, job, team)
        work.tally[0].team_in_the_way = 0
        start = linked_start(work, job, max(earliest, place.first), False)
        while start <= min(best - 1, place.last):
            start = place.start = next_fit(work, job, start, min(best - 1, place.last), False, True)
            if start <= min(best - 1, place.last):
                work.tally[0].moves += 1
                if book_usage(work, job, True, False):
                    best, best_team = start, team
            start += 1
        if not (work.setup[0].teams_differ or work.tally[0].team_in_the_way):
            break  # Only the supply has held the job back, so no other team would do better.
    take_team(work, job, best_team)
    place.start, place.end = best, end_from(work.worktimes, place, best)
    work.tally[0].moves += 1
    return best


@kernel
def _estimate(work: Work, outlook: Outlook, starts: Table, frontier: int) -> float:
    """Return the energy that the jobs still to come will add, up to a constant."""
    row, prices = frontier // outlook.grain, outlook.price_until
    total = outlook.supply_until[row]
    for job in range(len(starts)):
        if starts[job] == NONE:
            total += outlook.least_charge[row, job]
        elif work.places[job].end > frontier:
            begin = min(max(starts[job] // outlook.grain, row), len(prices) - 1)
            end = min(work.places[job].end // outlook.grain, len(prices) - 1)
            total += outlook.rate[job] * (prices[end] - prices[begin])
    return total


@kernel
def _key(work: Work, starts: Table, frontier: int, same_start: int) -> int:
    """Return a hash of which jobs are in the partial plan, and of when the running ones started."""
    key = 0
    for job in range(len(starts)):
        state = int(starts[job] != NONE)
        if state and work.places[job].end > frontier:
            state = 2 + starts[job] // same_start
        key = (key ^ (key >> 29) ^ state) * _MIXER + job
    return key
