"""Scores a whole plan, or scores a move incrementally from the jobs and intervals that it touches.

Each objective is a term. A term's `trial` is its value after the open move, and becomes its `now`
if that move is kept.
"""

import math

from moschedule.search.kernels.compiling import by_reference, entry_point, kernel
from moschedule.search.kernels.intervals import close_intervals, rescore_intervals
from moschedule.search.kernels.layout import (
    CHANGE,
    COST,
    DEMAND,
    EXPECTED,
    LATE,
    MAKESPAN,
    MISSED,
    MOVED,
    NONE,
    OVERLOAD,
    PROXIMITY,
    SHORTAGE,
    TERMS,
    WINDOWS,
    WORST_WINDOW,
    Table,
    Work,
)
from moschedule.search.kernels.loads import add_usage, fill_until, intervals_until
from moschedule.search.kernels.timing import end_from, lateness, take_team


@kernel
def window_cost(spec: Table, end: int) -> float:
    """Return what a job costs for ending early or late against its due window."""
    early, late = max(spec.due_from - end, 0), max(end - spec.due_to, 0)
    return spec.early_cost * early + spec.late_cost * late


@kernel
def change_cost(spec: Table, start: int, team: int) -> float:
    """Return a job's correction cost for a start and team."""
    if spec.agreed_start == NONE:
        return 0.0
    shift = abs(start - spec.agreed_start)
    other_team = (team != spec.agreed_team) & (spec.agreed_team != NONE)
    changed = other_team | (shift > 0)
    return spec.shift_cost * shift + spec.team_cost * other_team + spec.change_cost * changed


@kernel
def job_energy(terms: Table, spec: Table, start: int, end: int, team: int) -> float:
    """Return one job's share of the goal, from the terms that are sums over jobs."""
    return (
        terms[COST].weight * change_cost(spec, start, team)
        + terms[WINDOWS].weight * window_cost(spec, end)
        + terms[MISSED].weight * (end < spec.due_from or end > spec.due_to)
    )


@kernel
def add_job_terms(terms: Table, spec: Table, start: int, end: int, team: int, sign: float) -> None:
    """Add one job's share to the terms' trial values, or with a `sign` of -1 subtract it."""
    terms[MAKESPAN].trial += sign * max(end - terms[MAKESPAN].bound, 0.0)
    terms[LATE].trial += sign * lateness(spec, start, end)
    terms[COST].trial += sign * change_cost(spec, start, team)
    if end < spec.due_from or end > spec.due_to:
        cost = window_cost(spec, end)
        terms[WINDOWS].trial += sign * cost
        terms[WORST_WINDOW].trial += sign * max(cost - terms[WORST_WINDOW].bound, 0.0)
        terms[MISSED].trial += sign


@kernel
def is_sum(term: int) -> bool:
    """Return whether an objective is a sum over jobs or intervals, and not their maximum."""
    return term == COST or term == WINDOWS or term == MISSED or term == SHORTAGE or term == EXPECTED


@kernel
def trial_energy(terms: Table) -> tuple[float, float]:
    """Return the goal after the open move, and its priced excess over bounds and deadlines."""
    goal = penalty = 0.0
    for index in range(TERMS):
        term = terms[index]
        goal += term.weight * term.trial
        penalty += term.price * (max(term.trial - term.bound, 0.0) if is_sum(index) else term.trial)
    return goal, penalty


@kernel
def _retimed(place: Table) -> bool:
    """Return whether the open move changes when the job uses its parts."""
    return (
        (place.start != place.was_start)
        | (place.work != place.was_work)
        | (place.worktime != place.was_worktime)
    )


@kernel
def changes_anything(work: Work) -> bool:
    """Return whether the open move has given any job another start or team."""
    changed = False
    for index in range(work.tally[0].moved):
        place = work.places[work.lists[MOVED, index]]
        changed |= (place.start != place.was_start) | (place.team != place.was_team)
    return changed


@kernel
def score_moved_jobs(work: Work) -> tuple[int, int]:
    """Score the open move apart from the intervals, which take far longer and are often not needed.

    Return the first and last step of the time that the retimed jobs used to occupy.
    """
    first, last = work.setup[0].horizon - 1, 0
    for index in range(TERMS):
        work.terms[index].trial = work.terms[index].now
    for index in range(work.tally[0].moved):
        job = work.lists[MOVED, index]
        spec, place = work.jobs[job], work.places[job]
        add_job_terms(work.terms, spec, place.was_start, place.was_end, place.was_team, -1.0)
        add_job_terms(work.terms, spec, place.start, place.end, place.team, 1.0)
        if _retimed(place):
            first, last = min(first, place.was_start), max(last, place.was_end)
    return first, last


@kernel
def allowed_excess(work: Work, over: float, penalty_weight: float) -> float:
    """Return by how much the intervals' excess may rise before the open move is rejected.

    `over` is how far its energy is above the threshold so far. The answer is negative where the
    excess has to fall.
    """
    terms = work.terms
    for index in range(SHORTAGE, LATE if work.setup[0].tracks_shortage else SHORTAGE):
        term = terms[index]  # At best, the move removes all of this shortage.
        over -= term.weight * term.now + penalty_weight * term.price * max(
            term.now - term.bound, 0.0
        )
    rate = terms[PROXIMITY].weight + penalty_weight * terms[PROXIMITY].price
    return -over / rate if rate > 0 else -math.inf if over > 0 else math.inf


@kernel
def could_shed(work: Work, first: int, last: int, excess: float) -> bool:
    """Return whether jobs that leave the time from `first` to `last` could remove `excess`."""
    setup, held = work.setup[0], work.terms[PROXIMITY].now
    if held < excess or setup.stored or setup.measure != OVERLOAD:
        return held >= excess
    # Under overload with no stock, only the intervals that are left can get better.
    for index in range(work.interval_at[first], intervals_until(work, last)):
        excess -= work.intervals[index].excess
    return excess <= 0


@kernel
def trial_makespan(work: Work) -> int:
    """Return the makespan after the open move."""
    setup, makespan, latest, last_moved = work.setup[0], int(work.terms[MAKESPAN].value), 0, False
    for index in range(work.tally[0].moved):
        place = work.places[work.lists[MOVED, index]]
        latest = max(latest, place.end)
        last_moved |= place.was_end == makespan
    if latest >= makespan or not last_moved:
        return max(latest, makespan)
    for head in range(setup.jobs, setup.jobs + setup.timelines):
        latest = max(latest, work.places[work.places[head].previous].end)
    return latest


@kernel
def score_moved_usage(work: Work, allowed: float) -> bool:
    """Score the open move's intervals. Return False if their excess rises by over `allowed`."""
    tally = work.tally[0]
    tally.trial_counted = intervals_until(work, tally.trial_makespan)
    fill_until(work, tally.trial_counted)
    for index in range(2 * tally.moved):  # One loop for old and new inlines `add_usage` once.
        job = work.lists[MOVED, index >> 1]
        place = work.places[job]
        if _retimed(place):
            stay, sign, other = (
                ((place.start, place.work, place.worktime), 1.0, place.was_start)
                if index & 1
                else ((place.was_start, place.was_work, place.was_worktime), -1.0, place.start)
            )
            shifts = place.work == place.was_work and place.worktime == place.was_worktime
            add_usage(work, CHANGE, job, stay, sign, other if shifts else NONE)
    return rescore_intervals(work, allowed)


@kernel
def keep_trial(terms: Table, makespan: int) -> None:
    """Make the terms' trial values their present ones."""
    for index in range(TERMS):
        terms[index].now = terms[index].trial
        if is_sum(index) or index == LATE:
            terms[index].value = terms[index].trial
    terms[MAKESPAN].value = makespan


@kernel
def update_worst_window(work: Work) -> None:
    """Update `max_earliness_tardiness` after a move that is kept."""
    term, worst, worst_moved = work.terms[WORST_WINDOW], 0.0, False
    for index in range(work.tally[0].moved):
        job = work.lists[MOVED, index]
        spec, place = work.jobs[job], work.places[job]
        worst = max(worst, window_cost(spec, place.end))
        worst_moved |= window_cost(spec, place.was_end) >= term.value
    if worst_moved and worst < term.value:
        for job in range(work.setup[0].jobs):
            worst = max(worst, window_cost(work.jobs[job], work.places[job].end))
        term.value = worst
    term.value = max(term.value, worst)


@kernel
def clear_score(work: Work) -> None:
    """Reset the terms and intervals to those of a plan with no jobs."""
    tally = work.tally[0]
    for index in range(TERMS):
        work.terms[index].trial = work.terms[index].value = 0.0
    for number in range(tally.touched):
        work.intervals[work.intervals[number].listed].touched = 0
    tally.filled = tally.counted = tally.trial_counted = tally.touched = 0
    tally.excess = 0.0


@entry_point
def score(arrays: Work) -> None:
    """Score the starts and teams in `arrays.places` from scratch, into `arrays.terms`."""
    work = by_reference(arrays)
    setup, tally, terms = work.setup[0], work.tally[0], work.terms
    clear_score(work)
    makespan = 0
    for job in range(setup.jobs):
        spec, place = work.jobs[job], work.places[job]
        take_team(work, job, place.team)
        place.end = end_from(work.worktimes, place, place.start)
        add_job_terms(terms, spec, place.start, place.end, place.team, 1.0)
        makespan = max(makespan, place.end)
        terms[WORST_WINDOW].value = max(terms[WORST_WINDOW].value, window_cost(spec, place.end))
        if setup.tracks_parts:
            add_usage(work, DEMAND, job, (place.start, place.work, place.worktime), 1.0, NONE)
    if setup.tracks_parts:
        tally.trial_counted = intervals_until(work, makespan)
        fill_until(work, tally.trial_counted)
        rescore_intervals(work, math.inf)
        close_intervals(work, True)
    keep_trial(terms, makespan)
