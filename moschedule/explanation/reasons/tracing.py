"""Gives each change one reason, such that following the reasons always leads to a cause.

The moved jobs form a graph, with an edge from a job to each job that it keeps from going back. A
root is a job that is new, that a request or a rule moves in any case, or whose return would lose
something. A cycle that no root reaches is one root. A breadth-first search from the roots explains
the rest.
"""

from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from moschedule.explanation.reasons.losses import Loss, losses_of
from moschedule.explanation.reasons.obstacles import Obstacle, obstacles_of, overlapped
from moschedule.explanation.wording import asked_clause, lower_label, on_start
from moschedule.model.arrays import NONE
from moschedule.model.errors import listed
from moschedule.model.limits import is_extra
from moschedule.model.plan import Plan
from moschedule.model.text import capitalised, counted, job_title

Graph = Mapping[int, Iterable[int]]


@dataclass(frozen=True)
class Reason:
    sentence: str
    root: int  # The change goes back to the change of this job, which may be the job itself.


def reasons_of(plan: Plan, objectives: Sequence[str] = ()) -> dict[int, str]:
    """Return a sentence for each job that moves or is new, by its index.

    `objectives` are what the search served (see `aims_of`), by default the problem's objectives.
    """
    return {job: reason.sentence for job, reason in traced(plan, objectives).items()}


def traced(plan: Plan, objectives: Sequence[str] = ()) -> dict[int, Reason]:
    """Return the reason for each job that moves or is new, with the root that it goes back to."""
    problem, columns, moved = plan.problem, plan.problem.columns, plan.moved
    new = np.flatnonzero(plan.placed & (columns.start == NONE) & problem.has_baseline).tolist()
    reasons = {
        job: Reason("It is new, so the agreed plan has no place for it.", job) for job in new
    }
    for job in filter(columns.requested.__getitem__, new):
        reasons[job] = Reason(f"It is new, and {asked_clause(problem, job)}.", job)
    if not moved.any():
        return reasons
    # A job with a blank team in the baseline goes back to its start on the team that it has now.
    team = np.where(moved & (columns.team != NONE), columns.team, plan.team)
    undone = Plan(problem, team, np.where(moved, columns.start, plan.start))

    obstacles = obstacles_of(plan, undone)
    for job in np.flatnonzero(moved & columns.requested).tolist():
        obstacles[job] = [Obstacle(partial(_asked_sentence, plan, job))]
    # `blocks` has, by job, the jobs that it keeps from going back.
    blocks: dict[int, dict[int, Obstacle]] = defaultdict(dict)
    # `drives` has those of them that no other predecessor pushes further.
    drives: dict[int, list[int]] = defaultdict(list)
    named: dict[int, Obstacle] = {}  # This is, by job, the obstacle that its reason names.
    for job, found in obstacles.items():
        found.sort(key=lambda obstacle: -obstacle.push * obstacle.is_wait)
        if standing := [obstacle for obstacle in found if obstacle.moved == NONE]:
            reasons[job], named[job] = Reason(standing[0].sentence(), job), standing[0]
        else:
            for obstacle in found:
                blocks[obstacle.moved].setdefault(job, obstacle)
                if not obstacle.is_wait or obstacle.push == found[0].push:
                    drives[obstacle.moved].append(job)

    free = [[job] for job in np.flatnonzero(moved).tolist() if job not in obstacles]
    groups = [*free, *_cycles(obstacles, blocks, [*reasons, *(job for [job] in free)])]
    wanted = [*dict.fromkeys([*(objectives or problem.objectives), *problem.limits])]
    losses = losses_of(plan, undone, groups, wanted) if groups else []
    loss_of = {}
    for jobs, loss in zip(groups, losses, strict=True):
        cause = _loss_sentence(plan, loss, len(jobs))
        for job in jobs:
            sentence = f"{obstacles[job][0].sentence()} {cause}" if job in obstacles else cause
            reasons[job], loss_of[job] = Reason(sentence, job), (loss, len(jobs))

    # A job that several others keep out names one whose change is needed, if there is one. Of its
    # predecessors it names the one that pushes it furthest, if that leads to a cause.
    idle = {job for job, (loss, _) in loss_of.items() if not loss.clauses}
    graphs: tuple[Graph, Graph] = drives, blocks
    for is_idle, graph in product((False, True), graphs):
        explained = [job for job, reason in reasons.items() if (reason.root in idle) == is_idle]
        for other, job in _breadth_first(graph, explained, reasons):
            root = reasons[other].root
            origin = _origin(plan, root, other, *loss_of.get(root, (None, 1)))
            named[job] = blocks[other][job]
            reasons[job] = Reason(named[job].sentence() + origin, root)

    waiting = [job for job, obstacle in named.items() if obstacle.is_wait]
    further = _why_no_sooner(plan, undone, waiting, wanted)
    for job, obstacle in named.items():
        furthest = obstacles[job][0]
        is_further = furthest.is_wait and furthest.push > obstacle.push
        more = (furthest.sentence() if is_further else "", further.get(job, ""))
        sentence = " ".join([reasons[job].sentence, *filter(None, more)])
        reasons[job] = replace(reasons[job], sentence=sentence)
    return reasons


def _asked_sentence(plan: Plan, job: int) -> str:
    """Return the reason of a job that moves on request, and say if its team was left open."""
    clause = asked_clause(plan.problem, job)
    is_chosen = plan.other_team[job] and plan.problem.columns.pin_team[job] == NONE
    team = f", and the search gave it to team {plan.teams[job]}" if is_chosen else ""
    return f"{capitalised(clause)}{team}."


def _cycles(
    obstacles: Mapping[int, list[Obstacle]], blocks: Graph, explained: list[int]
) -> Iterator[list[int]]:
    """Yield the groups of jobs that only keep one another from going back, as after a swap."""
    seen = {*explained, *(job for _, job in _breadth_first(blocks, explained, set()))}
    # As in Kosaraju's algorithm: the last job to begin a search lies in such a group.
    begun, reached = [], set(seen)
    for job in obstacles:
        if job not in reached:
            begun.append(job)
            reached |= {job, *(other for _, other in _breadth_first(blocks, [job], reached))}
    waits_for = {job: [one.moved for one in found] for job, found in obstacles.items()}
    for job in reversed(begun):
        if job not in seen:
            cycle = [job, *(other for _, other in _breadth_first(waits_for, [job], set()))]
            seen |= {*cycle, *(other for _, other in _breadth_first(blocks, cycle, seen))}
            yield cycle


def _breadth_first(
    graph: Graph, starts: list[int], barred: Container[int]
) -> Iterator[tuple[int, int]]:
    """Yield the edges of a breadth-first search, so each job is reached by a shortest chain."""
    seen, queue = set(starts), deque(starts)
    while queue:
        job = queue.popleft()
        for other in graph.get(job, ()):
            if other not in seen and other not in barred:
                seen.add(other)
                queue.append(other)
                yield job, other


def _origin(plan: Plan, root: int, named: int, loss: Loss | None, jobs: int) -> str:
    """Return a sentence that names the root of a chain, for a reader who sees only one row."""
    text = f" This goes back to the move of {job_title(plan.problem, root)}"
    if plan.problem.columns.requested[root]:
        return f"{text}, which was asked for."
    if loss and loss.clauses:
        related = f" and {_related(jobs)}" if jobs > 1 else ""
        return f"{text}{related}, without which {', and '.join(loss.clauses)}."
    return "" if root == named else f"{text}."


def _related(jobs: int) -> str:
    return counted(jobs - 1, "related change")


def _loss_sentence(plan: Plan, loss: Loss, jobs: int) -> str:
    """Return what would be lost without a group of this many changes, which may be nothing."""
    changes = "both changes" if jobs == 2 else f"this and {_related(jobs)}"
    if loss.clauses:
        opening = "Otherwise" if jobs == 1 else f"Without {changes},"
        return f"{opening} {', and '.join(loss.clauses)}."
    nothing = f"Undoing {'it' if jobs == 1 else changes} loses nothing in balance or time"
    names = listed(lower_label(plan.problem, name) for name in loss.unseen)
    return f"{nothing}, but it may be there for {names}." if names else f"{nothing}."


def _why_no_sooner(
    plan: Plan, undone: Plan, jobs: Sequence[int], objectives: Sequence[str]
) -> dict[int, str]:
    """Return, by job, why it moves further than its release and its predecessors ask.

    The sentence says what speaks against the first start that it could have on its agreed team.
    """
    if not jobs:
        return {}
    problem, sooner = plan.problem, _soonest(plan, undone, jobs)
    against = against_starts(plan, sooner, objectives)

    def place(job: int) -> str:
        team = "" if sooner.team[job] == NONE else f" on team {problem.teams[sooner.team[job]]}"
        return f"At its first possible start{team}, {on_start(problem, job, sooner.start[job])}"

    return {job: f"{place(job)}, {clause}." for job, clause in against.items() if clause}


def against_starts(plan: Plan, sooner: Plan, objectives: Sequence[str]) -> dict[int, str]:
    """Return, by job, what would go wrong if it alone took its earlier place in `sooner`."""
    differs = (sooner.start < plan.start) | (sooner.start == plan.start) & (
        sooner.team != plan.team
    )
    against: dict[int, str] = {}
    for job, other in overlapped(plan, sooner, differs):
        against.setdefault(job, f"it would overlap {job_title(plan.problem, other)}")
    if free := [[job] for job in np.flatnonzero(differs).tolist() if job not in against]:
        quick = [name for name in objectives or plan.problem.objectives if not is_extra(name)]
        for [job], loss in zip(free, losses_of(plan, sooner, free, quick), strict=True):
            against[job] = ", and ".join(loss.clauses)
    return against


def _soonest(plan: Plan, undone: Plan, jobs: Sequence[int]) -> Plan:
    """Return the plan with `jobs` on their agreed teams, at their earliest starts.

    No job starts before its agreed start, and its predecessors stay where the plan has them.
    """
    problem, team, start = plan.problem, plan.team.copy(), plan.start.copy()
    earliest = np.zeros((2, len(start)), dtype=np.int64)  # The rows are starts and ends.
    earliest[0] = np.maximum(undone.start, problem.columns.release)
    for _, links in problem.timing.link_groups:
        moments = links.earliest(plan.start[links.earlier], plan.end[links.earlier])
        np.maximum.at(earliest[int(links.to_end)], links.later, moments)
    for job in jobs:
        team[job] = undone.team[job]
        start[job] = problem.timing.mode(job, team[job]).first_start(*earliest[:, job])
    return Plan(problem, team, start)
