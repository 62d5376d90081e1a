"""A Problem laid out as the arrays that the kernels read."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats, Ints
from moschedule.model.balance import (
    counted_intervals,
    empty_below,
    frozen_shortage_of,
)
from moschedule.model.freedom import Freedom
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.plan import Plan
from moschedule.model.problem import MEASURES, Problem
from moschedule.search.kernels import layout
from moschedule.search.kernels.lanes import WIDTH
from moschedule.search.kernels.layout import Table, Work

_CHEAP_CELLS = 2**18  # intervals x parts that a horizon may always have
_MOST_CELLS = 2**23
_MOST_STEPS = 2**24


@dataclass(frozen=True, eq=False)
class Instance:
    """The shared half of `Work`, and what a thread's own half starts from."""

    shared: dict[str, Table]
    places: Table
    intervals: Table
    terms: Table

    @property
    def jobs(self) -> Table:
        return self.shared["jobs"]

    @property
    def setup(self) -> Table:
        return self.shared["setup"][0]

    def new_work(self) -> Work:
        supply, jobs = self.shared["supply"], len(self.jobs)
        stock_rows = 2 * len(supply) if self.setup["buffered"] else 0
        return Work(
            **self.shared,
            tally=_unshared(1, layout.TALLY),
            terms=_unshared(layout.TERMS, layout.TERM, self.terms),
            places=_unshared(len(self.places), layout.PLACE, self.places),
            intervals=_unshared(len(self.intervals), layout.INTERVAL, self.intervals),
            net=_rows(*supply.shape),
            change=_rows(*supply.shape),
            stock=_rows(stock_rows, supply.shape[1]),
            lists=np.zeros((layout.LISTS, jobs + layout.MOST_PUSHES + 8), dtype=np.int64),
        )


def instance_of(first_plan: Plan, freedom: Freedom, watched: Collection[str]) -> Instance:
    """`watched` are the objectives that are minimised or limited. The others are not kept up."""
    problem = first_plan.problem
    balanced = "proximity" in watched and bool(problem.parts)
    horizon = _horizon(first_plan, freedom, balanced)
    count = problem.clock.intervals_until(horizon) if balanced else 0
    edges = problem.clock.edges(count)
    intervals = np.zeros(count, layout.INTERVAL)
    intervals["begin"], intervals["end"] = edges[:-1], edges[1:]
    intervals["counted"] = counted_intervals(problem, count)

    setup = np.zeros(1, layout.SETUP)
    setup["jobs"], setup["teams"], setup["horizon"] = len(problem.jobs), len(problem.teams), horizon
    setup["measure"], setup["balanced"] = MEASURES.index(problem.proximity), balanced
    setup["buffered"] = problem.proximity == "overload" and problem.inflow.buffer.any()
    setup["stride"] = np.diff(edges).max(initial=1)
    setup["settled_supply"] = edges[min(_last_exception(problem), count)]
    setup["empty"] = empty_below(problem)

    jobs, links = _jobs(problem, freedom, horizon, watched)
    # `mix` compares demand with nothing but its own sum.
    supply = problem.inflow.made(count) * (problem.proximity != "mix")
    if problem.proximity == "overload":
        supply += frozen_shortage_of(first_plan, count)
    terms = np.zeros(layout.TERMS, layout.TERM)
    terms["watched"][:6] = [name in watched for name in OBJECTIVES][:6]
    shared = {
        "setup": setup,
        "jobs": jobs,
        "links": links,
        "spans": _spans(problem),
        "amounts": _padded(problem.usage.amounts),
        "supply": _padded(supply),
        "parts": _padded(np.array([part_scales(problem), problem.inflow.buffer])),
        "interval_at": np.repeat(
            np.arange(count, dtype=np.int32), np.diff(np.minimum(edges, horizon))
        ),
        "stop": np.zeros(1, dtype=np.int64),
    }
    return Instance(shared, _places(problem, freedom), intervals, terms)


def part_scales(problem: Problem) -> Floats:
    """Each part's factor in the measure's formula."""
    usual, weight = problem.inflow.scale, problem.inflow.weight
    return {
        "overload": weight / usual,
        "multiset": np.ones(len(usual)),
        "deviation": weight / ((weight * usual).sum() or 1.0),
        "mix": usual / (usual.sum() or 1.0),
    }[problem.proximity]


def _horizon(first_plan: Plan, freedom: Freedom, balanced: bool) -> int:
    """No plan ends later. It has room to run the jobs one by one, where that is cheap to keep."""
    problem = first_plan.problem
    columns, clock, usage = problem.columns, problem.clock, problem.usage
    ends = (first_plan.end, columns.start + problem.timing.usual_work, columns.due_from)
    latest = int(max(end.max() for end in ends))
    work = int(problem.timing.usual_work.sum())
    if not balanced:
        return latest + min(work, _MOST_STEPS)
    length = int(np.diff(clock.edges(2)).max(initial=1))
    usual = problem.inflow.scale
    need = np.bincount(usage.row, minlength=len(usage.amounts)) @ usage.amounts
    supply_time = length * (float((need / usual).max()) + _last_exception(problem))
    one_by_one = work + len(problem.jobs) * length + supply_time
    ample = 3 * max(supply_time, work / len(freedom.opens), int(problem.timing.usual_work.max()))
    width = max(len(usual), WIDTH)
    room = min(one_by_one, max(ample, length * _CHEAP_CELLS / width), length * _MOST_CELLS / width)
    return latest + int(min(room, 25_000 if clock.dated else _MOST_STEPS))


def _last_exception(problem: Problem) -> int:
    return max((exception.interval + 1 for exception in problem.supply), default=0)


def _jobs(
    problem: Problem, freedom: Freedom, horizon: int, watched: Collection[str]
) -> tuple[Table, Ints]:
    columns, count, step = problem.columns, len(problem.jobs), problem.clock.step
    jobs = np.zeros(count, layout.JOB)
    jobs["duration"], jobs["fixed"] = problem.timing.usual_work, freedom.fixed
    jobs["earliest"], jobs["latest"] = freedom.earliest, np.minimum(freedom.latest, horizon)
    jobs["anchor"] = np.where(columns.start == NONE, freedom.earliest, columns.start)
    jobs["agreed_start"], jobs["agreed_team"] = (
        columns.start if "cost" in watched else NONE,
        columns.team,
    )
    windowed = bool(set(list(OBJECTIVES)[layout.WINDOWS :]) & set(watched))
    jobs["due_from"], jobs["due_to"] = (
        (columns.due_from, columns.due_to) if windowed else (0, NEVER)
    )
    jobs["team_cost"], jobs["change_cost"] = columns.team_cost, columns.change_cost
    for name in ("shift_cost", "early_cost", "late_cost"):
        jobs[name] = getattr(columns, name) * step
    span_edges = np.searchsorted(problem.usage.job, np.arange(count + 1))
    jobs["spans"], jobs["spans_end"] = span_edges[:-1], span_edges[1:]

    groups: list[tuple[list[int], ...]] = [([], [], list(teams)) for teams in columns.teams]
    for earlier, later in ((link.earlier, link.later) for link in freedom.links):
        groups[later][0].append(earlier)
        groups[earlier][1].append(later)
    cuts = np.cumsum([0, *(len(group) for triple in groups for group in triple)])
    for offset, name in enumerate(("before", "after", "teams", "links_end")):
        jobs[name] = cuts[offset::3][:count]
    return jobs, np.array(
        [item for triple in groups for group in triple for item in group], dtype=np.int64
    )


def _spans(problem: Problem) -> Table:
    usage = problem.usage
    spans = np.zeros(len(usage.job), layout.SPAN)
    spans["row"] = usage.row
    spans["begin"], spans["end"] = usage.spans(problem.timing.usual_work)
    spans["rate"] = 1 / (spans["end"] - spans["begin"])
    return spans


def _places(problem: Problem, freedom: Freedom) -> Table:
    """Fixed jobs and the teams' sentinels are set here, once."""
    columns = problem.columns
    places = np.zeros(len(problem.jobs) + len(problem.teams), layout.PLACE)
    places["start"] = np.concatenate([columns.start, freedom.opens])
    places["end"] = np.concatenate([columns.start + problem.timing.usual_work, freedom.opens])
    places["team"][: len(problem.jobs)] = np.maximum(freedom.team, 0)
    return places


def _padded(table: Floats) -> Floats:
    padded = _rows(len(table), -(-table.shape[1] // WIDTH) * WIDTH)
    padded[:, : table.shape[1]] = table
    return padded


def _rows(count: int, width: int) -> Floats:
    return _unshared(count * width, np.dtype(np.float64)).reshape(count, width)


def _unshared(count: int, dtype: np.dtype, values: Table | None = None) -> Table:
    """An array on cache lines of its own, so that threads do not collide and SIMD is aligned."""
    raw = np.zeros(count * dtype.itemsize + 256, dtype=np.uint8)
    offset = -raw.ctypes.data % 128
    array = raw[offset : offset + count * dtype.itemsize].view(dtype)
    if values is not None:
        array[:] = values
    return array
