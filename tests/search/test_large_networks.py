"""Knock-on moves and doubling runs, which serve schedules of many linked jobs."""

import numpy as np
import pytest

from moschedule import evaluate, from_tables, solve
from moschedule.search import solver
from moschedule.search.encoding import instance
from moschedule.search.front import result_of
from tests.model.sites import planned_sites
from tests.support import cheapest_balanced


def chains(jobs, length=8, supply=17):
    """Chains of jobs begin every other day, and at times need more than the supply."""
    rng, rows, bom, end = np.random.default_rng(0), [], [], 0
    for number in range(jobs):
        chain, position = divmod(number, length)
        start, duration = end if position else 2 * chain, int(rng.integers(1, 5))
        end, after = start + duration, [f"j{number - 1}"] * bool(position)
        row = {"job": f"j{number}", "duration": duration, "start": start, "after": after}
        rows.append(row | {"release": start})
        bom.append({"module": f"j{number}", "crew": duration * int(rng.integers(4))})
    return from_tables(interval=1, jobs=rows, parts=[{"part": "crew", "supply": supply}], bom=bom)


@pytest.mark.parametrize(
    ("jobs", "length", "is_large"),
    [(300, 8, False), (301, 8, True), (302, 2, True), (303, 2, False)],
)
def test_a_large_network_has_many_jobs_and_links(jobs, length, is_large):
    assert instance.is_large_network(chains(jobs, length)) == is_large


def test_short_runs_beat_list_scheduling_and_give_one_front_on_any_number_of_workers():
    problem = chains(400)
    one, two = (solve(problem, generations=2, moves=20_000, workers=count) for count in (1, 2))
    assert one.front.equals(two.front)
    assert cheapest_balanced(one) < 0.8 * cheapest_balanced(solve(problem, generations=1, moves=1))


@pytest.mark.parametrize("problem", [plan.problem for _, plan in planned_sites(40)])
def test_knock_on_moves_keep_every_rule_and_score_of_a_random_site(problem, monkeypatch):
    monkeypatch.setattr(instance, "_knock_on_share", lambda problem: 90 * problem.has_baseline)
    checked = []

    def checking(search, *arguments):
        """The front drops invalid plans, so the archive is where a wrong move would show."""
        for placed, values in zip(search.archive.plans, search.archive.values, strict=True):
            checked.append(evaluate(search.problem, search.plan_of(placed)))
            assert checked[-1].valid
            scores = [checked[-1].objectives[name] for name in search.names]
            assert scores == pytest.approx(values, abs=1e-6)
        return result_of(search, *arguments)

    monkeypatch.setattr(solver, "result_of", checking)
    solve(problem, generations=2, moves=300, workers=1)
    assert checked
