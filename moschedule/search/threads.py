"""Shares tasks out among threads, each with scratch arrays of its own."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from moschedule.search.instance import Instance
from moschedule.search.kernels.layout import Work

Outcome = TypeVar("Outcome")

_JOBS_WORTH_A_THREAD = 300  # below this, one pass over a plan is quicker than handing it over


class Threads:
    def __init__(self, instance: Instance, count: int) -> None:
        self._instance, self.count = instance, count
        self._scratch: list[Work] = []

    @property
    def moves(self) -> int:
        return sum(int(work.tally["moves"][0]) for work in self._scratch)

    def map(
        self, task: Callable[[Work, Any], Outcome], items: Iterable[Any], quick: bool = False
    ) -> list[Outcome]:
        """`task(work, item)` for each item, in order. A `quick` task is one pass over a plan."""
        queue: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        for entry in enumerate(items):
            queue.put(entry)
        results: list[Any] = [None] * queue.qsize()

        def drain(work: Work) -> None:
            while True:
                try:
                    index, item = queue.get_nowait()
                except Empty:
                    return
                results[index] = task(work, item)

        alone = quick and len(self._instance.jobs) < _JOBS_WORTH_A_THREAD
        count = 1 if alone else max(1, min(self.count, len(results)))
        self._scratch += [self._instance.new_work() for _ in range(count - len(self._scratch))]
        if count == 1:
            drain(self._scratch[0])
        else:
            with ThreadPoolExecutor(count) as pool:
                list(pool.map(drain, self._scratch[:count]))
        return results
