"""Works out what a Gantt chart shows, both for the Plotly figure and for the page."""

from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Bools, Floats, Ints
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.records import Link
from moschedule.model.text import job_title, length_of_time
from moschedule.report.style import end_positions, start_positions

KINDS = ("kept", "moved", "held", "new")
_MOMENTS = {"S": "start", "F": "finish"}


class Absence(NamedTuple):
    team: int
    left: float  # on the time axis
    right: float
    words: str


class Deadline(NamedTuple):
    job: int
    position: float
    words: str


class Arrow(NamedTuple):
    """A link between jobs by index, and which side of each bar it touches."""

    earlier: int
    later: int
    from_end: bool
    to_end: bool
    words: str


def kinds_of(plan: Plan) -> Ints:
    """By job, an index into `KINDS`."""
    columns = plan.problem.columns
    cases = {
        "new": (columns.start == NONE) & plan.problem.has_baseline,
        "moved": plan.moved,
        "held": columns.pinned | columns.frozen,
    }
    return np.select(list(cases.values()), list(map(KINDS.index, cases)), KINDS.index("kept"))


def job_order(plan: Plan) -> Ints:
    """By agreed start where there is one, so that a job keeps its row from plan to plan."""
    agreed = plan.problem.columns.start
    return np.argsort(np.where(agreed == NONE, plan.start, agreed), kind="stable")


def rows_of(plan: Plan) -> tuple[list[str], Ints]:
    """The rows' names, and each job's row: its team's, or else one of its own below those."""
    problem, order = plan.problem, job_order(plan)
    alone = order[((plan.team == NONE) & plan.placed)[order]]
    rows = plan.team.copy()
    rows[alone] = len(problem.teams) + np.arange(len(alone))
    return [*problem.teams, *(job_title(problem, job) for job in alone.tolist())], rows


def sides_of(plan: Plan) -> tuple[Floats, Floats]:
    """Each bar's left and right on the time axis. They are the same for a milestone."""
    problem, columns = plan.problem, plan.problem.columns
    return (
        _positions(problem, plan.start, columns.start_is_like_end),
        _positions(problem, plan.end, ~columns.end_is_like_start),
    )


def absences(problem: Problem) -> list[Absence]:
    clock = problem.clock
    return [
        Absence(
            problem.teams.index(leave.team),
            float(start_positions(clock, [leave.start])[0]),
            float(end_positions(clock, [leave.end])[0]),
            f"{leave.team} is on leave, "
            f"{clock.show_start(leave.start)} to {clock.show_end(leave.end)}",
        )
        for leave in problem.leave
        if leave.end > leave.start
    ]


def deadlines(problem: Problem) -> list[Deadline]:
    columns = problem.columns
    jobs = np.flatnonzero(columns.deadline != NEVER)
    positions = _positions(problem, columns.deadline[jobs], ~columns.end_is_like_start[jobs])
    return [
        Deadline(job, position, f"Deadline: {problem.show_end(job, columns.deadline[job])}")
        for job, position in zip(jobs.tolist(), positions.tolist(), strict=True)
    ]


def freeze_line(problem: Problem) -> dict[str, float | str] | None:
    """Return the freeze's position on the time axis and its words, or None if there is none."""
    if not problem.freeze:
        return None
    return {
        "position": float(start_positions(problem.clock, [problem.freeze])[0]),
        "words": f"Freeze, {problem.clock.show_start(problem.freeze)}",
    }


def arrows(problem: Problem) -> list[Arrow]:
    index = {name: job for job, name in enumerate(problem.job_names)}
    return [
        Arrow(
            index[link.after],
            index[link.job],
            link.type[0] == "F",
            link.type[1] == "F",
            _link_words(problem, link),
        )
        for link in dict.fromkeys(problem.links)
    ]


def _link_words(problem: Problem, link: Link) -> str:
    words = " to ".join(_MOMENTS[moment] for moment in link.type)
    if not link.lag:
        return words
    gap = length_of_time(problem.clock, problem.clock.time(link.lag))
    calendar = f" of the calendar {link.calendar}" if link.calendar else ""
    return f"{words}, {'lag' if link.lag > 0 else 'lead'} of {gap}{calendar}"


def _positions(problem: Problem, steps: Ints, like_end: Bools) -> Floats:
    clock = problem.clock
    return np.where(like_end, end_positions(clock, steps), start_positions(clock, steps))
