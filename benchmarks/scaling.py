"""Time per move, memory and punctuality, as problems grow. Each size has a process of its own."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import moschedule
from benchmarks.cases import problem_of
from benchmarks.fronts import Rows
from benchmarks.page import browsed
from benchmarks.synthetic import programme
from moschedule.search.kernels.annealing import anneal
from moschedule.search.kernels.layout import COST, PROXIMITY, TERMS
from moschedule.search.kernels.scoring import score
from moschedule.search.local_search.batches import candidate_buffer
from moschedule.search.local_search.effort import annealing
from moschedule.search.local_search.subproblems import subproblem_for
from moschedule.search.precompilation import warm_up
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem

_SIZES = ((100, 8), (1000, 8), (10_000, 8), (1000, 64), (1000, 500), (10_000, 500))
_SECONDS, _MOVES = 5, 1_000_000


def scaling(cores: int, scale: float) -> Rows:
    for jobs, parts in _SIZES:
        yield _in_new_process(_one_size, jobs, parts, _SECONDS * scale, cores)


def whole_run(cores: int, _: float) -> Rows:
    """A default run of KOPE and of precast-1000, from reading the problem to using its report."""
    for case in ("kope", "precast-1000"):
        with tempfile.TemporaryDirectory() as folder:
            row = _in_new_process(_default_run, problem_of(case), Path(folder), cores)
            yield {"case": case} | row | browsed(Path(folder) / "report.html")


def whole_hotel(cores: int, _: float, data: Path) -> Rows:
    """A default run of hotel-80, from reading the problem to writing its report."""
    with tempfile.TemporaryDirectory() as folder:
        yield _in_new_process(_default_run, data / "hotel-80", Path(folder), cores)


def _in_new_process(function: Any, *arguments: Any) -> dict[str, Any]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _one_size(jobs: int, parts: int, seconds: float, cores: int) -> dict[str, Any]:
    problem = programme(jobs, parts)
    result = moschedule.solve(problem, seconds=seconds, workers=cores)
    began = time.perf_counter()
    values = [moschedule.evaluate(problem, plan).objectives for plan in result.plans[:5]]
    return {
        "jobs": jobs,
        "parts": parts,
        "asked_seconds": seconds,
        "searched_seconds": result.effort.seconds,
        "microseconds_per_plain_score": round(1e6 * (time.perf_counter() - began) / len(values)),
        "peak_megabytes": _peak_megabytes(),
        **_move_and_set_up(programme(jobs, parts)),
    }


def _move_and_set_up(problem: moschedule.Problem) -> dict[str, float]:
    """The moves are those of one child's anneal towards half of the baseline's overload."""
    began = time.perf_counter()
    search, bounds = SchedulingProblem(problem, workers=1), np.full(TERMS, NO_BOUND)
    work = search.loaded(search.instance.new_work(), search.encode(search.first_plan))
    bounds[PROXIMITY] = search.protected.baseline["proximity"] / 2
    subproblem_for(search, bounds, np.eye(TERMS)[COST]).impose(work, search.units)
    score(work)
    candidates = candidate_buffer(
        np.empty((0, len(search.columns))), search.columns, len(work.jobs)
    )
    cooling = annealing(search.first_plan, _MOVES, True, np.random.default_rng(0))
    ready = time.perf_counter()
    anneal(work, candidates, cooling)
    per_move = (time.perf_counter() - ready) / work.tally["moves"][0]
    return {
        "set_up_seconds": round(ready - began, 2),
        "microseconds_per_move": round(1e6 * per_move, 2),
    }


def _default_run(case: Path, folder: Path, cores: int) -> dict[str, Any]:
    warm_up()
    began = time.perf_counter()
    result = moschedule.solve(moschedule.read(case), workers=cores)
    moschedule.save(result, folder)
    return {
        "plans": len(result),
        "search_seconds": result.effort.seconds,
        "other_seconds": round(time.perf_counter() - began - result.effort.seconds, 1),
        "peak_megabytes": _peak_megabytes(),
        "report_megabytes": round((folder / "report.html").stat().st_size / 1e6, 1),
    }


def _peak_megabytes() -> int:
    # The kernel's figure for this program alone: ru_maxrss would include the parent's peak.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) // 1000
