"""When a plan's jobs start and end if they take longer or shorter than planned."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats, Ints
from moschedule.model.plan import Plan
from moschedule.model.timing import LinkGroup, Mode
from moschedule.model.worktime import ALWAYS, Worktime


class PlayOut:
    """Each team keeps its order, and a job starts as planned or when its team and links allow.

    Frozen jobs have begun, so they wait for nothing. An overlap or a link that the plan already
    breaks stays broken, so that with no delay every job keeps its place.

    Jobs are settled in waves, each of which waits only for earlier waves, for all samples at once.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, timing = plan, plan.problem.timing
        by_worktime, self._planned = list(timing.by_worktime(plan.team)), plan.start.copy()
        for alike, worktime in by_worktime:  # a start on a day off is scored from the next step
            self._planned[alike] = worktime.next(plan.start[alike])
        waits = [_team_order(plan), *(links for _, links in timing.link_groups)]
        waits = [self._binding(links) for links in waits]
        wave = _waves(plan, waits)
        self._jobs: list[list[tuple[Ints, Worktime]]] = [[] for _ in range(wave.max() + 1)]
        self._waits: list[list[LinkGroup]] = [[] for _ in self._jobs]
        for alike, worktime in by_worktime:
            for number, jobs in _by_wave(np.flatnonzero(alike & plan.placed), wave):
                self._jobs[number].append((jobs, worktime))
        for links in waits:
            onward = np.flatnonzero(wave[links.earlier] < wave[links.later])
            for number, rows in _by_wave(onward, wave[links.later]):
                self._waits[number].append(links.take(rows))

    def __call__(self, durations: Floats) -> tuple[Ints, Ints, Ints]:
        """Starts, steps of work and ends, which like `durations` are by sample and job."""
        plan = self.plan
        work = plan.problem.timing.work(plan.team, durations)
        start, end = np.tile(self._planned, (len(work), 1)), np.zeros_like(work)
        for waits, groups in zip(self._waits, self._jobs, strict=True):
            for link in waits:  # until a job is settled, its start and end are bounds
                bound = link.earliest(start[:, link.earlier], end[:, link.earlier])
                np.maximum.at((end if link.to_end else start).T, link.later, bound.T)
            for jobs, worktime in groups:
                mode = Mode(work[:, jobs], worktime)
                start[:, jobs] = mode.first_start(start[:, jobs], end[:, jobs])
                end[:, jobs] = mode.end(start[:, jobs])
        return start, work, end

    def _binding(self, links: LinkGroup) -> LinkGroup:
        plan = self.plan
        may_wait = plan.placed & ~plan.problem.columns.frozen
        kept = links.holds(self._planned, plan.end)
        return links.take(kept & plan.placed[links.earlier] & may_wait[links.later])


def _team_order(plan: Plan) -> LinkGroup:
    """Links from each job to the first that its team starts once it has ended."""
    jobs = np.flatnonzero(plan.placed & (plan.team != NONE))
    jobs = jobs[np.lexsort((plan.start[jobs], plan.team[jobs]))]
    team = plan.team[jobs]
    follower = np.searchsorted(team * NEVER + plan.start[jobs], team * NEVER + plan.end[jobs])
    has_one = np.append(team, NONE)[follower] == team
    earlier, later = jobs[has_one], jobs[follower[has_one]]
    return LinkGroup(earlier, later, True, False, np.zeros_like(earlier), ALWAYS)


def _waves(plan: Plan, waits: list[LinkGroup]) -> Ints:
    """By job: the length of the longest line of jobs that it waits for."""
    before: dict[int, set[int]] = defaultdict(set)
    for links in waits:
        for earlier, later in zip(links.earlier.tolist(), links.later.tolist(), strict=True):
            before[later].add(earlier)
    while True:
        try:
            sorter = TopologicalSorter(before)
            sorter.prepare()
            break
        except CycleError as error:
            # A job may be planned ahead of its own predecessor on one team. After a long delay no
            # start could keep both orders, so the link that points furthest back gives way.
            earlier, later = min(pairwise(error.args[1]), key=lambda pair: _gap(plan, *pair))
            before[later].remove(earlier)
    wave, number = np.zeros_like(plan.start), 0
    while jobs := sorter.get_ready():
        wave[list(jobs)], number = number, number + 1
        sorter.done(*jobs)
    return wave


def _gap(plan: Plan, earlier: int, later: int) -> int:
    return int(plan.start[later] - plan.start[earlier])


def _by_wave(items: Ints, wave: Ints) -> Iterator[tuple[int, Ints]]:
    groups = defaultdict(list)
    for item, number in zip(items.tolist(), wave[items].tolist(), strict=True):
        groups[number].append(item)
    return ((number, np.array(group)) for number, group in groups.items())
