"""Chooses the length and the cooling schedule of each child's simulated annealing.

The temperature falls geometrically while the penalty weight rises. A large plan is annealed in
rounds, each on a *focus* of jobs that are close in time.
"""

import math
from dataclasses import dataclass

import numpy as np

from moschedule.model.plan import Plan
from moschedule.search.kernels.annealing import CoolingSchedule
from moschedule.search.kernels.moves import UNDOING_MOVES
from moschedule.search.kernels.serial_generation import SerialSchedule
from moschedule.search.pymoo_problem import SchedulingProblem


@dataclass(frozen=True)
class EffortParams:
    """The lengths and cooling schedules of the children's local searches.

    Temperatures and penalty weights are in ordinary moves, as `encoding.move_units` defines them.
    """

    # A job needs about this many moves to settle once it has been disturbed.
    moves_per_job: int = 800
    # A round has at least this many moves, since fewer take less time than Python needs to set them
    # up.
    shortest_round: int = 12_000
    # Problems with fewer jobs get shorter searches. They have less to try, and many short searches
    # fill the front sooner.
    few_jobs: int = 30
    # Once this many plans have entered the archive, longer searches find more, so small problems
    # get them too.
    filled_archive: int = 4_000
    # No child gets more moves than this, so that a large problem still gets some generations.
    most_moves: int = 1_000_000
    # Scenarios of delay divide the moves, as each is scored like another move. Below this many
    # moves, a scenario counts as only a quarter of a move.
    least_under_delay: int = 3_000
    # Forward-backward improvement places this many jobs for a child.
    placements: int = 20_000
    # At this temperature it takes a plan that is one step longer about one time in ten.
    placing_temperature: float = 0.43
    # One try moves up to this many jobs along the list, as one alone seldom shortens a plan.
    carried_jobs: int = 6
    # This many moves take as long as one step of hill climbing, in which Python scores a plan.
    moves_per_step: int = 400
    # The number of steps in a hill climb stays within this range.
    climbing_steps: tuple[int, int] = 4, 200

    # On a large network a child gets only this many moves. It mostly eases a balanced plan's bound
    # and takes delays back, which knock-on moves do quickly.
    network_moves: int = 80_000
    # The long searches on such a network count a child as this many times its moves.
    network_factor: int = 3

    # A focus has at least this many jobs, so a smaller plan is annealed whole.
    least_focus: int = 100
    # A focus is this many job durations long, so that the jobs in its middle have neighbours on
    # both sides.
    focus_length: int = 3
    # This is the highest first temperature for a focus of the usual size.
    hottest: float = 0.6
    # A focus of the usual size has this many jobs.
    usual_focus: int = 30
    # The temperature falls with the size of the focus to this power, as many jobs take longer to
    # settle.
    size_exponent: float = 0.35
    # The first temperature is drawn from within this factor below the highest.
    temperature_range: int = 4
    # The last temperature is this share of the highest.
    last_temperature: float = 0.07
    # The first penalty weight is drawn from within this factor below 1.
    penalty_range: int = 10
    # The penalty weight ends at this value, under which hardly any excess pays.
    last_penalty_weight: float = 50.0
    # The best plan is chosen under this multiple of the last penalty weight, so that it keeps the
    # bounds.
    ranking_factor: float = 10.0
    # A small plan is sometimes reheated, to leave a deep local optimum. The chance is this number
    # divided by the jobs in focus.
    reheating_jobs: int = 4
    # The chance of reheating is never more than this.
    most_reheating_chance: float = 0.35
    # Reheating starts between these multiples of the highest temperature.
    reheating_temperatures: tuple[int, int] = 3, 10
    # Reheating multiplies the first penalty weight by this, so that the bounds still count.
    reheating_penalty_factor: int = 5

    # At this temperature no worsening move is accepted.
    cold: float = 1e-9
    # A descent has this many moves per job, which tries each kind of move on each job a few times.
    descent_moves_per_job: int = 50
    # A descent's penalty weight rises between these values, so that cheap repairs come first.
    descent_penalty_weights: tuple[float, float] = 0.3, 30.0
    # Undoing sweeps the jobs this many times, as one job's return can make room for another's.
    undoing_sweeps: int = 3
    # Under this penalty weight no saving pays for exceeding a bound.
    undoing_penalty_weight: float = 1e9


_PARAMS = EffortParams()


def usual_moves(problem: SchedulingProblem) -> int:
    """Returns the default number of moves in a child's local search."""
    jobs, scenarios = len(problem.problem.jobs), problem.instance.setup["scenarios"]
    moves = _PARAMS.moves_per_job * jobs * min(jobs / _PARAMS.few_jobs, 1) ** 0.5
    if problem.archive.additions > _PARAMS.filled_archive:
        moves = max(_PARAMS.moves_per_job * jobs, _PARAMS.shortest_round)
    moves = min(
        moves,
        _PARAMS.network_moves if problem.instance.is_large_network else _PARAMS.most_moves,
    )
    return int(
        min(max(moves / (1 + scenarios), _PARAMS.least_under_delay), moves / (1 + scenarios / 4))
    )


def long_search_moves(problem: SchedulingProblem) -> int:
    """Returns the child's moves that set the scale of the searches which outlast a generation."""
    return usual_moves(problem) * (
        _PARAMS.network_factor if problem.instance.is_large_network else 1
    )


def climbing_steps(moves: int) -> int:
    """Returns how many steps of hill climbing take about as long as `moves` compiled moves."""
    return int(np.clip(moves // _PARAMS.moves_per_step, *_PARAMS.climbing_steps))


def forward_backward(moves: int | None) -> SerialSchedule:
    """Returns a child's schedule of forward-backward improvement, which places `moves` jobs."""
    return SerialSchedule(
        moves or _PARAMS.placements,
        shortest=True,
        first_temperature=_PARAMS.placing_temperature,
        last_temperature=_PARAMS.placing_temperature,
        carried=_PARAMS.carried_jobs,
    )


def annealing(plan: Plan, moves: int, whole: bool, rng: np.random.Generator) -> CoolingSchedule:
    """Returns a schedule of one round over the `whole` plan, or of several over parts of it.

    A tighter bound on proximity calls for the whole plan, as it binds everywhere at once. The first
    temperature and penalty weight are drawn each time, since no one value suits every problem.
    """
    jobs = len(plan.start)
    focus = (
        jobs
        if whole
        else int(min(max(_PARAMS.least_focus, _PARAMS.focus_length * mean_concurrency(plan)), jobs))
    )
    rounds = max(1, moves // max(_PARAMS.moves_per_job * focus, _PARAMS.shortest_round))
    hottest = _PARAMS.hottest * (_PARAMS.usual_focus / focus) ** _PARAMS.size_exponent
    temperature = hottest * _PARAMS.temperature_range ** -rng.random()
    penalty_weight = _PARAMS.penalty_range ** -rng.random()
    if rng.random() < min(_PARAMS.most_reheating_chance, _PARAMS.reheating_jobs / focus):
        temperature = hottest * rng.uniform(*_PARAMS.reheating_temperatures)
        penalty_weight = _PARAMS.reheating_penalty_factor * penalty_weight
    penalty_weights = (
        penalty_weight,
        _PARAMS.last_penalty_weight,
        _PARAMS.ranking_factor * _PARAMS.last_penalty_weight,
    )
    return CoolingSchedule(
        rounds,
        moves // rounds,
        focus,
        temperature,
        _PARAMS.last_temperature * hottest,
        *penalty_weights,
    )


def mean_concurrency(plan: Plan) -> float:
    """Returns how many jobs run at the same time, on average."""
    return float((plan.end - plan.start).sum() / max(plan.end.max() - plan.start.min(), 1))


def descent(jobs: int) -> CoolingSchedule:
    """Returns a schedule that accepts only improving moves, the cheap ones first."""
    penalty_weights = (
        *_PARAMS.descent_penalty_weights,
        _PARAMS.ranking_factor * _PARAMS.descent_penalty_weights[1],
    )
    return CoolingSchedule(
        1, _PARAMS.descent_moves_per_job * jobs, jobs, _PARAMS.cold, _PARAMS.cold, *penalty_weights
    )


def undoing(jobs: int) -> CoolingSchedule:
    """Returns a schedule that moves jobs back to the baseline without exceeding any bound."""
    moves = _PARAMS.undoing_sweeps * UNDOING_MOVES * jobs
    penalty_weights = (_PARAMS.undoing_penalty_weight,) * 3
    return CoolingSchedule(
        1, moves, jobs, _PARAMS.cold, _PARAMS.cold, *penalty_weights, undoing=True
    )


def log_uniform(rng: np.random.Generator, span: tuple[float, float]) -> float:
    """Returns a number within `span` whose logarithm is drawn evenly."""
    return math.exp(rng.uniform(*np.log(span)))
