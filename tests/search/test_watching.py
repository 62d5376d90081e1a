"""A search can be watched as it runs, asked for its front so far, and stopped by another thread."""

import threading

import pytest

from moschedule import NoPlanError, Progress, evaluate, solve
from moschedule.search import formulation, watching


def test_an_early_report_still_gives_the_front_of_its_own_moment(kope):
    seen = []
    final = solve(kope, generations=4, moves=2_000, progress=seen.append)
    first = next(one for one in seen if one.plans).result()
    assert first.effort.generations < 4
    assert not first.front.equals(final.front)
    assert all(evaluate(kope, plan).valid for plan in first.plans)
    assert seen[-1].result().front.equals(final.front)


def test_fetching_the_result_does_not_change_the_search(kope):
    settings = {"generations": 3, "moves": 2_000, "max_plans": 10}
    watched = solve(kope, progress=lambda now: now.plans and now.result(), **settings)
    assert watched.front.equals(solve(kope, **settings).front)


def test_there_is_no_result_before_the_first_plan():
    with pytest.raises(NoPlanError, match="yet"):
        Progress().result()


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_comes_within_a_generation_and_on_the_calling_thread(kope, monkeypatch, workers):
    monkeypatch.setattr(watching, "PULSE", 0.002)
    threads = []
    solve(
        kope,
        generations=1,
        moves=50_000,
        workers=workers,
        progress=lambda _: threads.append(threading.current_thread()),
    )
    assert len(threads) > 3
    assert set(threads) == {threading.current_thread()}


def test_a_slow_first_try_at_balance_is_reported_and_can_be_stopped(kope, monkeypatch):
    trying, stop = threading.Event(), threading.Event()

    def until_stopped(search):
        trying.set()
        assert stop.wait(60), "no progress was reported"
        search.stop()
        return False

    monkeypatch.setattr(formulation, "balances_at_once", until_stopped)
    result = solve(kope, stop=stop, progress=lambda _: trying.is_set() and stop.set())
    assert not result.added_objectives  # The problem was not posed again, which can take long.


def test_another_thread_stops_a_search_and_gets_its_front(kope):
    stop, has_plans = threading.Event(), threading.Event()
    stopper = threading.Thread(target=lambda: has_plans.wait() and stop.set(), daemon=True)
    stopper.start()
    result = solve(
        kope, generations=10**6, stop=stop, progress=lambda now: now.plans and has_plans.set()
    )
    assert result.effort.stopped == "interrupted"
    assert result.plans and all(evaluate(kope, plan).valid for plan in result.plans)


def test_an_event_that_is_never_set_stops_nothing(kope):
    result = solve(kope, generations=2, moves=500, stop=threading.Event())
    assert result.effort.stopped == "generations"


@pytest.mark.parametrize("name", ["stop", "progress"])
def test_true_is_refused_for_a_hook_and_false_means_none(kope, name):
    with pytest.raises(TypeError, match=f"{name} takes"):
        solve(kope, generations=1, **{name: True})
    assert solve(kope, seconds=0.1, **{name: False}).effort.stopped == "seconds"
