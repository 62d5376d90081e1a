"""A job's demand for every start, which both peers look up rather than work out."""

import numpy as np

from moschedule import Problem
from moschedule.model.arrays import Floats


def demand_by_phase(problem: Problem) -> Floats:
    """By job, start within an interval, intervals from that one on, and part."""
    usage, length = problem.usage, int(problem.clock.interval)
    reach = int(problem.timing.usual_work.max()) // length + 2
    table = np.zeros((len(problem.jobs), length, reach, len(problem.parts)))
    edges = np.arange(reach + 1) * length - np.arange(length)[:, None]
    spans = usage.spans(problem.timing.usual_work)
    for job, begin, end, row in zip(usage.job, *spans, usage.row, strict=True):
        shares = np.diff(np.clip((edges - begin) / (end - begin), 0, 1), axis=1)
        table[job] += shares[:, :, None] * usage.amounts[row]
    return table
