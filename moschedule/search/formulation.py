"""Poses the user's problem for `solve`, and decides whether `total_shortage` joins the objectives.

It joins the default objectives for as long as no balanced plan is known, so that a shortage which
no move can mend does not hide those that can be.
"""

from dataclasses import dataclass
from typing import Any

from moschedule.model.errors import NoPlanError
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.planning.staffing import Staffing
from moschedule.proof.impossibility import why_impossible
from moschedule.search.balancing.list_scheduling import balances_at_once
from moschedule.search.pymoo_problem import SchedulingProblem
from moschedule.search.settings import Settings
from moschedule.search.warm_start import adopt, inherit

ADDED = "total_shortage"


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of one call of `solve`, from which the problem can be posed again."""

    problem: Problem
    settings: Settings
    from_run: Result | None

    def posed(self, staffing: Staffing | None = None, adding: bool = False) -> SchedulingProblem:
        """Returns a search that holds the earlier run's plans and its own first plan."""
        settings = self.settings
        search = SchedulingProblem(
            self.problem,
            objectives=(*self._objectives, *([ADDED] if adding else [])),
            limits=settings.limits,
            constraints=settings.constraints,
            workers=settings.workers,
            max_plans=settings.max_plans,
            _staffing=staffing,
        )
        if self.from_run is not None:
            inherit(search, self.from_run)
        # This archives the first plan if it is valid, so that even the shortest search can return
        # one.
        search.evaluate(search.encode(search.first_plan))
        return search

    def needs_total_shortage(self, search: SchedulingProblem) -> bool:
        """Returns whether the objectives are the default and list scheduling balances no plan."""
        problem = search.problem
        if not self._is_default or not problem.parts or problem.proximity != "overload":
            return False
        if getattr(self.settings.algorithm, "ref_dirs", None) is not None:
            return False  # Reference directions fix the number of objectives.
        return not has_balanced_plan(search) and not balances_at_once(search)

    def has_added(self, search: SchedulingProblem) -> bool:
        """Returns whether `total_shortage` has been added to this search's objectives."""
        return len(search.names) > len(self._objectives)

    def posed_again(self, search: SchedulingProblem, adding: bool = False) -> SchedulingProblem:
        """Returns a search that holds this one's plans, with or without `total_shortage` added."""
        again = self.posed(search.staffings[0], adding)
        adopt(again, [search.plan_of(placed) for placed in search.archive.plans])
        return again

    @property
    def _is_default(self) -> bool:
        return self.settings.objectives is None and (
            not self.problem.chosen_objectives or self._goes_on_with_added
        )

    @property
    def _goes_on_with_added(self) -> bool:
        """Whether the problem comes from an earlier run to which `total_shortage` was added.

        Such a problem lists the added objective as if the user had chosen it.
        """
        run = self.from_run
        return bool(run and run.added_objectives and run.objectives == self.problem.objectives)

    @property
    def _objectives(self) -> tuple[Any, ...]:
        usual = self.problem.objectives
        return self.settings.objectives or (usual[:-1] if self._goes_on_with_added else usual)


def has_balanced_plan(search: SchedulingProblem) -> bool:
    return bool(search.protected.within_tolerance(search.archive.values).any())


def refuse_if_impossible(search: SchedulingProblem) -> None:
    """Raises NoPlanError if the first plan fails and a quick proof shows that every plan must."""
    if not len(search.archive) and (cause := why_impossible(search.problem, balanced=False)):
        raise NoPlanError(f"{cause}.")
