"""`why_impossible` names the cause, and is never wrong."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

import moschedule
from moschedule.proof import impossibility
from moschedule.proof.impossibility import why_impossible

CASES = Path(__file__).parent / "cases"
WEEKS = {"start": date(2027, 3, 1), "workdays": "Mon-Fri", "interval": "week"}


def site(jobs, beams=(), part=(), **settings):
    """Ten beams a week, and jobs a, b and so on of five days that use `beams` each."""
    names = "abcdef"
    return moschedule.from_tables(
        WEEKS | settings,
        jobs=[{"job": name, "duration": 5, **job} for name, job in zip(names, jobs, strict=False)],
        parts=[{"part": "beam", "supply": 10, **dict(part)}],
        bom=[{"module": name, "beam": use} for name, use in zip(names, beams, strict=False)],
    )


def test_a_job_that_outruns_the_supply_is_named():
    problem = moschedule.read(CASES / "no-plan-supply.yaml")
    cause = "exists: big alone needs 30 beam within 2 weeks, in which at most 20 are made"
    assert why_impossible(problem, False) is None
    assert why_impossible(problem, True) == f"No plan with no shortage {cause}"
    assert why_impossible(replace(problem, limits={"proximity": 0}), False) == f"No plan {cause}"


def test_jobs_that_overfill_a_team_are_named():
    assert why_impossible(moschedule.read(CASES / "no-plan-deadlines.yaml"), False) == (
        "No plan exists: a and b need 8 working days of team A in a window of 5 "
        "(2027-03-01 to 2027-03-05)"
    )


@pytest.mark.parametrize(
    ("make", "possible", "impossible", "words"),
    [
        # At best, three of its five days fall in one week.
        (lambda use: site([{}], [use]), 16.6, 16.7, "wherever it starts, a alone is short"),
        (lambda use: site([{}], [use], tolerance=0.2), 20, 20.1, "within the tolerance of 20%"),
        # The yard is full only after a hundred weeks.
        (lambda use: site([{}], [use], {"buffer": 1000}), 1020, 1021, "at most 1020 are to be had"),
        (lambda use: site([{"duration": 1}], [use], interval="month"), 10, 11, "within 1 month"),
        (lambda use: site([{"deadline": 10}] * 2, [10, use]), 10, 11, "need 21 beam in 2 weeks"),
        (lambda end: site([{"deadline": end}] * 3, teams=["A", "B"]), 10, 7, "of teams A, B"),
        (lambda end: site([{"deadline": end}] * 3, teams=["A", "B"]), 10, 9, "no way to place"),
        (
            lambda end: site([{}, {"after": "a+2"}], limits={"makespan": end}),
            12,
            11,
            "b ends at 2027-03-16 at the earliest, after the limit of 2027-03-15",
        ),
        (
            lambda most: site([{"start": 0}] * 2, [10, 10], limits={"cost": most}),
            5,
            2,
            "the changes cost at least",
        ),
        (
            lambda use: site(
                [{"start": 0, "pinned": True}, {"start": 3, "pinned": True}], [6, use]
            ),
            10,
            10.1,
            "given the supply of beam (week of 2027-03-01)",
        ),
    ],
)
def test_each_cause_is_found_just_past_its_edge(make, possible, impossible, words):
    assert why_impossible(make(possible), True) is None
    assert words in why_impossible(make(impossible), True)


def test_a_job_may_wait_for_a_delivery_or_the_end_of_the_balancing_span():
    lot = [{"part": "beam", "date": date(2029, 3, 1), "pieces": 50}]
    assert why_impossible(site([{}], [60]), True)
    assert why_impossible(site([{}], [60], deliveries=lot), True) is None
    assert why_impossible(site([{}], [60], balance_to=400), True) is None


def test_nothing_is_claimed_once_the_time_is_up(monkeypatch):
    monkeypatch.setattr(impossibility, "_SECONDS", 0)
    assert why_impossible(moschedule.read(CASES / "no-plan-deadlines.yaml"), False) is None
