"""KOPE and the synthetic programmes, some with their best-known front."""

from pathlib import Path

import pandas as pd

from moschedule.files.examples import examples
from moschedule.model.arrays import Floats

_HERE = Path(__file__).resolve().parent


def problem_of(case: str) -> Path:
    return examples().get(case, _HERE / case)


def best_front_of(case: str) -> Floats | None:
    path = _HERE / case / "best-front.csv"
    return pd.read_csv(path).to_numpy() if path.exists() else None
