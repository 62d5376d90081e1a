"""Chooses each slot's next annealing run: its subproblem, method, first plan and length.

The policy alternates restarts with large neighbourhood search. A *fresh* run starts from the first
plan, and is longer each time. Between fresh runs, others anneal one *stretch* of time in the best
plan while the remaining jobs are held. The shifting and serial methods race each other until one is
clearly behind.
"""

import math
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import EPSILON, Bools
from moschedule.search.balancing.annealing_run import AnnealingRun, Method
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.least_shortage import with_least_shortage_goal
from moschedule.search.kernels.layout import MAKESPAN, OVERLOAD, Table
from moschedule.search.local_search.batches import Prices, TaskOutcome
from moschedule.search.local_search.effort import mean_concurrency
from moschedule.search.local_search.subproblems import Subproblem
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem

# The first three slots seek the cheapest balanced plan, the cheapest one on time, and either of the
# two. The last seeks the shortest balanced plan, and fills the front in between.
SLOTS = 4
_CHEAPEST, _ON_TIME, _EITHER, _ALONG_FRONT = range(SLOTS)


@dataclass(frozen=True)
class PolicyParams:
    """The lengths of the runs, and the thresholds for choosing among them."""

    # A slot's first run has this many moves per job. It is short, as it only sets the scale of the
    # temperature.
    first_moves: int = 3_000
    # The slot's second fresh run has this many moves per job.
    fresh_moves: int = 30_000
    # Fresh runs stop growing with the problem at this many jobs, as further moves are better spent
    # on stretches.
    large_jobs: int = 500
    # Each fresh run is this much longer than the last, so that a long search is not just many short
    # ones.
    growth: float = 1.3
    # A serial run gets this many times the moves, as each change of order places half of the jobs
    # anew.
    serial_factor: int = 3
    # On a large plan with few links the first serial run is this many times shorter, as it seldom
    # wins there.
    serial_trial_divisor: int = 10
    # A fresh shifting run takes at most this share of the moves left, so that there is time to
    # refine its plan.
    fresh_share: float = 0.65
    # A method is dropped once its best plan costs this many times the other's.
    losing_ratio: float = 1.1
    # With fewer links per job than this, the failure of a short run says little against shifting.
    dense_links: float = 0.5
    # The penalty boost grows by this factor after a fresh run that ends unbalanced.
    boost_growth: float = 1.6
    # The boost shrinks by this factor after a fresh run that ends balanced.
    boost_decay: float = 0.87
    # Under a greater boost, jobs flee the shortage before they have found their cheap places.
    most_boost: int = 6
    # After this many fresh runs per slot without a balanced plan, the least shortage so far is
    # accepted.
    attempts: int = 2

    # A stretch is between these numbers of job durations long.
    stretch_length: tuple[float, float] = 2.5, 5.5
    # A slice has this many moves for each job in a stretch of average length.
    stretch_moves: int = 10_000
    # Stretches get this many moves for each move of a fresh run.
    refining_ratio: float = 0.6
    # A stretch is annealed this much hotter, as the held jobs around it preserve its structure.
    stretch_temperature: float = 1.2
    # Inherited prices are raised to this power. They tell where supply is tight, but were learnt
    # for another plan.
    price_exponent: float = 0.7
    # A run towards an earlier finish is as long as this many runs on a stretch.
    front_run_length: int = 2
    # A serial run from the best plan is this share of a fresh one's length, so that several fit.
    reheated_share: float = 0.25
    # That run skips between these shares of the cooling, as the hot part would undo the plan.
    reheated_head_start: tuple[float, float] = 0.5, 1.0


_PARAMS = PolicyParams()


def movable_jobs(problem: SchedulingProblem) -> int:
    """Returns how many jobs the search may move, but at least 1."""
    return max(int((~problem.time_windows.fixed).sum()), 1)


def is_large(problem: SchedulingProblem) -> bool:
    return movable_jobs(problem) > _PARAMS.large_jobs


def is_densely_linked(problem: SchedulingProblem) -> bool:
    return len(problem.time_windows.links) >= _PARAMS.dense_links * movable_jobs(problem)


def typical_duration(problem: SchedulingProblem) -> float:
    """Returns the median job's steps of work, but at least 1."""
    return max(float(np.median(problem.problem.timing.usual_work)), 1.0)


class RunPolicy:
    """Chooses runs, and learns from how they end. `slice` is the number of moves in a slice."""

    has_priority = False  # Its runs get their share of each generation, and no more.

    def __init__(
        self, problem: SchedulingProblem, front: BalancedFront, longest_slice: int
    ) -> None:
        self._problem, self._front = problem, front
        self._jobs = movable_jobs(problem)
        self._is_large = is_large(problem)
        self._concurrency = max(mean_concurrency(problem.first_plan), 2.0)
        stretch = min(np.mean(_PARAMS.stretch_length) * self._concurrency, self._jobs)
        self.slice = max(int(min(_PARAMS.stretch_moves * stretch, longest_slice)), 1)
        self._stretch_slices = math.ceil(
            min(_PARAMS.stretch_moves * stretch / self.slice, 4) - 0.01
        )
        self._can_generate_serially = bool(problem.instance.setup["measure"] == OVERLOAD)
        self._duration = typical_duration(problem)
        self._linked = is_densely_linked(problem)
        self._penalty_boost = 1.0
        self._fresh = [0] * SLOTS  # This counts the fresh runs that each slot has begun.
        self._refining = [0.0] * SLOTS  # Each slot owes these moves to stretches.
        self._reached: dict[Method, float] = {"shifting": math.inf, "serial": math.inf}
        self._ended = 0  # This counts the fresh runs that have ended.
        self._unit = 1.0  # The last run's unit of energy serves until a balanced plan is known.
        # These are the lowest energy that a run has ended on, and that run's prices.
        self._prices: tuple[float, Prices | None] = math.inf, None

    def next_run(self, slot: int, left: float, rng: np.random.Generator) -> AnnealingRun | None:
        """Returns the slot's next run, given the moves that it has `left`, or None to rest."""
        self._front.check_for_balance()
        run = self._run_for(slot, left, rng)
        if run and self._front.uses_least_shortage:
            return with_least_shortage_goal(run, self._problem, self._front, rng)
        return run

    def _run_for(self, slot: int, left: float, rng: np.random.Generator) -> AnnealingRun | None:
        if self._ended >= _PARAMS.attempts * _ALONG_FRONT:
            self._front.settle_for_the_best()
        has_finish = MAKESPAN in self._problem.columns
        if not self._front.goals.any():  # Only the makespan counts.
            return (
                self._makespan_run(slot, left)
                if self._can_generate_serially and has_finish
                else None
            )
        finishes, method = self._front.finishes(), self._method(slot)
        is_spare = slot == _ALONG_FRONT or (slot == _ON_TIME and self._front.cheapest_is_on_time)
        if is_spare and has_finish and len(finishes) and self._ended:
            return self._front_run(method, rng)
        on_time = has_finish and len(finishes) and finishes[0] <= self._front.on_time + EPSILON
        if slot == _ON_TIME and has_finish and self._fresh[slot] == 1:
            on_time = True  # This is worth one try, though no such plan is known.
        bounded = on_time and (slot == _ON_TIME or (slot == _EITHER and rng.random() < 0.5))
        finish = self._front.on_time if bounded and self._fresh[slot] else NO_BOUND
        best, length = self._front.best(finish)[1], self._fresh_length(slot, method)
        too_late = self._fresh[slot] > 1 and left * _PARAMS.fresh_share < length / 2
        if best is not None and method == "shifting" and (self._refining[slot] > 0 or too_late):
            self._refining[slot] -= self._stretch_slices * self.slice
            return self._stretch_run(best, finish, rng)
        if best is not None and method == "serial" and self._fresh[slot] > 1 and left < length / 2:
            return self._reheated_run(best, finish, min(left, _PARAMS.reheated_share * length), rng)
        share = _PARAMS.fresh_share if method == "shifting" else 1
        length = self._in_slices(
            left if share == 1 and left < 2 * length else min(length, left * share)
        )
        if method == "serial" and self._is_large and not (self._linked or self._ended):
            length = max(length // _PARAMS.serial_trial_divisor, 1)
        self._refining[slot] = _PARAMS.refining_ratio * length * bool(self._fresh[slot])
        self._fresh[slot] += 1
        unit = self._front.unit_by(finish) or self._unit
        if not self._ended and method == "shifting":
            unit = math.sqrt(unit)  # List scheduling moves jobs much further than they need go.
        subproblem = self._front.subproblem(finish, 1 if slot == _CHEAPEST else rng.uniform(-1, 1))
        first = self._problem.encode(self._problem.first_plan)
        run = AnnealingRun(
            method, subproblem, finish, first, length, unit, self._penalty_boost, is_fresh=True
        )
        if (warm := self._problem.warm_start) is not None and slot == 0 and self._fresh[slot] == 1:
            run.genome = self._problem.genome_of(warm)
            return run.from_a_good_plan(self._is_large)
        return run

    def pace(self, runs: list[AnnealingRun]) -> None:
        """Leaves the runs as they are, since the scheduler fits them to the budget."""

    def finishing_pass(self, run: AnnealingRun) -> AnnealingRun | None:
        """Returns None, since here a run that ends unbalanced only makes the next one firmer."""
        return None

    def learn(self, run: AnnealingRun, outcome: TaskOutcome) -> None:
        """Updates the prices, the race and the penalty boost from a run that has ended."""
        energy = float(self._front.energy(outcome.terms))
        if outcome.prices and energy <= self._prices[0]:
            self._prices = energy, outcome.prices
        if run.is_fresh:
            self._ended += 1
            self._reached[run.method] = min(self._reached[run.method], energy)
            self._unit = 2 * self._front.unit(outcome.terms, outcome.placed)
        if run.is_fresh and run.method == "shifting" and run.finish == NO_BOUND:
            factor = _PARAMS.boost_decay if energy < math.inf else _PARAMS.boost_growth
            self._penalty_boost = min(max(self._penalty_boost * factor, 1), _PARAMS.most_boost)

    def _method(self, slot: int) -> Method:
        """Returns the method for a slot. Shifting and serial race until one is clearly behind."""
        shifting, serial = self._reached["shifting"], self._reached["serial"]
        if not self._can_generate_serially or (
            self._ended >= SLOTS and _PARAMS.losing_ratio * shifting <= serial
        ):
            return "shifting"
        # Shifting needs longer to show its worth, so it gets more chances.
        chances = 2 if not self._linked else slot == _EITHER
        if slot != _ALONG_FRONT and 0 < self._fresh[slot] <= chances:
            return "shifting"
        # Among many links, shifting runs often end unbalanced, so any lead of serial is enough.
        if shifting > (1 if self._linked else _PARAMS.losing_ratio) * serial:
            return "serial"
        if not self._ended:
            return "serial" if slot == _ALONG_FRONT else "shifting"
        return (
            "serial"
            if slot == _CHEAPEST and serial < _PARAMS.losing_ratio * shifting
            else "shifting"
        )

    def _fresh_length(self, slot: int, method: Method) -> float:
        if not (count := self._fresh[slot]):
            return _PARAMS.first_moves * min(self._jobs, _PARAMS.large_jobs)
        moves = (
            _PARAMS.fresh_moves
            * min(self._jobs, _PARAMS.large_jobs)
            * _PARAMS.growth ** min(count - 1, 20)
        )
        return moves * (_PARAMS.serial_factor if method == "serial" else 1)

    def _in_slices(self, moves: float) -> int:
        """Rounds a number of moves to one or more whole slices."""
        return self.slice * max(round(moves / self.slice), 1)

    def _reheated_run(
        self, best: Table, finish: float, moves: float, rng: np.random.Generator
    ) -> AnnealingRun:
        """Returns a serial run from the plan `best`, for when a fresh one has no time to cool."""
        return AnnealingRun(
            "serial",
            self._front.subproblem(finish),
            finish,
            self._problem.genome_of(best),
            self._in_slices(moves),
            self._front.unit_by(finish) or self._unit,
            head_start=rng.uniform(*_PARAMS.reheated_head_start),
        )

    def _stretch_run(self, best: Table, finish: float, rng: np.random.Generator) -> AnnealingRun:
        """Returns a run that anneals a random stretch of the plan `best`."""
        subproblem = self._front.subproblem(finish)
        return AnnealingRun(
            "shifting",
            subproblem,
            finish,
            self._problem.genome_of(best),
            self._stretch_slices * self.slice,
            _PARAMS.stretch_temperature * (self._front.unit_by(finish) or self._unit),
            prices=self._inherited_prices(subproblem),
            held=self._outside_a_stretch(best, rng),
        )

    def _outside_a_stretch(self, placed: Table, rng: np.random.Generator) -> Bools:
        """Draws a stretch of time, and returns which jobs lie outside it.

        Jobs that have been moved out of the stretch count as inside, so that they can come back.
        """
        jobs = self._problem.instance.jobs
        now, agreed = (start + jobs["usual_work"] / 2 for start in (placed[0], jobs["origin"]))
        times = np.sort(now[jobs["fixed"] == 0] if not jobs["fixed"].all() else now)
        size = min(round(rng.uniform(*_PARAMS.stretch_length) * self._concurrency), len(times))
        first = np.clip(rng.integers(len(times)) - size // 2, 0, len(times) - size)
        begin, end = times[first], times[first + size - 1]
        return ((now < begin) | (now > end)) & ((agreed < begin) | (agreed > end))

    def _front_run(self, method: Method, rng: np.random.Generator) -> AnnealingRun:
        """Returns a run for a random finish along the balanced front.

        It tries to beat the shortest balanced plan, to fill a gap, or to improve a known plan.
        """
        front, finishes = self._front, self._front.finishes()
        kind, finish = rng.integers(3), int(rng.integers(finishes[0], finishes[-1] + 1))
        if kind == 0 or len(finishes) == 1:
            finish = finishes[0] - 1 - int(self._problem.units[MAKESPAN] * rng.exponential())
            method = "forward_backward" if method == "serial" else method
        elif kind == 1 and method == "shifting":
            finish = finishes[0] if rng.random() < 0.5 else finish
            return self._stretch_run(front.best(finish)[1], finish, rng)
        # The nearest plan may be a poor one, so the cheapest is as good a start.
        origin = finishes[finishes >= finish][0] if rng.random() < 0.5 else NO_BOUND
        near, subproblem = front.best(origin)[1], front.subproblem(finish)
        unit = (
            self._duration if method == "forward_backward" else front.unit_by(origin) or self._unit
        )
        return AnnealingRun(
            method,
            subproblem,
            finish,
            self._problem.genome_of(near),
            _PARAMS.front_run_length * self._stretch_slices * self.slice,
            unit,
            self._penalty_boost,
            head_start=rng.random(),
            prices=self._inherited_prices(subproblem),
            held=self._before_the_last_stretch(near) if method == "shifting" else None,
        )

    def _before_the_last_stretch(self, placed: Table) -> Bools | None:
        """Returns the jobs to hold while shortening a long plan, or None for a short one.

        The finish is decided near the plan's end, and moving earlier jobs only adds cost.
        """
        size = round(_PARAMS.stretch_length[1] * self._concurrency)
        return placed[0] < np.sort(placed[0])[-size] if self._jobs > 2 * size else None

    def _inherited_prices(self, subproblem: Subproblem) -> Prices | None:
        """Returns the best run's prices, damped, for a new run to start from."""
        prices = self._prices[1]
        return prices and Prices(prices.cells**_PARAMS.price_exponent, subproblem.prices)

    def _makespan_run(self, slot: int, left: float) -> AnnealingRun:
        """Returns a forward-backward run. Odd slots go on from the best plan; others restart."""
        length, problem = self._fresh_length(slot, "serial"), self._problem
        length = self._in_slices(left if self._fresh[slot] and left < 2 * length else length)
        self._fresh[slot] += 1
        finishes, genome = self._front.finishes(), problem.encode(problem.first_plan)
        goes_on = slot % 2 == 1 and len(finishes) > 0
        if goes_on:
            genome = problem.genome_of(self._front.best(finishes[0])[1])
        subproblem, unit = self._front.subproblem(), self._duration
        return AnnealingRun(
            "forward_backward", subproblem, NO_BOUND, genome, length, unit, head_start=goes_on / 2
        )
