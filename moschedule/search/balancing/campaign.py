"""Decides which chains run, how long they are, and how much of each generation they get."""

import math
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import EPSILON, NONE, Ints
from moschedule.planning.preliminary import latest_starts
from moschedule.search.balancing.chains import Chain, Method
from moschedule.search.balancing.edge import Edge
from moschedule.search.budget import USUAL_CHILDREN
from moschedule.search.improving import Outcome, Task, carry_out
from moschedule.search.kernels.layout import MAKESPAN, OVERLOAD
from moschedule.search.kernels.packing import Packing
from moschedule.search.pymoo_problem import NO_CAP, SchedulingProblem

# A lane runs one chain after another. The first two seek the smallest fix and the suggested plan.
CHEAPEST, ON_TIME, SHORTEST, BETWEEN = range(4)
_SHARES = 12, 12, 3, 3  # of a generation, in children's turns
_GROWTH = 4  # from one chain's length to the next, so that early plans cost little of the whole
_LONGEST = 100000  # moves per job, beyond which starting afresh gains more than going on
_LAST_TURN = 0.95  # of the budget that is left, by which a chain must end
_ATTEMPTS = 2  # chains that end unbalanced, after which the best balance so far will do
_BEHIND = 1.1  # a method whose best plan costs so much more than the other's is dropped
_LEAST_EFFORT = 1 / 16  # of its share, for a lane that keeps finding the same plan
_REHEATED = 0.6  # where in its schedule a chain begins that refines a known plan


@dataclass
class _Lane:
    chain: Chain | None = None
    finish: float = NO_CAP
    to_beat: float = math.inf
    finished: int = 0
    effort: float = 1.0
    unit: float = 1.0  # from its last chain, for as long as no balanced plan is known


class Campaign:
    def __init__(self, problem: SchedulingProblem, turn: int) -> None:
        """`turn` is the moves that a child gets."""
        self._problem, self._turn, self._edge = problem, turn, Edge(problem)
        self._lanes = [_Lane() for _ in _SHARES]
        self._credit = 0.0  # generations' worth of children since the last slices
        self._can_pack = bool(problem.instance.setup["measure"] == OVERLOAD)
        self._reached: dict[Method, float] = {"shifting": math.inf, "packing": math.inf}
        self._opened = False

    def advance(self, children: int, rng: np.random.Generator) -> list[Ints]:
        """Runs the next slice of each chain. Returns the best plans of the lanes, as genomes."""
        self._credit += children / USUAL_CHILDREN
        if not self._opened:
            self._opened, self._credit = True, 1.0
            self._list_schedule(rng)
        if self._credit < 1:
            return []
        if self._lanes[CHEAPEST].finished >= _ATTEMPTS:
            self._edge.settle_for_the_best()
        tasks = [task for index in range(len(_SHARES)) if (task := self._task(index, rng))]
        self._credit = 0.0
        for outcome in carry_out(self._problem, tasks, len(_SHARES), rng):
            self._note(outcome)
        plans = (self._edge.best(lane.finish)[1] for lane in self._lanes)
        return [self._problem.genome_of(plan) for plan in plans if plan is not None]

    def _list_schedule(self, rng: np.random.Generator) -> None:
        """One pass in each of a few orders, which balances whatever list scheduling can."""
        problem, first = self._problem, self._problem.first_plan
        freedom, work = problem.freedom, problem.problem.timing.usual_work
        urgency = latest_starts(problem.problem, freedom)
        ranks = first.start, urgency, freedom.earliest, -work, np.minimum(freedom.latest, 2**30)
        genomes = [problem.encode(first), *(self._in_order(rank) for rank in ranks)]
        tasks = [
            Task(row, genome, self._edge.aim(), Packing(1, shortest=row > 0, by_genome=row > 0))
            for row, genome in enumerate(genomes * self._can_pack)
        ]
        carry_out(problem, tasks, len(genomes), rng)

    def _in_order(self, rank: np.ndarray) -> Ints:
        genome = self._problem.encode(self._problem.first_plan)
        genome[: len(rank)] = np.lexsort((self._problem.first_plan.start, rank))
        return genome

    def _task(self, index: int, rng: np.random.Generator) -> Task | None:
        lane, problem = self._lanes[index], self._problem
        per_generation = _SHARES[index] * self._turn * lane.effort
        left = per_generation * (self._credit + np.floor(_LAST_TURN * problem.children_left / USUAL_CHILDREN))
        if lane.chain is None:
            lane.chain = self._new_chain(index, per_generation, left, rng)
        if lane.chain is None:
            return None
        # A budget in seconds is only a guess in moves, so the rest of the chain is fitted anew.
        if math.isfinite(left) and (lane.chain.is_last or left < lane.chain.length * (1 - lane.chain.progress)):
            lane.chain.length = left / (1 - lane.chain.progress)
        intervals = problem.problem.clock.intervals_until(problem.first_plan.end.max())
        return lane.chain.next_slice(index, math.ceil(per_generation * self._credit), intervals)

    def _new_chain(self, index: int, turn: float, left: float, rng: np.random.Generator) -> Chain | None:
        lane, edge, problem = self._lanes[index], self._edge, self._problem
        method, lane.finish = self._method(index, rng), self._finish(index, rng)
        if method is None:
            return None
        lane.to_beat, known = edge.best(lane.finish)
        longest = max(_LONGEST * len(problem.problem.jobs), turn)
        length = turn * (1 if index == BETWEEN else min(_GROWTH ** min(lane.finished, 9), longest // turn))
        if index == SHORTEST:
            length = min(length, turn * _GROWTH)
        unit = edge.unit_by(lane.finish) or lane.unit
        if not lane.finished and method == "shifting":
            unit = math.sqrt(unit)  # list scheduling moves far more than it need
        aim = edge.aim(lane.finish, rng.uniform(-1, 1) if index in (ON_TIME, BETWEEN) else 1)
        chain = Chain(method, aim, problem.encode(problem.first_plan), length, unit)
        chain.is_last = index < SHORTEST and left < min(length * (1 + _GROWTH / 2), 1.5 * longest)
        if index >= SHORTEST or method == "shortening":
            finishes = edge.finishes()
            later = finishes[finishes > lane.finish]
            near = edge.best(later[0])[1] if len(later) else known
            if near is not None:
                chain.genome, chain.begins_at = problem.genome_of(near), _REHEATED * rng.random()
        return chain

    def _method(self, index: int, rng: np.random.Generator) -> Method | None:
        """The two first lanes race shifting against packing, until one is clearly behind."""
        if not self._edge.goals.any():
            return "shortening" if self._can_pack and MAKESPAN in self._problem.columns else None
        if not self._can_pack:
            return "shifting"
        shifting, packing = self._reached["shifting"], self._reached["packing"]
        rounds = self._lanes[CHEAPEST].finished
        method: Method
        if rounds and (packing > _BEHIND * shifting or packing == math.inf):
            method = "shifting"
        elif rounds > 1 and shifting > _BEHIND * packing:  # shifting needs longer to show its worth
            method = "packing"
        else:
            method = "packing" if (index == ON_TIME if index < SHORTEST else rng.random() < 0.5) else "shifting"
        return "shortening" if index == SHORTEST and method == "packing" else method

    def _finish(self, index: int, rng: np.random.Generator) -> float:
        edge, finishes = self._edge, self._edge.finishes()
        if index == CHEAPEST or MAKESPAN not in self._problem.columns or not len(finishes):
            return NO_CAP
        step = self._problem.units[MAKESPAN]
        if index == ON_TIME:  # if that seems out of reach, it joins the search for the cheapest
            return edge.on_time if finishes[0] <= edge.on_time + EPSILON else NO_CAP
        if index == SHORTEST:
            return finishes[0] - 1 - int(step * rng.exponential())
        if finishes[0] > edge.on_time and rng.random() < 0.3:
            return edge.on_time
        return rng.integers(finishes[0], max(finishes[-1], finishes[0] + 1))

    def _note(self, outcome: Outcome) -> None:
        lane, edge = self._lanes[outcome.row], self._edge
        chain = lane.chain
        assert chain is not None
        chain.genome, chain.prices = self._problem.genome_of(outcome.placed), outcome.prices
        if chain.progress < 1:
            return
        energy = float(edge.energy(outcome.terms, lane.finish))
        lane.chain, lane.finished = None, lane.finished + 1
        lane.unit = 2 * edge.unit(outcome.terms, outcome.placed)
        if outcome.row < SHORTEST and chain.method in self._reached:
            self._reached[chain.method] = min(self._reached[chain.method], float(edge.energy(outcome.terms)))
        if math.isfinite(energy) and abs(energy - lane.to_beat) < 1e-6:
            lane.effort = max(lane.effort / 2, _LEAST_EFFORT)
        elif energy < lane.to_beat:
            lane.effort = 1.0
