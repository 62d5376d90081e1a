"""What is said about frozen jobs, costs and balance, where no search is needed."""

from dataclasses import replace

import numpy as np
import pytest

from moschedule import Plan, Problem, evaluate
from moschedule.model.explanation import fixed_job_notices
from moschedule.model.limits import tolerance_of
from moschedule.model.reasons.losses import losses_of
from moschedule.model.records import Job, Link, Part
from moschedule.model.wording import meaning

FIRST = Job("a", 4, team="A", start=0)


@pytest.mark.parametrize(
    ("columns", "links", "advised"),
    [
        ({"team": "A"}, (), True),
        ({"release": 2}, (), True),
        ({}, (Link("b", "a"),), True),
        ({"deadline": 2}, (), False),
    ],
)
def test_a_release_is_advised_where_a_frozen_job_may_not_have_begun(columns, links, advised):
    jobs = FIRST, replace(Job("b", 4, team="B", start=1), **columns)
    [notice] = fixed_job_notices(
        evaluate(Problem(teams=("A", "B"), jobs=jobs, links=links, freeze=3))
    )
    assert notice.startswith("Already begun, so left as it is: ")
    assert notice.endswith(". If b has not begun, give it a release of 3") == advised


@pytest.mark.parametrize(("freeze", "notices"), [(3, 0), (4, 1)])
def test_a_freeze_after_the_whole_plan_is_noted(freeze, notices):
    problem = Problem(teams=("A",), jobs=(FIRST,), freeze=freeze)
    assert len(fixed_job_notices(evaluate(problem))) == notices


def test_the_cost_is_explained_by_the_rates_that_apply():
    problem = Problem(teams=("A",), jobs=(FIRST, Job("b", 1, shift_cost=3, change_cost=0.5)))
    rates = "0 to 0.5 for changing a job at all, 1 to 3 per unit of time moved"
    assert meaning(problem, "cost").endswith(f": {rates}, 1 for another team")
    assert meaning(replace(problem, teams=(), jobs=(Job("b", 1),)), "cost").endswith("time moved")


@pytest.mark.parametrize(
    ("objectives", "balanced"),
    [
        (["makespan", "cost"], ("proximity", 0)),
        (["total_shortage", "cost"], ("total_shortage", 0)),
        (["missed_windows", "cost"], None),
    ],
)
def test_what_balanced_means_follows_from_the_objectives(objectives, balanced):
    problem = Problem(teams=("A",), jobs=(FIRST,), parts=(Part("p", 1),))
    assert tolerance_of(problem, objectives) == balanced


@pytest.mark.parametrize(("starts", "lost"), [([2, 2], False), ([3, 1], True)])
def test_lateness_that_only_gathers_on_one_job_is_a_loss(starts, lost):
    jobs = Job("a", 1, due_to=1), Job("b", 1, due_to=1), Job("last", 9)
    problem, no_team = Problem(teams=(), jobs=jobs), np.full(3, -1)
    plan, undone = (Plan(problem, no_team, np.array([*at, 0])) for at in ([2, 2], starts))
    [loss] = losses_of(plan, undone, [[0, 1]], ["max_earliness_tardiness"])
    assert loss.clauses == ("a would end 3 after its due window",) * lost
