import numpy as np
import pytest

import moschedule
from moschedule import InputError, NoPlanError, pick, short_list
from moschedule.decision.indicators import Yardstick
from tests.decision.fronts import front


@pytest.fixture
def result(kope):
    return front(
        kope, (300, 0.9, 50), (400, 0, 90), (470, 0, 40), (560, 0, 12), (564, 0.24, 0), (600, 0, 10)
    )


@pytest.mark.parametrize(
    ("wishes", "number"),
    [
        ({}, 4),
        ({"compromise": True}, 3),
        ({"minimize": "makespan"}, 2),
        ({"minimize": "makespan", "limits": {"proximity": 1}}, 1),
        ({"minimize": "cost", "limits": {"makespan": 470}}, 3),
        ({"minimize": "proximity"}, 2),
        ({"weights": {"makespan": 9}}, 2),
        ({"weights": {"cost": 9, "proximity": 0}}, 5),
        ({"limits": {"cost": 5}}, 5),
        ({"limits": {"makespan": 350}}, 1),
        ({"plan": 1}, 1),
    ],
)
def test_each_way_to_choose(result, wishes, number):
    assert pick(result, **wishes).number == number


def test_the_short_list(result, kope):
    numbers = {name: choice.number for name, choice in short_list(result).items()}
    assert numbers == {"Suggested": 4, "Smallest fix": 6, "Shortest": 2, "Compromise": 3}
    unbalanced = short_list(front(kope, (300, 0.9, 50), (500, 0.2, 9), (600, 0.1, 5)))
    assert {name: choice.number for name, choice in unbalanced.items()} == {
        "Suggested, smallest fix, compromise": 3,
        "Shortest": 2,
    }
    assert list(short_list(front(kope, (1, 1, 1)))) == ["Suggested"]


def test_unmet_limits_show_the_nearest_plan(result):
    with pytest.raises(NoPlanError, match="The nearest is plan 2: finish 400"):
        pick(result, limits={"makespan": 390, "proximity": 0})


@pytest.mark.parametrize(
    "wishes",
    [
        {"plan": 7},
        {"minimize": "costs"},
        {"weights": {"cost": -1}},
        {"plan": 1, "compromise": True},
    ],
)
def test_bad_wishes(result, wishes):
    with pytest.raises(InputError):
        pick(result, **wishes)


def test_the_choice_explains_itself(kope_result):
    choice = moschedule.pick(kope_result)
    assert choice.summary == f"No shortage left, same finish, {len(choice.changes)} of 9 jobs move"
    assert choice.changes["cost"].sum() == pytest.approx(choice.objectives["cost"])


def test_indicators_by_hand():
    yardstick = Yardstick.of(np.array([[0.0, 20], [10, 0]]))
    assert yardstick.hypervolume([[5, 10]]) == pytest.approx(0.36 / 0.21)
    assert yardstick.igd_plus([[0, 20]]) == pytest.approx(0.5)
    assert (yardstick.hypervolume([]), yardstick.igd_plus([])) == (0, np.inf)


def test_one_objective_takes_its_range_from_the_other_fronts():
    reference = np.array([[10.0]])
    yardstick = Yardstick.of(reference, np.array([[12.0], [14]]))
    volumes = [yardstick.hypervolume([[value], [99]]) for value in (10, 12, 14, 15)]
    assert volumes == pytest.approx([1, 6 / 11, 1 / 11, 0])
    assert Yardstick.of(reference).igd_plus([[12]]) == 2


@pytest.mark.parametrize(("count", "error"), [(4, 1e-9), (5, 0.02)])
def test_the_volume_in_many_objectives(count, error):
    yardstick = Yardstick(np.zeros((1, count)), np.zeros(count), np.ones(count))
    assert yardstick.hypervolume([[0.1] * count]) == pytest.approx(1.1**-count, rel=error)


def test_a_plan_and_limits_as_python_users_have_them(result):
    assert pick(result, plan=result.front.iloc[2]["plan"]).number == 3
    in_percent = pick(result, limits={"proximity": "10%"}, minimize="cost")
    assert in_percent.number == pick(result, limits={"proximity": 0.1}, minimize="cost").number
