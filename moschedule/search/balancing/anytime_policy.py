"""Chooses the annealing runs where a good balanced plan is needed soon.

That is so on a large network of linked jobs, such as an imported schedule, whatever the budget. The
first runs are then short, and each is twice as long as the one before. It is also so on any site
that is given only a few seconds. There the first runs are paced by the clock, so that they take
most of the time and end within it. If they need less, `RunPolicy` takes over after them.

A run that ends a little short of balance is finished by one pass of serial schedule generation, in
the order of its starts. Where jobs share teams that pass can undo most of the run's work, so a
hurried run also goes on for a few more slices, under ever heavier penalties.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from moschedule.search.balancing.annealing_run import AnnealingRun
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.least_shortage import with_least_shortage_goal
from moschedule.search.balancing.policy import SLOTS, is_densely_linked, is_large, typical_duration
from moschedule.search.kernels.layout import MAKESPAN, OVERLOAD
from moschedule.search.local_search.batches import TaskOutcome
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem

# The first two slots seek the cheapest balanced plan. These seek the cheapest one on time, and one
# that is shorter than any so far.
_ON_TIME, _SHORTER = 2, 3


@dataclass(frozen=True)
class AnytimeParams:
    """The lengths and temperatures of the runs."""

    # A slice has this many moves, and so has a slot's first run. That takes a third of a second.
    slice: int = 400_000
    # In a hurry a slice has only this many moves, so that the pace can be corrected often. Until
    # the first has been timed, a run is taken to have this many slices.
    hurried_slice: int = 60_000
    hurried_slices: int = 20
    # A search is in a hurry if it has fewer seconds than this for each job. `RunPolicy` would then
    # not get to the end of its first long runs.
    hurried_seconds_per_job: float = 0.075
    # A large network is in a hurry only with fewer seconds than this, as its runs begin short.
    # With so few, the runs on any site get their whole share.
    few_seconds: float = 4.0
    # In a hurry, the runs take this share of the time. The rest fills in the front.
    hurried_share: float = 0.85
    # They take at most this many seconds for each job, after which they gain little.
    most_seconds_per_job: float = 0.02
    # A hurried run that ends unbalanced goes on for up to this many slices.
    most_overtime: int = 6
    # Each multiplies its penalty weights by this. A steeper rise is no quicker, and costs more.
    overtime_firmness: float = 2.0
    # A run is this many times as long as its slot's last, until it has doubled `most_doublings`
    # times. After that, more runs to recombine are worth more than longer ones.
    growth: int = 2
    most_doublings: int = 5
    # The other slots rest until this many runs have ended, so that two cores give the cheapest
    # plan all their time at first.
    runs_before_the_others: int = 4
    # Prices fall this many times as fast as under `RunPolicy`. Many cells are tight for a while and
    # then free, and a price that lingers there delays whole chains of jobs for nothing.
    price_fall: float = 2.4
    # Where list scheduling moves a job by more than this many typical durations on average, the
    # supply decides the whole order of work, and shifts cannot find it.
    most_crowding: float = 10.0


_PARAMS = AnytimeParams()


def _is_hurried(problem: SchedulingProblem) -> bool:
    seconds = _PARAMS.hurried_seconds_per_job * len(problem.problem.jobs)
    if problem.instance.is_large_network:
        seconds = _PARAMS.few_seconds
    return problem.deadline - time.perf_counter() < seconds


def may_suit_anytime_policy(problem: SchedulingProblem, front: BalancedFront) -> bool:
    """Returns whether the problem is a large network, or a site with few links in a hurry."""
    setup = problem.instance.setup
    if not (setup["tracks_parts"] and setup["measure"] == OVERLOAD and front.goals.any()):
        return False
    # Where a small site has many links, serial schedule generation does better than shifts.
    is_loose = not is_densely_linked(problem)
    return problem.instance.is_large_network or (is_loose and _is_hurried(problem))


def has_room(problem: SchedulingProblem, front: BalancedFront) -> bool:
    """Returns whether list scheduling has found room for the jobs near their first starts."""
    setup = problem.instance.setup
    if (best := front.best()[1]) is None:
        return True
    shifts = np.abs(best[0] - problem.first_plan.start)
    duration = max(typical_duration(problem), setup["interval_length"])
    return bool(shifts.sum() <= _PARAMS.most_crowding * duration * np.count_nonzero(shifts))


class AnytimePolicy:
    """Chooses runs as `RunPolicy` does, by simpler rules."""

    def __init__(
        self, problem: SchedulingProblem, front: BalancedFront, longest_slice: int
    ) -> None:
        self._problem, self._front = problem, front
        self._round_began, self._is_hurried = time.perf_counter(), _is_hurried(problem)
        self.slice = min(
            _PARAMS.hurried_slice if self._is_hurried else _PARAMS.slice, longest_slice
        )
        left = problem.deadline - self._round_began
        wanted = _PARAMS.most_seconds_per_job * len(problem.problem.jobs)
        self._is_brief = is_large(problem) or left < wanted
        enough = max(wanted, _PARAMS.hurried_share * _PARAMS.few_seconds)
        self._has_time_after = self._is_hurried and enough < _PARAMS.hurried_share * left
        self._runs_end = self._round_began + min(_PARAMS.hurried_share * left, enough)
        self._begun, self._ended = [0] * SLOTS, 0
        self._overtime = 0  # This counts the extra slices that the first run has been given.
        self._unfinished: list[AnnealingRun] = []  # The first run waits here for the next of them.
        self._unit = 1.0  # The last run's unit of energy serves until a balanced plan is known.

    @property
    def has_priority(self) -> bool:
        """Whether the runs go on before any child is searched, as they do in a hurry."""
        return self._is_hurried and (self._ended < _ON_TIME or bool(self._unfinished))

    @property
    def hands_over(self) -> bool:
        """Whether the hurried runs have ended with time to spare, which `RunPolicy` uses better."""
        return self._has_time_after and not self.has_priority

    def next_run(self, slot: int, left: float, rng: np.random.Generator) -> AnnealingRun | None:
        """Returns the slot's next run, given the moves that it has `left`, or None to rest."""
        problem, front = self._problem, self._front
        front.check_for_balance()
        if self._unfinished:
            return self._unfinished.pop() if slot == 0 else None
        if slot >= _ON_TIME and self._ended < _PARAMS.runs_before_the_others:
            return None
        finish, start = self._finish(slot, rng), None
        if slot == _SHORTER and finish < NO_BOUND:
            start = front.best(front.finishes()[0])[1]
        elif not self._begun[slot] and slot == 0:
            start = problem.warm_start
        elif not self._begun[slot] and finish < NO_BOUND:
            start = problem.warm_start_on_time
        doublings = min(self._begun[slot], _PARAMS.most_doublings * (slot != _SHORTER))
        length = max(min(self.slice * _PARAMS.growth**doublings, left), self.slice)
        self._begun[slot] += 1
        unit = front.unit_by(finish) or self._unit
        run = AnnealingRun(
            "shifting",
            front.subproblem(finish),
            finish,
            problem.encode(problem.first_plan) if start is None else problem.genome_of(start),
            self.slice * (length // self.slice),
            unit if self._ended else math.sqrt(unit),  # List scheduling moves jobs too far.
            price_fall=_PARAMS.price_fall,
            is_fresh=start is None,
        )
        run = run if start is None else run.from_a_good_plan(self._is_brief)
        if front.uses_least_shortage:
            return with_least_shortage_goal(run, problem, front, rng)
        return run

    def pace(self, runs: list[AnnealingRun]) -> None:
        """In a hurry, makes the first runs as long as the time allows at the last round's rate."""
        now = time.perf_counter()
        for run in runs if self.has_priority else ():
            slices = _PARAMS.hurried_slices
            if run.progress:
                slices = max(math.floor((self._runs_end - now) / (now - self._round_began)), 1)
            run.length = slices * self.slice / (1 - run.progress)
        self._round_began = now

    def learn(self, run: AnnealingRun, outcome: TaskOutcome) -> None:
        """Notes a run that has ended."""
        self._ended += 1
        self._unit = 2 * self._front.unit(outcome.terms, outcome.placed)

    def finishing_pass(self, run: AnnealingRun) -> AnnealingRun | None:
        """Returns one pass of serial schedule generation over the plan that a run has ended on.

        The first run of a hurried search is also kept, to go on in the next round. The run on time
        is not, since no plan may be balanced by then.
        """
        is_first = self._is_hurried and self._begun[0] == 1 and run.finish == NO_BOUND
        if is_first and self._overtime < _PARAMS.most_overtime:
            self._overtime += 1
            self._unfinished.append(run.in_overtime(self.slice, _PARAMS.overtime_firmness))
        subproblem = run.subproblem
        if self._front.uses_least_shortage:
            subproblem = self._front.serial_subproblem(run.finish)
        return replace(
            run, method="serial", subproblem=subproblem, length=1, progress=0.0, inflow=None
        )

    def _finish(self, slot: int, rng: np.random.Generator) -> float:
        """Returns the bound on makespan for a slot's next run."""
        front, finishes = self._front, self._front.finishes()
        if MAKESPAN not in self._problem.columns:
            return NO_BOUND
        # In a hurry the other slots never get a turn, and the suggested plan is the one on time.
        if self.has_priority and slot == 1:
            return front.on_time
        if slot < _ON_TIME or not len(finishes):
            return NO_BOUND
        if slot == _SHORTER:
            return float(finishes[0] - 1 - int(self._problem.units[MAKESPAN] * rng.exponential()))
        # A finish on time is worth one try, though no such plan is known.
        is_open = finishes[0] <= front.on_time or not self._begun[slot]
        return front.on_time if is_open and not front.cheapest_is_on_time else NO_BOUND
