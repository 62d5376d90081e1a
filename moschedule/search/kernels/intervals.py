"""Scores the intervals that a move touches, and keeps or drops the result."""

from moschedule.search.kernels import lanes
from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.layout import (
    CELL_ROWS,
    CHANGE,
    DEMAND,
    EXPECTED,
    OVERLOAD,
    PROXIMITY,
    SHORTAGE,
    STOCK,
    TRIAL_STOCK,
    Work,
)
from moschedule.search.kernels.measures import (
    excess_of,
    score_distance,
    score_shortage,
    trial_demand,
)


@kernel
def touch(work: Work, low: int, high: int) -> None:
    """Has these intervals scored anew, though their demand is the same."""
    tally = work.tally[0]
    for index in range(low, high):
        work.intervals[index].touched = 1
    tally.low, tally.high = min(tally.low, low), max(tally.high, high)


@kernel
def rescore_intervals(work: Work) -> None:
    """Adds what has changed in the touched intervals to the terms' trial values."""
    setup, tally, terms = work.setup[0], work.tally[0], work.terms
    if setup.measure != OVERLOAD and tally.counted != tally.trial_counted:
        # An empty interval can be out of balance, so it matters which is the plan's last.
        touch(
            work, min(tally.counted, tally.trial_counted), max(tally.counted, tally.trial_counted)
        )
    index, stock_differs = tally.low, False
    excess = shortage = expected = 0.0
    while index < tally.high or (stock_differs and index < tally.filled):
        interval = work.intervals[index]
        if interval.touched or stock_differs:
            interval.touched = 1
            if setup.measure == OVERLOAD or setup.tracks_shortage:
                stock_differs = score_shortage(work, index)
            if setup.measure != OVERLOAD:
                score_distance(work, index)
            excess += interval.trial_excess - interval.excess
            if setup.tracks_shortage:
                shortage += interval.trial_shortage - interval.shortage
                expected += interval.trial_expected - interval.expected
        index += 1
    tally.high = index
    terms[PROXIMITY].trial = max(terms[PROXIMITY].trial + excess, 0.0)
    terms[SHORTAGE].trial += shortage
    terms[EXPECTED].trial += expected


@kernel
def close_intervals(work: Work, keep: bool) -> None:
    """Keeps or drops what the open move did to the intervals, and updates their maximum."""
    tally, term, cells = work.tally[0], work.terms[PROXIMITY], work.cells
    peak_touched, peak = False, 0.0
    for index in range(tally.low, tally.high):
        interval, row = work.intervals[index], CELL_ROWS * index
        if not interval.touched:
            continue
        interval.touched = 0
        for part in range(0, cells.shape[1], lanes.WIDTH):
            if keep:
                lanes.store(cells, row + DEMAND, part, trial_demand(cells, index, part))
                if work.setup[0].stored:
                    lanes.store(
                        cells, row + STOCK, part, lanes.load(cells, row + TRIAL_STOCK, part)
                    )
            lanes.store(cells, row + CHANGE, part, lanes.spread(0.0))
        if keep:
            peak_touched |= interval.proximity >= term.value
            peak = max(peak, interval.trial_proximity)
            tally.excess += excess_of(term, interval.trial_proximity)
            tally.excess -= excess_of(term, interval.proximity)
            interval.proximity, interval.excess = interval.trial_proximity, interval.trial_excess
            interval.shortage, interval.expected = interval.trial_shortage, interval.trial_expected
    if keep:
        tally.counted = tally.trial_counted
        if peak_touched and peak < term.value:
            for index in range(tally.counted):
                peak = max(peak, work.intervals[index].proximity)
            term.value = peak
        term.value = max(term.value, peak)
    tally.low, tally.high = len(work.intervals), 0
