"""Decides when a search ends: after its generations or seconds, on request, or on stagnation.

With no budget from the user, the size of the problem sets one. The search then ends earlier if the
short list and the archive have stopped improving.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import Floats
from moschedule.model.problem import Problem
from moschedule.search.encoding.instance import is_large_network
from moschedule.search.settings import Settings

# A usual generation has this many children. Effort is counted in children, as algorithms differ in
# the size of a generation.
USUAL_CHILDREN = 16


@dataclass(frozen=True)
class TerminationParams:
    """When a search with the default budget has converged, and how closely time is kept."""

    # An improvement counts only above this share of a value, as a smaller one would not change a
    # planner's mind.
    least_gain: float = 0.005
    # The search goes on to this multiple of the effort at its last gain, so that a longer annealing
    # run has had its chance.
    patience: int = 3
    # A small problem's search ends once no plan has entered the archive for this many generations,
    # plus half the effort before them.
    lull: int = 20
    # Otherwise it spends at least this share of the default budget, which the rest of the front
    # needs.
    least_share: float = 0.5
    # A gain after this share of a search means that it was still improving.
    recent: float = 0.75
    # A large network gets this many generations by default, as more gain only a few percent.
    network_generations: int = 4
    # Making the result may take this share of `seconds` beyond them, or this many seconds if that
    # is more. Where it would take longer, the search stops sooner.
    grace_share: float = 0.05
    grace_seconds: float = 0.25
    # A request to stop is noticed within this time.
    watch_seconds: float = 0.05


_PARAMS = TerminationParams()


class SearchStatus(NamedTuple):
    """What the budget needs to know of the archive after a generation."""

    additions: int  # This many plans have entered the archive so far.
    short_list: Floats  # These are the values from `ProtectedPlans.figures`.


class Budget:
    """Counts a search's effort. `stopped` says why the search ended, and is empty until then."""

    def __init__(self, settings: Settings, problem: Problem, own_end: bool = False) -> None:
        """Starts the clock. With `own_end`, the algorithm's termination replaces the default."""
        self._seconds, self._generations = settings.seconds, settings.generations
        open_ended = settings.seconds is None and settings.generations is None and not own_end
        self._most_children = usual_generations(problem) * USUAL_CHILDREN if open_ended else 0
        self._began = time.perf_counter()
        self.deadline = self._began + (settings.seconds or math.inf)
        self._status = SearchStatus(0, np.empty(0))
        self._children = self._last_addition = self._last_gain = 0
        # The pace is how many children the whole budget would buy at the last generation's rate.
        self._pace = self._spent = 0.0
        self.has_own_end = own_end
        self.own_share = 0.0  # This is how far the algorithm's own termination has got.
        self.generations = 0
        self.stopped = ""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def share_spent(self) -> float:
        if self._most_children:
            return min(self._children / self._most_children, 1.0)
        if self._generations:
            return max(self.generations / self._generations, self.own_share)
        return min(max(self.seconds / (self._seconds or math.inf), self.own_share), 1.0)

    @property
    def children_left(self) -> float:
        """The number of children still to come, at the pace of the last generation."""
        spent = self.share_spent
        return self._pace * (1 - spent) if spent else math.inf

    @property
    def expected_generations(self) -> int:
        """An estimate of the generations in the whole search, always more than so far."""
        return math.ceil(self.generations / (self.share_spent or 1)) + 1

    @property
    def improving(self) -> bool:
        """Whether the short list was still improving near the end of the search."""
        return self.stopped != "converged" and self._last_gain > _PARAMS.recent * self._children

    def count_generation(self, children: int, status: SearchStatus) -> None:
        """Counts a generation, notes any gain, and sets `stopped` if the search should end."""
        self.generations += 1
        children = children or USUAL_CHILDREN  # A search that makes no more children must end too.
        self._children += children
        self._pace = children / max(self.share_spent - self._spent, 1e-9)
        self._spent = self.share_spent
        if status.additions > self._status.additions:
            self._last_addition = self._children
        before, now = self._status.short_list, status.short_list
        if (
            len(before) != len(now)
            or (now < before * (1 - _PARAMS.least_gain * np.sign(before))).any()
        ):
            self._last_gain, before = self._children, now
        self._status = SearchStatus(status.additions, before)
        if self.generations == self._generations:
            self.stopped = self.stopped or "generations"
        elif self._most_children and status.additions and self._has_settled():
            self.stopped = self.stopped or "converged"
        elif self._most_children and self._children >= self._most_children:
            self.stopped = self.stopped or "generations"

    def _has_settled(self) -> bool:
        """Returns whether the archive has stagnated, or the short list has after due effort."""
        lull = _PARAMS.lull * USUAL_CHILDREN
        if self._children > 1.5 * self._last_addition + lull:
            return True
        return (
            self.share_spent >= _PARAMS.least_share
            and self._children > _PARAMS.patience * self._last_gain
        )

    @contextmanager
    def enforced(
        self,
        stop_kernels: Callable[[], None],
        seconds_to_finish: Callable[[], float],
        stop: threading.Event | None,
    ) -> Iterator[None]:
        """Calls `stop_kernels` when the time is up, `stop` is set or Ctrl-C is pressed.

        Kernels cannot read a clock or take a signal, so a thread and a signal handler stop them.
        `seconds_to_finish` says how long it would take to make a result of the plans so far.
        """
        limit, is_over = self._seconds or math.inf, threading.Event()
        grace = max(_PARAMS.grace_share * limit, _PARAMS.grace_seconds)

        def end(reason: str) -> None:
            self.stopped = self.stopped or reason
            stop_kernels()

        def keep_watch() -> None:
            while not self.stopped:
                left = limit - self.seconds - max(seconds_to_finish() - grace, 0)
                if stop and stop.is_set():
                    end("interrupted")
                elif left <= 0:
                    end("seconds")
                elif is_over.wait(min(left, _PARAMS.watch_seconds)):
                    return

        watcher = threading.Thread(target=keep_watch, daemon=True)
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, lambda *_: end("interrupted"))
        watcher.start()
        try:
            yield
        finally:
            is_over.set()
            watcher.join()
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)


def usual_generations(problem: Problem) -> int:
    """Returns the default number of generations.

    It depends on the problem's size alone, so that a seed gives the same front on any number of
    cores.
    """
    if is_large_network(problem):
        return _PARAMS.network_generations
    by_jobs = np.interp(np.log10(len(problem.jobs)), [1, 2, 3, 4], [160, 32, 14, 8])
    # A move takes longer the more parts there are, and the more intervals a job spans.
    spanned = problem.clock.intervals_until(int(problem.timing.usual_work.mean()))
    return max(5, int(by_jobs / max(1, len(problem.parts) * spanned / 500) ** 0.8))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
