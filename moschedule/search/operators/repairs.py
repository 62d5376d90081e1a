"""The repair operators, which hold the knowledge of scheduling and do most of the search.

Each repair decodes a child, improves its plan, and writes the plan back into the genome. A genetic
algorithm that does so is known as a Lamarckian memetic algorithm.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from moschedule.model.arrays import Floats, Ints
from moschedule.model.evaluation import Evaluation
from moschedule.model.limits import SHORTAGES
from moschedule.search.balancing.peak_smoothing import PeakSmoothing, needs_peak_smoothing
from moschedule.search.balancing.robust_search import RobustSearch, needs_robust_search
from moschedule.search.balancing.scheduler import RunScheduler
from moschedule.search.kernels.layout import COST, LATE, MAKESPAN, OVERLOAD, PROXIMITY, TERMS
from moschedule.search.local_search import effort
from moschedule.search.local_search.batches import SearchTask, improve
from moschedule.search.local_search.hill_climbing import hill_climb
from moschedule.search.local_search.subproblems import IS_SUM, SubproblemSampler, subproblem_for
from moschedule.search.operators.variation import FOUNDER
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem


@dataclass(frozen=True)
class RepairParams:
    """How the repairs share the children out among the kinds of local search."""

    # This share of the children is replaced by archived plans, as the archive holds many more good
    # plans than a population can.
    archive_share: float = 0.6
    # Where the user has given functions, this share of the children climbs hills on them.
    climbing_share: float = 0.5
    # Where serial schedule generation applies, this share of the children uses it.
    serial_share: float = 0.9
    # Hill climbing serves `peak` up to this many jobs. With more, `PeakSmoothing` gains far more in
    # the same time.
    most_jobs_to_climb_peak: int = 20
    # Where `peak` is all that can be improved, the searches that cannot see it get this share of
    # their usual effort.
    effort_without_peak: float = 0.08


_PARAMS = RepairParams()


class _SeededRepair(Repair):
    """A repair that is given checked genomes and a seeded random generator."""

    def do(self, problem: SchedulingProblem, pop: Any, **kwargs: Any) -> Any:
        if not getattr(kwargs.get("algorithm"), "is_initialized", True):
            pop.set(FOUNDER, True)
        return super().do(problem, pop, **kwargs)

    def _do(self, problem: SchedulingProblem, X: Any, random_state: Any = None, **_: Any) -> Ints:
        # pymoo hands its generator only to a repair that is attached to the algorithm.
        rng = np.random.default_rng(0) if random_state is None else random_state
        return X if problem.stopped else self._repair(problem, problem.checked(X), rng)

    @abstractmethod
    def _repair(
        self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator
    ) -> Ints: ...


class RuleRepair(_SeededRepair):
    """Replaces each genome by that of its decoded plan.

    Decoding restores precedence, releases, pins and allowed teams, and removes overlaps on a team.
    It may leave a deadline missed.

    Examples
    --------
    Both jobs ask for the one team at step 0, so the second loses its shift of -2.

    >>> from pymoo.core.population import Population
    >>> import moschedule
    >>> from moschedule import search
    >>> jobs = [
    ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
    ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
    ... ]
    >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
    >>> posed = search.SchedulingProblem(problem)
    >>> clash = Population.new(X=[[0, 1, 0, -2, 0, 0]])
    >>> search.RuleRepair().do(posed, clash).get("X").tolist()
    [[0, 1, 0, 0, 0, 0]]
    """

    def _repair(self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
        return np.array([problem.genome_of(placed) for placed in problem.survey(genomes)[1]])


class BalanceRepair(_SeededRepair):
    """Seeks balanced plans, and puts the best so far in the place of a few children.

    Its long annealing runs go on from call to call; `moschedule.search.balancing` describes them.
    It also brings the other children towards a limit on proximity. Where only makespan and overload
    count, it rebuilds every child by serial schedule generation instead.

    Parameters
    ----------
    moves : int, optional
        The scale of the runs' effort, as for `LocalSearch`. The default depends on the problem.
    recombination : bool
        Whether the balanced plans that its runs end on are crossed with the best so far.

    Examples
    --------
    >>> import moschedule
    >>> from moschedule import search
    >>> jobs = [
    ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
    ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
    ... ]
    >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
    >>> repair = search.BalanceRepair(moves=100)
    >>> moschedule.solve(problem, repair=repair, generations=1).settings["repair"]
    'BalanceRepair'
    """

    def __init__(self, moves: int | None = None, recombination: bool = True) -> None:
        super().__init__()
        self.moves, self.recombination = moves, recombination

    def _repair(self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
        if not (problem.instance.setup["tracks_parts"] or _suits_serial_generation(problem)):
            return genomes
        best = self._advance_long_searches(problem, len(genomes), rng)[: (len(genomes) + 3) // 4]
        if best and not _suits_serial_generation(problem):
            genomes[: len(best)] = best
        return improve(problem, genomes, self._tasks(problem, genomes, rng), rng)

    def _advance_long_searches(
        self, problem: SchedulingProblem, children: int, rng: np.random.Generator
    ) -> list[Ints]:
        """Advances the searches that outlast a generation, and returns their best genomes."""
        if "runs" not in problem.memory:
            child_moves = self.moves or effort.long_search_moves(problem)
            problem.memory["runs"] = [
                *([RobustSearch(problem, child_moves)] if needs_robust_search(problem) else []),
                RunScheduler(problem, _reduced_for_peak(problem, child_moves), self.recombination),
                *([PeakSmoothing(problem, child_moves)] if needs_peak_smoothing(problem) else []),
            ]
        return [one for search in problem.memory["runs"] for one in search.advance(children, rng)]

    def _tasks(
        self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator
    ) -> list[SearchTask]:
        """Returns a quick task for each child that needs rebuilding or is over the limit."""
        tasks, goals = [], np.zeros(TERMS)
        goals[problem.columns] = IS_SUM[problem.columns]
        for row, terms in enumerate(problem.survey(genomes)[0]):
            bounds, proximity = np.full(TERMS, NO_BOUND), terms[PROXIMITY]
            if PROXIMITY in problem.columns:  # Otherwise the user's limit is the bound.
                bounds[PROXIMITY] = max(problem.problem.tolerance, proximity * rng.uniform(-0.2, 1))
            subproblem = subproblem_for(problem, bounds, goals)
            if _suits_serial_generation(problem):
                tasks.append(
                    SearchTask(row, genomes[row], subproblem, (effort.forward_backward(1),))
                )
            elif proximity > problem.limits[PROXIMITY]:
                tasks.append(
                    SearchTask(
                        row, genomes[row], subproblem, (effort.descent(len(problem.problem.jobs)),)
                    )
                )
        return tasks


class LocalSearch(_SeededRepair):
    """Improves each child by simulated annealing on its own subproblem of the Pareto front.

    Some children give up their place to a plan from the archive, which holds many more good plans
    than a population can. The user's own functions are searched by hill climbing.

    Parameters
    ----------
    moves : int, optional
        About how many moves each child gets. The default depends on the size of the problem.

    Examples
    --------
    >>> import moschedule
    >>> from moschedule import search
    >>> jobs = [
    ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
    ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
    ... ]
    >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
    >>> repair = search.LocalSearch(moves=100)
    >>> moschedule.solve(problem, repair=repair, generations=1).effort.moves > 0
    True
    """

    def __init__(self, moves: int | None = None) -> None:
        super().__init__()
        self.moves = moves

    def _repair(self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
        unseen = set(problem.user_functions.unseen)
        if (
            needs_peak_smoothing(problem)
            and len(problem.problem.jobs) > _PARAMS.most_jobs_to_climb_peak
        ):
            unseen.remove("peak")
        if unseen or problem.constraint_names:
            # Without a built-in objective, the kernels have nothing to guide them.
            guided = not set(problem.names) <= set(problem.user_functions.unseen)
            climbs = rng.random(len(genomes)) < (_PARAMS.climbing_share if guided else 1)
            if climbs.any():
                steps = effort.climbing_steps(self.moves or effort.usual_moves(problem))
                genomes[climbs] = hill_climb(problem, genomes[climbs], steps, rng)
            if not climbs.all():
                genomes[~climbs] = self._anneal(problem, genomes[~climbs], rng)
            return genomes
        return self._anneal(problem, genomes, rng)

    def _anneal(self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
        children = problem.survey(genomes)[0]
        sampler = SubproblemSampler(problem, children, rng)
        tasks = (
            self._task(problem, sampler, row, genomes[row], terms, rng)
            for row, terms in enumerate(children)
        )
        return improve(problem, genomes, tasks, rng)

    def _task(
        self,
        problem: SchedulingProblem,
        sampler: SubproblemSampler,
        row: int,
        genome: Ints,
        terms: Floats,
        rng: np.random.Generator,
    ) -> SearchTask:
        """Returns one child's task: its subproblem, the plan to start from, and its schedule."""
        archive = problem.archive
        serial = _suits_serial_generation(problem) and rng.random() < _PARAMS.serial_share
        # Serial generation needs a varied population, which copies of the one best plan would
        # swamp.
        from_archive = len(archive) > serial and rng.random() < _PARAMS.archive_share
        subproblem, start = sampler.draw_near(
            sampler.anywhere() if from_archive else sampler.near(terms)
        )
        if from_archive:
            genome, terms = problem.genome_of(archive.plans[start]), np.zeros(TERMS)
            terms[problem.columns] = sampler.points[start]
        if serial and subproblem.weights[MAKESPAN]:
            return SearchTask(row, genome, subproblem, (effort.forward_backward(self.moves),))
        whole = terms[PROXIMITY] > subproblem.bounds[PROXIMITY] or terms[LATE] > 0
        whole = whole or problem.instance.is_large_network  # Those find their own jobs.
        moves = _reduced_for_peak(problem, self.moves or effort.usual_moves(problem))
        return SearchTask(
            row, genome, subproblem, (effort.annealing(problem.first_plan, moves, whole, rng),)
        )


class UndoRepair(_SeededRepair):
    """Takes back every change to the baseline that buys nothing in any other objective.

    It does nothing where cost does not count, or where the user has given functions of their own.

    Examples
    --------
    The first job is where it was agreed, and the second is a step late for no gain.

    >>> from pymoo.core.population import Population
    >>> import moschedule
    >>> from moschedule import search
    >>> jobs = [
    ...     {"job": "a", "duration": 2, "team": "North", "start": 0},
    ...     {"job": "b", "duration": 2, "team": "North", "start": 2},
    ... ]
    >>> problem = moschedule.from_tables(teams=["North"], jobs=jobs)
    >>> posed = search.SchedulingProblem(problem)
    >>> late = Population.new(X=[[0, 1, 0, 1, 0, 0]])
    >>> search.UndoRepair().do(posed, late).get("X").tolist()
    [[0, 1, 0, 0, 0, 0]]
    """

    def _repair(self, problem: SchedulingProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
        watched = problem.instance.terms["watched"] > 0
        # It cannot tell what a change buys in the user's own functions.
        if not watched[COST] or problem.user_functions.unseen or problem.constraint_names:
            return genomes
        goals, sweeps = np.eye(TERMS)[COST], effort.undoing(len(problem.problem.jobs))
        tasks = [
            SearchTask(
                row,
                genomes[row],
                subproblem_for(problem, np.where(watched, terms, NO_BOUND), goals),
                (sweeps,),
            )
            for row, terms in enumerate(problem.survey(genomes)[0])
        ]
        return improve(problem, genomes, tasks, rng, quick=True)


class RepairChain(Repair):
    """Applies several repairs in turn.

    Parameters
    ----------
    *repairs : pymoo.core.repair.Repair
        The repairs, in order. The default is `BalanceRepair`, `LocalSearch` and `UndoRepair`.
        It leaves out `RuleRepair`, whose work the others do too.

    Examples
    --------
    >>> from moschedule import search
    >>> [type(repair).__name__ for repair in search.RepairChain().repairs]
    ['BalanceRepair', 'LocalSearch', 'UndoRepair']
    """

    def __init__(self, *repairs: Repair) -> None:
        super().__init__()
        self.repairs = repairs or (BalanceRepair(), LocalSearch(), UndoRepair())

    def do(self, problem: SchedulingProblem, pop: Any, **kwargs: Any) -> Any:
        for repair in self.repairs:
            pop = repair.do(problem, pop, **kwargs)
        return pop


def _reduced_for_peak(problem: SchedulingProblem, moves: int) -> int:
    """Returns `moves`, or fewer where `peak` is an objective and there is no shortage to mend."""
    if "has_only_peaks" not in problem.memory:
        problem.memory["has_only_peaks"] = (
            needs_peak_smoothing(problem)
            and "peak" in problem.names
            and (
                problem.watched.isdisjoint(SHORTAGES)
                or not len(Evaluation(problem.first_plan).unbalanced)
            )
        )
    return (
        math.ceil(_PARAMS.effort_without_peak * moves)
        if problem.memory["has_only_peaks"]
        else moves
    )


def _suits_serial_generation(problem: SchedulingProblem) -> bool:
    """Returns whether only makespan and overload count, as serial generation heeds no more."""
    if needs_peak_smoothing(problem):
        return False
    setup = problem.instance.setup
    watched = set(np.flatnonzero(problem.instance.terms["watched"]).tolist())
    overload = not setup["tracks_parts"] or setup["measure"] == OVERLOAD
    return overload and set() < watched <= {MAKESPAN, PROXIMITY}
