"""The front cases: KOPE and three synthetic programmes, each with its best-known front."""

from pathlib import Path

import pandas as pd

from moschedule.model.arrays import Floats

_HERE = Path(__file__).resolve().parent


def problem_of(case: str) -> Path:
    return _HERE.parent.parent / "problems" / case if case == "kope" else _HERE / case


def best_front_of(case: str) -> Floats:
    return pd.read_csv(_HERE / case / "best-front.csv").to_numpy()
