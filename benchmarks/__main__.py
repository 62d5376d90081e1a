"""python -m benchmarks [DATA]: runs each suite in turn, and writes a table for each."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.delays import plans_that_hold, stress_time
from benchmarks.experiments import experiments
from benchmarks.fronts import fronts, held_out, levelling, proven_optima
from benchmarks.meeting import what_if
from benchmarks.page import page
from benchmarks.proofs import proofs
from benchmarks.public_sets import public_sets, teams
from benchmarks.real_size import crossover, draw_cost_against_time, mending, real_size, smoothing
from benchmarks.scaling import scaling, whole_hotel, whole_run
from benchmarks.schedules import schedules
from benchmarks.workbench import workbench, workbench_memory

_ON_PUBLIC_DATA = (
    *(levelling, real_size, mending, crossover, whole_hotel, smoothing, public_sets, teams),
    *(schedules, page, workbench),
)
_OTHERS = (fronts, held_out, proven_optima, proofs, plans_that_hold, stress_time)
_SPEED = (scaling, whole_run, what_if, workbench_memory, experiments)
SUITES = {suite.__name__: suite for suite in (*_OTHERS, *_ON_PUBLIC_DATA, *_SPEED)}


def summary(suite: str, table: pd.DataFrame) -> pd.DataFrame:
    if suite in ("fronts", "levelling"):
        return table.groupby(["case", "seconds", "solver"], sort=False).agg(
            cheapest_balanced=("cheapest_balanced", "median"),
            best_seed=("cheapest_balanced", "min"),
            worst_seed=("cheapest_balanced", "max"),
            balanced_plans=("balanced_plans", "median"),
            hypervolume=("hypervolume", "median"),
        )
    if suite in ("real_size", "mending"):
        final = table[table["solver"] != "moschedule, so far"]
        costs = final.groupby(["case", "seconds", "solver"], sort=False)["cheapest_balanced"]
        return costs.agg(["median", "min", "max"])
    if suite == "public_sets":
        groups = table.groupby(["set", "solver"], sort=False)
        return groups.agg(
            of=("reached", "size"), reached=("reached", "sum"), gap=("gap_percent", "mean")
        )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "data", type=Path, nargs="?", help="holds the public files: see docs/benchmarks.md"
    )
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1.0, help="of every time limit, for a trial")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.only:
        data = [options.data] if SUITES[name] in _ON_PUBLIC_DATA else []
        if data == [None]:
            print(f"Skipping {name}, as no folder of public files was given.")
            continue
        rows = []
        for row in SUITES[name](options.cores, options.scale, *data):
            print(*row.values(), sep="\t", flush=True)
            rows.append(row)
        table = pd.DataFrame(rows)
        table.to_csv(options.out / f"{name}.csv", index=False)
        if name == "real_size":
            draw_cost_against_time(table, options.out / f"{name}.png")
        print(f"\n{summary(name, table).to_string()}\n", flush=True)


if __name__ == "__main__":
    main()
