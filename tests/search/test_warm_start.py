"""When a search stops, and how another goes on from its plans."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import moschedule
from moschedule import InputError, evaluate, solve
from moschedule.search import SchedulingProblem
from moschedule.search.balancing import anytime_policy
from moschedule.search.balancing.anytime_policy import AnytimePolicy
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.pymoo_problem import NO_BOUND
from moschedule.search.settings import Settings
from moschedule.search.termination import USUAL_CHILDREN, Budget, SearchStatus, usual_generations
from moschedule.search.warm_start import inherit
from tests.support import PROBLEMS


def values(result):
    return result.front.to_numpy(dtype=float)[:, 1:]


def covers(later, earlier):
    return (later[:, None] <= earlier + 1e-9).all(axis=2).any(axis=0).all()


def spent(problem, cost_at, **settings):
    """A budget that is told of a new plan and this cheapest cost in each generation."""
    budget = Budget(Settings(**settings), problem)
    while not budget.stopped:
        status = SearchStatus(budget.generations + 1, np.array([cost_at(budget.generations)]))
        budget.count_generation(USUAL_CHILDREN, status)
    return budget


def test_a_default_run_stops_once_the_short_list_has_settled(kope):
    budget = spent(kope, lambda generation: max(100.0 - generation, 95))
    assert (budget.stopped, budget.improving) == ("converged", False)
    assert budget.generations < usual_generations(kope)


@pytest.mark.parametrize(("factor", "improving"), [(0.99, True), (0.999999, False)])
def test_only_a_gain_that_matters_keeps_a_run_going(kope, factor, improving):
    budget = spent(kope, lambda generation: factor**generation)
    assert (budget.improving, budget.stopped == "generations") == (improving, improving)


@pytest.mark.parametrize(("last_gain", "improving"), [(15, False), (16, True)])
def test_a_gain_in_the_last_quarter_means_still_improving(kope, last_gain, improving):
    budget = spent(kope, lambda generation: 100.0 - min(generation + 1, last_gain), generations=20)
    assert budget.improving == improving


@pytest.mark.parametrize("max_plans", [500, 20])
def test_carrying_on_never_ends_worse(kope, kope_result, max_plans):
    later = solve(kope, from_run=kope_result, generations=1, moves=500, max_plans=max_plans)
    assert covers(values(later), values(kope_result))


def test_carrying_on_under_a_narrower_limit_keeps_what_is_within_it(kope, kope_result):
    later = solve(kope, from_run=kope_result, limits={"makespan": 450}, generations=1, moves=500)
    assert values(later)[:, 0].max() <= 450
    assert covers(values(later), values(kope_result)[values(kope_result)[:, 0] <= 450])


def test_plans_are_mended_for_a_problem_that_has_changed(kope, kope_result):
    jobs = [replace(job, duration=job.duration + 20) for job in kope.jobs]
    changed = replace(kope, jobs=(*jobs[1:], replace(jobs[0], name="new")), modules=())
    later = solve(changed, from_run=kope_result, generations=1, moves=500)
    assert all(evaluate(changed, plan).valid for plan in later.plans)


def test_the_users_own_rule_is_not_dropped_in_silence(kope):
    def a_rule(plan):
        return 0

    earlier = solve(kope, constraints=[a_rule], generations=1, moves=100)
    with pytest.raises(InputError, match="a_rule"):
        solve(kope, from_run=earlier, generations=1)


def test_the_command_offers_to_carry_on_and_does(run):
    _, out, _ = run("solve", PROBLEMS / "kope", "--generations", 1, "--out", "first")
    assert "still improving. To carry on: moschedule solve --from first" in out
    assert run("solve", "--from", "first", "--generations", 1)[0] == 0
    later = moschedule.load(Path("results/first-001"))
    assert covers(values(later), values(moschedule.load("first")))


def two_crews(teams=("A", "B"), **settings):
    """Monday 1 March. The crane serves one job at a time, so `b` must wait until the 8th."""
    jobs = [
        {"job": "a", "duration": 5, "start": "2027-03-01", "team": "A", "pinned": True},
        {"job": "b", "duration": 2, "start": "2027-03-01", "team": teams[-1]},
        {"job": "done", "duration": 0, "start": "2027-03-12", "after": "b"},
    ]
    return moschedule.from_tables(
        {"start": "2027-03-01", "workdays": "Mon-Fri", "interval": 1} | settings,
        teams=list(teams),
        jobs=jobs,
        parts=[{"part": "crane", "supply": 1}],
        bom=[{"module": "a", "crane": 5}, {"module": "b", "crane": 2}],
    )


@pytest.mark.parametrize(
    ("changed", "team", "start"),
    [
        ({"holidays": ["2027-03-10"]}, "B", "2027-03-08"),
        ({"holidays": ["2027-03-08"]}, "B", "2027-03-09"),
        ({"start": "2027-02-22"}, "B", "2027-03-08"),
        ({"teams": ("A", "C")}, "C", "2027-03-08"),
        ({"teams": ("C", "A", "B")}, "B", "2027-03-08"),
    ],
)
def test_plans_keep_their_dates_and_teams_when_the_calendar_or_the_teams_change(
    changed, team, start
):
    earlier = solve(two_crews(), limits={"proximity": 0}, objectives=["cost"], generations=1)
    search = SchedulingProblem(problem := two_crews(**changed))
    inherit(search, earlier)
    (plan,) = (one.to_frame().set_index("job") for one in search.front())
    assert (plan.team["b"], str(plan.start["b"])) == (team, start)
    assert str(plan.start["done"]) == "2027-03-12"
    assert len(solve(problem, from_run=earlier, generations=1, moves=10))


def test_children_that_are_duplicates_count_towards_the_budget():
    def never(plan):
        return 1

    one_job, shares = moschedule.from_tables(jobs=[{"job": "a", "duration": 1}]), []
    settings = {"constraints": [never], "moves": 1, "local_search": False, "mutation_rate": 0}
    with pytest.raises(moschedule.NoPlanError):
        solve(
            one_job, population=256, progress=lambda state: shares.append(state.share), **settings
        )
    assert len(set(shares) - {0}) <= usual_generations(one_job) * USUAL_CHILDREN / 128


def test_a_plan_is_mended_more_gently_if_there_is_little_time_for_each_job(kope, monkeypatch):
    search = SchedulingProblem(kope)
    inherit(search, solve(kope, generations=1, moves=500))
    monkeypatch.setattr(anytime_policy, "time", SimpleNamespace(perf_counter=lambda: 0.0))
    enough, runs = anytime_policy._PARAMS.most_seconds_per_job * len(kope.jobs), []
    for deadline in (0.99 * enough, enough):
        search.deadline = deadline
        policy = AnytimePolicy(search, BalancedFront(search), 1000)
        runs.append(policy.next_run(0, 1000, np.random.default_rng(0)))
    assert runs[0].head_start > runs[1].head_start > 0


def test_in_a_hurry_one_run_mends_the_cheapest_plan_and_one_the_plan_on_time():
    """Putting off `b` is cheap and ends late. Pulling `a` forward is dear and ends on time."""
    jobs = [
        {"job": "a", "duration": 5, "start": 5, "shift_cost": 3},
        {"job": "b", "duration": 5, "start": 5, "release": 5},
    ]
    bom = [{"module": job, "panel": 10} for job in "ab"]
    parts = [{"part": "panel", "supply": 10}]
    problem = moschedule.from_tables(interval=5, jobs=jobs, parts=parts, bom=bom)
    search = SchedulingProblem(problem)
    inherit(search, solve(problem, generations=2))
    search.deadline = 0  # The time is already up.
    policy, rng = AnytimePolicy(search, BalancedFront(search), 1000), np.random.default_rng(0)
    cheapest, on_time = (policy.next_run(slot, 1000, rng) for slot in range(2))
    assert (cheapest.finish, search.decode(cheapest.genome).start.tolist()) == (NO_BOUND, [5, 10])
    assert (on_time.finish, search.decode(on_time.genome).start.tolist()) == (10, [0, 5])
