"""Real schedules from Project and P6: imported, solved and exported, with MPXJ as the check."""

import resource
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import moschedule
from benchmarks.commands import run_command
from benchmarks.fronts import Rows
from benchmarks.instances import schedules_in
from benchmarks.page import browsed
from benchmarks.peers.mpxj import Days, Load, file_days, file_load, recalculated, seconds_to_read
from benchmarks.scaling import _default_run, _in_new_process
from moschedule import Plan, Problem
from moschedule.exchange.formats import copy_suffix, projects_in
from moschedule.exchange.notes import Topic
from moschedule.files.problems.writer import write_problem
from moschedule.model.arrays import NONE, Floats
from moschedule.model.balance import balance_of
from moschedule.model.demand import demand_of
from moschedule.model.time_windows import time_windows_of

Check = tuple[str, Any, str, bool | None]  # what, its value, the target, and whether that is met

_CUT = 0.8  # of the baseline's peak
_LARGE = 1000  # jobs; from here on, the default effort, the memory and the report are measured
_SECONDS, _LARGE_SECONDS = 3, 20  # of every other search
_WORKING_DAYS = {1: 1, "week": 5, "month": 20}  # in an interval, at the least
_TO_BALANCE = ("airport.xer",)
_DELAYED_SHARE, _LONGEST_DELAY = 0.3, 10  # of the jobs, and in days
_AGREEMENT = 0.02  # Two counts of a day's load agree if they differ by no more than this share.
_IMPORT_SECONDS, _IMPORT_MEGABYTES = 5, 500


def schedules(cores: int, scale: float, folder: Path) -> Rows:
    """`folder` holds schedules/, or is that folder."""
    folder = schedules_in(folder)
    for path in sorted(one for one in folder.iterdir() if one.suffix in (".xer", ".xml", ".mpp")):
        for project in (project.name for project in projects_in(path) if project.size):
            with tempfile.TemporaryDirectory() as scratch:
                for check in _checks(path, project, Path(scratch), cores, scale):
                    row = zip(("check", "value", "target", "met"), check, strict=True)
                    yield {"file": path.name, "project": project, **dict(row)}


def _with_supply_cut(problem: Problem, spared: Collection[str] = ()) -> Problem:
    parts = (
        replace(part, assumed=None, supply=peak * (1 if part.name in spared else _CUT))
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
    baseline, columns = Plan.baseline(problem), problem.columns
    count = problem.clock.intervals_until(baseline.end.max())
    fixed = demand_of(baseline.only(columns.pinned & ~columns.frozen), count)
    fixed[0] /= problem.clock.first_share
    usage, interval = problem.usage, _WORKING_DAYS[problem.clock.interval]
    days = usage.end - usage.begin
    # At best, half of a span falls on each side of an interval's edge.
    share = np.minimum(interval, np.ceil(days / 2)) / days * ~columns.frozen[usage.job]
    alone = (usage.amounts[usage.row] * share[:, None]).max(axis=0)
    needs = zip(
        problem.part_names, np.maximum(fixed.max(axis=0), alone), _peaks(problem), strict=True
    )
    return {part for part, need, peak in needs if need > _CUT * peak + 1e-9}


def _checks(path: Path, project: str, scratch: Path, cores: int, scale: float) -> Iterator[Check]:
    run = _in_new_process(_import, path, project, scratch / "problem.xlsx")
    seconds, megabytes, notes = run["seconds"], run["megabytes"], run["notes"]
    yield "seconds to import", seconds, f"<= {_IMPORT_SECONDS}", seconds <= _IMPORT_SECONDS
    yield (
        "megabytes to import",
        megabytes,
        f"<= {_IMPORT_MEGABYTES}",
        megabytes <= _IMPORT_MEGABYTES,
    )
    yield "seconds for MPXJ to read", round(seconds_to_read(path, project), 1), "", None
    problem = moschedule.read(scratch / "problem.xlsx")
    yield "warnings on reading", len(problem.warnings), "0", not problem.warnings
    if problem.parts:
        daily = moschedule.import_schedule(path, project=project, interval="day").problem
        yield _share("resource-days that agree", _agreement(daily, file_load(path, project)))
    split = [Topic.EFFORT.value, Topic.HEADING.value, Topic.RETAINED.value]
    left_out = set(notes["id"][notes["what"].isin(split)])
    own = {name: days for name, days in file_days(path, project).items() if name not in left_out}
    ours = _plan_days(Plan.baseline(problem))
    yield _share("on the file's own days", [ours.get(name) == own[name] for name in own])

    control, _ = recalculated(path, project)
    reproduced = {name for name in own if name in control and control[name][0] == own[name][0]}
    yield "starts that MPXJ reproduces", f"{len(reproduced)} of {len(own)}", "", None
    # Where MPXJ moves none of a rule's tasks, the file's dates keep that rule.
    broken = moschedule.evaluate(problem).violations
    wrongly = sum(reproduced.issuperset(violation.jobs) for violation in broken)
    yield "rules broken that the file keeps", wrongly, "0", not wrongly
    if (suffix := copy_suffix(path)) == path.suffix:
        copy = scratch / f"same{suffix}"
        moschedule.export_schedule(problem, Plan.baseline(problem), path, copy)
        same = copy.read_bytes() == path.read_bytes()
        yield "the baseline gives the same file", same, "True", same

    plans = {"delayed": _delayed(problem)}
    if problem.parts:
        yield from _solved_as_imported(problem, plans, cores, scale)
        yield from _solved(problem, path, plans, scratch, cores, scale)
    for name, plan in plans.items():
        copy = scratch / f"{name}{suffix}"
        survives = moschedule.export_schedule(plan.problem, plan, path, copy).survives
        planned, (after, load) = _plan_days(plan), recalculated(copy, project)
        yield f"export says that it survives, {name} plan", survives, "", None
        if problem.parts and not _shortages(plan)[1]:
            over = _intervals_over(plan.problem, load)
            yield f"over supply, {name} plan", over, "0, or export says so", not (over and survives)
        kept = {job: after[job][0] == planned[job][0] for job in reproduced}
        moved = {job for job in reproduced if planned[job][0] != own[job][0]}
        yield _share(f"moved starts kept, {name} plan", [kept[job] for job in moved])
        stayed = [kept[job] for job in reproduced - moved]
        yield f"other starts kept, {name} plan", f"{sum(stayed)} of {len(stayed)}", "", None


def _import(path: Path, project: str, out: Path) -> dict[str, Any]:
    """Time the command as a user runs it, and then get its notes."""
    seconds = round(run_command("import", path, "--project", project, "--out", out).seconds, 1)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
    notes = moschedule.import_schedule(path, project=project).notes
    return {"seconds": seconds, "megabytes": megabytes, "notes": notes}


def _demand(problem: Problem, load: Load) -> Floats:
    """Return MPXJ's count by interval and part, at least as far as the baseline goes."""
    clock, column = problem.clock, {name: at for at, name in enumerate(problem.part_names)}
    intervals = {day: max(clock.interval_of(day), 0) for day in {day for _, day in load}}
    count = max(clock.intervals_until(Plan.baseline(problem).end.max()), *intervals.values(), 0)
    demand = np.zeros((count + 1, len(column)))
    for (name, day), amount in load.items():
        if amount > 0:
            demand[intervals[day], column[name]] += amount
    return demand


def _agreement(problem: Problem, load: Load) -> list[bool]:
    """For each resource and day to come with a load in either count: whether the two agree."""
    theirs = _demand(problem, load)
    ours = demand_of(Plan.baseline(problem), len(theirs))
    theirs, ours = theirs[problem.freeze or 0 :], ours[problem.freeze or 0 :]
    loaded = np.maximum(theirs, ours) > 1e-6
    return (abs(ours - theirs) <= _AGREEMENT * theirs)[loaded].tolist()


def _intervals_over(problem: Problem, load: Load) -> int:
    """Count the intervals to come in which MPXJ's count is over the problem's supply."""
    balance = balance_of(Plan.baseline(problem), _demand(problem, load))
    over = balance.shortage > _AGREEMENT * problem.inflow.scale
    return int(over[balance.counted].any(axis=1).sum())


def _solved_as_imported(
    problem: Problem, plans: dict[str, Plan], cores: int, scale: float
) -> Iterator[Check]:
    """Solve with nothing typed in, and add the suggested plan to `plans`."""
    seconds = scale * (_LARGE_SECONDS if len(problem.jobs) >= _LARGE else _SECONDS)
    result = moschedule.solve(problem, seconds=seconds, workers=cores)
    plans["suggested"] = moschedule.pick(result).plan
    if "peak" in result.objectives:
        agreed, front = moschedule.evaluate(problem).objectives, result.front
        on_time = front[(front["makespan"] <= agreed["makespan"]) & (front["proximity"] <= 0)]
        suggested = moschedule.evaluate(problem, plans["suggested"]).objectives["peak"]
        for name, peak in (("lowest on time", on_time["peak"].min()), ("suggested", suggested)):
            lower = 1 - peak / agreed["peak"]
            yield f"average peak, {name}", f"{lower:.1%} lower", "", None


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
        for name, value in browsed(scratch / "run" / "report.html").items():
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
    wanted = np.minimum(wanted, time_windows_of(problem).latest_start)
    releases = np.where(columns.frozen, columns.release, np.maximum(wanted, columns.release))
    pairs = zip(problem.jobs, releases.tolist(), strict=True)
    held = replace(problem, jobs=tuple(replace(job, release=release) for job, release in pairs))
    return Plan(problem, columns.team, time_windows_of(held).earliest)


def _plan_days(plan: Plan) -> Days:
    frame = plan.to_frame()
    return dict(zip(frame["job"], zip(frame["start"], frame["end"], strict=True), strict=True))


def _share(what: str, hits: list[bool]) -> Check:
    met = sum(hits) >= 0.99 * len(hits) if hits else None
    return what, f"{sum(hits)} of {len(hits)}", ">= 99%", met
