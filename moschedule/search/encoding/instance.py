"""Lays a `Problem` out as the arrays that the kernels read, up to a horizon that it chooses."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.model.balance import counted_intervals, empty_below, frozen_shortage_of
from moschedule.model.delays import stratified_durations
from moschedule.model.plan import Plan
from moschedule.model.problem import MEASURES, Problem
from moschedule.model.time_windows import TimeWindows
from moschedule.search.encoding.job_tables import (
    job_tables,
    places_of,
    timelines_of,
    worktime_table,
)
from moschedule.search.encoding.span_tables import span_tables
from moschedule.search.kernels import layout
from moschedule.search.kernels.layout import TERM_OF, WIDTH, Table, Work

# This many scenarios of delay guide the moves, and each has every part scored once more. They
# differ from those of the objective itself, so a plan that merely fits them gains nothing there.
_SCENARIOS = 16


@dataclass(frozen=True)
class HorizonParams:
    """How far into the future the search looks. A cell is one column in one interval."""

    # A horizon may always have this many cells, as they cost little.
    cheap_cells: int = 2**18
    # The horizon adds at most this many cells, which bounds each thread's memory.
    most_cells: int = 2**22
    # The horizon adds at most this many steps, as some tables have an entry for each.
    most_steps: int = 2**24
    # The horizon of a dated problem adds at most as many days as the problem itself may have.
    most_days: int = 25_000
    # This multiple of the least time that the work or its parts need is room enough for any good
    # plan.
    ample: int = 3


_PARAMS = HorizonParams()
# A large network has more than this many jobs, and at least this many links for each. On a smaller
# one, serial schedule generation can try enough orders to do as well.
_LARGE_JOBS, _LINKS_PER_JOB = 300, 0.5
# This percentage of its moves are knock-on moves, where no job needs a team and where all do. Only
# the other moves change a team, or push predecessors earlier.
_KNOCK_ON_SHARES = 90, 50


@dataclass(frozen=True, eq=False)
class Instance:
    """The arrays of `Work` that threads share, and the first values of each thread's own."""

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

    @property
    def is_large_network(self) -> bool:
        """Whether the problem is a large network, on which the kernels make knock-on moves."""
        return bool(self.setup["knock_on_share"])

    def new_work(self) -> Work:
        """Returns the arrays for one thread: the shared ones, and fresh ones of its own."""
        return Work(
            **self.shared,
            tally=_unshared(1, layout.TALLY),
            terms=_unshared(layout.TERMS, layout.TERM, self.terms),
            places=_unshared(len(self.places), layout.PLACE, self.places),
            intervals=_unshared(len(self.intervals), layout.INTERVAL, self.intervals),
            cells=_rows(layout.CELL_ROWS * len(self.intervals), self.shared["parts"].shape[1]),
            lists=np.zeros((layout.LISTS, len(self.jobs) + layout.MOST_PUSHES + 8), dtype=np.int64),
        )


def with_columns(instance: Instance, parts: Ints) -> Instance:
    """Returns the instance with a column for each of `parts`, which may name a part twice.

    The instance must have no scenarios of delay.
    """
    by_part = ("amounts", "inflow", "parts")
    shared = dict(instance.shared)
    shared.update({name: _padded(shared[name][:, parts], 1) for name in by_part})
    shared["setup"] = shared["setup"].copy()
    shared["setup"]["width"] = shared["parts"].shape[1]
    return replace(instance, shared=shared)


def instance_of(
    first_plan: Plan,
    time_windows: TimeWindows,
    watched: Collection[str],
    like: Instance | None = None,
) -> Instance:
    """Returns the kernels' arrays for the problem of `first_plan`.

    `watched` names the objectives that are minimised or limited; the kernels skip the others. With
    `like`, the result has that instance's horizon, and stops when that one is stopped.
    """
    problem, terms = first_plan.problem, np.zeros(layout.TERMS, layout.TERM)
    terms["watched"][[TERM_OF[name] for name in watched if name in TERM_OF]] = 1
    is_watched = (terms["watched"] > 0) & bool(problem.parts)
    shortage = is_watched[layout.SHORTAGE] or is_watched[layout.EXPECTED]
    has_peaks = "peak" in watched and bool(problem.parts)
    tracks_parts = is_watched[layout.PROXIMITY] or shortage or has_peaks
    delays = _delays(problem) if is_watched[layout.EXPECTED] else np.ones((len(problem.jobs), 0))
    copies, width = 1 + delays.shape[1], -(-len(problem.parts) // WIDTH) * WIDTH
    columns = copies * width * tracks_parts
    horizon = int(like.setup["horizon"]) if like else _horizon_of(first_plan, time_windows, columns)
    count = problem.clock.intervals_until(horizon) if tracks_parts else 0
    edges = problem.clock.edges(count)
    # The kernel `touch` writes one row past its list.
    intervals = np.zeros(count + 1, layout.INTERVAL)
    intervals["begin"], intervals["end"][:-1] = edges, edges[1:]
    intervals["counted"][:-1] = counted_intervals(problem, count)

    timeline, teams = timelines_of(problem)
    measure = problem.proximity if is_watched[layout.PROXIMITY] else "overload"
    stored = problem.inflow.is_stored and (measure == "overload" or shortage)
    spans = span_tables(problem)
    facts = {
        "jobs": len(problem.jobs),
        "teams": len(problem.teams),
        "timelines": len(teams),
        "horizon": horizon,
        "measure": MEASURES.index(measure),
        "width": width,
        "scenarios": delays.shape[1],
        "interval_length": np.diff(edges).max(initial=1),
        "usual_from": edges[min(problem.inflow.usual_from, count)],
        "count_interval": problem.inflow.count_interval,
        "tracks_parts": tracks_parts,
        "tracks_shortage": shortage,
        "stored": stored,
        "teams_differ": not problem.timing.teams_are_alike,
        "knock_on_share": _knock_on_share(problem),
        "even": not stored and spans.even,
        "loose_links": _has_loose_links(problem, time_windows),
        "empty": empty_below(problem),
    }
    shared = {
        "setup": np.array([tuple(facts[name] for name in layout.SETUP.names or ())], layout.SETUP),
        **job_tables(problem, time_windows, timeline, horizon, watched, spans.by_job),
        "teams": teams,
        "worktimes": worktime_table(problem, horizon),
        "spans": spans.spans,
        "amounts": _padded(spans.amounts, 1),
        "inflow": _padded(_inflow(first_plan, count), copies),
        "parts": _parts(problem, measure, copies),
        "delays": delays,
        "interval_at": np.repeat(
            np.arange(count, dtype=np.int32), np.diff(np.minimum(edges, horizon))
        ),
        "stop": like.shared["stop"] if like else np.zeros(1, dtype=np.int64),
    }
    return Instance(shared, places_of(problem, time_windows, timeline, horizon), intervals, terms)


def part_scales(problem: Problem, measure: str) -> Floats:
    """Returns each part's factor in the formula of a measure of proximity."""
    scale, weight = problem.inflow.scale, problem.inflow.weight
    return {
        "overload": weight / scale,
        "multiset": np.ones(len(scale)),
        "deviation": weight / ((weight * scale).sum() or 1.0),
        "mix": np.full(len(scale), 0.5),
    }[measure]


def _delays(problem: Problem) -> Floats:
    """Returns the factor on each job's duration, by job and scenario."""
    duration, drawn = problem.timing.duration, stratified_durations(problem, _SCENARIOS)
    return np.ascontiguousarray((drawn / np.where(duration, duration, 1)).T)


def _parts(problem: Problem, measure: str, copies: int) -> Floats:
    """Returns the table `Work.parts`, with `copies` sets of columns: the plan's and scenarios'."""
    inflow = problem.inflow
    rows = {
        layout.SCALE: part_scales(problem, measure),
        layout.BUFFER: inflow.buffer,
        layout.PIECE_PRICE: inflow.price,
        layout.UNCOUNTED: np.isnan(inflow.count),
    }
    table = _padded(np.array([rows[row] for row in range(len(rows))]), copies)
    scenarios = table[:, table.shape[1] // copies :]
    scenarios[layout.SCALE] = 0
    # The sum over scenarios is then their mean.
    scenarios[layout.PIECE_PRICE] /= max(copies - 1, 1)
    return table


def _inflow(first_plan: Plan, count: int) -> Floats:
    """Returns the table `Work.inflow` for `count` intervals.

    Where frozen jobs are short the yard is empty, so what they lack can count as supply.
    """
    problem, inflow = first_plan.problem, first_plan.problem.inflow
    made, delivered = inflow.made(count), inflow.delivered(count)
    table = np.zeros((count, layout.INFLOW_ROWS, len(problem.parts)))
    shares = inflow.scale / (inflow.scale.sum() or 1.0)
    table[:, layout.TARGET] = shares if problem.proximity == "mix" else made + delivered
    delivered[inflow.count_interval : inflow.count_interval + 1] += np.nan_to_num(inflow.count)
    table[:, layout.DELIVERED] = delivered
    table[:, layout.SUPPLY] = made + delivered + frozen_shortage_of(first_plan, count)
    return table.reshape(count * layout.INFLOW_ROWS, len(problem.parts))


def is_large_network(problem: Problem) -> bool:
    """Returns whether the problem has so many linked jobs that knock-on moves serve it best."""
    jobs = int(np.count_nonzero(~problem.columns.frozen))
    has_demand = problem.has_baseline and bool(problem.parts)
    return has_demand and jobs > _LARGE_JOBS and len(problem.links) >= _LINKS_PER_JOB * jobs


def _knock_on_share(problem: Problem) -> int:
    with_teams = float(problem.columns.needs_team.mean())
    return round(np.interp(with_teams, [0, 1], _KNOCK_ON_SHARES)) * is_large_network(problem)


def _has_loose_links(problem: Problem, time_windows: TimeWindows) -> bool:
    """Returns whether any link lets a job start no later than its predecessor."""
    work = problem.timing.usual_work
    return not all(
        link.from_end
        and not link.to_end
        and link.lag >= 0
        and work[link.earlier]
        and work[link.later]
        for link in time_windows.links
    )


def _padded(table: Floats, copies: int) -> Floats:
    """Returns the table with its columns padded to the SIMD width, and repeated `copies` times."""
    width = -(-table.shape[1] // WIDTH) * WIDTH
    padded = _rows(len(table), copies * width)
    padded.reshape(len(table), copies, width)[:, :, : table.shape[1]] = table[:, None]
    return padded


def _rows(count: int, width: int) -> Floats:
    return _unshared(count * width, np.dtype(np.float64)).reshape(count, width)


def _unshared(count: int, dtype: np.dtype, values: Table | None = None) -> Table:
    """Returns an array on cache lines of its own, so that threads do not contend for them.

    This also aligns it for SIMD.
    """
    raw = np.zeros(count * dtype.itemsize + 256, dtype=np.uint8)
    offset = -raw.ctypes.data % 128
    array = raw[offset : offset + count * dtype.itemsize].view(dtype)
    if values is not None:
        array[:] = values
    return array


def _horizon_of(first_plan: Plan, time_windows: TimeWindows, columns: int) -> int:
    """Returns the step after which no plan may end.

    It leaves room to run the jobs one by one, where that takes little memory. `columns` is how many
    numbers an interval needs, and is 0 where demand does not matter.
    """
    problem = first_plan.problem
    clock, usage, timing = problem.clock, problem.usage, problem.timing
    ends = (first_plan.end, Plan.baseline(problem).end, problem.columns.due_from)
    latest = int(max(end.max() for end in ends))
    slowest = np.ceil(timing.duration / timing.speed.min())
    lags = sum(max(link.lag, 0) for link in time_windows.links)
    work = int(slowest.sum() + lags)
    # This adds the days off, which come at a steady rate once all leave has ended.
    work = int(max(worktime.after(latest, work) - latest for worktime in timing.worktimes))
    most = _PARAMS.most_days if clock.dated else _PARAMS.most_steps
    if not columns:
        return max(latest + min(work, most), 1)
    length, inflow = int(np.diff(clock.edges(2)).max(initial=1)), problem.inflow
    need = np.bincount(usage.row, minlength=len(usage.amounts)) @ usage.amounts
    made = inflow.usual > 0
    supply_time = length * (
        float((need[made] / inflow.usual[made]).max(initial=0)) + inflow.usual_from
    )
    one_by_one = work + len(problem.jobs) * length + supply_time
    # With no teams to share the work among, only links keep jobs apart.
    shared_out = work / len(problem.teams) if problem.teams else latest
    ample = _PARAMS.ample * max(supply_time, shared_out, slowest.max())
    cheap, dear = (
        length * cells / max(columns, WIDTH) for cells in (_PARAMS.cheap_cells, _PARAMS.most_cells)
    )
    return max(latest + int(min(one_by_one, max(ample, cheap), dear, most)), 1)
