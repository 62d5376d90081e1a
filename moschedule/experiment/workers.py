"""Sends runs to local processes or to a Dask cluster, and yields each as it ends."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any

from moschedule.experiment.grid import Run
from moschedule.experiment.outcomes import Delivery, carry_out, failure
from moschedule.model.errors import InputError

Deliveries = Generator[tuple[Run, Delivery], None, None]


def on_this_machine(runs: list[Run], cores: int) -> Deliveries:
    processes = min(cores // max(run.settings["workers"] for run in runs), len(runs))
    if processes <= 1:
        for run in runs:
            yield run, carry_out(run.case.problem, run.settings)
        return
    waiting = deque(runs)
    while waiting:
        suspects = yield from _until_a_death(waiting, processes)
        # A dead process takes the whole pool down, so each run that it held gets a pool alone.
        for run in suspects:
            if (yield from _until_a_death(deque([run]), 1)):
                yield run, Delivery("failed", "its process died, perhaps for lack of memory")


def on_cluster(runs: list[Run], address: str) -> Deliveries:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs the 'cluster' extra: pip install distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # or it logs tracebacks
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
    with client:
        # The problem travels with each run: scattered data would be lost with a worker.
        futures = {
            client.submit(carry_out, run.case.problem, run.settings, pure=False): run
            for run in runs
        }
        for future in as_completed(list(futures), loop=client.loop):
            try:
                delivery = future.result()
            except CancelledError:
                raise InputError(
                    f"the scheduler at {address} was lost. Finished runs are kept, "
                    "and the same command does the rest"
                ) from None
            except Exception as error:  # such as a run that killed several workers in turn
                delivery = failure(error)
            yield futures.pop(future), delivery
            future.release()


def _until_a_death(
    waiting: deque[Run], processes: int
) -> Generator[tuple[Run, Delivery], None, list[Run]]:
    """Empties `waiting`, unless a process dies; then returns the runs that were under way."""
    running: dict[Future[Delivery], Run] = {}
    with _pool(processes) as pool, suppress(BrokenProcessPool):
        while waiting or running:
            while waiting and len(running) <= processes:  # one spare, so that none stands idle
                running[pool.submit(carry_out, waiting[0].case.problem, waiting[0].settings)] = (
                    waiting[0]
                )
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running[future], future.result()
                del running[future]
    return list(running.values())


@contextmanager
def _pool(processes: int) -> Iterator[ProcessPoolExecutor]:
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(processes, context, initializer=_tie_to_parent, initargs=(lifeline,))
    try:
        yield pool
    finally:
        our_end.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _tie_to_parent(lifeline: Any) -> None:
    """The worker ends when the parent closes its end of the pipe, or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
