"""Runs several long annealing runs side by side, from generation to generation.

This is a parallel multi-start search with time slicing. Each generation earns the slots a credit of
moves. In each round that the credit pays for, every slot's run advances by one slice, and a slot
whose run has ended asks the policy for another. The plans that runs end on are recombined with the
best so far.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Ints
from moschedule.search.balancing.annealing_run import AnnealingRun
from moschedule.search.balancing.anytime_policy import (
    AnytimePolicy,
    has_room,
    may_suit_anytime_policy,
)
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.beam_search import BeamSearch, suits_beam_search
from moschedule.search.balancing.list_scheduling import list_schedule_under_supply
from moschedule.search.balancing.policy import SLOTS, RunPolicy, is_large
from moschedule.search.balancing.recombination import cheaper_side
from moschedule.search.kernels.layout import Table
from moschedule.search.local_search.batches import TaskOutcome, carry_out
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.termination import USUAL_CHILDREN


@dataclass(frozen=True)
class SchedulerParams:
    """The share of the search's effort that goes to the long runs."""

    # In each generation the runs get the moves of this many children, which is more than all its
    # children get together.
    children_worth: int = 26
    # A child's moves count only up to this number, as the rest of a large problem's front needs the
    # larger share.
    most_child_moves: int = 300_000
    # The effort is divided by this when a fresh run merely finds the best plan again.
    easing: int = 3
    # The effort never falls below this share of its full value.
    least_effort: float = 1 / 16
    # A run must end within this share of the budget that seems to be left, since that is an
    # estimate.
    safe_share: float = 0.9
    # A new best plan is crossed with the plans of this many earlier runs, which covers the slots.
    recent_plans: int = 4


_PARAMS = SchedulerParams()


@dataclass
class _ActiveRun:
    run: AnnealingRun
    to_beat: float  # This was the best energy for the run's finish when the run began.


class RunScheduler:
    """Keeps one annealing run going in each slot."""

    def __init__(self, problem: SchedulingProblem, child_moves: int, recombines: bool) -> None:
        """Sets up empty slots. `child_moves` is the length of one child's local search."""
        self._problem, self._recombines = problem, recombines
        self._child_moves = min(child_moves, _PARAMS.most_child_moves)
        self._front = BalancedFront(problem)
        self._usual_policy = RunPolicy(
            problem, self._front, longest_slice=_PARAMS.children_worth * self._child_moves // SLOTS
        )
        self._policy: RunPolicy | AnytimePolicy = self._usual_policy
        self._beam: BeamSearch | None = None
        self._slots: list[_ActiveRun | None] = [None] * SLOTS
        self._recent: deque[Table] = deque(maxlen=_PARAMS.recent_plans)
        self._effort = 1.0
        self._credit: float | None = None  # Each slot may still make this many moves.

    def advance(self, children: int, rng: np.random.Generator) -> list[Ints]:
        """Spends the effort that `children` children earn. Returns the short list's genomes."""
        if self._credit is None:
            self._open(rng)
            self._credit, children = 0.0, USUAL_CHILDREN
        problem, size = self._problem, self._policy.slice
        per_child = (
            self._effort * _PARAMS.children_worth * self._child_moves / (SLOTS * USUAL_CHILDREN)
        )
        self._credit += per_child * children
        if self._beam:  # It gets as many moves as all the slots.
            self._beam.advance(SLOTS * per_child * children, rng)
        while (self._credit >= size or self._policy.has_priority) and not problem.stopped:
            later = (
                per_child
                * USUAL_CHILDREN
                * np.floor(_PARAMS.safe_share * problem.children_left / USUAL_CHILDREN)
            )
            self._round(size, max(self._credit + later - size / 2, size), rng)
            self._credit -= size
        if isinstance(self._policy, AnytimePolicy) and self._policy.hands_over:
            self._policy, self._credit = self._usual_policy, 0.0
        rows = dict.fromkeys(problem.protected.short_list(problem.archive.values))
        return [problem.genome_of(problem.archive.plans[row]) for row in rows]

    def _open(self, rng: np.random.Generator) -> None:
        """Gets the first balanced plans by list scheduling, and chooses the policy by them."""
        problem, front = self._problem, self._front
        may_suit = may_suit_anytime_policy(problem, front)
        is_network = problem.instance.is_large_network
        list_schedule_under_supply(
            problem, front, not (may_suit or is_network or is_large(problem)), rng
        )
        if may_suit and has_room(problem, front):
            self._policy = AnytimePolicy(problem, front, self._policy.slice)
        elif may_suit or is_network:  # Where it is crowded, the priority rule matters most.
            list_schedule_under_supply(problem, front, True, rng)
        # A quick mend of an earlier plan has no time to build another from nothing.
        is_mending = self._policy.has_priority and problem.warm_start is not None
        if suits_beam_search(problem, front) and not is_mending:
            self._beam = BeamSearch(problem, front, _PARAMS.children_worth * self._child_moves)

    def _round(self, size: int, left: float, rng: np.random.Generator) -> None:
        """Runs one slice of `size` moves in each slot, which can expect `left` more in all."""
        problem, runs = self._problem, dict[int, AnnealingRun]()
        intervals = problem.problem.clock.intervals_until(problem.first_plan.end.max())
        for slot, active in enumerate(self._slots):
            if active is None and (run := self._policy.next_run(slot, left, rng)):
                active = self._slots[slot] = _ActiveRun(run, self._front.best(run.finish)[0])
            if active is not None:
                # A budget in seconds is only a guess in moves, so a run may have to hurry.
                active.run.length *= min(left / active.run.moves_left, 1.0)
                runs[slot] = active.run
        self._policy.pace(list(runs.values()))
        tasks = [run.next_slice(slot, size, intervals) for slot, run in runs.items()]
        for outcome in carry_out(problem, tasks, SLOTS, rng):
            self._take_outcome(outcome, rng)

    def _take_outcome(self, outcome: TaskOutcome, rng: np.random.Generator) -> None:
        """Stores a slice's result in its run. If the run has ended, it frees the slot."""
        active = self._slots[outcome.row]
        assert active is not None
        run = active.run
        run.genome, run.prices = self._problem.genome_of(outcome.placed), outcome.prices
        if run.progress < 1:
            return
        self._slots[outcome.row] = None
        is_unbalanced = self._front.energy(outcome.terms) == math.inf
        if is_unbalanced and (last_pass := self._policy.finishing_pass(run)):
            outcome = next(
                iter(carry_out(self._problem, [last_pass.next_slice(0, 1, 1)], 1, rng)), outcome
            )
        self._policy.learn(run, outcome)
        gain = active.to_beat - float(self._front.energy(outcome.terms, run.finish))
        if run.is_fresh and math.isclose(gain, 0, abs_tol=1e-6):
            self._effort = max(self._effort / _PARAMS.easing, _PARAMS.least_effort)
        elif run.is_fresh and gain > 0:
            self._effort = 1.0
        if self._recombines and self._front.energy(outcome.terms, run.finish) < math.inf:
            self._recombine(outcome.placed, run.finish)

    def _recombine(self, placed: Table, finish: float) -> None:
        """Crosses the best plan so far with a run's plan, and with those of the last few runs.

        Even a worse plan may be better in some stretch of time, and another slot may have improved
        the best plan elsewhere in the meantime.
        """
        problem, front = self._problem, self._front
        for other in (placed, *self._recent):
            best = front.best(finish)[1]
            if best is None or np.array_equal(best, other):
                continue
            first, second = problem.plan_of(best), problem.plan_of(other)
            taken = cheaper_side(first, second, front.by_job(first) - front.by_job(second))
            if taken.any():
                child = problem.genome_of(np.where(taken, other, best))
                problem.offer([child])
        self._recent.append(placed)
