"""A scenario: one named answer in the workbench, with the figures that the page lists for it."""

from dataclasses import dataclass, field
from typing import Any

from moschedule.decision.choice import pick
from moschedule.explanation.plan_sentences import baseline_sentence
from moschedule.explanation.wording import shown
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.problem import Problem
from moschedule.model.result import Asked, Origin, Result
from moschedule.report.style import objective_positions

LONGEST_NAME = 120  # A longer name would crowd the page's lists.


@dataclass(frozen=True)
class Summary:
    """A scenario's figures, which are stored so that listing scenarios opens none of their runs."""

    plans: int = 0
    suggested: int = 0  # This is the suggested plan's number, and 0 if there is no plan.
    sentence: str = ""
    cells: dict[str, str] = field(default_factory=dict)  # These are its values in words.
    front: dict[str, list[float]] = field(default_factory=dict)  # These are positions on an axis.
    is_dated: bool = False

    @classmethod
    def of(cls, result: Result) -> "Summary":
        problem = result.problem
        if not result.plans:
            return cls(sentence=baseline_sentence(result))
        choice = pick(result)
        names = [name for name in choice.objectives if name in OBJECTIVES]
        front = {
            name: [row[name] for row in result.values]
            for name in names
            if name in (*result.objectives, "makespan", "proximity", "total_shortage", "cost")
        }
        return cls(
            len(result),
            choice.number,
            choice.summary,
            {name: shown(problem, name, choice.objectives[name]) for name in front},
            {
                name: [round(float(one), 6) for one in objective_positions(problem, name, values)]
                for name, values in front.items()
            },
            problem.clock.dated,
        )


@dataclass(frozen=True)
class Scenario:
    """A problem and its front, as one step of a meeting left them. Undo goes to its `parent`."""

    number: int
    name: str
    input: int  # This numbers the version of the planner's file that it comes from.
    baseline: int  # This numbers the scenario that brought its baseline, which may be itself.
    parent: int | None = None
    agreement: int | None = None  # This numbers the scenario in which its baseline was agreed.
    requests: tuple[Asked, ...] = ()  # These are in force, and are not in the planner's file.
    notes: tuple[str, ...] = ()
    failure: str = ""  # This says why its search found no plan.
    is_undone: bool = False  # It stays in the list, but an agreement in it no longer counts.
    summary: Summary = field(default_factory=Summary)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Scenario":
        stored["requests"] = tuple(Asked(**one) for one in stored["requests"])
        stored["notes"], stored["summary"] = tuple(stored["notes"]), Summary(**stored["summary"])
        return cls(**stored)

    def unsolved(self, problem: Problem) -> Result:
        """Return the result that the scenario has until its search finds a plan."""
        return Result(problem, (), (), origin=Origin(requests=self.requests))


def name_from(words: str) -> str:
    words = " ".join(words.encode(errors="replace").decode().split())
    return words if len(words) <= LONGEST_NAME else f"{words[: LONGEST_NAME - 1]}…"
