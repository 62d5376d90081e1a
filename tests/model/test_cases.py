"""Small synthetic sites whose results were worked out by an independent evaluator."""

from dataclasses import replace
from datetime import date

import pytest

from moschedule import evaluate, pick, preliminary_plan, read, read_plan, solve
from tests.support import DATA, PROBLEMS


def case(name):
    return read((PROBLEMS if name == "precast-year" else DATA / "cases") / f"{name}.yaml")


def ends(name):
    return evaluate(case(name)).plan.to_frame().set_index("job")["end"]


@pytest.mark.parametrize(
    ("name", "makespan", "overload", "total_shortage", "broken"),
    [
        ("stock-after-freeze", 30, 4, 40, []),
        ("opening-stock", 10, 0, 0, []),
        ("stock-count", 15, 1.5, 4500, []),
        ("deliveries", 5, 1, 40, []),
        ("leave", 11, 0, 0, []),
        ("slow-team", 15, 0, 0, [("overlap", "a", "b")]),
        ("links", 14, 0, 0, [("after", "pour", "strip")]),
        ("calendars", 16, 0, 0, [("day_off", "clad")]),
        ("sunday-week", 15, 0, 0, []),
        ("saturday", 6, 0, 0, []),
        ("precast-year", 240, 1.155742, 458_433.08, []),
    ],
)
def test_the_baseline(name, makespan, overload, total_shortage, broken):
    baseline = evaluate(case(name))
    assert baseline.objectives["makespan"] == makespan
    assert baseline.objectives["proximity"] == pytest.approx(overload, abs=1e-6)
    assert baseline.objectives["total_shortage"] == pytest.approx(total_shortage, abs=0.005)
    assert [(one.rule, *one.jobs) for one in baseline.violations] == broken


@pytest.mark.parametrize(
    ("name", "too_soon", "soon_enough", "cost"),
    [
        ("stock-after-freeze", "2027-04-26", "2027-04-27", 16),
        ("stock-count", "2027-03-22", "2027-03-23", 6),
        ("deliveries", "2027-03-12", "2027-03-15", 10),
    ],
)
def test_the_mend_and_not_a_day_sooner(name, too_soon, soon_enough, cost):
    problem = case(name)
    table = evaluate(problem).plan.to_frame().drop(columns="end")
    found = []
    for start in (too_soon, soon_enough):
        table.loc[len(table) - 1, "start"] = start
        found.append(evaluate(problem, read_plan(problem, table)).objectives)
    assert found[0]["proximity"] > 0
    assert (found[1]["proximity"], found[1]["cost"]) == (0, cost)


@pytest.mark.parametrize(
    ("name", "objective", "least"),
    [
        ("stock-after-freeze", "cost", 16),
        ("stock-count", "cost", 6),
        ("deliveries", "cost", 10),
        ("links", "makespan", 19),
    ],
)
def test_the_search_finds_the_mend(name, objective, least):
    found = pick(solve(case(name), generations=3), minimize=objective).objectives
    assert (found["proximity"], found[objective]) == (0, least)


@pytest.mark.parametrize(
    ("name", "job", "end"),
    [
        ("leave", "a", date(2027, 3, 8)),
        ("slow-team", "a", date(2027, 3, 12)),
        ("slow-team", "b", date(2027, 3, 19)),
        ("links", "topped out", date(2027, 3, 17)),
        ("calendars", "frame", date(2027, 3, 15)),
        ("saturday", "crane lift", date(2027, 3, 6)),
        ("precast-year", "Brookside 9", date(2027, 12, 9)),
    ],
)
def test_a_jobs_last_day(name, job, end):
    assert ends(name)[job] == end


def test_counted_pieces_stay_without_a_buffer():
    assert evaluate(case("opening-stock")).to_frame()["stock"].tolist() == [40, 0]


def test_a_paused_job_uses_nothing():
    assert evaluate(case("leave")).to_frame()["demand"].tolist() == [40, 10, 0]


def test_the_shortest_plan_that_keeps_the_links():
    problem = case("links")
    unplanned = replace(problem, jobs=tuple(replace(job, start=None) for job in problem.jobs))
    assert evaluate(problem, preliminary_plan(unplanned)).objectives["makespan"] == 19


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [("sunday-week", "week_start", "week_start"), ("saturday", "extra_workdays", "2027-03-08")],
)
def test_a_setting_that_is_missed_draws_a_warning(name, setting, words, tmp_path):
    lines = (DATA / "cases" / f"{name}.yaml").read_text().splitlines(keepends=True)
    (tmp_path / "p.yaml").write_text("".join(one for one in lines if not one.startswith(setting)))
    assert any(words in warning.message for warning in read(tmp_path / "p.yaml").warnings)
    assert case(name).warnings == ()


def test_a_freeze_does_not_bring_back_stock_that_was_used():
    free, frozen = (
        evaluate(read(PROBLEMS / "supply-chain", freeze=freeze)) for freeze in (None, "2027-03-22")
    )
    real, split = free.balance, frozen.balance
    assert split.stock == pytest.approx(real.stock)
    assert split.shortage + split.frozen_shortage == pytest.approx(real.shortage)
    # The frozen jobs have all ended by then, so these weeks must be as short as they really are.
    problem = frozen.plan.problem
    over = problem.clock.intervals_until(frozen.plan.end[problem.columns.frozen].max())
    assert split.proximity[over:] == pytest.approx(real.proximity[over:])
    assert split.proximity[over:].any()
    assert split.frozen_shortage.any()
