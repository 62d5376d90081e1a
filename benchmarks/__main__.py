"""python -m benchmarks [DATA]: runs each suite in turn, and writes a table for each."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.experiments import experiments
from benchmarks.fronts import fronts, proven_optima
from benchmarks.public_sets import public_sets
from benchmarks.scaling import scaling, whole_run

SUITES = {
    suite.__name__: suite
    for suite in (fronts, proven_optima, public_sets, scaling, whole_run, experiments)
}


def summary(suite: str, table: pd.DataFrame) -> pd.DataFrame:
    if suite == "fronts":
        figures = ["hypervolume", "cheapest_balanced", "moves_per_second"]
        return table.groupby(["case", "solver"], sort=False)[figures].median()
    if suite == "public_sets":
        groups = table.groupby(["set", "solver"], sort=False)
        return groups.agg(
            of=("reached", "size"), reached=("reached", "sum"), gap=("gap_percent", "mean")
        )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="holds psplib/ and orlib/")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1.0, help="of every time limit, for a trial")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.only:
        data = [options.data] if name == "public_sets" else []
        if data == [None]:
            print("Skipping the public sets, as no folder of them was given.")
            continue
        rows = []
        for row in SUITES[name](options.cores, options.scale, *data):
            print(*row.values(), sep="\t", flush=True)
            rows.append(row)
        table = pd.DataFrame(rows)
        table.to_csv(options.out / f"{name}.csv", index=False)
        print(f"\n{summary(name, table).to_string()}\n", flush=True)


if __name__ == "__main__":
    main()
