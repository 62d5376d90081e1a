"""Scores a plan, or a move by the jobs and intervals that it touches."""

from moschedule.search.kernels.compiling import entry_point, kernel
from moschedule.search.kernels.layout import (
    COST,
    LATE,
    MAKESPAN,
    MISSED,
    MOVED,
    NONE,
    PROXIMITY,
    TERMS,
    WINDOWS,
    WORST_WINDOW,
    Table,
    Work,
)
from moschedule.search.kernels.loads import (
    add_usage,
    close_intervals,
    excess_of,
    fill_until,
    intervals_until,
    rescore_intervals,
)


@kernel
def window_cost(spec: Table, end: int) -> float:
    return spec.early_cost * max(spec.due_from - end, 0) + spec.late_cost * max(
        end - spec.due_to, 0
    )


@kernel
def add_job_terms(terms: Table, spec: Table, start: int, team: int, sign: float) -> None:
    end = start + spec.duration
    terms[MAKESPAN].trial += sign * max(end - terms[MAKESPAN].cap, 0.0)
    terms[LATE].trial += sign * max(end - spec.latest, 0)
    if spec.agreed_start != NONE:
        shift = abs(start - spec.agreed_start)
        other_team = (team != spec.agreed_team) & (spec.agreed_team != NONE)
        changed = other_team | (shift > 0)
        cost = spec.shift_cost * shift + spec.team_cost * other_team + spec.change_cost * changed
        terms[COST].trial += sign * cost
    if end < spec.due_from or end > spec.due_to:
        terms[WINDOWS].trial += sign * window_cost(spec, end)
        terms[WORST_WINDOW].trial += sign * max(
            window_cost(spec, end) - terms[WORST_WINDOW].cap, 0.0
        )
        terms[MISSED].trial += sign


@kernel
def is_sum(term: int) -> bool:
    return term == COST or term == WINDOWS or term == MISSED


@kernel
def trial_energy(terms: Table) -> tuple[float, float]:
    """What the search minimises, and the penalty for exceeding caps and deadlines."""
    goal = penalty = 0.0
    for index in range(TERMS):
        term = terms[index]
        goal += term.weight * term.trial
        penalty += term.price * (max(term.trial - term.cap, 0.0) if is_sum(index) else term.trial)
    return goal, penalty


@kernel
def score_moved_jobs(work: Work) -> None:
    """All of a move's score but proximity, which costs far more and is often not needed."""
    tally, first, last = work.tally[0], work.setup[0].horizon - 1, 1
    for index in range(TERMS):
        work.terms[index].trial = work.terms[index].now
    for index in range(tally.moved):
        job = work.lists[MOVED, index]
        spec, place = work.jobs[job], work.places[job]
        add_job_terms(work.terms, spec, place.was_start, place.was_team, -1.0)
        add_job_terms(work.terms, spec, place.start, place.team, 1.0)
        if place.start != place.was_start:
            first = min(first, place.start, place.was_start)
            last = max(last, place.end, place.was_start + spec.duration)
    if work.setup[0].balanced:
        tally.low, tally.high = work.interval_at[first], intervals_until(work, last)


@kernel
def excess_within_reach(work: Work) -> float:
    """The most that the open move could take off the intervals' excess."""
    tally, term = work.tally[0], work.terms[PROXIMITY]
    if term.now <= 0 or work.setup[0].buffered or work.setup[0].measure:
        return term.now  # stock and the plan's end reach beyond the moved jobs
    excess = 0.0
    for index in range(tally.low, min(tally.high, tally.counted)):
        excess += excess_of(term, work.intervals[index].proximity)
    return excess


@kernel
def trial_makespan(work: Work) -> int:
    setup, makespan, latest, last_moved = work.setup[0], int(work.terms[MAKESPAN].value), 0, False
    for index in range(work.tally[0].moved):
        job = work.lists[MOVED, index]
        latest = max(latest, work.places[job].end)
        last_moved |= work.places[job].was_start + work.jobs[job].duration == makespan
    if latest >= makespan or not last_moved:
        return max(latest, makespan)
    for head in range(setup.jobs, setup.jobs + setup.teams):
        latest = max(latest, work.places[work.places[head].previous].end)
    return latest


@kernel
def score_moved_usage(work: Work) -> None:
    tally = work.tally[0]
    tally.trial_makespan = trial_makespan(work)
    if not work.setup[0].balanced:
        return
    tally.trial_counted = intervals_until(work, tally.trial_makespan)
    fill_until(work, tally.trial_counted)
    for index in range(2 * tally.moved):  # the old start, then the new: one copy of `add_usage`
        job = work.lists[MOVED, index >> 1]
        place = work.places[job]
        if place.start != place.was_start:
            start = place.start if index & 1 else place.was_start
            add_usage(work, work.change, job, start, 1.0 if index & 1 else -1.0)
    work.terms[PROXIMITY].trial = max(work.terms[PROXIMITY].now + rescore_intervals(work), 0.0)


@kernel
def keep_trial(terms: Table, makespan: int) -> None:
    for index in range(TERMS):
        terms[index].now = terms[index].trial
        if is_sum(index) or index == LATE:
            terms[index].value = terms[index].trial
    terms[MAKESPAN].value = makespan


@kernel
def update_worst_window(work: Work) -> None:
    term, worst, worst_moved = work.terms[WORST_WINDOW], 0.0, False
    for index in range(work.tally[0].moved):
        job = work.lists[MOVED, index]
        spec, place = work.jobs[job], work.places[job]
        worst = max(worst, window_cost(spec, place.end))
        worst_moved |= window_cost(spec, place.was_start + spec.duration) >= term.value
    if worst_moved and worst < term.value:
        for job in range(work.setup[0].jobs):
            worst = max(worst, window_cost(work.jobs[job], work.places[job].end))
        term.value = worst
    term.value = max(term.value, worst)


@entry_point
def score(work: Work) -> None:
    """Scores the plan in `work.places` from scratch, into `work.terms`."""
    setup, tally, terms = work.setup[0], work.tally[0], work.terms
    for index in range(TERMS):
        terms[index].trial = terms[index].value = 0.0
    makespan = 0
    for job in range(setup.jobs):
        spec, place = work.jobs[job], work.places[job]
        add_job_terms(terms, spec, place.start, place.team, 1.0)
        makespan = max(makespan, place.end)
        terms[WORST_WINDOW].value = max(terms[WORST_WINDOW].value, window_cost(spec, place.end))
    if setup.balanced:
        tally.filled = tally.counted = tally.low = 0
        tally.high = tally.trial_counted = intervals_until(work, makespan)
        fill_until(work, tally.high)
        for job in range(setup.jobs):
            add_usage(work, work.net, job, work.places[job].start, 1.0)
        terms[PROXIMITY].trial = rescore_intervals(work)
        close_intervals(work, True)
    keep_trial(terms, makespan)
