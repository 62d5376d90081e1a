"""Durations that vary, and what they do to a plan. Arrays are by sample, and then by job."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from weakref import WeakKeyDictionary

import numpy as np

from moschedule.model.arrays import DECIMALS, EPSILON, Bools, Floats, Ints
from moschedule.model.balance import counted_intervals, proximity_of, shortfall
from moschedule.model.demand import demand_by_sample
from moschedule.model.plan import Plan
from moschedule.model.play_out import PlayOut
from moschedule.model.problem import Problem
from moschedule.model.timing import Timing

SCENARIOS = 64  # in the fixed sample; with fewer, the plan that scores best is mostly the luckiest
MOST_SHARE = 2.0  # of a spread or overrun; more is surely a percentage that lacks its sign
_CELLS_AT_ONCE = 300_000  # a batch of samples this large still fits the processor's cache

_fixed_samples: WeakKeyDictionary[Timing, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Delays:
    """How far each job's duration varies. Both arrays are 0 for a job that does not."""

    duration: Floats
    spread: Floats
    overrun: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Delays":
        duration = problem.timing.duration
        over = problem.columns.frozen & (Plan.baseline(problem).end <= (problem.freeze or 0))

        def column(name: str) -> Floats:
            own = (getattr(job, name) for job in problem.jobs)
            shares = [getattr(problem, name) if share is None else share for share in own]
            return np.where(over | (duration == 0), 0.0, shares)

        return cls(duration, column("spread"), column("overrun"))

    def durations(self, normal: Floats) -> Floats:
        """Lognormal durations, from standard normal draws.

        It is the delay that is rounded to whole steps, so that a duration which is not whole
        stays as it is when there is none.
        """
        variance = np.log1p(self.spread**2)
        factor = (1 + self.overrun) * np.exp(np.sqrt(variance) * normal - variance / 2)
        delay = np.floor(self.duration * (factor - 1) + 0.5 + EPSILON)
        return np.maximum(self.duration + delay, np.minimum(self.duration, 1))


def stratified_durations(problem: Problem, count: int) -> Floats:
    """So many scenarios, as steps of work at speed 1. They are the same on every call.

    Each job gets the middle of each of `count` equally likely bands once, in an order of its own.
    """
    middles = np.array([NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)])
    # Unlike a Generator, RandomState gives the same numbers in every version of NumPy.
    orders = np.random.RandomState(0).random_sample((len(problem.jobs), count)).argsort()
    normal = middles[orders.T] / middles.std()  # the middles alone vary too little
    return Delays.of(problem).durations(normal)


def scenario_durations(problem: Problem) -> Floats:
    """The fixed sample behind `expected_shortage`."""
    if problem.timing not in _fixed_samples:
        _fixed_samples[problem.timing] = stratified_durations(problem, SCENARIOS)
    return _fixed_samples[problem.timing]


def expected_shortage(plan: Plan) -> float:
    if not plan.problem.parts:
        return 0.0
    batches = outcomes(PlayOut(plan), scenario_durations(plan.problem))
    return sum(float(batch.total_shortage.sum()) for batch in batches) / SCENARIOS


@dataclass(frozen=True, eq=False)
class Outcomes:
    """How a plan turns out in some samples. Each is scored as `Evaluation` scores a plan."""

    plan: Plan
    start: Ints
    work: Ints
    end: Ints

    @cached_property
    def makespan(self) -> Ints:
        return self.end.max(axis=1)

    @cached_property
    def shortage(self) -> Floats:
        """By sample, interval and part, and 0 in the intervals that do not count."""
        problem = self.plan.problem
        available = problem.inflow.yard(self._demand).available
        if problem.columns.frozen.any():
            begun = self._demand_of(problem.columns.frozen & self.plan.placed)
            available += shortfall(problem, begun, problem.inflow.yard(begun).available)
        shortage = shortfall(problem, self._demand, available)
        shortage[:, ~self._counted] = 0
        return shortage

    @property
    def total_shortage(self) -> Floats:
        return self.shortage.sum(axis=1) @ self.plan.problem.inflow.price

    @property
    def proximity(self) -> Floats:
        problem, count = self.plan.problem, len(self._counted)
        supply = problem.inflow.made(count) + problem.inflow.delivered(count)
        by_interval = proximity_of(problem, self._demand, supply, self.shortage)
        begun = problem.clock.edges(count)[:-1] < self.makespan[:, None]
        return by_interval.max(axis=1, initial=0, where=self._counted & begun).round(DECIMALS)

    @cached_property
    def _counted(self) -> Bools:
        problem = self.plan.problem
        return counted_intervals(problem, problem.clock.intervals_until(self.makespan.max()))

    @cached_property
    def _demand(self) -> Floats:
        return self._demand_of(self.plan.placed)

    def _demand_of(self, jobs: Bools) -> Floats:
        return demand_by_sample(self.plan, jobs, self.start, self.work, len(self._counted))


def outcomes(play_out: PlayOut, durations: Floats) -> Iterator[Outcomes]:
    """In batches of samples, as all their tables at once could fill the memory."""
    plan, problem = play_out.plan, play_out.plan.problem
    start, work, end = play_out(durations)
    cells = len(problem.usage.job) + problem.clock.intervals_until(end.max()) * len(problem.parts)
    size = max(_CELLS_AT_ONCE // max(cells, 1), 1)
    for first in range(0, len(durations), size):
        yield Outcomes(plan, *(table[first : first + size] for table in (start, work, end)))
