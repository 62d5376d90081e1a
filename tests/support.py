"""The paths, problems and results that several tests share."""

from datetime import date
from pathlib import Path

import numpy as np

import moschedule
from moschedule.model import objectives
from moschedule.model.problem import MEASURES

# The objectives that the kernels work out exactly.
OBJECTIVES = tuple(
    name for name, one in objectives.OBJECTIVES.items() if not one.on_request and name != "peak"
)

ROOT = Path(__file__).parent.parent
PROBLEMS, DATA = ROOT / "problems", ROOT / "tests" / "data"
AWKWARD_NAMES = [
    "</script>",
    "A<B",
    "[red]",
    "=1+1",
    "007",
    "Корпус 2",
    "NA",
    "'=x",
    'a, "b"; c',
    "%{x} &amp;",
]


def awkward_problem():
    names = AWKWARD_NAMES
    return moschedule.from_tables(
        name="</title><b>x</b> [bold]",
        teams=names,
        interval=2,
        jobs=[
            {
                "job": name,
                "duration": 2,
                "team": name,
                "start": 2 * (index % 2),
                "after": names[8:9] * (index == 9),
            }
            for index, name in enumerate(names)
        ],
        parts=[{"part": name, "supply": 2} for name in names],
        bom=[{"module": name, **dict.fromkeys(names, 1)} for name in names],
    )


def random_problem(seed):
    """Up to nine jobs, with any mix of the model's features. The baseline may break rules."""
    rng = np.random.default_rng(seed)

    def maybe(share, value):
        return value if rng.random() < share else None

    dated = rng.random() < 0.3
    step = 1 if dated else rng.choice([1, 0.5, 0.1])

    def time(low, high):
        return round(int(rng.integers(low, high)) * step, 6)

    teams = [f"T{number}" for number in range(rng.integers(1, 4))]
    parts = [f"p{number}" for number in range(rng.choice([0, 1, 3, 10]))]
    agreed, jobs = rng.random() < 0.8, []
    for number in range(rng.integers(1, 10)):
        start, due = maybe(0.9 * agreed, time(0, 30)), int(rng.integers(1, 35))
        jobs.append(
            {
                "job": f"j{number}",
                "duration": time(1, 12),
                "type": maybe(0.8 * bool(parts), rng.choice(["staged", "flat"])),
                "chain": maybe(0.2 * bool(parts), list(rng.choice(parts or [""], 3))),
                "team": maybe(0.9, rng.choice(teams)),
                "start": start,
                "release": maybe(0.2, time(0, 15)),
                "deadline": maybe(0.15, time(25, 80)),
                "teams": maybe(0.2, list(rng.choice(teams, 2))),
                "after": maybe(0.3 * (number > 0), [f"j{rng.integers(max(number, 1))}"]),
                "pinned": start is not None and rng.random() < 0.1,
                "due_from": maybe(0.5, time(due, due + 1)),
                "due_to": maybe(0.5, time(due, due + 6)),
                "shift_cost": maybe(0.5, rng.integers(0, 30) / 10),
                "late_cost": maybe(0.5, rng.integers(0, 4)),
            }
        )
    calendar = {
        "start": date(2027, 1, int(rng.integers(1, 29))),
        "workdays": "Mon-Fri",
        "holidays": [date(2027, 2, day) for day in range(1, rng.integers(2, 9))],
        "interval": rng.choice(["week", "month", "4"]),
    }
    uses = [("staged", "a"), ("staged", "b"), ("staged", "c"), ("staged", None), ("flat", None)]
    return moschedule.from_tables(
        calendar if dated else {"step": step, "interval": time(1, 8)},
        teams=teams,
        jobs=jobs,
        proximity=rng.choice(MEASURES, p=[0.55, 0.15, 0.15, 0.15]),
        objectives=maybe(0.6, list(rng.choice(OBJECTIVES, rng.integers(1, 7), replace=False))),
        tolerance=maybe(0.3, 0.1),
        freeze=maybe(0.3, time(0, 15)),
        balance_from=maybe(0.2, time(0, 10)),
        balance_to=maybe(0.2, time(15, 40)),
        change_cost=maybe(0.5, 0.5),
        parts=[
            {
                "part": part,
                "supply": rng.integers(3, 20),
                "weight": maybe(0.3, 2),
                "buffer": maybe(0.2, 6),
            }
            for part in parts
        ],
        supply=[
            {"part": part, "interval": rng.integers(1, 6), "supply": rng.integers(0, 5)}
            for part in parts[:2]
        ],
        stages=[
            {"type": "staged", "stage": stage, "repeat": rng.integers(1, 4), "length": length}
            for stage, length in zip("abc", rng.permutation([0, 1, 2.5]), strict=True)
        ],
        bom=[
            {"module": module, "stage": stage, **{part: rng.integers(0, 9) for part in parts}}
            for module, stage in uses
        ],
    )


def result_of(*plans, **fields):
    """Return a result that holds just these plans, with no search."""
    values = tuple(moschedule.Evaluation(plan).objectives for plan in plans)
    return moschedule.Result(plans[0].problem, plans, values, **fields)


def cheapest_balanced(result):
    return result.front.query("proximity == 0")["cost"].min()
