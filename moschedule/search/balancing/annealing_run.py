"""One long run of simulated annealing towards a balanced plan, cut into slices.

A run has one of three methods. "shifting" anneals starts and teams. It penalises shortage with a
price for each interval and part, which rises while that cell is short and falls while it is not
(adaptive penalties, much like Lagrange multipliers). "serial" anneals the activity list from which
serial schedule generation places each job near its agreed start. "forward_backward" anneals the
list for the least makespan, with forward-backward improvement.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from moschedule.model.arrays import Bools, Floats, Ints
from moschedule.search.kernels.annealing import CoolingSchedule
from moschedule.search.kernels.serial_generation import SerialSchedule
from moschedule.search.local_search.batches import Prices, SearchTask
from moschedule.search.local_search.subproblems import Subproblem

Method = Literal["shifting", "serial", "forward_backward"]


@dataclass(frozen=True)
class AnnealingParams:
    """The cooling schedules of a long run.

    Each tuple has one value for each of the `knots`, and is interpolated between them. Unless a
    field says otherwise, temperatures and penalty weights are in units of what a changed job costs
    in the best plan so far. A problem that needs every job moved far is thus annealed hotter.
    """

    # These shares of a run divide it into phases. The first decides which jobs move and the second
    # how far exactly. In the last no price falls, so that the run ends balanced.
    knots: tuple[float, ...] = 0.0, 0.7, 0.93, 1.0
    # Shifting has these temperatures. Higher ones only scramble the teams, which is slow to sort
    # out.
    temperatures: tuple[float, ...] = 0.42, 0.07, 0.012, 0.004
    # These weigh the excess that an ordinary move causes, at the lowest price.
    penalty_weights: tuple[float, ...] = 0.06, 0.25, 0.4, 0.6
    # A run's `penalty_boost` is raised to these powers. They fall because the prices take over that
    # work.
    boost_exponents: tuple[float, ...] = 1.0, 0.65, 0.5, 0.4
    # A price falls at this share of the rate at which it rises. At first a tight cell is therefore
    # short for a fifth of the time.
    price_falls: tuple[float, ...] = 0.25, 0.12, 0.0, 0.0
    # A price that rose for a whole run would gain this much in its logarithm. A faster rise is only
    # noise.
    price_rise: float = 120.0
    # Prices change after this many moves, or after one move for each interval if that is more,
    # since repricing looks at every interval.
    repricing_moves: int = 250
    # Even a short run changes its prices this many times.
    least_repricings: int = 400
    # The best plan of a run is chosen under this penalty weight, so that any balanced plan beats
    # any other.
    ranking_weight: float = 1e4
    # A run that mends a good plan has this head start and penalty boost. Its prices are not learnt
    # yet, and without a boost it would undo the plan's changes before they are.
    mending: tuple[float, float] = 0.5, 3.0
    # With few moves for each job it is cooler and firmer, as it could not find those again.
    brief_mending: tuple[float, float] = 1.0, 10.0

    # The serial method has these temperatures. They are higher because a change of order moves
    # several jobs.
    serial_temperatures: tuple[float, ...] = 0.8, 0.16, 0.1, 0.08
    # An order is abandoned once the jobs placed so far are this much worse than allowed, as it
    # seldom recovers.
    abandoning_margin: float = 2.5
    # The forward-backward method has these temperatures, in units of a typical job's duration.
    makespan_temperatures: tuple[float, ...] = 0.13, 0.05, 0.04, 0.035
    # One try moves up to this many jobs along the order, as one alone seldom shortens a plan.
    carried_jobs: int = 2
    # This many draws look for a job with no slack. Another job is moved only if all of them miss.
    critical_draws: int = 8


_PARAMS = AnnealingParams()


@dataclass
class AnnealingRun:
    """The state of one run, which lasts from slice to slice."""

    method: Method
    subproblem: Subproblem
    finish: float  # This is the subproblem's bound on makespan.
    genome: Ints  # This is the plan that the run has reached.
    length: float  # The length is counted in moves.
    unit: float  # Temperatures and penalty weights are multiples of this energy.
    # This multiplies the early penalty weights, where balance is hard to reach.
    penalty_boost: float = 1.0
    # The run skips this share of its first cooling, to keep more of the plan that it starts from.
    head_start: float = 0.0
    price_fall: float = 1.0  # This multiplies the rate at which prices fall.
    prices: Prices | None = None
    held: Bools | None = None  # The run does not move these jobs.
    inflow: Floats | None = None  # If given, this replaces the kernels' table of inflow.
    is_fresh: bool = False  # A fresh run starts from the first plan, not from an archived one.
    progress: float = 0.0

    @property
    def moves_left(self) -> float:
        return self.length * (1 - self.progress)

    def from_a_good_plan(self, is_brief: bool) -> "AnnealingRun":
        """Returns the run made cool and firm, so that it mends its plan and keeps the rest."""
        head_start, boost = _PARAMS.brief_mending if is_brief else _PARAMS.mending
        return replace(self, head_start=head_start, penalty_boost=boost, is_fresh=False)

    def in_overtime(self, moves: int, firmness: float) -> "AnnealingRun":
        """Returns the run set back to repeat its last phase in `moves` moves, with more penalty."""
        last = _PARAMS.knots[-2]
        boost = self.penalty_boost * firmness ** (1 / _PARAMS.boost_exponents[-1])
        return replace(self, length=moves / (1 - last), progress=last, penalty_boost=boost)

    def next_slice(self, row: int, moves: float, intervals: int) -> SearchTask:
        """Returns the task for the run's next `moves` moves, and advances `progress` past them."""
        before = self.progress
        self.progress = 1.0 if moves + 1 >= self.moves_left else before + moves / self.length
        cuts = [
            before,
            *(knot for knot in _PARAMS.knots if before < knot < self.progress),
            self.progress,
        ]
        stages = tuple(self.stage(np.array(span), intervals) for span in pairwise(cuts))
        return SearchTask(
            row, self.genome, self.subproblem, stages, self.prices, self.held, self.inflow
        )

    def stage(self, span: Floats, intervals: int) -> CoolingSchedule | SerialSchedule:
        """Returns the schedule between two shares of the run that lie in the same phase."""
        moves, settles = max(round((span[1] - span[0]) * self.length), 1), bool(span[1] == 1)
        if self.method == "forward_backward":
            first, last = self.unit * self._interpolated(_PARAMS.makespan_temperatures, span)
            return SerialSchedule(
                moves,
                shortest=True,
                first_temperature=first,
                last_temperature=last,
                carried=_PARAMS.carried_jobs,
                critical=_PARAMS.critical_draws,
                settles=settles,
            )
        # This method returns only one plan, so after the first phase that is its best.
        if self.method == "serial":
            first, last = self.unit * self._interpolated(_PARAMS.serial_temperatures, span)
            return SerialSchedule(
                moves,
                shortest=False,
                first_temperature=first,
                last_temperature=last,
                hope=_PARAMS.abandoning_margin * self.unit,
                settles=span[1] > _PARAMS.knots[1],
            )
        period = int(
            min(max(_PARAMS.repricing_moves, intervals), self.length / _PARAMS.least_repricings + 1)
        )
        rise = min(_PARAMS.price_rise * period / self.length, 1.0)
        temperatures, penalty_weights = (
            self.unit * self._interpolated(knots, span)
            for knots in (_PARAMS.temperatures, _PARAMS.penalty_weights)
        )
        penalty_weights *= self.penalty_boost ** np.interp(
            span, _PARAMS.knots, _PARAMS.boost_exponents
        )
        falls = self.price_fall * rise * np.interp(span, _PARAMS.knots, _PARAMS.price_falls)
        return CoolingSchedule(
            rounds=1,
            moves=moves,
            focus=len(self.genome),
            first_temperature=temperatures[0],
            last_temperature=temperatures[1],
            first_penalty_weight=penalty_weights[0],
            last_penalty_weight=penalty_weights[1],
            ranking_weight=_PARAMS.ranking_weight * self.unit,
            repricing=period,
            price_rise=rise,
            first_fall=falls[0],
            last_fall=falls[1],
            settles=settles,
        )

    def _interpolated(self, values: tuple[float, ...], span: Floats) -> Floats:
        """Returns `values`, which are given at the knots, interpolated geometrically at `span`."""
        logarithms = np.log(values)
        logarithms[0] += self.head_start * (logarithms[1] - logarithms[0])
        return np.exp(np.interp(span, _PARAMS.knots, logarithms))
