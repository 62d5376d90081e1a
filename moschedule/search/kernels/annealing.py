"""Simulated annealing towards one aim: lower the goal, under a growing penalty on the caps.

It goes in rounds. Each anneals the jobs around one moment and ends on the best plan that it met,
so in a large problem a gain in one stretch of time is never paid for by noise in another.
"""

import math
from typing import NamedTuple

from moschedule.search.kernels.chance import below, uniform
from moschedule.search.kernels.compiling import entry_point, kernel
from moschedule.search.kernels.editing import close_move, set_start
from moschedule.search.kernels.finds import note_plan
from moschedule.search.kernels.layout import (
    MAKESPAN,
    MOVED,
    ORDER,
    PROXIMITY,
    STRAYED,
    WORST_WINDOW,
    Finds,
    Work,
)
from moschedule.search.kernels.loads import close_intervals
from moschedule.search.kernels.moves import make_move, random_move, undoing_move
from moschedule.search.kernels.scoring import (
    excess_within_reach,
    keep_trial,
    score_moved_jobs,
    score_moved_usage,
    trial_energy,
    update_worst_window,
    window_cost,
)
from moschedule.search.kernels.timeline import last_before, link, sort_jobs, unlink

_STRICTNESS = 10.0  # the best plan is judged under more pressure than the search feels


class Cooling(NamedTuple):
    rounds: int
    moves: int  # in each round
    focus: int  # jobs in each round
    first_heat: float
    last_heat: float
    first_pressure: float  # on the penalty
    last_pressure: float
    undoing: bool = False  # try only moves back towards the baseline


@entry_point
def anneal(work: Work, finds: Finds, cooling: Cooling) -> None:
    """Improves the decoded and scored plan in `work`."""
    tally, terms = work.tally[0], work.terms
    cool = (cooling.last_heat / cooling.first_heat) ** (1 / cooling.moves)
    press = (cooling.last_pressure / cooling.first_pressure) ** (1 / cooling.moves)
    strictness = _STRICTNESS * cooling.last_pressure
    for _ in range(cooling.rounds if tally.movable else 0):
        _choose_focus(work, cooling.focus)
        heat, pressure = cooling.first_heat, cooling.first_pressure
        goal, penalty = trial_energy(terms)  # the last move was kept, so `trial` is `now`
        best, number, last = goal + strictness * penalty, 0, False
        while not last:
            last = number == cooling.moves or work.stop[0] != 0
            if last:  # the way back to the best plan is a move too, and always taken
                _return_to_best(work)
                bar, keep = math.inf, True
            else:
                steps = undoing_move(work, number) if cooling.undoing else random_move(work)
                keep = make_move(work, steps, below(tally, 2) == 0)
                bar = goal + pressure * penalty - heat * math.log(uniform(tally)) if keep else 0.0
                heat, pressure, number = heat * cool, pressure * press, number + 1
            keep = keep and _passes(work, bar, pressure)
            if keep:
                goal, penalty = trial_energy(terms)
                note_plan(work, finds)
                _track_best(work, last or goal + strictness * penalty <= best)
                best = min(best, goal + strictness * penalty)
            close_move(work, keep)
        tally.moves += number
        if work.stop[0]:
            return


@kernel
def _passes(work: Work, bar: float, pressure: float) -> bool:
    """Scores the open move, and keeps its score if its energy is below the bar."""
    terms, proximity = work.terms, work.terms[PROXIMITY]
    score_moved_jobs(work)
    goal, penalty = trial_energy(terms)
    over = goal + pressure * penalty - bar
    rate = proximity.weight + pressure * proximity.price
    # Most moves fail here, whatever they might do for the intervals.
    if over > 0 and (over > rate * proximity.now or over > rate * excess_within_reach(work)):
        return False
    score_moved_usage(work)
    passes = over + rate * (proximity.trial - proximity.now) <= 0
    if work.setup[0].balanced:
        close_intervals(work, passes)
    if passes:
        keep_trial(terms, work.tally[0].trial_makespan)
        if terms[WORST_WINDOW].watched:
            update_worst_window(work)
    return passes


@kernel
def _track_best(work: Work, is_best: bool) -> None:
    """Keeps the best plan as the list of jobs that have strayed from it."""
    tally = work.tally[0]
    for index in range(tally.moved):
        place = work.places[work.lists[MOVED, index]]
        if not place.strayed:
            place.strayed, place.best_start, place.best_team = 1, place.was_start, place.was_team
            work.lists[STRAYED, tally.strayed] = work.lists[MOVED, index]
            tally.strayed += 1
    while is_best and tally.strayed:
        tally.strayed -= 1
        work.places[work.lists[STRAYED, tally.strayed]].strayed = 0


@kernel
def _return_to_best(work: Work) -> None:
    places, heads = work.places, work.setup[0].jobs
    for index in range(work.tally[0].strayed):
        job = work.lists[STRAYED, index]
        unlink(places, job, heads + places[job].team)
        set_start(work, job, places[job].best_start)
    for index in range(work.tally[0].strayed):
        job = work.lists[STRAYED, index]
        places[job].team = places[job].best_team
        link(places, job, last_before(places, heads + places[job].team, places[job].start))


@kernel
def _choose_focus(work: Work, size: int) -> None:
    """A run of jobs in order of start, around one that is in trouble if a few draws find one."""
    tally = work.tally[0]
    sort_jobs(work.lists, ORDER, tally.movable, work.places, False)
    centre = 0
    for _ in range(tally.movable if below(tally, 4) else 1):
        centre = below(tally, tally.movable)
        if _in_trouble(work, work.lists[ORDER, centre]):
            break
    size = min(size, tally.movable)
    tally.focus_begin = max(min(centre - size // 2, tally.movable - size), 0)
    tally.focus_end = tally.focus_begin + size


@kernel
def _in_trouble(work: Work, job: int) -> bool:
    spec, place, terms = work.jobs[job], work.places[job], work.terms
    if (
        place.end > min(spec.latest, terms[MAKESPAN].cap)
        or window_cost(spec, place.end) > terms[WORST_WINDOW].cap
    ):
        return True
    if terms[PROXIMITY].now <= 0:
        return False
    interval = work.interval_at[place.start + below(work.tally[0], spec.duration)]
    return work.intervals[interval].proximity > terms[PROXIMITY].cap
