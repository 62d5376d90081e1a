"""The jobs table as one array per column, with names replaced by indices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Bools, Floats, Ints

if TYPE_CHECKING:
    from moschedule.model.problem import Problem


@dataclass(frozen=True, eq=False)
class JobColumns:
    """The jobs' attributes as read-only arrays by job, with times in steps.

    Durations and precedence relations are in `Timing`, which alone works out when a job ends.
    """

    team: Ints  # This is the baseline's team, or NONE.
    start: Ints  # This is the baseline's start, or NONE.
    release: Ints
    deadline: Ints  # A blank is NEVER.
    due_from: Ints  # A blank is 0.
    due_to: Ints  # A blank is NEVER.
    # A pinned job has a pin of its own or a request. It must have `pin_start`, and `pin_team`
    # unless that is NONE. Both are the baseline's, except for the jobs that were asked to move.
    pinned: Bools
    pin_start: Ints
    pin_team: Ints
    requested: Bools  # These jobs are kept or moved on request.
    frozen: Bools  # These jobs began before the freeze, so no plan may move them.
    shift_cost: Floats
    team_cost: Floats
    change_cost: Floats
    early_cost: Floats
    late_cost: Floats
    needs_team: Bools
    # These are each job's allowed teams, or the one of them that a move names. Empty means any.
    teams: tuple[tuple[int, ...], ...]
    # A milestone has one date, which is like an end if it has a predecessor and else like a start.
    start_is_like_end: Bools
    end_is_like_start: Bools

    def __post_init__(self) -> None:
        # Every plan of the problem reads these, so an edit must fail rather than corrupt them all.
        for column in vars(self).values():
            if isinstance(column, np.ndarray):
                column.flags.writeable = False


def job_columns(problem: "Problem") -> JobColumns:
    jobs, team_index = problem.jobs, {name: index for index, name in enumerate(problem.teams)}

    def steps(column: str, blank: int = 0) -> Ints:
        values = (getattr(job, column) for job in jobs)
        return np.array([blank if value is None else value for value in values], dtype=np.int64)

    def costs(column: str) -> Floats:
        return np.array([getattr(job, column) for job in jobs], dtype=np.float64)

    start, release, past = steps("start", NONE), steps("release"), problem.freeze or 0
    milestone = np.array([job.duration == 0 for job in jobs])
    needs_team = np.array([job.needs_team and bool(team_index) for job in jobs]) & ~milestone
    followers = {link.job for link in problem.links}
    follows = np.array([job.name in followers for job in jobs])
    named = [NONE if job.team is None else team_index[job.team] for job in jobs]
    team = np.where(needs_team, named, NONE)
    requested, pin_start, pin_team = np.zeros_like(needs_team), start.copy(), team.copy()
    allowed = [
        tuple(team_index[name] for name in job.teams if needed)
        for job, needed in zip(jobs, needs_team, strict=True)
    ]
    for request in problem.requests:
        job = problem.job_names.index(request.job)
        requested[job] = True
        if request.start is not None:
            pin_start[job] = request.start
            pin_team[job] = team_index.get(request.team or "", NONE) if needs_team[job] else NONE
            if pin_team[job] != NONE and (not allowed[job] or pin_team[job] in allowed[job]):
                allowed[job] = (int(pin_team[job]),)
    return JobColumns(
        team=team,
        start=start,
        release=release,
        deadline=steps("deadline", NEVER),
        due_from=steps("due_from"),
        due_to=steps("due_to", NEVER),
        pinned=np.array([job.pinned for job in jobs], dtype=np.bool_) | requested,
        pin_start=pin_start,
        pin_team=pin_team,
        requested=requested,
        frozen=(start != NONE) & (start < past) & (release < past),
        shift_cost=costs("shift_cost"),
        team_cost=costs("team_cost"),
        change_cost=costs("change_cost"),
        early_cost=costs("early_cost"),
        late_cost=costs("late_cost"),
        needs_team=needs_team,
        teams=tuple(allowed),
        start_is_like_end=milestone & follows,
        end_is_like_start=milestone & ~follows,
    )


def allowed_teams(problem: "Problem", job: int) -> Sequence[int]:
    """Return the teams that a job may be given, which are all of them if it names none."""
    return problem.columns.teams[job] or range(len(problem.teams))


def has_settled_work(problem: "Problem") -> Bools:
    """Return which jobs, if held in place, use their parts alike whatever team they are given."""
    columns = problem.columns
    return (columns.pin_team != NONE) | ~columns.needs_team | problem.timing.teams_are_alike
