"""The arrays that kernels work on. Times are steps."""

from typing import Any, NamedTuple

import numpy as np

Table = Any  # a NumPy array; of records, where a dtype below is named

# Rows of `Work.terms`: the objectives in the model's order, then steps past deadlines.
MAKESPAN, PROXIMITY, COST, WINDOWS, WORST_WINDOW, MISSED, LATE = range(7)
TERMS = 7
OVERLOAD, MULTISET, DEVIATION, MIX = range(4)
SCALE, BUFFER = range(2)  # rows of `Work.parts`
NONE = -1


def _record(integers: str, floats: str = "") -> np.dtype:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


# `before`, `after`, `teams` and `links_end` cut `Work.links` into the job's predecessors,
# successors and allowed teams. `spans` and `spans_end` cut `Work.spans`. Costs are per step.
JOB = _record(
    "duration earliest latest fixed anchor agreed_start agreed_team due_from due_to "
    "before after teams links_end spans spans_end",
    "shift_cost team_cost change_cost early_cost late_cost",
)
SPAN = _record("row", "begin end rate")  # uses `amounts[row] * rate` in each step
SETUP = _record("jobs teams horizon settled_supply measure balanced buffered stride", "empty")

# A job's place, in a circular list per team. Team t's list begins at the sentinel `jobs + t`,
# whose `start` is when the team opens and whose `finger` is a recently used place in the list.
# `was_` is before the open move, and `best_` in the best plan of the round.
PLACE = _record(
    "start end team previous next finger was_start was_team moved best_start best_team strayed"
)
INTERVAL = _record("begin end counted touched", "proximity trial")

# `now` and `trial` are sums: of the objective itself if it is a sum, and of the excess over `cap`
# if it is a maximum. `weight` is what the search minimises; `price` is the penalty on excess.
# `toll` is added for each interval over the cap, or the last crumbs of excess would not be worth
# a change.
TERM = _record("watched", "now trial value cap toll weight price limit")
TALLY = np.dtype(
    [
        ("random", "u8"),
        *_record(
            "moves moved relinked strayed filled counted trial_counted trial_makespan low high "
            "movable focus_begin focus_end"
        ).descr,
    ],
    align=True,
)


class Work(NamedTuple):
    # The problem, shared between threads
    setup: Table  # one SETUP
    jobs: Table  # JOB
    links: Table
    spans: Table  # SPAN
    amounts: Table  # rows by parts
    supply: Table  # intervals by parts
    parts: Table  # SCALE and BUFFER by parts
    interval_at: Table  # by step
    stop: Table  # one flag, which another thread may raise
    # One thread's plan and scratch space
    tally: Table  # one TALLY
    terms: Table  # TERM
    places: Table  # PLACE
    intervals: Table  # INTERVAL
    net: Table  # demand less supply, intervals by parts, valid up to `tally.filled`
    change: Table  # what the open move adds to `net`
    stock: Table  # at the end of interval k: row 2k now, and row 2k + 1 after the open move
    lists: Table  # rows as below


MOVED, STRAYED, STACK, RELINKED, ORDER, KEPT_ORDER = range(6)
LISTS = 6
MOST_PUSHES = 256  # in one move, so that its time does not grow with the problem


class Finds(NamedTuple):
    """The plans met in one local search that nothing known dominates."""

    known: Table  # objective values: the archive's, then room for those of the finds
    objectives: Table  # the term behind each column of `known`
    values: Table  # by find
    plans: Table  # by find: starts, then teams
    counts: Table  # rows in use of `known` and of `plans`, and rows overwritten
