"""Each team's jobs as a linked list in order of time."""

from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.layout import Table, Work


@kernel
def link(places: Table, job: int, previous: int) -> None:
    following = places[previous].next
    places[job].previous, places[job].next = previous, following
    places[previous].next = job
    places[following].previous = job


@kernel
def unlink(places: Table, job: int, head: int) -> None:
    place = places[job]
    places[place.previous].next = place.next
    places[place.next].previous = place.previous
    places[head].finger = place.previous


@kernel
def last_before(places: Table, head: int, time: int) -> int:
    """The last job in a team's list that starts before `time`, or else the list's head."""
    node = places[head].finger
    while node != head and places[node].start >= time:
        node = places[node].previous
    while places[node].next != head and places[places[node].next].start < time:
        node = places[node].next
    places[head].finger = node
    return node


@kernel
def keep_only_fixed(work: Work) -> None:
    """Empties the lists but for pinned jobs. Frozen ones end before their team opens."""
    setup, places = work.setup[0], work.places
    for head in range(setup.jobs, setup.jobs + setup.teams):
        places[head].previous = places[head].next = places[head].finger = head
    for job in range(setup.jobs):
        head = setup.jobs + places[job].team
        if work.jobs[job].fixed and places[job].start >= places[head].end:
            link(places, job, last_before(places, head, places[job].start))


@kernel
def may_work(jobs: Table, links: Table, job: int, team: int) -> bool:
    allowed = jobs[job].teams == jobs[job].links_end
    for index in range(jobs[job].teams, jobs[job].links_end):
        allowed |= links[index] == team
    return allowed


@kernel
def sort_jobs(lists: Table, row: int, count: int, places: Table, by_end: bool) -> None:
    """Shell sort of a list of jobs by start or end: quick when the list is nearly in order."""
    gap = count // 100 + 1
    while gap:
        for index in range(gap, count):
            job, slot = lists[row, index], index
            key = places[job].end if by_end else places[job].start
            while slot >= gap:
                other = places[lists[row, slot - gap]]
                if (other.end if by_end else other.start) <= key:
                    break
                lists[row, slot] = lists[row, slot - gap]
                slot -= gap
            lists[row, slot] = job
        gap = (gap + 6) // 8 if gap > 1 else 0
