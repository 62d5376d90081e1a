"""Puts one job into a partial plan, as a step of serial schedule generation."""

import math

from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.fitting import (
    accepts_shortage,
    book_usage,
    bounds_overload,
    next_fit,
)
from moschedule.search.kernels.layout import NONE, SHORTAGE, Work
from moschedule.search.kernels.scoring import change_cost
from moschedule.search.kernels.timeline import attach, job_before, may_work, nth_team, team_count
from moschedule.search.kernels.timing import end_from, last_start, linked_start, take_team

# A job goes to its earliest fit, its latest, the one nearest its agreed start, or where it is.
FIRST_FIT, LAST_FIT, NEAREST_FIT, AS_IT_IS = range(4)
_TRIES_PER_STRIDE = 32  # A job that is hard to fit is tried in ever longer strides.
_FAR = 2**40
_ROUNDING = 1e-9  # A place must add less shortage by more than this to beat a nearer one.


@kernel
def place_job(work: Work, job: int, rule: int, end: int) -> float:
    """Place the job under `rule`, and return how badly it fits, which is 0 if it does fit.

    A job that fits nowhere takes the first time at which a team is free, and the answer is 1. But
    where shortage is accepted, it goes where it adds the least, and the answer is that amount.

    Under LAST_FIT the job must end by `end`, or it is left out. Under the other rules, `end` is the
    time by which the partial plan has ended and the supply is the usual one. A job that does not
    fit soon after that never will.
    """
    setup, spec, place = work.setup[0], work.jobs[job], work.places[job]
    own, bounded, misfit = place.team, bounds_overload(work) and rule != AS_IT_IS, 0.0
    if rule == NEAREST_FIT and spec.agreed_team != NONE and may_work(work, job, spec.agreed_team):
        own = spec.agreed_team
    not_before, not_after, tries = 0, _FAR, 0
    least, least_start, least_team = math.inf, 0, NONE  # This try added the least shortage.
    while True:
        if bounded and work.stop[0]:  # The pass must end at once, so the supply is not searched.
            bounded, misfit, not_before, least_team = False, 1.0, 0, NONE
        if rule != AS_IT_IS:
            start, team = _best_fit(work, job, own, rule, end, not_before, not_after, bounded)
            take_team(work, job, own if team == NONE else team)
            if least_team != NONE and (team == NONE or start > place.last):
                start, team, bounded, misfit = least_start, least_team, False, least
                take_team(work, job, team)
            place.start, place.end = start, end_from(work.worktimes, place, start)
            if team == NONE and rule == LAST_FIT:
                return 1.0  # A backward pass only yields an order, so the job can stay out.
            if team == NONE:
                bounded, misfit, not_before, least_team = False, 1.0, 0, NONE
                continue
        work.tally[0].moves += 1
        if not setup.tracks_parts or book_usage(work, job, bounded, True):
            break
        added = work.terms[SHORTAGE].weight * work.terms[SHORTAGE].trial
        if accepts_shortage(work) and added < least - _ROUNDING:
            least, least_start, least_team = added, place.start, place.team
        stride, tries = 1 + tries // _TRIES_PER_STRIDE, tries + 1
        wanted = min(spec.agreed_start, place.last)
        if rule == LAST_FIT or (rule == NEAREST_FIT and place.start < wanted):
            not_after = place.start - stride
        else:
            not_before = place.start + stride
    if not spec.fixed and place.team < setup.teams:
        attach(work.places, job, job_before(work.places, setup.jobs + place.team, place.start))
    return misfit


@kernel
def _best_fit(
    work: Work,
    job: int,
    own: int,
    rule: int,
    end: int,
    not_before: int,
    not_after: int,
    bounded: bool,
) -> tuple[int, int]:
    """Return the best start and team for the job, preferring its `own` team among equals.

    The team is NONE if the job fits nowhere. Starts between `not_after` and `not_before` have been
    tried.
    """
    setup, spec, place = work.setup[0], work.jobs[job], work.places[job]
    best_start, best_team, least = 0, NONE, math.inf
    nearest = rule == NEAREST_FIT and spec.agreed_start != NONE
    for choice in range(-1, team_count(work, job)):
        team = own if choice < 0 else nth_team(work, job, choice)
        if choice >= 0 and (team == own or (nearest and least <= spec.team_cost)):
            continue
        take_team(work, job, team)
        work.tally[0].team_in_the_way = 0
        if rule == LAST_FIT:
            low, wanted = place.first, min(last_start(work.worktimes, place, end, True), place.last)
            wanted = linked_start(work, job, wanted, True)
        else:
            low = linked_start(work, job, place.first, False)
            wanted = max(low, min(spec.agreed_start, place.last)) if nearest else low
        if best_team == NONE:
            best_start = min(wanted, low - 1)
        for way in range(rule == LAST_FIT, 1 + (rule == LAST_FIT or (nearest and low < wanted))):
            if way:  # The second way is backwards in time.
                start, furthest = min(wanted - nearest, not_after), low
            else:
                start = max(wanted, not_before)
                furthest = _hopeless(work, max(wanted, end), place.work) if bounded else _FAR
            start = next_fit(work, job, start, furthest, way == 1, bounded)
            if start < furthest if way else start > furthest:
                continue
            worth = float(-start if way else end_from(work.worktimes, place, start))
            if nearest:
                worth = change_cost(spec, start, team) + _FAR * (start > place.last)
            if worth < least:
                best_start, best_team, least = start, team, worth
            if start == wanted and (team == own if nearest else not setup.teams_differ):
                return best_start, best_team
            if nearest and start <= place.last:
                low = max(low, 2 * wanted - start)  # A start further back would cost more.
        if not (setup.teams_differ or work.tally[0].team_in_the_way):
            break  # Only the supply has held the job back, so no other team would do better.
    return best_start, best_team


@kernel
def _hopeless(work: Work, settled: int, steps: int) -> int:
    """Return the last start worth trying for a job that has not fitted by `settled`.

    With stock, that is the end of the horizon, as stock may take long to gather.
    """
    setup = work.setup[0]
    last = setup.horizon - steps
    return last if setup.stored else min(settled + 2 * setup.interval_length, last)
