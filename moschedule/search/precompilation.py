"""Compiles the kernels, or loads them from the cache, before any clock starts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from moschedule.model.problem import Problem
from moschedule.model.records import Job
from moschedule.search.kernels.annealing import CoolingSchedule, anneal
from moschedule.search.kernels.branching import (
    BRANCH,
    Outlook,
    PartialPlans,
    branch,
    tabulate_energies,
)
from moschedule.search.kernels.layout import TERMS, Work
from moschedule.search.kernels.serial_generation import SerialSchedule
from moschedule.search.local_search.batches import SearchTask, improve
from moschedule.search.local_search.subproblems import subproblem_for
from moschedule.search.pymoo_problem import SchedulingProblem


def warm_up(announce: Callable[[], None] = lambda: None) -> None:
    """Readies the kernels by searching a problem of one job.

    It calls `announce` once if they must be compiled.
    """
    if getattr(anneal, "dispatcher", None):
        return
    toy = SchedulingProblem(Problem(teams=("1",), jobs=(Job("1", 1),)), workers=1)
    genome = toy.encode(toy.first_plan)
    subproblem = subproblem_for(toy, np.zeros(TERMS), np.zeros(TERMS))
    methods: tuple[SerialSchedule, CoolingSchedule] = (
        SerialSchedule(1, True),
        CoolingSchedule(1, 1, 1, 1.0, 1.0, 1.0, 1.0, 1.0),
    )
    tasks = [SearchTask(0, genome, subproblem, (method,)) for method in methods]
    with event.install_listener("numba:compile", _FirstCompile(announce)):
        improve(toy, np.array([genome]), tasks, np.random.default_rng(0))
        _warm_up_branching(toy.instance.new_work())


def _warm_up_branching(work: Work) -> None:
    """Calls the beam search's kernels with empty tables of the types that it uses."""
    table, floats, integers = np.empty((0, 0)), np.empty(0), np.empty(0, dtype=np.int64)
    tabulate_energies(work, 1, table)
    outlook = Outlook(1, table, table, floats, floats, floats, integers, 1)
    plans = PartialPlans(np.empty((0, 2, 0), dtype=np.int32), integers, floats)
    branch(work, outlook, plans, 0.0, np.empty(0, BRANCH))


class _FirstCompile(event.Listener):
    """Calls a function when Numba first starts to compile."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass
