"""Robust search: trades cost for expected shortage under random delays.

The method is simulated annealing on a sample average that is resampled as it goes. Annealing on one
fixed sample of delays overfits it, and the plan does far worse on others. So these long runs
shuffle each job's durations among the scenarios every few moves. The kernels also miss knock-on
delays and the rarest ones, for which somewhat wider delays and a margin on supply stand in.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.search.balancing.policy import movable_jobs
from moschedule.search.kernels.annealing import CoolingSchedule, anneal
from moschedule.search.kernels.layout import (
    COST,
    EXPECTED,
    INFLOW_ROWS,
    MAKESPAN,
    SUPPLY,
    TERMS,
    Work,
)
from moschedule.search.kernels.scoring import score
from moschedule.search.local_search.batches import no_candidates
from moschedule.search.local_search.effort import log_uniform
from moschedule.search.local_search.subproblems import Subproblem, subproblem_for
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem
from moschedule.search.termination import USUAL_CHILDREN


@dataclass(frozen=True)
class RobustSearchParams:
    """The effort, the scenarios and the cooling schedule of the robust search."""

    # This many runs go side by side. They are few, as each move is scored in every scenario and a
    # run must be long.
    slots: int = 2
    # In each generation a slot gets the moves of this many children, because most of the gain comes
    # from these runs.
    children_worth: int = 24
    # Problems with fewer jobs get less effort. They hardly overfit the sample, so the children's
    # short searches serve them well.
    few_jobs: int = 30
    # A slot's first run has this many moves per job.
    moves_per_job: int = 10_000
    # Each run is this much longer than the last, so that a long search is not just many short ones.
    growth: float = 1.3
    # The durations are shuffled after the first number of moves per job, but no sooner than the
    # second number in all.
    shuffle_moves: tuple[int, int] = 8, 200
    # A run that is paced by the clock ends within this share of the time that is left.
    safe_share: float = 0.9
    # It pauses only if this many times its last slice is left, as the children take about as long.
    pausing_ratio: float = 2.5

    # The delays' spread is multiplied by this, to stand in for those that the kernels miss.
    widening: float = 1.15
    # The leanest scenario's supply is cut by this many standard deviations of the delays.
    margin: float = 1.4
    # The cut is never more than this share of the supply.
    most_margin: float = 0.3
    # The cut grows with a scenario's rank to this power. Most scenarios lose little, so a wide
    # margin is bought last.
    margin_exponent: float = 1.5

    # The next two fields give their values at these shares of a run.
    knots: tuple[float, ...] = 0.0, 0.75, 0.95, 1.0
    # The temperatures are in units of what a changed job costs.
    temperatures: tuple[float, ...] = 0.3, 0.05, 0.01, 0.003
    # These weigh missed deadlines and limits, in the same units.
    penalty_weights: tuple[float, ...] = 0.3, 1.0, 3.0, 10.0
    # A robust plan moves roughly this share of the jobs, which gives the cost of a changed job.
    changed_share: float = 0.7
    # An ordinary move's shortage is priced between these numbers of ordinary moves' cost, which
    # span a front from end to end.
    prices: tuple[int, int] = 1, 100
    # Over a whole run, the price's logarithm gains this number times the unspent share of the limit
    # on cost.
    steering: int = 60
    # That logarithm changes by at most this much from one shuffle to the next.
    largest_correction: float = 0.2


_PARAMS = RobustSearchParams()


@dataclass
class _RobustRun:
    genome: Ints  # This is the plan that the run has reached.
    length: float  # The length is counted in moves.
    price: float  # This weighs expected shortage against cost.
    # If true, the price is steered so that the run ends at the limit on cost.
    spends_the_limit: bool
    finish: float  # This is the run's bound on makespan.
    rng: np.random.Generator
    progress: float = 0.0


def needs_robust_search(problem: SchedulingProblem) -> bool:
    """Returns whether both cost and expected shortage count, so that they can be traded."""
    cost_counts = problem.instance.terms["watched"][COST]
    return bool(EXPECTED in problem.columns and problem.instance.setup["scenarios"] and cost_counts)


class RobustSearch:
    """Keeps one robust run going in each slot, from generation to generation."""

    def __init__(self, problem: SchedulingProblem, child_moves: int) -> None:
        """Sets up the scenarios. `child_moves` is the length of one child's local search."""
        self._problem, self._jobs = problem, movable_jobs(problem)
        self._per_child = (
            _PARAMS.children_worth
            * min(self._jobs / _PARAMS.few_jobs, 1) ** 2
            * child_moves
            / USUAL_CHILDREN
        )
        self._shuffle_moves = max(_PARAMS.shuffle_moves[0] * self._jobs, _PARAMS.shuffle_moves[1])
        self._slots: list[_RobustRun | None] = [None] * _PARAMS.slots
        self._begun, self._credit = 0, 0.0
        delays = problem.instance.shared["delays"]
        mean = delays.mean(axis=1, keepdims=True)
        self._delays = np.maximum(mean + _PARAMS.widening * (delays - mean), delays.min() / 2)
        self._inflow = _lean_inflow(
            problem, min(_PARAMS.margin * delays.std(axis=1).mean(), _PARAMS.most_margin)
        )

    def advance(self, children: int, rng: np.random.Generator) -> list[Ints]:
        """Spends the effort that `children` children earn. Returns the ended runs' genomes."""
        problem = self._problem
        self._credit += self._per_child * min(children, USUAL_CHILDREN)
        moves = self._shuffle_moves * int(self._credit // self._shuffle_moves)
        if not moves:
            return []
        self._credit -= moves
        generations = np.floor(max(problem.children_left / USUAL_CHILDREN - 1, 0))
        left = moves + self._per_child * USUAL_CHILDREN * generations
        runs = [run or self._new_run(slot, rng) for slot, run in enumerate(self._slots)]
        # A budget in seconds is only a guess in moves, so a run may have to hurry.
        for run in runs:
            run.length = min(run.length, left / (1 - run.progress))
        problem.threads.map(lambda work, run: self._anneal(work, run, moves), runs, _PARAMS.slots)
        self._slots = [run if run.progress < 1 else None for run in runs]
        ended = [run.genome for run in runs if run.progress == 1 or problem.stopped]
        if ended:
            problem.offer(ended)
        return ended

    def _new_run(self, slot: int, rng: np.random.Generator) -> _RobustRun:
        problem, count = self._problem, self._begun // _PARAMS.slots
        self._begun += 1
        spends = problem.limits[COST] < NO_BOUND and (slot == 0 or COST not in problem.columns)
        on_time = MAKESPAN in problem.columns and rng.random() < 0.5
        return _RobustRun(
            problem.encode(problem.first_plan),
            _PARAMS.moves_per_job * self._jobs * _PARAMS.growth ** min(count, 20),
            _PARAMS.prices[0] if spends else log_uniform(rng, _PARAMS.prices),
            spends,
            problem.first_plan.end.max() if on_time else NO_BOUND,
            np.random.default_rng(rng.integers(2**63)),
        )

    def _anneal(self, scratch: Work, run: _RobustRun, moves: int) -> None:
        """Advances a run by `moves` moves, and shuffles the durations as it goes."""
        problem = self._problem
        work = scratch._replace(delays=np.empty_like(self._delays), inflow=self._inflow)
        work.tally["random"], work.tally["priced"] = run.rng.integers(2**63), 0
        problem.loaded(work, run.genome)
        # Plans on the way are scored on other delays than the front's, so none may become a
        # candidate.
        candidates = no_candidates(problem)
        for share in self._shares(run, moves // self._shuffle_moves):
            run.progress = 1.0 if run.progress + 1.5 * share > 1 else run.progress + share
            run.rng.permuted(self._delays, axis=1, out=work.delays)
            self._subproblem(run).impose(work, problem.units)
            score(work)
            cooling = self._cooling(run, work.terms["value"][COST])
            anneal(work, candidates, cooling)
            if run.spends_the_limit:
                self._steer(run, work.terms["value"][COST], cooling.first_temperature, share)
        run.genome = problem.genome_of(problem.placed(work))

    def _shares(self, run: _RobustRun, shuffles: int) -> Iterator[float]:
        """Yields the share of the run that each shuffle of a slice covers.

        A run is of no use until it has cooled. So where only one plan is sought, the run hurries
        to end within `seconds`, and its slice goes on if there may not be another.
        """
        problem, began, done = self._problem, time.perf_counter(), 0
        deadline = problem.deadline if len(problem.columns) == 1 else math.inf
        end = began + _PARAMS.safe_share * (deadline - began)
        while run.progress < 1 and not problem.stopped:
            now = time.perf_counter()
            if done >= shuffles and end - now > _PARAMS.pausing_ratio * (now - began):
                return
            affordable = done * (end - now) / (now - began) if done and now > began else math.inf
            yield max(self._shuffle_moves / run.length, (1 - run.progress) / max(affordable, 1))
            done += 1

    def _subproblem(self, run: _RobustRun) -> Subproblem:
        bounds = np.full(TERMS, NO_BOUND)
        goals = np.zeros(TERMS)
        limits = self._problem.limits.copy()
        bounds[MAKESPAN], goals[COST], goals[EXPECTED] = run.finish, 1, run.price
        limits[EXPECTED] = NO_BOUND  # The margin on supply overstates this term.
        # Until the run is cold, its temperature inflates the cost.
        if run.progress < _PARAMS.knots[2]:
            limits[COST] = NO_BOUND
        return subproblem_for(self._problem, bounds, goals, limits)

    def _cooling(self, run: _RobustRun, cost: float) -> CoolingSchedule:
        """Returns a schedule of constant temperature that lasts until the next shuffle."""
        problem = self._problem
        spent = min(cost, problem.limits[COST]) / problem.units[COST]
        unit = max(spent / (_PARAMS.changed_share * self._jobs), 0.5)
        temperature, penalty_weight = (
            unit * math.exp(np.interp(run.progress, _PARAMS.knots, np.log(knots)))
            for knots in (_PARAMS.temperatures, _PARAMS.penalty_weights)
        )
        penalty_weights = penalty_weight, penalty_weight, penalty_weight
        return CoolingSchedule(
            1,
            self._shuffle_moves,
            len(run.genome),
            temperature,
            temperature,
            *penalty_weights,
            settles=False,
        )

    def _steer(self, run: _RobustRun, cost: float, temperature: float, share: float) -> None:
        """Adjusts the price of shortage so that the run will end at the limit on cost.

        Each movable job costs about one unit of temperature more now than it will once cooled.
        """
        wanted = self._problem.limits[COST] + temperature * self._jobs * self._problem.units[COST]
        correction = min(
            max(_PARAMS.steering * share * (1 - cost / wanted), -_PARAMS.largest_correction),
            _PARAMS.largest_correction,
        )
        run.price = min(run.price * math.exp(correction), _PARAMS.prices[1] ** 2)


def _lean_inflow(problem: SchedulingProblem, margin: float) -> Floats:
    """Returns the kernels' table of inflow, with less supply in each further scenario."""
    setup, inflow = problem.instance.setup, problem.instance.shared["inflow"].copy()
    ranks = (np.arange(setup["scenarios"]) + 0.5) / setup["scenarios"]
    shares = np.repeat(1 - margin * ranks**_PARAMS.margin_exponent, setup["width"])
    inflow[SUPPLY::INFLOW_ROWS, setup["width"] :] *= shares
    return inflow
