"""The external archive, which keeps every non-dominated plan that the search has met.

When there are too many, those that contribute least to the hypervolume are dropped. Above three
objectives, the most crowded ones are dropped instead.
"""

from collections.abc import Callable
from itertools import compress

import moocore
import numpy as np

from moschedule.model.arrays import Bools, Floats, Ints
from moschedule.search.kernels.layout import TERMS, Table


class Archive:
    """A set of mutually non-dominated plans, of bounded size.

    Row i of `values` holds the objectives of `plans[i]`, and row i of `terms` its terms.
    `additions` counts the plans that have ever entered. `protected` picks the rows that thinning
    should keep.
    """

    def __init__(self, objectives: int, capacity: int, protected: Callable[[Floats], Ints]) -> None:
        self.values: Floats = np.empty((0, objectives))
        self.terms: Floats = np.empty((0, TERMS))
        self.plans: list[Table] = []
        self.additions = 0
        self._capacity = capacity
        self._protected = protected

    def __len__(self) -> int:
        return len(self.plans)

    def add(self, values: Floats, terms: Floats, plans: list[Table]) -> None:
        """Adds the plans that nothing dominates. Of equal plans, the first to arrive stays."""
        if not plans:
            return
        known = len(self)
        self.values = np.concatenate([self.values, values])
        self.terms = np.concatenate([self.terms, terms])
        self.plans = self.plans + plans  # A shallow copy of the archive must not change with it.
        kept = nondominated(self.values)
        self.additions += int(kept[known:].sum())
        self._keep(kept)
        if len(self) > self._capacity:
            self.thin(self._capacity * 3 // 4, pace=0.5)

    def thin(self, size: int, pace: float = 0.03) -> None:
        """Drops plans until at most `size` are left. `pace` is as for `thinned`."""
        rows = thinned(self.values, size, self._protected(self.values), pace)
        self._keep(np.isin(np.arange(len(self)), rows))

    def _keep(self, kept: Bools) -> None:
        self.values, self.terms = self.values[kept], self.terms[kept]
        self.plans = list(compress(self.plans, kept.tolist()))


def nondominated(values: Floats) -> Bools:
    """Returns which rows no other row dominates and no earlier row equals."""
    return moocore.is_nondominated(values)


def thinned(values: Floats, size: int, protected: Ints, pace: float) -> Ints:
    """Returns the `size` rows that are left after dropping those that contribute least.

    Contributions are worked out anew each time the share `pace` of the surplus has been dropped.
    The `protected` rows are dropped last, beginning at the end of their list.
    """
    rows = np.arange(len(values))
    if len(rows) <= size:
        return rows
    scaled = (values - values.min(axis=0)) / np.where(
        np.ptp(values, axis=0), np.ptp(values, axis=0), 1
    )
    protection = np.zeros(len(values))
    protection[protected[::-1]] = 10 + np.arange(len(protected))
    while (surplus := len(rows) - size) > 0:
        worth = _worth(scaled[rows]) + protection[rows]
        rows = np.sort(rows[np.argsort(worth, kind="stable")[max(1, int(surplus * pace)) :]])
    return rows


def _worth(points: Floats) -> Floats:
    """Returns each point's contribution to the front, for points scaled to the unit cube."""
    if points.shape[1] <= 3:
        return moocore.hv_contributions(points, ref=np.full(points.shape[1], 1.1))
    from scipy.spatial import KDTree  # It is slow to load, and a short search never needs it.

    # Beyond three objectives exact contributions are too slow, so crowded points go instead.
    return KDTree(points).query(points, k=[2, 3])[0].clip(max=1).prod(axis=1)
