"""From a genome to a plan that keeps every rule but perhaps deadlines."""

from moschedule.search.kernels.compiling import entry_point, kernel
from moschedule.search.kernels.layout import NONE, ORDER, STACK, Table, Work
from moschedule.search.kernels.timeline import keep_only_fixed, link, may_work, sort_jobs


@entry_point
def decode(work: Work, genome: Table) -> None:
    """Places the jobs in the genome's order, each no sooner than its shift asks.

    Leaves the movable jobs in the list ORDER, by start.
    """
    setup, tally, places, lists = work.setup[0], work.tally[0], work.places, work.lists
    keep_only_fixed(work)
    for head in range(setup.jobs, setup.jobs + setup.teams):
        places[head].finger = head
    for job in range(setup.jobs):
        if not work.jobs[job].fixed:
            places[job].start = NONE
    tally.movable = 0
    for position in range(setup.jobs):
        lists[STACK, 0], depth = genome[position], 1
        while depth:  # predecessors that come later in the order are placed first
            job = lists[STACK, depth - 1]
            waiting_for = _unplaced_predecessor(work, job)
            if waiting_for != NONE:
                lists[STACK, depth] = waiting_for
                depth += 1
                continue
            depth -= 1
            if places[job].start == NONE:
                _append(work, job, genome[setup.jobs + job], genome[2 * setup.jobs + job])
                lists[ORDER, tally.movable] = job
                tally.movable += 1
    sort_jobs(lists, ORDER, tally.movable, places, False)


@kernel
def _unplaced_predecessor(work: Work, job: int) -> int:
    for index in range(work.jobs[job].before, work.jobs[job].after):
        if work.places[work.links[index]].start == NONE:
            return work.links[index]
    return NONE


@kernel
def _append(work: Work, job: int, shift: int, team: int) -> None:
    spec, places = work.jobs[job], work.places
    if not may_work(work.jobs, work.links, job, team):
        team = work.links[spec.teams + team % (spec.links_end - spec.teams)]
    head = work.setup[0].jobs + team
    previous = places[head].finger
    start = max(
        min(spec.anchor + shift, spec.latest - spec.duration), spec.earliest, places[previous].end
    )
    for index in range(spec.before, spec.after):
        start = max(start, places[work.links[index]].end)
    # Only pinned jobs lie ahead in the list.
    while (
        places[previous].next != head
        and start + spec.duration > places[places[previous].next].start
    ):
        previous = places[previous].next
        start = max(start, places[previous].end)
    places[job].start, places[job].end, places[job].team = start, start + spec.duration, team
    link(places, job, previous)
    places[head].finger = job
