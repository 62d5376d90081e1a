import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import yaml

import moschedule
from moschedule import InputError, run_experiment
from moschedule.experiment.grid import read_grid
from moschedule.experiment.statistics import comparisons_of, holm, summary_of
from tests.support import PROBLEMS, ROOT


def configure(folder, **changes):
    config = {
        "problems": [str(PROBLEMS / "kope")],
        "seeds": 2,
        "generations": 2,
        "moves": 1000,
        "max_plans": 30,
    }
    (folder / "grid.yaml").write_text(yaml.safe_dump(config | changes, sort_keys=False))
    return folder / "grid.yaml"


def fronts(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("plans.csv")}


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/*/*/*/outcome.json")}


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def test_only_what_is_missing_or_changed_runs_again(tmp_path):
    def reused(**changes):
        return run_experiment(
            configure(tmp_path, **changes), out=tmp_path / "out", workers=1
        ).reused

    assert reused(variants={"a": {}, "b": {"local_search": False}}) == 0
    assert reused(variants={"a": {}, "b": {"local_search": False}}, seeds=3) == 4
    assert reused(variants={"a": {"population": 32}, "b": {"population": 8}}, seeds=3) == 3
    assert reused(variants={"a": {}}, scenarios={"as-is": {"supply_scale": 2}}) == 0
    assert not list((tmp_path / "out" / "runs").rglob("report.html"))


def test_tables_hold_only_what_was_measured(tmp_path):
    variants = {
        "ab": {"objectives": ["makespan", "proximity"]},
        "ba": {"objectives": ["proximity", "makespan"]},
        "a": {"objectives": ["makespan"]},
    }
    scenarios = {"x": {"proximity": "deviation", "buffers": 5}}
    config = configure(tmp_path, seeds=1, variants=variants, scenarios=scenarios)
    run_experiment(config, out=tmp_path / "out", workers=1)
    mark = next(iter(finished(tmp_path / "out")))
    mark.write_text(mark.read_text().replace(moschedule.__version__, "0.0.1"))
    experiment = run_experiment(config, out=tmp_path / "out", workers=1)
    assert "cheapest_cost" not in experiment.scenarios
    last = experiment.convergence.groupby("variant")["hypervolume"].last()
    final = experiment.runs.set_index("variant")["hypervolume"]
    assert last.to_dict() == pytest.approx(final[["ab", "ba"]].to_dict(), abs=1e-4)
    warnings = "\n".join(map(str, experiment.warnings))
    assert all(text in warnings for text in ("0.0.1", "an objective: a", "buffers: has no effect"))


def test_scenarios_change_the_problem(tmp_path):
    changes = {
        "supply_scale": {"floor slabs": 2},
        "buffers": 7,
        "extra_teams": 1,
        "proximity": "mix",
        "tolerance": "5%",
    }
    config = configure(
        tmp_path, problems=[str(PROBLEMS / "starter.yaml")], scenarios={"x": changes}
    )
    problem = read_grid(config).runs[0].case.problem
    assert [(part.supply, part.buffer) for part in problem.parts] == [(100, 7), (120, 7), (4, 7)]
    assert (problem.supply[0].supply, problem.teams[-1], problem.proximity, problem.tolerance) == (
        60,
        "extra 1",
        "mix",
        0.05,
    )


def test_the_whole_file_is_checked_before_anything_runs(tmp_path):
    config = configure(
        tmp_path,
        sedes=1,
        variants={"a": {"algoritm": "x"}, "b": {"population": 1}},
        scenarios={"s": {"supply_scale": {"d9": 2}, "bufers": 1}},
    )
    with pytest.raises(InputError) as error:
        run_experiment(config, out=tmp_path / "out")
    assert len(error.value.findings) == 5
    assert all(finding.line for finding in error.value.findings)
    assert all(
        f"did you mean '{name}'" in str(error.value) for name in ("seeds", "algorithm", "buffers")
    )
    assert not (tmp_path / "out").exists()


def test_runs_without_a_front_are_recorded_and_score_worst(tmp_path, run, monkeypatch, open_page):
    from moschedule.search import solving

    solve = solving.solve
    monkeypatch.setattr(
        solving,
        "solve",
        lambda problem, **settings: (
            1 / 0 if settings.get("population") else solve(problem, **settings)
        ),
    )
    variants = {
        "</script>../=ok": {},
        "hopeless": {"limits": {"makespan": 10}},
        "crash": {"population": 8},
    }
    status, _, err = run(
        "experiment", configure(tmp_path, variants=variants, seeds=1), "--workers", 1
    )
    runs = pd.read_csv("results/grid/runs.csv")
    assert status == 1
    assert "ZeroDivisionError" in err
    assert runs[["status", "hypervolume", "igd_plus"]].to_numpy().tolist() == [
        ["done", 1, 0],
        ["no plan", 0, np.inf],
        ["failed", 0, np.inf],
    ]
    assert run("report", f"results/grid/{runs['folder'][0]}")[0] == 0
    page = open_page(tmp_path / "results" / "grid" / "report.html")
    assert "</script>../=ok" in page.locator(".legendtext").all_text_contents()
    assert "too few seeds to tell" in page.inner_text("main")
    assert "none until the failed runs are done" in page.inner_text("main")


def test_a_folder_of_the_users_is_not_taken_over(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run_experiment(configure(tmp_path), out=tmp_path)


@pytest.fixture(scope="module")
def longer_grid(tmp_path_factory):
    """A configuration, and the plans that it gives in one process."""
    folder = tmp_path_factory.mktemp("grid")
    config = configure(folder, seeds=8, generations=6)
    run_experiment(config, out=folder / "out", workers=1)
    return config, fronts(folder / "out")


def command(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "moschedule", *map(str, arguments)], stdout=subprocess.DEVNULL
    )


def test_a_killed_experiment_resumes(longer_grid, tmp_path):
    config, expected = longer_grid
    with command("experiment", config, "--out", tmp_path, "--workers", 2) as process:
        wait_until(lambda: finished(tmp_path))
        process.kill()
    before = finished(tmp_path)
    assert run_experiment(config, out=tmp_path, workers=2).reused == len(before) < 8
    assert before.items() <= finished(tmp_path).items()
    assert {
        path: data for path, data in fronts(tmp_path).items() if ".writing" not in str(path)
    } == expected


def test_a_cluster_that_loses_a_worker_gives_the_local_fronts(longer_grid, tmp_path):
    distributed = pytest.importorskip("distributed")
    config, expected = longer_grid
    loopback_only = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(
            n_workers=2, processes=True, threads_per_worker=1, **loopback_only
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        processes = client.run(os.getpid)
        with command(
            "experiment", config, "--out", tmp_path, "--scheduler", cluster.scheduler_address
        ) as process:
            wait_until(lambda: finished(tmp_path))
            busy = next(worker for worker, tasks in client.processing().items() if tasks)
            os.kill(processes[busy], signal.SIGKILL)
    assert process.returncode == 0
    assert fronts(tmp_path) == expected


@pytest.mark.parametrize("name", ["algorithms", "ablation", "kope-what-if"])
def test_the_shipped_experiments_at_small_effort(tmp_path, name):
    shipped = ROOT / "configs" / f"{name}.yaml"
    sections = {
        key: value
        for key, value in yaml.safe_load(shipped.read_text()).items()
        if key in ("variants", "scenarios")
    }
    experiment = run_experiment(
        configure(tmp_path, seeds=1, **sections), out=tmp_path / "out", workers=1
    )
    assert len(experiment.runs) == len({(one.variant, one.case) for one in read_grid(shipped).runs})
    assert (experiment.runs["hypervolume"] > 0).all()
    best = experiment.scenarios.iloc[-1]
    plan = moschedule.pick(
        moschedule.load(experiment.folder / best["cheapest_run"]), plan=best["cheapest_plan"]
    )
    assert (plan.objectives["cost"], plan.objectives["proximity"]) == (best["cheapest_cost"], 0)


def test_the_shipped_solve_configuration_is_overridden_by_flags(run, tmp_path):
    assert (
        run(
            "solve",
            PROBLEMS / "chains.yaml",
            "--config",
            ROOT / "configs" / "solve.yaml",
            "--generations",
            1,
            "--out",
            "r",
        )[0]
        == 0
    )
    settings = json.loads((tmp_path / "r" / "run.json").read_text())["settings"]
    assert (settings["seconds"], settings["generations"]) == (None, 1)


def scores(**samples):
    rows = [
        ("p", "s", variant, value, 1 - value, "done", 1)
        for variant, values in samples.items()
        for value in values
    ]
    return pd.DataFrame(
        rows,
        columns=["problem", "scenario", "variant", "hypervolume", "igd_plus", "status", "seconds"],
    )


def test_statistics_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03])).tolist() == pytest.approx([0.06, 0.03, 0.06])
    runs = scores(a=[5, 6, 7, 8, 9], b=[0, 1, 2, 3, 4])
    assert summary_of(runs)[["hypervolume_median", "hypervolume_iqr"]].to_numpy().tolist() == [
        [7, 2],
        [2, 2],
    ]
    tests = comparisons_of(runs)
    assert tests[["effect", "verdict"]].to_numpy().tolist() == [[1, "a is better"]] * 2
    assert tests["p"][0] == pytest.approx(2 / 252)
    assert comparisons_of(scores(a=[4, 5, 6], b=[1, 2, 3]))["verdict"][0] == "too few seeds to tell"
    assert comparisons_of(scores(a=[1] * 6, b=[1] * 6))["verdict"][0] == "no clear difference"
