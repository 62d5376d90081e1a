"""The figures printed in Levin's paper, within the tolerances that docs/paper.md explains."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import moschedule
from moschedule.model.records import BomRow, Part
from tests.support import DATA, PROBLEMS


def printed(name):
    return pd.read_csv(DATA / "paper" / f"{name}.csv")


def test_kope_baseline(kope):
    baseline = moschedule.evaluate(kope)
    assert baseline.valid
    assert baseline.objectives["makespan"] == 564
    assert baseline.objectives["cost"] == 0
    assert (baseline.unbalanced + 1).tolist() == [10, 11, 12, 13, 14]


@pytest.mark.parametrize(
    ("measure", "value"), [("overload", 0.243761), ("deviation", 0.942065), ("mix", 0.356040)]
)
def test_kope_baseline_proximity(kope, measure, value):
    objectives = moschedule.evaluate(replace(kope, proximity=measure)).objectives
    assert objectives["proximity"] == pytest.approx(value, abs=1e-6)


def test_the_papers_corrected_plan(kope):
    table = moschedule.Plan.baseline(kope).to_frame().drop(columns="end").set_index("job")
    table.loc[["a7", "a8"], "start"] += [14, 21]
    objectives = moschedule.evaluate(kope, moschedule.read_plan(kope, table)).objectives
    values = [objectives[name] for name in ("makespan", "proximity", "cost")]
    assert values == pytest.approx([564, 0.215946, 3.45], abs=1e-6)


def test_chain_distances_of_the_printed_schedule():
    baseline = moschedule.evaluate(moschedule.read(PROBLEMS / "chains.yaml"))
    assert baseline.balance.proximity.tolist() == [4, 4, 4, 15]


@pytest.mark.parametrize(
    ("estimate", "distance"),
    [([2, 4, 1, 0, 1], 3), ([2, 2, 1, 2, 2], 4), ([3, 3, 1, 0, 1], 4), ([0, 1, 1, 3, 3], 15)],
)
def test_chain_distances_of_the_printed_estimates(estimate, distance):
    problem = moschedule.from_tables(
        teams=1,
        proximity="multiset",
        jobs=[{"job": "a", "duration": 1, "start": 0}],
        parts=[
            {"part": f"D{index}", "supply": supply} for index, supply in enumerate([2, 3, 2, 1, 1])
        ],
        bom=[{"module": "a", **{f"D{index}": count for index, count in enumerate(estimate)}}],
    )
    assert moschedule.evaluate(problem).objectives["proximity"] == distance


def test_table_21_differs_only_by_its_misprint(kope):
    ours = {(entry.job, entry.module): entry.count for entry in kope.modules}
    table = printed("table-21-sections").set_index("job").stack()
    assert {key: count for key, count in table.items() if ours.get(key, 0) != count} == {
        ("a6", "g1"): 2,
        ("a6", "w2"): 1,
    }


def test_tables_32_to_50_floors_in_the_first_six_months(kope):
    table = printed("tables-32-50-floors-by-month").set_index(["month", "section"])
    floors = [(section, floor) for section in table.loc[1].index for floor in table.columns]
    counting = replace(
        kope,
        parts=tuple(Part(" ".join(pair), 1) for pair in floors),
        bom=tuple(BomRow(*pair, {" ".join(pair): 1}) for pair in floors),
    )
    ours = moschedule.evaluate(counting).balance.demand[:6]
    assert ours == pytest.approx(table.loc[1:6].to_numpy().reshape(6, -1), abs=0.01)


def test_table_51_parts_by_month(kope):
    table = printed("table-51-details-by-month").set_index("month")
    ours = pd.DataFrame(moschedule.evaluate(kope).balance.demand, table.index, table.columns)
    above = ours.sum() / table.sum() - 1
    assert np.abs(above[["d3", "d4", "d6", "d7"]]).max() <= 0.01
    for part, most in {"d5": 0.03, "d1": 0.11, "d2": 0.11, "d8": 0.23}.items():
        assert 0 <= above[part] <= most
    assert (ours - table).abs().max()["d6"] <= 2.1
    assert (ours - table).abs().max()["d7"] <= 9.5
