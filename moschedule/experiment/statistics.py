"""Medians, and rank tests between variants."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from moschedule.model.arrays import Floats

INDICATORS = {"hypervolume": 1, "igd_plus": -1}  # and whether more is better
_CASE = ["problem", "scenario"]
_LEVEL = 0.05
_HUGE = 1e300  # stands in for infinity, between which NumPy cannot interpolate


def summary_of(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for key, group in runs.groupby([*_CASE, "variant"], sort=False):
        row = dict(zip([*_CASE, "variant"], key, strict=True))
        statuses = group["status"].tolist()
        row |= {"runs": len(group), "no_plan": statuses.count("no plan")}
        row |= {"failed": statuses.count("failed")}
        for name in INDICATORS:
            low, median, high = np.percentile(
                np.minimum(group[name].to_numpy(), _HUGE), [25, 50, 75]
            )
            spread = np.inf if high > _HUGE / 10 else high - low
            row |= {
                f"{name}_median": np.inf if median > _HUGE / 10 else median,
                f"{name}_iqr": spread,
            }
        rows.append(row | {"seconds_median": group["seconds"].median()})
    return pd.DataFrame(rows)


def comparisons_of(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-sided Mann-Whitney tests, with Holm's correction over the pairs of each case.

    The effect is Vargha and Delaney's A: the chance that a run of `first` beats one of `second`.
    """
    rows = []
    for case, group in runs.groupby(_CASE, sort=False):
        failing = set(group["variant"][group["status"] == "failed"])
        for indicator, sign in INDICATORS.items():
            samples = {
                name: sign * part[indicator].to_numpy()
                for name, part in group.groupby("variant", sort=False)
            }
            pairs = list(combinations(samples, 2))
            tests = [mannwhitneyu(samples[first], samples[second]) for first, second in pairs]
            raw = np.nan_to_num([test.pvalue for test in tests], nan=1.0)  # where all runs tie
            for (first, second), test, p, adjusted in zip(
                pairs, tests, raw, holm(raw), strict=True
            ):
                sizes = len(samples[first]), len(samples[second])
                effect = test.statistic / (sizes[0] * sizes[1])
                smallest_possible = len(pairs) * 2 / comb(sum(sizes), sizes[0])
                if failing & {first, second}:  # a lost machine says nothing about a variant
                    verdict = "none until the failed runs are done"
                elif smallest_possible > _LEVEL:
                    verdict = "too few seeds to tell"
                elif adjusted > _LEVEL:
                    verdict = "no clear difference"
                else:
                    verdict = f"{first if effect > 0.5 else second} is better"
                rows.append((*case, indicator, first, second, effect, p, adjusted, verdict))
    return pd.DataFrame(
        rows, columns=[*_CASE, "indicator", "first", "second", "effect", "p", "p_holm", "verdict"]
    )


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment, which SciPy does not have."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
