"""What each scenario buys, in the words of a run's report, for the page and the terminal."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from moschedule.experiment.scoring import Contest
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.wording import balanced_words, label, shown

_PLANS = {"cheapest": "Smallest fix", "shortest": "Shortest"}  # as the short list calls them
_NONE = "none found"


@dataclass(frozen=True)
class Overview:
    """The scenarios of one problem, side by side."""

    problem: str
    note: str
    header: list[tuple[str, str]]  # which plan, and which figure of it
    rows: list[list[str]]
    changes: list[str]  # what each row's scenario changes
    plans: list[tuple[str, str, int]]  # each one's title, run folder and number


def by_problem(contests: list[Contest]) -> dict[str, list[Contest]]:
    groups: dict[str, list[Contest]] = {}
    for contest in contests:
        groups.setdefault(contest.case.name, []).append(contest)
    return groups


def overview_of(contests: list[Contest]) -> Overview:
    words = {balanced_words(contest.case.problem) for contest in contests}
    measures = {label(contest.case.problem, "proximity") for contest in contests}
    measure = measures.pop() if len(measures) == 1 else "Worst shortage or imbalance"
    table = [dict(_cells(contest, measure)) for contest in contests]
    # The fullest row first, as it has the columns in their right order.
    header = list(dict.fromkeys(key for row in sorted(table, key=len, reverse=True) for key in row))
    among = words.pop() if len(words) == 1 else "within its scenario's tolerance"
    among = f" {among}" if contests[0].case.problem.parts else ""
    return Overview(
        contests[0].case.name,
        f"The smallest fix is the cheapest plan{among} that any run found, and the shortest is "
        "the one of those that ends first.",
        header,
        [[row.get(key, "") for key in header] for row in table],
        [contest.case.changes for contest in contests],
        [
            (f"{contest.case.scenario}, {title.lower()}", row[f"{kind}_run"], row[f"{kind}_plan"])
            for contest in contests
            for row in [contest.scenario_row]
            for kind, title in _PLANS.items()
            if row.get(f"{kind}_run")
        ],
    )


def _cells(contest: Contest, measure: str) -> Iterator[tuple[tuple[str, str], str]]:
    problem, row = contest.case.problem, contest.scenario_row

    def figure(name: str, value: Any) -> str:
        return _NONE if value is None else shown(problem, name, value)

    yield ("", "Scenario"), contest.case.scenario
    for kind, title in _PLANS.items():
        for name in ("makespan", "cost") if problem.has_baseline else ("makespan",):
            if f"{kind}_{name}" in row:
                yield (title, label(problem, name)), figure(name, row[f"{kind}_{name}"])
    if problem.parts and problem.has_baseline:
        yield ("Baseline", measure), figure("proximity", row["baseline_proximity"])
    if problem.parts:
        yield ("Least found", measure), figure("proximity", row["least_proximity"])
    for name in OBJECTIVES:
        if (key := f"least_balanced_{name}") in row:
            yield ("Least in balance", label(problem, name)), figure(name, row[key])
