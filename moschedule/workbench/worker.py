"""Runs searches and proofs one at a time on one thread, where a newer one replaces the last."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from moschedule.model.errors import InputError, NoPlanError

if TYPE_CHECKING:
    from moschedule.search.watching import Progress

Kind = Literal["search", "what-if", "proof"]


@dataclass(eq=False)
class Task:
    """One piece of long work. A `search` can be watched as it fills in its scenario's front."""

    number: int
    kind: Kind
    title: str
    scenario: int  # A search or proof belongs to this scenario, and a what-if starts from it.
    work: Callable[["Task"], int | None]  # It returns the scenario that holds the answer.
    stop: threading.Event = field(default_factory=threading.Event)
    is_replaced: bool = False
    progress: "Progress | None" = None
    began: float | None = None

    def watch(self, progress: "Progress") -> None:
        self.progress = progress


@dataclass(frozen=True)
class Outcome:
    """How a task ended. With neither a scenario nor faults, a newer task replaced it."""

    task: int
    scenario: int | None = None
    faults: tuple[str, ...] = ()


class Worker:
    """The thread that compiles the search, and then runs the tasks."""

    def __init__(self, ended: Callable[[Outcome], None], changed: Callable[[], None]) -> None:
        """`ended` is called after each task, and `changed` whenever there is other news."""
        self._ended, self._changed = ended, changed
        self._turn, self._is_closing, self._count = threading.Condition(), False, 0
        self._waiting: Task | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.running: Task | None = None
        self.compiling_since: float | None = None
        self._is_ready = False

    @property
    def latest(self) -> Task | None:
        return self._waiting or self.running

    def start(self) -> None:
        self._thread.start()

    def submit(
        self, kind: Kind, title: str, scenario: int, work: Callable[[Task], int | None]
    ) -> int:
        """Stop whatever runs, run a new task in its place, and return that task's number."""
        with self._turn:
            self._count += 1
            dropped, task = self._waiting, Task(self._count, kind, title, scenario, work)
            if self.running:
                self.running.is_replaced = True
                self.running.stop.set()
            self._waiting = task
            self._turn.notify()
        if dropped:
            self._ended(Outcome(dropped.number))
        self._changed()
        return task.number

    def stop(self) -> None:
        """End the running task early, and drop one that has not begun."""
        with self._turn:
            dropped, self._waiting = self._waiting, None
            if self.running:
                self.running.stop.set()
        if dropped:
            self._ended(Outcome(dropped.number))

    def withdraw(self, number: int) -> None:
        """Stop a task if it is still the latest, and have it keep nothing."""
        with self._turn:
            if (task := self.latest) and task.number == number:
                task.is_replaced = True
                self.stop()

    def close(self, seconds: float) -> bool:
        """Stop, and return whether the thread has ended. Compiling is not waited for."""
        with self._turn:
            self._is_closing = True
            self._turn.notify()
        self.stop()
        if self._is_ready:
            self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self) -> None:
        self._prepare()
        while True:
            with self._turn:
                self._turn.wait_for(lambda: self._waiting or self._is_closing)
                if self._waiting is None:
                    return
                self.running, self._waiting = self._waiting, None
                self.running.began = time.monotonic()
            self._changed()
            self._ended(_outcome_of(self.running))
            self.running = None
            self._changed()
            gc.collect()  # A search's arrays hang on cycles, which Python would free too seldom.

    def _prepare(self) -> None:
        def announce() -> None:
            self.compiling_since = time.monotonic()
            self._changed()

        try:
            from moschedule.search.precompilation import warm_up

            warm_up(announce)
        except Exception:  # The first search meets the same fault, and reports it in the page.
            logging.getLogger(__name__).debug("warming up failed", exc_info=True)
        gc.freeze()  # Later collections then skip the million objects that the libraries hold.
        self.compiling_since, self._is_ready = None, True
        self._changed()


def faults_of(error: Exception) -> tuple[str, ...]:
    """Return an error as the sentences that the page shows."""
    if isinstance(error, InputError):
        return tuple(map(str, error.findings))
    if isinstance(error, NoPlanError):
        return (str(error),)
    if isinstance(error, MemoryError):
        return ("The machine ran out of memory. Try longer intervals, or grouping the parts.",)
    if isinstance(error, OSError):
        return (f"{error.filename or 'A file'} cannot be read or written: {error.strerror}.",)
    logging.getLogger(__name__).error("This is a fault in moschedule.", exc_info=error)
    return (f"This is a fault in moschedule, and the terminal has the details: {error!r}",)


def _outcome_of(task: Task) -> Outcome:
    try:
        return Outcome(task.number, task.work(task))
    except Exception as error:  # Whatever went wrong, the meeting must be able to go on.
        return Outcome(task.number, faults=() if task.is_replaced else faults_of(error))
