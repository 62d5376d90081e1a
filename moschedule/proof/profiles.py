"""A job's use of parts, in a form that gives it for every start at once."""

from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.model.usage import Usage


class Profile(NamedTuple):
    """From `offsets[i]` steps of work after its start, a job uses `changes[i]` more a step."""

    offsets: Ints
    changes: Floats  # by offset and part

    def used_by(self, steps: Ints) -> Floats:
        """By part, after the axes of `steps`: the pieces used in so many steps of work."""
        done = np.minimum(steps, self.offsets[-1])[..., None]
        return np.maximum(done - self.offsets, 0) @ self.changes


def profile_of(usage: Usage, job: int, work: int, parts: Ints) -> Profile:
    spans = slice(*usage.job.searchsorted([job, job + 1]))
    own = Usage(
        np.zeros_like(usage.job[spans]),
        usage.begin[spans],
        usage.end[spans],
        usage.instant[spans],
        usage.row[spans],
        usage.amounts,
        usage.usual_work[spans],
    )
    begin, end = own.spans(np.array([work]))
    edges = np.concatenate([[0], begin, end])
    offsets = np.union1d(np.floor(edges), np.ceil(edges))
    before, after = (
        np.clip((steps[:, None] - begin) / (end - begin), 0, 1) for steps in (offsets, offsets + 1)
    )
    rates = (after - before) @ usage.amounts[np.ix_(own.row, parts)]
    return Profile(offsets.astype(np.int64), np.diff(rates, axis=0, prepend=0))
