"""Beam search for a cheap balanced plan, on a site where many jobs have to wait for parts.

There the cost depends on which jobs run side by side, and annealing seldom finds the sets that fit
together best. A *pass* of beam search builds plans from the first day on, one job at a time, and
keeps only the most promising partial plans. Their number is the *width*.

Partial plans are compared by a Lagrangian relaxation. All parts are merged into one *load*, and
each step has a price on it. A job's *charge* at a start is its energy plus the price of its load.
The estimate for a partial plan takes each job still to come at its least charge, and adds the price
of the supply that has passed and of the load still running. Supply that goes unused thus counts
against a plan, and so does putting a heavy job off to a dear time.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import NONE, Floats, Ints
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.policy import is_densely_linked, is_large
from moschedule.search.kernels.branching import (
    BRANCH,
    Outlook,
    PartialPlans,
    branch,
    tabulate_energies,
)
from moschedule.search.kernels.layout import INFLOW_ROWS, OVERLOAD, PROXIMITY, SUPPLY, Table, Work
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem


@dataclass(frozen=True)
class BeamParams:
    """When passes are made, their sizes, and the rules for their prices."""

    # Passes are made if list scheduling shifts the jobs by this share of a typical job's length, on
    # average. With less waiting, annealing does better.
    least_waiting: float = 0.7
    # The first two passes are made at once, with these shares of a generation's moves. The first is
    # only there to tell the second how much of the supply can be used.
    opening_shares: tuple[float, ...] = 0.25, 1.3
    # Each later pass is this much longer than the last.
    growth: float = 1.6
    # Passes end once their best plan costs this many times the best of all.
    losing_ratio: float = 1.1
    # A pass takes at most this share of the time that is left, so that its plan can be refined.
    time_share: float = 0.5
    # The first pass counts on using this many times as much of the supply as list scheduling does.
    first_optimism: float = 1.1
    # Later ones draw that factor from this range, since no one value suits all sites.
    optimism: tuple[float, float] = 1.0, 1.05

    # A pass looks this many times as far ahead as the best plan's finish.
    reach: float = 1.25
    # The tables by time and job have at most this many cells, so that they stay in the cache.
    most_cells: int = 2**20
    # A part's share of the load goes with this power of how much of its supply is needed, so that
    # a single scarce part decides the prices.
    scarcity_exponent: int = 4
    # Prices are found in about this many steps. They need only be roughly right.
    pricing_steps: int = 60
    # For pricing, a typical job is this many rows long.
    rows_per_job: int = 8
    # But there are at most this many rows, so that pricing takes well under a second.
    most_rows: int = 400
    # For pricing, starts whose charges differ by this many ordinary moves are about as likely.
    softness: float = 1.5
    # Starts count as the same if they differ by less than this share of a typical job.
    same_start: float = 0.1
    # The partial plans are cut into this many lots for the threads, whatever their number.
    lots: int = 4
    # A lot of fewer partial plans is not worth a thread.
    least_lot: int = 16
    # One partial plan in this many is branched first, to find the score that a branch must beat.
    sampling: int = 40
    # That score lets through this many branches for each one that is kept, as many are alike.
    surplus: float = 3.0
    # The expected moves per partial plan follow the last ones by this share, for a steady width.
    learning_rate: float = 0.25
    # The width stays in this range. More would take much memory for little gain.
    widths: tuple[int, int] = 8, 20_000


_PARAMS = BeamParams()
_TIE = 1e-6  # Scores that differ by less than this are equal, and no weight is below it.


def suits_beam_search(problem: SchedulingProblem, front: BalancedFront) -> bool:
    """Returns whether jobs wait long in the best balanced plan, on a site with few links."""
    setup, best = problem.instance.setup, front.best()[1]
    bounds_overload = setup["measure"] == OVERLOAD and front.subproblem().prices[PROXIMITY] > 0
    if best is None or front.uses_least_shortage or not (setup["tracks_parts"] and bounds_overload):
        return False
    # The estimate knows nothing of links, and a large site would leave the beam too narrow.
    if is_large(problem) or is_densely_linked(problem) or not front.goals.any():
        return False
    first, movable = problem.first_plan, ~problem.time_windows.fixed
    waits = np.abs(best[0] - first.start).sum() / max(movable.sum(), 1)
    return bool(waits > _PARAMS.least_waiting * np.median(first.end - first.start))


class BeamSearch:
    """Makes ever wider passes, for as long as they keep up with the annealing."""

    def __init__(self, problem: SchedulingProblem, front: BalancedFront, generation: int) -> None:
        """`generation` is the number of moves that the annealing runs get in a generation."""
        self._problem, self._front = problem, front
        self._lengths = [share * generation for share in _PARAMS.opening_shares]
        self._credit, self._passes, self._least = sum(self._lengths), 0, math.inf

    def advance(self, moves: float, rng: np.random.Generator) -> None:
        """Earns `moves`, and makes the passes that they pay for. It archives their plans."""
        problem, front = self._problem, self._front
        self._credit += moves
        while self._credit >= (length := self._lengths[self._passes]) and not problem.stopped:
            is_losing = self._least > _PARAMS.losing_ratio * front.best()[0]
            if is_losing and self._passes >= len(_PARAMS.opening_shares):
                return
            optimism = rng.uniform(*_PARAMS.optimism) if self._passes else _PARAMS.first_optimism
            if (placed := _Pass(problem, front, optimism).run(length)) is not None:
                terms = problem.offer([problem.genome_of(placed)])
                self._least = min(self._least, float(front.energy(terms[0])))
            self._credit, self._passes = self._credit - length, self._passes + 1
            self._lengths.append(_PARAMS.growth * self._lengths[-1])


class _Pass:
    """One pass, from the fixed jobs alone to whole plans."""

    def __init__(self, problem: SchedulingProblem, front: BalancedFront, optimism: float) -> None:
        """Sets the prices, for a plan that uses `optimism` times as much supply as the best one."""
        self._problem, self._subproblem = problem, front.subproblem()
        best, fixed = front.best()[1], problem.time_windows.fixed
        assert best is not None
        self._outlook = self._outlook_from(best, optimism)
        empty = np.array([[np.where(fixed, best[0], NONE), best[1]]], dtype=np.int32)
        self._plans = PartialPlans(empty, np.zeros(1, dtype=np.int64), np.zeros(1))
        self._jobs_left = int((~fixed).sum())

    def run(self, moves: float) -> Table | None:
        """Returns the best plan that about `moves` moves find. A dead end or a stop gives None."""
        problem, began, before = self._problem, time.perf_counter(), self._problem.threads.moves
        ends = began + _PARAMS.time_share * (problem.deadline - began)
        spent, moves_per_plan = 0, float(len(problem.problem.jobs))
        while self._jobs_left and (count := len(self._plans.energy)) and not problem.stopped:
            left, now = moves - spent, time.perf_counter()
            if spent:
                left = min(left, spent * (ends - now) / (now - began))
            self._add_a_job(int(np.clip(left / self._jobs_left / moves_per_plan, *_PARAMS.widths)))
            earlier, spent = spent, problem.threads.moves - before
            moves_per_plan += ((spent - earlier) / count - moves_per_plan) * _PARAMS.learning_rate
        placed, _, energy = self._plans
        return placed[energy.argmin()] if len(energy) and not self._jobs_left else None

    def _add_a_job(self, width: int) -> None:
        """Replaces the partial plans by the best `width` of their branches that are not alike."""
        plans = self._plans
        wanted, cutoff = _PARAMS.surplus * width, math.inf
        if len(plans.frontier) > 1:
            sample = PartialPlans(*(column[:: _PARAMS.sampling].copy() for column in plans))
            scores = np.sort(self._branches(sample, cutoff, 1)["score"])
            rank = math.ceil(wanted * len(sample.frontier) / len(plans.frontier))
            cutoff = scores[rank] + _TIE if rank < len(scores) else cutoff
        found = self._branches(plans, cutoff, _PARAMS.lots)
        order = np.argsort(found["score"], kind="stable")
        distinct = np.sort(np.unique(found["key"][order], return_index=True)[1])
        kept = found[np.sort(order[distinct[:width]])]  # Siblings stay next to each other.
        placed, rows = plans.placed[kept["parent"]], np.arange(len(kept))
        placed[rows, :, kept["job"]] = np.column_stack([kept["start"], kept["team"]])
        self._plans = PartialPlans(placed, kept["start"].copy(), kept["energy"].copy())
        self._jobs_left -= 1

    def _branches(self, plans: PartialPlans, cutoff: float, lots: int) -> Table:
        """Returns the plans' branches that score below `cutoff`, in the order of the plans."""
        problem, size = self._problem, math.ceil(len(plans.frontier) / lots)

        def task(work: Work, first: int) -> Table:
            lot = PartialPlans(*(column[first : first + size] for column in plans))
            self._subproblem.impose(work, problem.units)
            work.tally["priced"] = 0
            found = np.empty(2 * self._jobs_left * len(lot.frontier), BRANCH)
            found = found[: branch(work, self._outlook, lot, cutoff, found)]
            found["parent"] += first
            return found

        firsts = range(0, len(plans.frontier), size)
        return np.concatenate(
            problem.threads.map(task, firsts, lots, quick=size < _PARAMS.least_lot)
        )

    def _outlook_from(self, best: Table, optimism: float) -> Outlook:
        """Returns the prices and charges, if the supply is used as well as in the plan `best`."""
        problem, plan = self._problem, self._problem.plan_of(best)
        steps = min(int(_PARAMS.reach * plan.end.max()), int(problem.instance.setup["horizon"]))
        grain = math.ceil(steps * len(plan.start) / _PARAMS.most_cells)
        work = problem.loaded(problem.instance.new_work(), problem.genome_of(best))
        self._subproblem.impose(work, problem.units)
        energies = np.empty((steps // grain + 1, len(plan.start)))
        tabulate_energies(work, grain, energies)
        fixed, times = problem.time_windows.fixed, np.arange(len(energies))[:, None] * grain
        energies[:, fixed] = np.where(times == plan.start[fixed] // grain * grain, 0, np.inf)
        # A row can hide the exact start at which a job costs least, which is mostly its agreed one.
        wish = np.clip(energies.argmin(axis=0) * grain, work.places["first"][: len(fixed)], None)
        origin = problem.instance.jobs["origin"]
        wish = np.where(np.abs(wish - origin) < grain, origin, wish)

        load, supply = _merged_parts(problem, times.ravel())
        length = np.maximum(plan.end - plan.start, 1)
        rate, typical = load / length, float(np.median(length))
        # While jobs wait, the plan uses as much of the supply as can be used.
        waiting = ((wish <= times) & (times < plan.start)).sum(axis=1) + _TIE
        running = (((plan.start <= times) & (times < plan.end)) * rate).sum(axis=1)
        supply *= optimism * (waiting * running).sum() / ((waiting * supply).sum() or 1.0)
        stride = round(typical / _PARAMS.rows_per_job / grain)
        stride = max(stride, math.ceil(len(energies) / _PARAMS.most_rows))
        coarse = np.minimum.reduceat(energies, np.arange(0, len(energies), stride))
        prices = _prices(coarse, length / (stride * grain), load, supply[::stride] * stride * grain)
        prices = np.repeat(prices, stride)[: len(energies)] * grain
        price_until = np.cumsum(prices) - prices
        ends = _ends(len(prices), length / grain).clip(max=len(prices) - 1)
        charges = energies + rate * (price_until[ends] - price_until[:, None])
        least = np.minimum.accumulate(charges[::-1])[::-1].copy()
        return Outlook(
            grain,
            least,
            charges - np.minimum(least, NO_BOUND),
            price_until,
            np.cumsum(prices * supply) - prices * supply,
            rate,
            wish,
            max(round(_PARAMS.same_start * typical), 1),
        )


def _merged_parts(problem: SchedulingProblem, times: Table) -> tuple[Floats, Floats]:
    """Returns each job's whole load, and the supply of load in a step at each of `times`."""
    site, shared, intervals = problem.problem, problem.instance.shared, problem.instance.intervals
    used = site.usage.amounts[site.usage.row]
    need = used.sum(axis=0) / site.inflow.scale
    weights = (need / (need.max() or 1)) ** _PARAMS.scarcity_exponent / site.inflow.scale
    supply = shared["inflow"][SUPPLY::INFLOW_ROWS, : len(weights)] @ weights
    supply /= np.maximum(intervals["end"] - intervals["begin"], 1)[:-1]
    index = shared["interval_at"][np.minimum(times, len(shared["interval_at"]) - 1)]
    load = np.bincount(site.usage.job, used @ weights, len(site.jobs)).astype(np.float64)
    return load, supply[index]


def _prices(energies: Floats, rows: Floats, load: Floats, supply: Floats) -> Floats:
    """Returns, by row of time, a price of load at which the jobs would not outrun `supply`.

    Each job is `rows` long. The prices maximise the Lagrangian dual, in which each job's least
    charge is smoothed into a soft minimum, as exact prices would swing from row to row.
    """
    from scipy.optimize import Bounds, minimize  # It is slow to load, and most sites never need it.

    rows, unit = np.maximum(np.rint(rows), 1), load.mean() or 1.0
    ends = _ends(len(supply), rows)
    rate, softness = load / rows / unit, _PARAMS.softness

    def negated_dual(prices: Floats) -> tuple[float, Floats]:
        until = np.append(0, np.cumsum(prices))
        charges = energies + rate * (until[ends] - until[:-1, None])
        least = charges.min(axis=0)
        chances = np.exp((least - charges) / softness)
        total = chances.sum(axis=0)
        starting = chances * (rate / total)
        ending = np.bincount(ends.ravel(), starting.ravel(), len(until))[:-1]
        dual = (least - softness * np.log(total)).sum() - prices @ supply / unit
        return -dual, supply / unit - np.cumsum(starting.sum(axis=1) - ending)

    start, options = np.zeros(len(supply)), {"maxfun": _PARAMS.pricing_steps}
    bounds = Bounds(0, np.inf)
    return minimize(negated_dual, start, jac=True, bounds=bounds, options=options).x / unit


def _ends(count: int, rows: Floats) -> Ints:
    """Returns, by starting row and job, the row at which the job ends, but at most `count`."""
    return np.minimum(np.arange(count)[:, None] + rows, count).astype(np.int64)
