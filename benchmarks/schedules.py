"""Real schedules from Project and P6: imported, solved and exported, with MPXJ as the check."""

import math
import tempfile
import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import moschedule
from benchmarks.fronts import Rows
from benchmarks.peers.mpxj import Days, file_days, recalculated_days
from benchmarks.scaling import _browsed, _default_run, _in_new_process
from moschedule import Plan, Problem
from moschedule.exchange.notes import Topic
from moschedule.exchange.opening import projects_in
from moschedule.files.problems.writing import write_problem
from moschedule.model.arrays import NONE
from moschedule.model.demand import demand_of
from moschedule.model.freedom import freedom_of

Check = tuple[str, Any, str, bool | None]  # what, its value, the target, and whether that is met

_CUT = 0.8  # of the baseline's peak
_LARGE = 1000  # jobs; from here on, the default effort, the memory and the report are measured
_SECONDS, _LARGE_SECONDS = 3, 20  # of every other search
_WORKING_DAYS = {1: 1, "week": 5, "month": 20}  # in an interval, at the least
_TO_BALANCE = ("airport.xer",)
_DELAYED_SHARE, _LONGEST_DELAY = 0.3, 10  # of the jobs, and in days


def schedules(cores: int, scale: float, folder: Path) -> Rows:
    """`folder` holds schedules/, or is that folder."""
    folder = folder / "schedules" if (folder / "schedules").is_dir() else folder
    for path in sorted([*folder.glob("*.xer"), *folder.glob("*.xml")]):
        for project in (project.name for project in projects_in(path) if project.size):
            with tempfile.TemporaryDirectory() as scratch:
                for check in _checks(path, project, Path(scratch), cores, scale):
                    row = zip(("check", "value", "target", "met"), check, strict=True)
                    yield {"file": path.name, "project": project, **dict(row)}


def _with_supply_cut(problem: Problem, spared: Collection[str] = ()) -> Problem:
    parts = (
        replace(part, supply=peak * (1 if part.name in spared else _CUT))
        for part, peak in zip(problem.parts, _peaks(problem), strict=True)
    )
    return replace(problem, parts=tuple(parts), supply=())


def _peaks(problem: Problem) -> list[float]:
    """Those that are still to come, for each part that is still used."""
    balance = moschedule.evaluate(problem).balance
    demand = balance.demand.copy()
    demand[0] /= problem.clock.first_share
    to_come = demand[balance.counted].max(axis=0, initial=0)
    return np.where(to_come > 0, to_come, demand.max(axis=0)).tolist()


def _beyond_help(problem: Problem) -> set[str]:
    """The parts of which the pinned jobs, or one job wherever it starts, need too much."""
    peaks = dict(zip(problem.part_names, _peaks(problem), strict=True))
    free = zip(problem.jobs, ~problem.columns.frozen, strict=True)
    days = {job.name: job.duration for job, is_free in free if is_free}
    interval = _WORKING_DAYS[problem.clock.interval]
    pinned = Plan.baseline(problem).only(problem.columns.pinned & ~problem.columns.frozen)
    fixed = demand_of(pinned, problem.clock.intervals_until(Plan.baseline(problem).end.max()))
    fixed[0] /= problem.clock.first_share
    most = zip(problem.part_names, fixed.max(axis=0), strict=True)
    return {part for part, amount in most if amount > _CUT * peaks[part] + 1e-9} | {
        part
        for row in problem.bom
        if row.module in days
        for part, amount in row.quantities.items()
        # At best, half of it falls on each side of an interval's edge.
        if amount / days[row.module] * min(interval, math.ceil(days[row.module] / 2))
        > _CUT * peaks[part] + 1e-9
    }


def _checks(path: Path, project: str, scratch: Path, cores: int, scale: float) -> Iterator[Check]:
    began = time.perf_counter()
    notes = moschedule.import_schedule(path, scratch / "problem.xlsx", project=project).notes
    seconds = round(time.perf_counter() - began, 1)
    yield "seconds to import", seconds, "< 10", seconds < 10
    problem = moschedule.read(scratch / "problem.xlsx")
    left_out = set(notes["id"][notes["what"].isin([Topic.EFFORT.value, Topic.HEADING.value])])
    own = {name: days for name, days in file_days(path, project).items() if name not in left_out}
    ours = _plan_days(Plan.baseline(problem))
    yield _share("on the file's own days", [ours.get(name) == own[name] for name in own])

    control = recalculated_days(path, project)
    reproduced = {name for name in own if name in control and control[name][0] == own[name][0]}
    yield "starts that MPXJ reproduces", f"{len(reproduced)} of {len(own)}", "", None
    # Where MPXJ moves none of a rule's tasks, the file's dates keep that rule.
    broken = moschedule.evaluate(problem).violations
    wrongly = sum(reproduced.issuperset(violation.jobs) for violation in broken)
    yield "rules broken that the file keeps", wrongly, "0", not wrongly
    copy = scratch / f"same{path.suffix}"
    moschedule.export_schedule(problem, Plan.baseline(problem), path, copy)
    same = copy.read_bytes() == path.read_bytes()
    yield "the baseline gives the same file", same, "True", same

    plans = {"delayed": _delayed(problem)}
    if problem.parts:
        yield from _solved(problem, path, plans, scratch, cores, scale)
    for name, plan in plans.items():
        copy = scratch / f"{name}{path.suffix}"
        moschedule.export_schedule(problem, plan, path, copy)
        planned, after = _plan_days(plan), recalculated_days(copy, project)
        kept = {job: after[job][0] == planned[job][0] for job in reproduced}
        moved = {job for job in reproduced if planned[job][0] != own[job][0]}
        yield _share(f"moved starts kept, {name} plan", [kept[job] for job in moved])
        stayed = [kept[job] for job in reproduced - moved]
        yield f"other starts kept, {name} plan", f"{sum(stayed)} of {len(stayed)}", "", None


def _solved(
    problem: Problem, path: Path, plans: dict[str, Plan], scratch: Path, cores: int, scale: float
) -> Iterator[Check]:
    """Adds the plan with the least shortage to `plans`."""
    large, cut = len(problem.jobs) >= _LARGE, _with_supply_cut(problem)
    effort = {"seconds": scale * (_LARGE_SECONDS if large else _SECONDS), "workers": cores}
    found = moschedule.solve(cut, objectives=("total_shortage", "cost"), **effort).plans
    plans["solved"] = min(found, key=lambda plan: _shortages(plan)[1])
    before, after = (_shortages(plan)[1] for plan in (Plan.baseline(cut), plans["solved"]))
    yield "total shortage", f"{before:.1f} to {after:.1f}", "lower", after < before

    # The worst shortage is a maximum, so one part that no plan can mend would hide every gain.
    spared = _beyond_help(problem)
    yield "parts that no move can balance", f"{len(spared)} of {len(problem.parts)}", "", None
    cut = _with_supply_cut(problem, spared)
    if large and scale >= 1:
        write_problem(cut, scratch / "cut")
        run = _in_new_process(_default_run, scratch / "cut", scratch / "run", cores)
        yield "seconds of default search", round(run["search_seconds"]), "", None
        yield "seconds to read and to save", run["other_seconds"], "", None
        yield "peak megabytes", run["peak_megabytes"], "< 2000", run["peak_megabytes"] < 2000
        yield "report megabytes", run["report_megabytes"], "", None
        for name, value in _browsed(scratch / "run" / "report.html").items():
            yield f"report: {name.replace('_', ' ')}", value, "", None
        found = moschedule.load(scratch / "run").plans
    else:
        found = moschedule.solve(cut, **effort).plans
    best = min(found, key=_shortages)
    before, after = (_shortages(plan)[0] for plan in (Plan.baseline(cut), best))
    met = after < before if before else None
    yield "worst shortage of the other parts", f"{before:.1%} to {after:.1%}", "lower", met
    if met:
        plans["solved"] = best
    if path.name in _TO_BALANCE:
        balanced = not after and not spared
        yield "balanced in full", balanced, "True", balanced


def _shortages(plan: Plan) -> tuple[float, float]:
    balance = moschedule.evaluate(plan.problem, plan).balance
    return float(balance.proximity.max()), round(float(balance.shortage[balance.counted].sum()), 6)


def _delayed(problem: Problem) -> Plan:
    """A valid plan in which jobs drawn at random start later, and push their successors."""
    rng, columns, count = np.random.default_rng(1), problem.columns, len(problem.jobs)
    delays = rng.integers(1, _LONGEST_DELAY + 1, count) * (
        rng.permutation(count) < _DELAYED_SHARE * count
    )
    # Each is put off to a working day. A milestone has no days off, so it goes by a one-day job's.
    jobs = tuple(replace(job, duration=job.duration or 1) for job in problem.jobs)
    timing, wanted = replace(problem, jobs=jobs).timing, columns.start + delays
    for job in np.flatnonzero(delays).tolist():
        wanted[job] = timing.mode(job, NONE).first_start(wanted[job])
    wanted = np.minimum(wanted, freedom_of(problem).latest_start)
    releases = np.where(columns.frozen, columns.release, np.maximum(wanted, columns.release))
    pairs = zip(problem.jobs, releases.tolist(), strict=True)
    held = replace(problem, jobs=tuple(replace(job, release=release) for job, release in pairs))
    return Plan(problem, columns.team, freedom_of(held).earliest)


def _plan_days(plan: Plan) -> Days:
    frame = plan.to_frame()
    return dict(zip(frame["job"], zip(frame["start"], frame["end"], strict=True), strict=True))


def _share(what: str, hits: list[bool]) -> Check:
    met = sum(hits) >= 0.99 * len(hits) if hits else None
    return what, f"{sum(hits)} of {len(hits)}", ">= 99%", met
