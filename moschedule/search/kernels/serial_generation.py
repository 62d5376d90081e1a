"""Serial schedule generation under the supply limit, with annealing of its activity list.

The serial scheme takes the jobs in the order of a list, and puts each where it fits. To lower the
cost, that is the fit nearest to its agreed start. To lower the makespan, it is the first fit, and
the plan is then justified to the right and left again, which is known as forward-backward
improvement. Each further try changes the list a little, and is accepted as in simulated annealing.

Where precedence relations are dense, shifting one job drags its successors through other peaks.
This method does not have that problem, as every plan that it builds keeps the bound.
"""

import math
from typing import NamedTuple

from moschedule.search.kernels.compiling import by_reference, entry_point, kernel
from moschedule.search.kernels.layout import (
    KEPT_ORDER,
    LATE,
    MAKESPAN,
    ORDER,
    UNSORTED,
    Table,
    Work,
)
from moschedule.search.kernels.placing import (
    AS_IT_IS,
    FIRST_FIT,
    LAST_FIT,
    NEAREST_FIT,
    place_job,
)
from moschedule.search.kernels.random_numbers import below, uniform
from moschedule.search.kernels.scoring import clear_score, job_energy
from moschedule.search.kernels.timeline import keep_only_fixed, predecessors_first, sort_jobs
from moschedule.search.kernels.timing import end_from, lateness, take_team

_LATE = 100.0  # A step past a deadline is as bad as so many steps of makespan, or ordinary moves.
_UNFIT = 1e6  # A job that fits nowhere under the bound is worse than anything else.


class SerialSchedule(NamedTuple):
    """What one call of `generate_serially` minimises, and for how long it tries."""

    moves: int  # It places about this many jobs in all, but builds the plan at least once.
    shortest: bool  # It minimises makespan. Otherwise it minimises the subproblem's sums.
    first_temperature: float = 1.0
    last_temperature: float = 1.0
    carried: int = 1  # One try moves at most this many jobs along the list.
    critical: int = 0  # Each of them is drawn again up to this often, to find one with no slack.
    hope: float = math.inf  # A try is given up once it is this much worse than would be accepted.
    settles: bool = True  # It ends on its best plan. Otherwise it ends where it has got to.
    by_genome: bool = False  # The first list is the genome's permutation, and not the plan's order.


@entry_point
def generate_serially(arrays: Work, serial: SerialSchedule) -> None:
    """Rebuild the decoded plan from its activity list, and then try changes to that list.

    The best plan is left in `arrays.places`. It is not scored, and its teams' lists are not valid.
    """
    work = by_reference(arrays)
    tally, places, lists = work.tally[0], work.places, work.lists
    if serial.by_genome:
        predecessors_first(work)  # It reads the permutation that decoding left.
    else:
        _sort_order(work, False)
    best, kept, began = math.inf, math.inf, tally.moves
    while tally.movable and tally.moves - began < serial.moves:
        spent = (tally.moves - began) / serial.moves
        low, high = _disturb_order(work, serial) if spent > 0 else (0, tally.movable)
        temperature = (
            serial.first_temperature * (serial.last_temperature / serial.first_temperature) ** spent
        )
        allowed = -temperature * math.log(uniform(tally))
        energy, end, right_end = 0.0, 0, 0
        for sweep in range(3 if serial.shortest else 1):  # Forwards, backwards and forwards again.
            rule = (LAST_FIT if sweep == 1 else FIRST_FIT) if serial.shortest else NEAREST_FIT
            changed = (0, tally.movable) if sweep else (low, high)
            right_end = end if sweep == 1 else right_end
            energy, end = _sweep(work, rule, end, changed, allowed + serial.hope)
            if energy == math.inf:
                break
            if serial.shortest or energy <= kept + allowed:
                _sort_order(work, serial.shortest and sweep == 0)
        accept = energy <= kept + allowed
        for index in range(tally.movable):
            source, target = (ORDER, KEPT_ORDER) if accept else (KEPT_ORDER, ORDER)
            lists[target, index] = lists[source, index]
            place = places[lists[ORDER, index]]
            if accept:
                place.kept_start, place.kept_team = place.start, place.team
                place.kept_unfit = place.unfit
                place.slack = place.right_start - place.start - (right_end - end)
            if energy <= best if serial.settles else accept:
                place.best_start, place.best_team = place.start, place.team
        best, kept = min(best, energy), energy if accept else kept
        if work.stop[0]:
            break
    for index in range(tally.movable):
        place = places[lists[ORDER, index]]
        place.start, place.team = place.best_start, place.best_team


@kernel
def _sort_order(work: Work, by_end: bool) -> None:
    """Sort the activity list by start or end, keeping predecessors ahead of their successors."""
    count = work.tally[0].movable
    sort_jobs(work.lists, ORDER, count, work.places, by_end)
    if work.setup[0].loose_links:
        for index in range(count):
            work.lists[UNSORTED, index] = work.lists[ORDER, index]
        predecessors_first(work)


@kernel
def _disturb_order(work: Work, serial: SerialSchedule) -> tuple[int, int]:
    """Move a few jobs along the activity list, never past a predecessor or successor.

    Return the first and last position that changed.
    """
    tally, lists = work.tally[0], work.lists
    low, high = tally.movable, 0
    for _ in range(1 + below(tally, serial.carried)):
        position = below(tally, tally.movable)
        for _draw in range(serial.critical):
            if work.places[lists[ORDER, position]].slack > 0:
                position = below(tally, tally.movable)
        job, way, reach = lists[ORDER, position], 2 * below(tally, 2) - 1, 0
        while 0 <= position + reach + way < tally.movable and not _related(
            work.jobs[job], work.links, lists[ORDER, position + reach + way]
        ):
            reach += way
        target = position + way * (1 + below(tally, abs(reach))) * (reach != 0)
        low, high = min(low, position, target), max(high, position, target)
        for index in range(position, target, way):
            lists[ORDER, index] = lists[ORDER, index + way]
        lists[ORDER, target] = job
    return low, high


@kernel
def _related(spec: Table, links: Table, other: int) -> bool:
    """Return whether a job has a precedence relation with the other job, in either direction."""
    related = False
    for index in range(spec.before, spec.links_end):
        related |= links[index].other == other
    return related


@kernel
def _sweep(
    work: Work, rule: int, end: int, changed: tuple[int, int], hope: float
) -> tuple[float, int]:
    """Place all jobs of the list under one rule, and return the plan's energy and makespan.

    LAST_FIT takes the list in reverse. Jobs before the `changed` positions go where the accepted
    plan has them. The energy is infinite if the plan turns out to be the accepted one again, or
    worse than it by more than `hope`.
    """
    setup, tally, places = work.setup[0], work.tally[0], work.places
    if setup.teams:
        keep_only_fixed(work)
    clear_score(work)
    makespan, energy, worse, differs = 0, 0.0, 0.0, False
    fixed = setup.jobs if tally.movable < setup.jobs else 0
    for index in range(-fixed, tally.movable):  # The fixed jobs come first, for their demand.
        position = tally.movable - 1 - index if rule == LAST_FIT else index
        job = index + fixed if index < 0 else work.lists[ORDER, position]
        spec, place = work.jobs[job], places[job]
        if index < 0 and not spec.fixed:
            continue
        if 0 <= index < changed[0]:
            take_team(work, job, place.kept_team)
            place.start = place.kept_start
            place.end = end_from(work.worktimes, place, place.start)
        limit = end if rule == LAST_FIT else max(makespan, setup.usual_from)
        misfit = place_job(work, job, AS_IT_IS if index < changed[0] else rule, limit)
        place.unfit = place.kept_unfit if index < changed[0] else misfit
        if rule == LAST_FIT:
            place.right_start = place.start
        makespan = max(makespan, place.end)
        own = _energy(work.terms, spec, place.start, place.end, place.team, rule)
        energy += own + _UNFIT * place.unfit
        if index >= changed[0] and changed[1] < tally.movable:
            differs |= place.start != place.kept_start or place.team != place.kept_team
            kept_end = place.end - place.start + place.kept_start  # An estimate will do.
            worse += own - _energy(
                work.terms, spec, place.kept_start, kept_end, place.kept_team, rule
            )
            if index >= changed[1] and (not differs or worse > hope):
                return math.inf, 0
    return energy + (makespan if rule != NEAREST_FIT else 0), makespan


@kernel
def _energy(terms: Table, spec: Table, start: int, end: int, team: int, rule: int) -> float:
    """Return one job's share of a plan's energy. Where makespan is the goal, it is lateness."""
    late = _LATE * lateness(spec, start, end)
    if rule != NEAREST_FIT:
        return late
    overrun = max(end - terms[MAKESPAN].bound, 0.0)
    penalty = late * terms[LATE].price + overrun * terms[MAKESPAN].price
    return penalty + job_energy(terms, spec, start, end, team)
