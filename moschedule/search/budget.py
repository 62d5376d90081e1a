"""When a search ends: after its generations or seconds, on Ctrl-C, or once nothing improves."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from moschedule.model.problem import Problem
from moschedule.search.settings import Settings


@dataclass(frozen=True)
class Progress:
    """Passed to a `progress` callback as the work goes on, and once before any compiling."""

    share: float = 0.0
    plans: int = 0
    compiling: bool = False


class Budget:
    def __init__(self, settings: Settings, problem: Problem) -> None:
        self._seconds = settings.seconds
        self._open_ended = settings.seconds is None and settings.generations is None
        self._generations = usual_generations(problem) if self._open_ended else settings.generations
        self._began = time.perf_counter()
        self._additions = self._last_gain = 0
        self.generations = 0
        self.stopped = ""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def share_spent(self) -> float:
        if self._generations:
            return self.generations / self._generations
        return min(self.seconds / (self._seconds or 1), 1.0)

    def count_generation(self, additions: int) -> None:
        """`additions` is how many plans have entered the archive so far."""
        self.generations += 1
        if additions > self._additions:
            self._additions, self._last_gain = additions, self.generations
        if self.generations == self._generations:
            self.stopped = self.stopped or "generations"
        elif self._open_ended and additions and self.generations > 1.5 * self._last_gain + 20:
            self.stopped = self.stopped or "converged"

    @contextmanager
    def enforced(self, stop_kernels: Callable[[], None]) -> Iterator[None]:
        """Kernels cannot read a clock or take a signal, so a timer and a handler stop them."""

        def stop(reason: str) -> None:
            self.stopped = self.stopped or reason
            stop_kernels()

        left = min((self._seconds or np.inf) - self.seconds, threading.TIMEOUT_MAX)
        timer = threading.Timer(left, stop, ["seconds"])
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, lambda *_: stop("interrupted"))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)


def usual_generations(problem: Problem) -> int:
    """By size alone, so that a seed gives the same front on any number of cores."""
    by_jobs = np.interp(np.log10(len(problem.jobs)), [1, 2, 3, 4], [120, 70, 30, 20])
    # A move takes longer the more parts there are, and the more intervals a job spans.
    spanned = problem.clock.intervals_until(int(problem.timing.usual_work.mean()))
    return max(5, int(by_jobs / max(1, len(problem.parts) * spanned / 500) ** 0.8))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
