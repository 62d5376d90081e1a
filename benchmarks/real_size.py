"""Schedules of real size: how soon a cheap balanced plan comes, and how low the peaks get."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import plotly.express as px

import moschedule
from benchmarks.cases import problem_of
from benchmarks.fronts import SEEDS, Rows, balanced_costs, scored
from benchmarks.instances import multi_project, unlevelled
from benchmarks.page import chromium
from benchmarks.peers.cpsat import levelled_plans, smoothed_plans
from benchmarks.peers.list_scheduling import one_pass_plans
from moschedule import Plan, Problem, Progress
from moschedule.model.arrays import EPSILON

_SECONDS = 10
_MOMENTS = (0.5, 1, 2, 3, 5, 7)  # The first seed's cost is also read at these seconds.
_SMOOTHED = ("j605_1", "j6025_1", "j1201_1", "j12026_1")


def real_size(cores: int, scale: float, data: Path) -> Rows:
    for case, problem, seconds in _cases(data):
        row = partial(_row, case, problem)
        seconds *= scale
        for seed in SEEDS:
            seen: list[tuple[float, Progress]] = []
            began = time.perf_counter()
            result = moschedule.solve(
                problem,
                seconds=seconds,
                seed=seed,
                workers=cores,
                progress=lambda now, seen=seen: seen.append((time.perf_counter(), now)),
            )
            took = time.perf_counter() - began
            times = np.array([began, *(at for at, _ in seen), began + took]) - began
            watched = {"longest_silence": round(np.diff(times).max(), 2), "plans": len(result)}
            yield row(seconds, "moschedule", seed, took, _cheapest(result)) | watched
            for moment in _MOMENTS if seed == 0 and seconds >= _SECONDS * scale else ():
                last = np.searchsorted(times[1:-1], moment * scale) - 1
                if last >= 0 and seen[last][1].plans:
                    so_far = _cheapest(seen[last][1].result())
                    yield row(seconds, "moschedule, so far", seed, times[last + 1], so_far)
        # The peers' models have no calendars, weekly intervals or choice of teams.
        if case.startswith(("MPLIB", "PSPLIB")):
            began = time.perf_counter()
            plans = one_pass_plans(problem)
            yield row(seconds, "one pass", 0, time.perf_counter() - began, plans)
            yield row(seconds, "CP-SAT", 0, seconds, levelled_plans(problem, seconds, cores))


def crossover(cores: int, _: float, data: Path) -> Rows:
    """Yield hotel-80's cheapest balanced plan after two generations, with and without crossover."""
    hotel = moschedule.read(data / "hotel-80")
    for solver, settings in (("moschedule", {}), ("no crossover", {"crossover_rate": 0})):
        for seed in range(2 * len(SEEDS)):
            found = moschedule.solve(hotel, generations=2, seed=seed, workers=cores, **settings)
            yield _row("hotel-80", hotel, 0, solver, seed, found.effort.seconds, _cheapest(found))


def mending(cores: int, scale: float, data: Path) -> Rows:
    """Yield the cost of a plan that is mended after a small change, beside a search from nothing.

    The plan is the cheapest balanced one of a longer search. The change is that its dearest moved
    job takes a quarter longer.
    """
    cases = ("mixed-200", problem_of("mixed-200"), 1), ("hotel-80", data / "hotel-80", 3)
    for case, path, seconds in cases:
        problem, seconds = moschedule.read(path), seconds * scale
        for seed in SEEDS:
            settings = {"seed": seed, "workers": cores}
            first = moschedule.solve(problem, seconds=_SECONDS * scale, **settings)
            proposal = moschedule.pick(first, minimize="cost", limits={"proximity": 0})
            yield _row(case, problem, seconds, "before the change", seed, 0, [proposal.plan])
            dearest_first = proposal.changes.sort_values("cost", ascending=False)["job"]
            durations = {job.name: job.duration for job in problem.jobs}
            name = next(name for name in dearest_first if durations[name])
            longer = {name: math.ceil(1.25 * durations[name])}
            began = time.perf_counter()
            mended = moschedule.what_if(
                first, proposal, duration=longer, seconds=seconds, **settings
            )
            took, row = time.perf_counter() - began, partial(_row, case, mended.problem, seconds)
            yield row("mended", seed, took, _cheapest(mended))
            anew = moschedule.solve(mended.problem, seconds=seconds, **settings)
            yield row("from nothing", seed, anew.effort.seconds, _cheapest(anew))


def draw_cost_against_time(table: pd.DataFrame, path: Path) -> None:
    """Write an image with a panel per case, which shows the first seed beside the peers."""
    shown = table[(table["seed"] == 0) & (table["seconds"] == table["seconds"].max())]
    shown = shown.replace({"solver": {"moschedule, so far": "moschedule"}}).sort_values("after")
    figure = px.line(
        shown,
        x="after",
        y="cheapest_balanced",
        color="solver",
        facet_col="case",
        facet_col_wrap=3,
        facet_col_spacing=0.06,
        markers=True,
        line_shape="hv",
        template="simple_white",
        labels={"after": "Seconds", "cheapest_balanced": "Cheapest balanced plan"},
    )
    figure.update_yaxes(matches=None, showticklabels=True, rangemode="tozero")
    figure.for_each_annotation(lambda title: title.update(text=title.text.split("=")[1]))
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.screenshot(path=path)


def smoothing(cores: int, scale: float, data: Path) -> Rows:
    """Yield the least `peak` that each solver finds without a later finish."""
    seconds = _SECONDS * scale
    problems = {name: _supplied_at_its_peaks(data / "psplib" / f"{name}.sm") for name in _SMOOTHED}
    for case, problem in (*problems.items(), ("hotel-80", moschedule.read(data / "hotel-80"))):
        baseline = moschedule.evaluate(problem)
        limits = {"makespan": baseline.objectives["makespan"]}
        settings = {"objectives": ["peak", "cost"], "limits": limits, "workers": cores}
        found = []
        for seed in SEEDS:
            ours = moschedule.solve(problem, seconds=seconds, seed=seed, **settings)
            lowest = ours.front.sort_values("peak")["plan"].iloc[0]
            found.append(("moschedule", seed, ours.plan(lowest)))
        if case in problems:
            found.append(("CP-SAT", 0, *smoothed_plans(problem, seconds, cores)))
        for solver, seed, plan in found:
            after = moschedule.evaluate(problem, plan)
            if not after.valid or after.objectives["makespan"] > limits["makespan"]:
                raise AssertionError(f"an invalid plan for {case}: {after}")
            shares = np.round(np.divide(after.peaks, baseline.peaks), 3).tolist()
            peak = round(after.objectives["peak"], 4)
            run = {"case": case, "solver": solver, "seed": seed}
            yield run | {"peak": peak, "shares_of_baseline": shares}


def _cases(data: Path) -> Iterator[tuple[str, Problem, float]]:
    hotel = moschedule.read(data / "hotel-80")
    yield from (("hotel-80", hotel, seconds) for seconds in (2, _SECONDS))
    for number, levelled in ((700, True), (1100, True), (1300, True), (1300, False)):
        problem = multi_project([data / "mplib" / f"MPLIB1_Set3_{number}.txt"], levelled)
        yield f"MPLIB {number}, {'levelled' if levelled else 'crowded'}", problem, _SECONDS
    # No tuning has seen this network, which joins every second j60 project.
    projects = sorted((data / "psplib").glob("j60*.sm"))[::2]
    yield "PSPLIB j60, joined", multi_project(projects, levelled=True), _SECONDS
    for case in ("precast-100", "mixed-200"):
        yield case, moschedule.read(problem_of(case)), 3


def _cheapest(result: moschedule.Result) -> list[Plan]:
    balanced = result.front[result.front["proximity"] <= result.problem.tolerance + EPSILON]
    return [result.plan(number) for number in balanced.sort_values("cost")["plan"][:1]]


def _row(
    case: str,
    problem: Problem,
    seconds: float,
    solver: str,
    seed: int,
    after: float,
    plans: Sequence[Plan],
) -> dict[str, Any]:
    costs = balanced_costs(problem, scored(problem, plans))
    return {
        "case": case,
        "seconds": seconds,
        "solver": solver,
        "seed": seed,
        "after": round(after, 2),
        "cheapest_balanced": costs.min() if len(costs) else None,
    }


def _supplied_at_its_peaks(path: Path) -> Problem:
    problem = unlevelled(path)
    tables = problem.tables
    tables["parts"] = tables["parts"].assign(supply=moschedule.evaluate(problem).peaks)
    return moschedule.from_tables(tables)
