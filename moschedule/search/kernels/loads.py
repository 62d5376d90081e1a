"""Demand per interval, and an interval's proximity."""

from moschedule.search.kernels import lanes
from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.layout import (
    BUFFER,
    DEVIATION,
    MULTISET,
    OVERLOAD,
    PROXIMITY,
    SCALE,
    Table,
    Work,
)


@kernel
def fill_until(work: Work, count: int) -> None:
    """Intervals are made ready only when reached, so a generous horizon costs nothing."""
    tally = work.tally[0]
    while tally.filled < count:
        for part in range(0, work.net.shape[1], lanes.WIDTH):
            supply = lanes.load(work.supply, tally.filled, part)
            lanes.store(work.net, tally.filled, part, lanes.minus(lanes.spread(0.0), supply))
        work.intervals[tally.filled].proximity = 0.0
        tally.filled += 1


@kernel
def intervals_until(work: Work, end: int) -> int:
    return work.interval_at[min(end, work.setup[0].horizon) - 1] + 1


@kernel
def add_usage(work: Work, table: Table, job: int, start: int, sign: float) -> None:
    """Adds what a job uses to `table`, or takes it away."""
    spec = work.jobs[job]
    if start + spec.duration > work.setup[0].horizon:
        return  # the plan counts as late, and is never returned
    for index in range(spec.spans, spec.spans_end):
        span = work.spans[index]
        time, end, rate = start + span.begin, start + span.end, sign * span.rate
        interval = work.interval_at[int(time)]
        while time < end:
            until = min(float(work.intervals[interval].end), end)
            share = lanes.spread((until - time) * rate)
            for part in range(0, table.shape[1], lanes.WIDTH):
                used = lanes.times(share, lanes.load(work.amounts, span.row, part))
                lanes.store(
                    table, interval, part, lanes.plus(lanes.load(table, interval, part), used)
                )
            work.intervals[interval].touched = 1
            time, interval = until, interval + 1


@kernel
def trial_proximity(work: Work, interval: int) -> float:
    """An interval's proximity after the open move, by the formulas of `model.balance`."""
    net, change, measure = work.net, work.change, work.setup[0].measure
    if measure == OVERLOAD or measure == DEVIATION:
        worst = summed = lanes.spread(0.0)
        for part in range(0, net.shape[1], lanes.WIDTH):
            over = lanes.plus(lanes.load(net, interval, part), lanes.load(change, interval, part))
            scaled = lanes.times(over, lanes.load(work.parts, SCALE, part))
            worst = lanes.larger(scaled, worst)
            summed = lanes.plus(
                summed, lanes.larger(scaled, lanes.minus(lanes.spread(0.0), scaled))
            )
        return lanes.largest(worst) if measure == OVERLOAD else lanes.total(summed)
    running = distance = 0.0
    for part in range(net.shape[1]):
        running += net[interval, part] + change[interval, part]
        distance += abs(running) * work.parts[SCALE, part]  # 0 for the padding
    if measure == MULTISET:
        return distance
    distance = 0.0
    if running > work.setup[0].empty:
        for part in range(net.shape[1]):
            share = (net[interval, part] + change[interval, part]) / running
            distance += abs(share - work.parts[SCALE, part])
    return distance / 2


@kernel
def trial_overload_with_stock(work: Work, interval: int, stock_row: int) -> tuple[float, bool]:
    """The overload, and whether the stock that the interval hands on has changed."""
    zero = worst = difference = lanes.spread(0.0)
    for part in range(0, work.net.shape[1], lanes.WIDTH):
        over = lanes.plus(
            lanes.load(work.net, interval, part), lanes.load(work.change, interval, part)
        )
        if interval:
            over = lanes.minus(over, lanes.load(work.stock, stock_row, part))
        worst = lanes.larger(lanes.times(over, lanes.load(work.parts, SCALE, part)), worst)
        left = lanes.larger(lanes.minus(zero, over), zero)
        stock = lanes.smaller(left, lanes.load(work.parts, BUFFER, part))
        lanes.store(work.stock, 2 * interval + 1, part, stock)
        gain = lanes.minus(stock, lanes.load(work.stock, 2 * interval, part))
        difference = lanes.larger(difference, lanes.times(gain, gain))
    return lanes.largest(worst), lanes.largest(difference) > 1e-24


@kernel
def excess_of(term: Table, proximity: float) -> float:
    return (proximity - term.cap + term.toll) * (proximity > term.cap)


@kernel
def rescore_intervals(work: Work) -> float:
    """Scores the touched intervals, and returns the change in their total excess over the cap."""
    tally, term, gain = work.tally[0], work.terms[PROXIMITY], 0.0
    counted, trial_counted = tally.counted, tally.trial_counted
    if counted != trial_counted:  # the plan's last interval is another one
        for index in range(min(counted, trial_counted), max(counted, trial_counted)):
            work.intervals[index].touched = 1
        tally.low = min(tally.low, counted, trial_counted)
        tally.high = max(tally.high, counted, trial_counted)
    index, stock_differs = tally.low, False
    while index < tally.high or (stock_differs and index < trial_counted):
        interval = work.intervals[index]
        if interval.touched or stock_differs:
            interval.touched = 1
            if work.setup[0].buffered:
                stock_row = 2 * index - 2 + (index > 0 and work.intervals[index - 1].touched)
                proximity, stock_differs = trial_overload_with_stock(work, index, stock_row)
            else:
                proximity = trial_proximity(work, index)
            interval.trial = proximity if interval.counted and index < trial_counted else 0.0
            gain += excess_of(term, interval.trial) - excess_of(term, interval.proximity)
        index += 1
    tally.high = index
    return gain


@kernel
def close_intervals(work: Work, keep: bool) -> None:
    """Keeps or drops what the open move did to the intervals, and updates their maximum."""
    tally, term = work.tally[0], work.terms[PROXIMITY]
    peak_touched, peak = False, 0.0
    for index in range(tally.low, tally.high):
        interval = work.intervals[index]
        if not interval.touched:
            continue
        interval.touched = 0
        for part in range(0, work.net.shape[1], lanes.WIDTH):
            if keep:
                net = lanes.plus(
                    lanes.load(work.net, index, part), lanes.load(work.change, index, part)
                )
                lanes.store(work.net, index, part, net)
                if work.setup[0].buffered:
                    lanes.store(
                        work.stock, 2 * index, part, lanes.load(work.stock, 2 * index + 1, part)
                    )
            lanes.store(work.change, index, part, lanes.spread(0.0))
        if keep:
            peak_touched |= interval.proximity >= term.value
            interval.proximity = interval.trial
            peak = max(peak, interval.trial)
    if keep:
        tally.counted = tally.trial_counted
        if peak_touched and peak < term.value:
            for index in range(tally.counted):
                peak = max(peak, work.intervals[index].proximity)
            term.value = peak
        term.value = max(term.value, peak)
