from dataclasses import replace

import pytest

from moschedule import NoPlanError, Plan, Result, from_tables, pick, short_list
from moschedule.explanation.plan_sentences import baseline_sentence, plan_sentence
from tests.decision.fronts import front
from tests.support import result_of


def site(**changes):
    tables = {
        "start": "2027-03-01",
        "workdays": "Mon-Fri",
        "interval": "week",
        "teams": 2,
        "jobs": [
            {"job": "a", "duration": 5, "team": 1, "start": 5},
            {"job": "b", "duration": 5, "team": 2, "start": 5},
        ],
        "parts": [{"part": "beam", "supply": 10}],
        "bom": [{"module": "a", "beam": 10}, {"module": "b", "beam": 10}],
    }
    return from_tables(tables | changes)


def sentence(problem, *starts):
    plan = Plan.baseline(problem)
    plan = replace(plan, start=plan.start * 0 + starts)
    return plan_sentence(result_of(plan), 0)


@pytest.mark.parametrize(
    ("starts", "words"),
    [
        ((0, 5), "No shortage left, same finish, 1 of 2 jobs moves"),
        (
            (0, 6),
            "No shortage left, finishes on 2027-03-15 (1 working day later), 2 of 2 jobs move",
        ),
        (
            (0, 3),
            "Worst shortage 40% (was 100%), 4 pieces to buy in, "
            "finishes on 2027-03-10 (2 working days earlier), 2 of 2 jobs move",
        ),
        ((5, 5), "Worst shortage 100% (as before), 10 pieces to buy in, same finish, no job moves"),
    ],
)
def test_a_plan_beside_the_baseline(starts, words):
    assert sentence(site(), *starts) == words


def test_tolerance_and_prices_change_the_words():
    assert "40% (within tolerance), 4 pieces" in sentence(site(tolerance=0.4), 0, 3)
    assert "40% (was 100%)" in sentence(site(tolerance=0.39), 0, 3)
    priced = replace(site(), parts=(replace(site().parts[0], price=250),))
    assert "pieces worth 1000 to buy in" in sentence(priced, 0, 3)


@pytest.mark.parametrize(("price", "worth"), [(0.31, "1.2"), (24.9, "99.6"), (25.1, "100")])
def test_only_small_sums_have_a_decimal(price, worth):
    priced = replace(site(), parts=(replace(site().parts[0], price=price),))
    assert f"pieces worth {worth} to buy in" in sentence(priced, 0, 3)


@pytest.mark.parametrize(("start", "words"), [(1, "(0.5 earlier)"), (3, "(0.5 later)")])
def test_a_finish_that_differs_by_part_of_a_unit(start, words):
    problem = from_tables(step=0.5, jobs=[{"job": "a", "duration": 1, "start": 1}])
    assert words in sentence(problem, start)


def test_due_windows_new_jobs_and_broken_rules_are_counted():
    jobs = [
        {"job": "a", "duration": 5, "team": 1, "start": 5, "due_to": 9, "release": 6},
        {"job": "b", "duration": 5},
    ]
    problem = site(jobs=jobs)
    assert baseline_sentence(Result(problem, (), ())) == (
        "The agreed plan, in balance, 1 due window missed, breaks 1 rule, lacks 1 new job"
    )
    assert sentence(problem, 4, 10).endswith("window met, 1 of 1 job moves, 1 new job placed")
    assert baseline_sentence(Result(site(), (), ())) == (
        "The agreed plan, 1 of 2 weeks short of parts, 10 pieces to buy in"
    )


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        (
            [(560, 0, 9), (500, 0, 20)],
            "Of the 2 plans found with no shortage, it is the cheapest that ends no later than",
        ),
        (
            [(600, 0, 9), (500, 0.1, 5)],
            "No plan with no shortage was found that ends as early as the baseline. "
            "It is the only plan found with no shortage.",
        ),
        (
            [(600, 0.1, 9), (500, 0.2, 5)],
            "No plan with no shortage was found. Of the 2 plans found no worse balanced than",
        ),
        ([(560, 0, 9)], "No other plan was found that is better on any count."),
    ],
)
def test_what_was_not_found_is_not_said_to_be_impossible(kope, points, reason):
    result = front(kope, *points)
    assert pick(result).reason.startswith(reason)
    assert all("found" in choice.reason for choice in short_list(result).values())
    with pytest.raises(NoPlanError, match=r"^No plan was found that meets"):
        pick(result, limits={"cost": 0})
