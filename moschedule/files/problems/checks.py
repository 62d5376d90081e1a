"""Checks on a whole problem: is it too large, and is something legal but probably a slip?"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from moschedule.files.bounds import within_bound
from moschedule.model.errors import Finding, listed
from moschedule.model.problem import Problem
from moschedule.model.wording import is_share, percent_advice


def refuse_oversize(problem: Problem, place: Finding) -> None:
    """Works from the records alone, before any large array is made."""
    jobs, parts, clock = problem.jobs, len(problem.parts), problem.clock
    within_bound("jobs x parts", len(jobs) * parts, place)

    def latest(job_index: int) -> int:
        job = jobs[job_index]
        begin = max(job.start or 0, job.release, problem.freeze or 0)
        return max(begin + int(job.duration), job.due_from or 0)

    last = max(range(len(jobs)), key=latest)
    work = int(sum(job.duration for job in jobs))
    horizon = max(latest(last), work // len(problem.teams))
    cause = f"job '{jobs[last].name}'" if horizon == latest(last) else "the work per team"
    named = Finding("", place.file, table=f"jobs (the horizon, set by {cause})")
    within_horizon(problem, horizon, named)
    if parts:
        within_bound(
            "intervals spanned by all jobs", work * clock.intervals_until(horizon) / horizon, place
        )

    stage_count = Counter(stage.type for stage in problem.stages)
    spans = [stage_count[job.type or job.name] + 1 for job in jobs]
    within_bound("stages of all jobs", sum(spans) + sum(len(job.chain) for job in jobs), place)
    recipes = defaultdict(list)
    for entry in problem.modules:
        recipes[entry.job].append((entry.module, entry.count))
    distinct = {
        (job.type or job.name, *recipes[job.name]): count
        for job, count in zip(jobs, spans, strict=True)
    }
    within_bound(
        "distinct stages x parts", (sum(distinct.values()) + len(problem.bom)) * parts, place
    )


def within_horizon(problem: Problem, end: int, place: Finding) -> None:
    clock = problem.clock
    within_bound("steps", end, place)
    if clock.dated:
        within_bound("working days", end, place)
    if problem.parts:
        intervals = clock.intervals_until(end)
        within_bound("intervals", intervals, place)
        within_bound("intervals x parts", intervals * len(problem.parts), place)


def likely_slips(problem: Problem) -> Iterator[str]:
    known_stages = {stage.name for stage in problem.stages}
    stray = [line.stage for line in problem.bom if line.stage and line.stage not in known_stages]
    if stray:
        yield f"bom rows are ignored for stages that no type has: {listed(dict.fromkeys(stray))}"
    described = {line.module for line in problem.bom}
    bare = [entry.module for entry in problem.modules if entry.module not in described]
    if bare:
        yield f"modules with no row in bom use nothing: {listed(dict.fromkeys(bare))}"
    counts = Counter((entry.job, entry.module) for entry in problem.modules)
    if twice := [f"{module} in {job}" for (job, module), count in counts.items() if count > 1]:
        yield f"modules listed more than once for a job are added up: {listed(twice)}"
    users = set(problem.usage.job.tolist())
    idle = [name for index, name in enumerate(problem.job_names) if index not in users]
    if users and idle:
        yield f"these jobs use no parts, though others do: {listed(idle)}"
    elif problem.parts and not users:
        yield "no job uses any part: name each job or its type in the 'module' column of bom"
    needed = problem.usage.amounts.sum(axis=0)
    unused = [name for name, used in zip(problem.part_names, needed, strict=True) if not used]
    if users and unused:
        yield f"no job uses these parts: {listed(unused)}"
    agreed = [job for job in problem.jobs if job.start is not None]
    if agreed and all(job.team is None and len(job.teams) == 1 for job in agreed):
        yield "'teams' lists who may do a job; the agreed team belongs in a column 'team'"
    clock = problem.clock
    if clock.start and clock.holidays and max(clock.holidays) < clock.start:
        yield f"all holidays lie before the start, {clock.start}, so they have no effect"
    if problem.tolerance >= 1 and is_share(problem, "proximity"):
        yield percent_advice("a tolerance", problem.tolerance)
    if problem.proximity != "overload" and any(part.buffer for part in problem.parts):
        yield f"buffers do not enter the '{problem.proximity}' measure, only 'overload'"
