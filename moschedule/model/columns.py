"""The jobs table as one array per column, with names replaced by indices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Bools, Floats, Ints
from moschedule.model.records import Job


@dataclass(frozen=True, eq=False)
class JobColumns:
    duration: Ints
    team: Ints  # baseline, or NONE
    start: Ints  # baseline, or NONE
    release: Ints
    deadline: Ints  # or NEVER
    due_from: Ints  # or 0
    due_to: Ints  # or NEVER
    pinned: Bools
    frozen: Bools
    shift_cost: Floats
    team_cost: Floats
    change_cost: Floats
    early_cost: Floats
    late_cost: Floats
    teams: tuple[tuple[int, ...], ...]  # allowed teams per job; empty means any
    precedences: Ints  # rows of (earlier job, later job)


def job_columns(jobs: Sequence[Job], teams: Sequence[str], freeze: int | None) -> JobColumns:
    team_index = {name: index for index, name in enumerate(teams)}
    job_index = {job.name: index for index, job in enumerate(jobs)}

    def steps(column: str, blank: int = 0) -> Ints:
        values = (getattr(job, column) for job in jobs)
        return np.array([blank if value is None else value for value in values], dtype=np.int64)

    def costs(column: str) -> Floats:
        return np.array([getattr(job, column) for job in jobs], dtype=np.float64)

    start, release, past = steps("start", NONE), steps("release"), freeze or 0
    pairs = [(job_index[name], later) for later, job in enumerate(jobs) for name in job.after]
    return JobColumns(
        duration=steps("duration"),
        team=np.array([NONE if job.team is None else team_index[job.team] for job in jobs]),
        start=start,
        release=release,
        deadline=steps("deadline", NEVER),
        due_from=steps("due_from"),
        due_to=steps("due_to", NEVER),
        pinned=np.array([job.pinned for job in jobs], dtype=np.bool_),
        frozen=(start != NONE) & (start < past) & (release < past),
        shift_cost=costs("shift_cost"),
        team_cost=costs("team_cost"),
        change_cost=costs("change_cost"),
        early_cost=costs("early_cost"),
        late_cost=costs("late_cost"),
        teams=tuple(tuple(team_index[name] for name in job.teams) for job in jobs),
        precedences=np.array(sorted(set(pairs)), dtype=np.int64).reshape(-1, 2),
    )
