"""Resource smoothing: lowers the objective `peak` without a later finish.

A peak is a maximum, which most moves leave as it is. But a bound on a part's demand is just a
smaller supply, so the annealing that removes shortage can bring the demand under it. One *step*
bounds a few parts below their peaks, anneals the jobs around the intervals that exceed the bounds,
and takes back the changes that were not needed. A *descent* is a series of steps from an archived
plan, at one finish, and keeps only the steps that improve the plan.

On a small, densely linked project a shift drags other jobs through other peaks. There the search
for the lowest peak is mostly a *walk*: simulated annealing over the bounds, in which each step
seeks the shortest plan under them by serial schedule generation. It may pass through plans that end
late, at a penalty, since those lead from one trade-off between the parts to another.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import EPSILON, Bools, Floats, Ints
from moschedule.model.balance import balance_of
from moschedule.model.demand import demand_of, parts_used
from moschedule.model.limits import SHORTAGES
from moschedule.model.time_windows import ending_by
from moschedule.search.balancing.annealing_run import AnnealingRun
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.policy import is_densely_linked, is_large, typical_duration
from moschedule.search.encoding.instance import Instance, instance_of, with_columns
from moschedule.search.encoding.peak_meter import PeakMeter
from moschedule.search.kernels import layout
from moschedule.search.kernels.annealing import anneal
from moschedule.search.kernels.layout import COST, LATE, MAKESPAN, PROXIMITY, TERMS, Table, Work
from moschedule.search.kernels.scoring import score
from moschedule.search.kernels.serial_generation import generate_serially
from moschedule.search.local_search import effort
from moschedule.search.local_search.batches import no_candidates
from moschedule.search.local_search.subproblems import subproblem_for
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem
from moschedule.search.termination import USUAL_CHILDREN


@dataclass(frozen=True)
class SmoothingParams:
    """The effort of peak smoothing, and the size of its steps."""

    # This many descents go side by side. The first half seek the lowest peak at any cost.
    slots: int = 4
    # In each generation the descents get the moves of this many children.
    children_worth: int = 12
    # A large network has few generations, so there they get this many times as much.
    network_factor: int = 2
    # A child's moves count only up to this number, so that a generation takes only seconds.
    most_child_moves: int = 200_000
    # A step counts as at least this many moves, since fewer take less time than Python needs to set
    # them up.
    fewest_moves: int = 2_000
    # A step draws its number of moves per annealed job from this range.
    moves_per_job: tuple[int, int] = 100, 1_000
    # A step anneals at least this many jobs. The others move only when they are pushed.
    fewest_jobs: int = 24
    # A step anneals at most this many jobs.
    most_jobs: int = 200
    # The last slot also tries these multiples of the finish, since a later finish allows a lower
    # peak.
    later_finishes: tuple[float, ...] = 1.05, 1.15, 1.4
    # A part's bound first lies this share below its peak. That share is called its cut.
    first_cut: float = 0.1
    # A cut stays within this range.
    cut_range: tuple[float, float] = 0.002, 0.3
    # A cut grows by this factor after a step that met the bound.
    cut_growth: float = 1.5
    # A cut shrinks by this factor after a step that missed the bound.
    cut_decay: float = 0.7
    # Each step draws its unit of temperature from this range of ordinary moves, as no one value
    # suits all steps.
    energy_units: tuple[float, float] = 0.5, 20.0
    # This share of the steps lowers a single peak, as each further one makes a step likelier to
    # fail.
    one_part_share: float = 0.6
    # This share of the steps lets another part's peak rise, by less than the cut gains.
    trading_share: float = 0.7
    # The weight of cost against peak is drawn from this range, with both scaled to their extent on
    # the front.
    cost_weights: tuple[float, float] = 0.1, 10.0
    # Each interval over a bound costs this many ordinary moves, so that even a tiny excess is
    # removed.
    fixed_penalty: float = 0.6
    # The usual price of lateness is multiplied by this, as a step that ends late is wasted.
    lateness_factor: int = 100

    # A walk takes this share of its slot's moves, and a descent the rest.
    walking_share: float = 0.85
    # A step of a walk places each job a number of times that is drawn from this range.
    placings_per_job: tuple[int, int] = 20, 200
    # It changes a bound by about this share.
    walking_cut: float = 0.02
    # A step lowers a bound if the plan is on time, and mostly raises one if it is late. In this
    # share of the steps it also does the opposite, which trades one part against another.
    opposite_share: float = 0.5
    # A walk counts a finish that is 1% late as a peak that is this many percent higher.
    lateness_weight: float = 2.5
    # It takes a step that is worse by this share about one time in three.
    walking_temperature: float = 0.012


_PARAMS = SmoothingParams()


_UNLIMITED = 1e30  # A supply of this size is never short.


class _MeasuredPlan(NamedTuple):
    """A plan, with what a step needs to know of it."""

    placed: Table
    loads: Floats  # This is the demand by interval and part.
    peaks: Floats  # This is each part's highest load.
    makespan: float
    cost: float
    is_valid: bool


@dataclass(frozen=True, eq=False)
class _Descent:
    """What one slot needs for a series of steps."""

    slot: int
    finish: int
    instance: Instance
    placed: Table  # The descent starts from this plan.
    # This is the true supply plus what that plan lacks anyway, by interval and part.
    supply: Floats
    cost_weight: float
    moves: float
    rng: np.random.Generator
    # A walk uses these tables, in which a plan may end at any time.
    open_ended: Instance | None


def needs_peak_smoothing(problem: SchedulingProblem) -> bool:
    return "peak" in problem.watched and bool(problem.problem.parts)


class PeakSmoothing:
    """Runs the descents, and remembers each slot's cuts from generation to generation."""

    def __init__(self, problem: SchedulingProblem, child_moves: int) -> None:
        """Sets up the tables. `child_moves` is the length of one child's local search."""
        self._problem, site = problem, problem.problem
        self._per_child = (
            _PARAMS.children_worth
            * (_PARAMS.network_factor if problem.instance.is_large_network else 1)
            * min(child_moves, _PARAMS.most_child_moves)
            / (_PARAMS.slots * USUAL_CHILDREN)
        )
        self._credit = 0.0
        self._front, self._instances = BalancedFront(problem), dict[int, Instance]()
        self._meter = PeakMeter(site, problem.instance)
        no_excess = np.where(np.arange(TERMS) == PROXIMITY, 0, NO_BOUND)
        subproblem = subproblem_for(problem, no_excess, self._front.goals.astype(np.float64))
        subproblem.prices[LATE] *= _PARAMS.lateness_factor
        self._under_the_bounds = replace(subproblem, fixed_penalty=_PARAMS.fixed_penalty)
        # Stock would hide a peak, so a part that can have stock is bounded in a second column.
        parts, inflow = np.arange(len(site.parts)), site.inflow
        delivered = inflow.delivered(len(problem.instance.intervals)).any(axis=0)
        stored = parts[(inflow.buffer > 0) | (inflow.count > 0) | delivered]
        self._columns, self._bounded = np.concatenate([parts, stored]), parts.copy()
        self._bounded[stored] = len(parts) + np.arange(len(stored))
        self._uses = parts_used(site)
        self._floor = _least_peaks(problem, self._meter)
        self._cuts = np.full((_PARAMS.slots, len(parts)), _PARAMS.first_cut)
        self._walked: dict[int, Table] = {}  # This is the plan that each slot's walk has reached.

    def advance(self, children: int, rng: np.random.Generator) -> list[Ints]:
        """Spends the effort that `children` children earn. Returns the descents' last genomes."""
        problem = self._problem
        self._credit += self._per_child * min(children, USUAL_CHILDREN)
        if self._credit < self._per_child * USUAL_CHILDREN / 2 or problem.stopped:
            return []
        descents = [self._descent(slot, rng) for slot in range(_PARAMS.slots)]
        self._credit = 0.0
        found = problem.threads.map(self._descend, filter(None, descents), _PARAMS.slots)
        genomes = [problem.genome_of(placed) for plans in found for placed in plans]
        if genomes:
            problem.offer(genomes)
        return [problem.genome_of(plans[-1]) for plans in found if plans]

    def _descent(self, slot: int, rng: np.random.Generator) -> _Descent | None:
        """Chooses a finish, a weight on cost, and the known plan that is best under both."""
        problem, site = self._problem, self._problem.problem
        # A limit on `peak` may keep every plan out of the archive so far.
        plans, terms, values = problem.archive.plans, problem.archive.terms, problem.archive.values
        rows = np.flatnonzero(problem.protected.balanced(values))
        if not plans and problem.nearest is not None:
            plans, terms, rows = [problem.nearest.placed], problem.nearest.terms[None], np.arange(1)
        rows = rows if len(rows) else np.arange(len(plans))
        if not len(rows) or terms[rows[0], LATE] > 0:
            return None
        finish = self._finish(slot, int(terms[rows, MAKESPAN].min()), rng)
        rows = rows[terms[rows, MAKESPAN] <= finish]
        peak, cost = np.zeros(len(rows)), terms[rows, COST]
        if "peak" in problem.names and len(values):
            peak = values[rows, problem.names.index("peak")]
        weight = (
            np.ptp(peak) / (np.ptp(cost) or 1.0) * effort.log_uniform(rng, _PARAMS.cost_weights)
        )
        weight *= slot >= _PARAMS.slots / 2
        placed = plans[rows[np.lexsort((cost, peak + weight * cost))[0]]]

        instance = self._instance(finish)
        supply = instance.shared["inflow"][layout.SUPPLY :: layout.INFLOW_ROWS].copy()
        supply[:, len(site.parts) :] = _UNLIMITED
        if problem.watched.isdisjoint(SHORTAGES):
            supply[:] = _UNLIMITED
        else:
            lacking = balance_of(problem.plan_of(placed)).shortage[: len(supply)]
            supply[: len(lacking), : len(site.parts)] += lacking
        own_rng = np.random.default_rng(rng.integers(2**63))
        walks = slot < _PARAMS.slots / 2 and is_densely_linked(problem) and not is_large(problem)
        open_ended = self._instance(int(problem.instance.setup["horizon"])) if walks else None
        return _Descent(
            slot, finish, instance, placed, supply, weight, self._credit, own_rng, open_ended
        )

    def _finish(self, slot: int, shortest: int, rng: np.random.Generator) -> int:
        """Returns a slot's bound on makespan, which is mostly the baseline's finish.

        Only a few different finishes are used, as each needs its own tables.
        """
        problem = self._problem
        latest = min(problem.limits[MAKESPAN], problem.instance.setup["horizon"])
        on_time = round(self._front.on_time) if problem.problem.has_baseline else shortest
        finish = max(on_time, shortest)
        if "makespan" not in problem.names and slot % 2:
            return max(int(latest), shortest)
        if slot == _PARAMS.slots - 1 and rng.random() < 0.5:
            finish = math.ceil(finish * rng.choice(_PARAMS.later_finishes))
        return max(int(min(finish, latest)), shortest)

    def _instance(self, finish: int) -> Instance:
        """Returns the kernels' tables for plans that end by `finish`, with the extra columns."""
        problem = self._problem
        if finish not in self._instances:
            if len(self._instances) > _PARAMS.slots + len(_PARAMS.later_finishes):
                del self._instances[max(self._instances)]
            time_windows = ending_by(problem.problem, problem.time_windows, finish)
            watched = problem.watched - set(SHORTAGES)
            instance = instance_of(problem.first_plan, time_windows, watched, problem.instance)
            instance = with_columns(instance, self._columns)
            shared, extra = instance.shared, slice(len(self._bounded), None)
            shared["parts"][layout.BUFFER, extra] = 0
            shared["inflow"][layout.DELIVERED :: layout.INFLOW_ROWS, extra] = 0
            self._instances[finish] = instance
        return self._instances[finish]

    def _descend(self, scratch: Work, descent: _Descent) -> list[Table]:
        """Takes steps until the moves are spent. Returns each plan that beat the one before it."""
        work, rng = _own_work(descent.instance, descent.rng), descent.rng
        self._problem.loaded(work, self._problem.genome_of(descent.placed))
        now, found, cuts = self._measure(work), [], self._cuts[descent.slot]

        def worth(plan: _MeasuredPlan) -> tuple[float, float]:
            peak = float(plan.peaks @ self._meter.worth)
            return round(peak + descent.cost_weight * plan.cost, 9), plan.cost

        if descent.open_ended and worth(lowest := self._walk(work, descent, now)) < worth(now):
            now, found = lowest, [lowest.placed]
        spent = int(work.tally["moves"][0])
        while spent < descent.moves and not self._problem.stopped:
            bounds, lowered = self._bounds(now.peaks, cuts, rng)
            new = self._step(work, descent, now, bounds)
            spent = max(int(work.tally["moves"][0]), spent + _PARAMS.fewest_moves)
            worked = new.is_valid & (new.peaks <= bounds + 1e-6 * now.peaks)[lowered]
            cuts[lowered] = (
                cuts[lowered] * np.where(worked, _PARAMS.cut_growth, _PARAMS.cut_decay)
            ).clip(*_PARAMS.cut_range)
            if new.is_valid and worth(new) < worth(now):
                now = new
                found.append(new.placed)
        scratch.tally["moves"] += work.tally["moves"]
        return found

    def _bounds(self, peaks: Floats, cuts: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Returns a bound for each part, and the parts whose bounds lie below their peaks.

        A part is the likelier to be drawn, the more its cut would lower the objective.
        """
        room, worth = np.maximum(peaks - self._floor, 0), self._meter.worth
        promise = np.sqrt(np.minimum(cuts * peaks, room) * worth) * (room > 1e-9 * peaks)
        bounds, open_parts = peaks.copy(), np.count_nonzero(promise)
        if not open_parts:
            return bounds, np.empty(0, dtype=np.int64)
        count = min(int(rng.geometric(_PARAMS.one_part_share)), int(open_parts))
        lowered = rng.choice(len(peaks), count, replace=False, p=promise / promise.sum())
        # A peak may fall only by a whole job's use, so now and then a cut is far larger.
        depth = cuts[lowered] * rng.lognormal(0, 1, count)
        bounds[lowered] -= np.minimum(depth * peaks[lowered], room[lowered])
        other = rng.integers(len(peaks))
        if rng.random() < _PARAMS.trading_share and other not in lowered and worth[other]:
            bounds[other] += rng.random() * ((peaks - bounds) @ worth) / worth[other]
        return bounds, lowered

    def _step(
        self, work: Work, descent: _Descent, now: _MeasuredPlan, bounds: Floats
    ) -> _MeasuredPlan:
        """Anneals the plan towards the bounds, and then takes back the changes that buy nothing."""
        problem, rng = self._problem, descent.rng
        subproblem, genome = self._under_the_bounds, problem.genome_of(now.placed)
        problem.loaded(work, genome)
        jobs = self._jobs_around(work, now, bounds, rng)
        if not len(jobs):
            return now
        self._impose(work, descent, bounds, jobs)
        subproblem.impose(work, problem.units)
        work.tally["priced"], work.cells[layout.PRICE] = 1, 1.0
        score(work)
        moves = len(jobs) * effort.log_uniform(rng, _PARAMS.moves_per_job)
        moves, unit = (
            min(moves, max(descent.moves, 1)),
            effort.log_uniform(rng, _PARAMS.energy_units),
        )
        run = AnnealingRun("shifting", subproblem, descent.finish, genome, moves, unit)
        run.head_start, candidates = rng.random(), no_candidates(problem)
        for stage in run.next_slice(0, moves, len(now.loads)).stages:
            anneal(work, candidates, stage)  # type: ignore[arg-type]
        return self._tidied(work, descent)

    def _walk(self, work: Work, descent: _Descent, best: _MeasuredPlan) -> _MeasuredPlan:
        """Goes on with the slot's walk. Returns its lowest plan on time, or else `best`."""
        assert descent.open_ended is not None
        problem, rng, worth = self._problem, descent.rng, self._meter.worth
        trial, goal = _own_work(descent.open_ended, rng), self._under_the_bounds
        duration = typical_duration(problem)

        def energy(plan: _MeasuredPlan) -> float:
            late = max(plan.makespan / max(descent.finish, 1) - 1, 0.0)
            return float(plan.peaks @ worth) * (1 + _PARAMS.lateness_weight * late)

        problem.loaded(trial, problem.genome_of(self._walked.get(descent.slot, best.placed)))
        jobs = trial.lists[layout.ORDER, : trial.tally["movable"][0]].copy()
        now, lowest, spent = self._measure(trial), best, 0
        while spent < _PARAMS.walking_share * descent.moves and not problem.stopped:
            genome = problem.genome_of(now.placed)
            problem.loaded(trial, genome)
            self._impose(trial, descent, self._nearby_bounds(now, descent), jobs)
            goal.impose(trial, problem.units)
            moves = len(jobs) * effort.log_uniform(rng, _PARAMS.placings_per_job)
            run = AnnealingRun("forward_backward", goal, NO_BOUND, genome, moves, duration)
            generate_serially(trial, run.stage(np.array([0.0, 1.0]), 1))  # type: ignore[arg-type]
            new = self._measure(trial)
            spent = max(int(trial.tally["moves"][0]), spent + _PARAMS.fewest_moves)
            margin = 1 + _PARAMS.walking_temperature * rng.exponential()
            if new.is_valid and energy(new) <= energy(now) * margin:
                now = new
            if new.is_valid and new.makespan <= descent.finish and energy(new) < energy(lowest):
                problem.loaded(work, problem.genome_of(new.placed))
                lowest = tidied if (tidied := self._tidied(work, descent)).is_valid else lowest
        self._walked[descent.slot] = now.placed
        work.tally["moves"] += trial.tally["moves"]
        return lowest

    def _nearby_bounds(self, now: _MeasuredPlan, descent: _Descent) -> Floats:
        """Returns the plan's peaks with one lowered, one raised, or both."""
        rng, bounds = descent.rng, now.peaks.copy()
        # Loads often come in whole numbers, so a change must at least reach the next one.
        below = np.where(now.loads < bounds * (1 - 1e-9), now.loads, 0).max(axis=0, initial=0)
        change = np.maximum(bounds * _PARAMS.walking_cut * rng.lognormal(0, 1), bounds - below)
        lowered, raised = rng.integers(len(bounds), size=2)
        is_late = now.makespan > descent.finish
        if not is_late or rng.random() < _PARAMS.opposite_share:
            bounds[lowered] = max(bounds[lowered] - change[lowered], self._floor[lowered])
        if rng.random() < (_PARAMS.trading_share if is_late else _PARAMS.opposite_share):
            bounds[raised] += change[raised]
        return bounds

    def _tidied(self, work: Work, descent: _Descent) -> _MeasuredPlan:
        """Takes back the changes in `work` that buy nothing, and returns the measured plan."""
        problem, new = self._problem, self._measure(work)
        jobs = work.lists[layout.ORDER, : work.tally["movable"][0]].copy()

        # Jobs that were pushed aside do not come back by themselves once there is room again.
        moved = np.flatnonzero(problem.plan_of(new.placed).moved)
        if new.is_valid and len(moved) and work.terms["watched"][COST]:
            self._impose(work, descent, new.peaks, moved[np.argsort(new.placed[0, moved])])
            self._under_the_bounds.impose(work, problem.units)
            score(work)
            anneal(work, no_candidates(problem), effort.undoing(len(moved)))
            new = self._measure(work)
        # The bounds of the other parts may be missed, but the true supply must not.
        self._impose(work, descent, np.full(len(new.peaks), _UNLIMITED), jobs)
        score(work)
        is_short = work.terms["value"][PROXIMITY] > EPSILON
        return new._replace(is_valid=new.is_valid and not is_short)

    def _jobs_around(
        self, work: Work, now: _MeasuredPlan, bounds: Floats, rng: np.random.Generator
    ) -> Ints:
        """Returns the jobs to anneal, by start: those over the bounds, and the nearest others."""
        movable = work.lists[layout.ORDER, : work.tally["movable"][0]]
        places = work.places[movable]
        free = places["first"] < places["last"] if not work.setup["teams"][0] else True
        over: Bools = now.loads > bounds + 1e-9 * now.peaks
        times = work.intervals["begin"][np.flatnonzero(over.any(axis=1))]
        if not len(times):  # nothing is lowered, so the step only makes the plan cheaper
            times = rng.integers(now.placed[0].max() + 1, size=1)
        length = np.maximum(places["end"] - places["start"], work.setup["interval_length"][0])
        middle = (places["start"] + places["end"]) / 2
        following = np.searchsorted(times, middle).clip(max=len(times) - 1)
        gap = np.minimum(*(np.abs(times[at] - middle) for at in (following, following - 1)))
        distance = np.maximum(gap - length / 2, 0) / np.median(length) if len(length) else gap
        uses = self._uses[movable][:, over.any(axis=0)].any(axis=1)
        culprits = np.count_nonzero(uses & (distance <= 1) & free)
        count = int(np.clip(culprits * rng.uniform(1, 4), _PARAMS.fewest_jobs, _PARAMS.most_jobs))
        # A job that uses none of those parts counts as further off, but may have to make room.
        rank = (distance + rng.random(len(movable))) + np.where(uses, 0, rng.uniform(1, 6))
        nearest = np.argsort(np.where(free, rank, np.inf), kind="stable")[:count]
        return movable[np.sort(nearest[np.broadcast_to(free, rank.shape)[nearest]])]

    def _impose(self, work: Work, descent: _Descent, bounds: Floats, jobs: Ints) -> None:
        """Lowers the supply in `work` to the bounds, and has moves begin only from `jobs`."""
        supply = work.inflow[layout.SUPPLY :: layout.INFLOW_ROWS]
        supply[:] = descent.supply
        by_interval = np.outer(1 / np.where(self._meter.factor, self._meter.factor, 1), bounds)
        supply[:, self._bounded] = np.minimum(supply[:, self._bounded], by_interval[: len(supply)])
        work.lists[layout.ORDER, : len(jobs)], work.tally["movable"] = jobs, len(jobs)

    def _measure(self, work: Work) -> _MeasuredPlan:
        """Scores the plan in `work`, and returns it with its loads, peaks and cost."""
        work.tally["priced"] = 0
        score(work)
        loads, value = self._meter.loads(work), work.terms["value"]
        placed, peaks = self._problem.placed(work), loads.max(axis=0, initial=0)
        return _MeasuredPlan(
            placed, loads, peaks, value[MAKESPAN], value[COST], bool(value[LATE] == 0)
        )


def _least_peaks(problem: SchedulingProblem, meter: PeakMeter) -> Floats:
    """Returns, by part, a peak that no plan gets under: that of the fixed jobs, or of one job."""
    site, count = problem.problem, len(meter.factor) - 1
    fixed = demand_of(problem.first_plan.only(problem.time_windows.fixed), count)
    floor = (fixed * meter.factor[:count, None]).max(axis=0, initial=0)
    can_hide = site.balance_from or site.balance_to is not None or site.stock_interval
    # A job can leave the counted intervals, or straddle two.
    if can_hide or site.clock.interval != 1:
        return floor
    usage = site.usage
    begin, end = usage.spans(site.timing.work(np.full(len(site.jobs), site.timing.speed.argmin())))
    spans = np.flatnonzero(~site.columns.frozen[usage.job])
    steps = (
        np.ceil(end[spans] - EPSILON)
        - np.floor(begin[spans] + EPSILON)
        + 1
        - (site.timing.teams_are_alike)
    )
    share = np.zeros(len(usage.amounts))
    np.maximum.at(share, usage.row[spans], 1 / np.maximum(steps, 1))
    return np.maximum(floor, (usage.amounts * share[:, None]).max(axis=0, initial=0))


def _own_work(instance: Instance, rng: np.random.Generator) -> Work:
    """Returns seeded scratch arrays, with a table of inflow that may be changed."""
    work = instance.new_work()
    work.tally["random"] = rng.integers(2**63)
    return work._replace(inflow=work.inflow.copy())
