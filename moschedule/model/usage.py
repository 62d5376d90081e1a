"""What each job uses and when: stages, modules, bill of materials and chains as one list."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from moschedule.model.arrays import EPSILON, Bools, Floats, Ints
from moschedule.model.records import BomRow, Stage

if TYPE_CHECKING:
    from moschedule.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Usage:
    """Spans, sorted by job. Span i uses `amounts[row[i]]` evenly, over the time that `spans` gives.

    Jobs built from the same modules share rows of `amounts`.
    """

    job: Ints
    begin: Floats  # at speed 1
    end: Floats
    instant: Bools  # a stage of length 0
    row: Ints
    amounts: Floats  # rows by parts
    usual_work: Ints  # by span: its job's steps of work at speed 1

    def spans(self, work: Ints) -> tuple[Floats, Floats]:
        """Each span's begin and end, in steps of work from its job's start. They need not be whole.

        `work` is by job, after any other axes. An instant takes the step that holds it, or else the
        job's last.
        """
        steps = work.take(self.job, axis=-1)
        stretch = steps / self.usual_work
        begin, end = self.begin * stretch, np.minimum(self.end * stretch, steps)
        instants = ..., np.flatnonzero(self.instant)
        begin[instants] = np.minimum(np.floor(begin[instants] + EPSILON), steps[instants] - 1)
        end[instants] = begin[instants] + 1
        return begin, end


def usage_of(problem: "Problem") -> Usage:
    stages_of: dict[str, list[Stage]] = defaultdict(list)
    for stage in problem.stages:
        stages_of[stage.type].append(stage)
    modules_of: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for entry in problem.modules:
        modules_of[entry.job].append((entry.module, entry.count))

    amounts, usual_work = _Amounts(problem.part_names, problem.bom), problem.timing.usual_work
    spans: list[tuple[int, float, float, int]] = []
    for index in np.flatnonzero(usual_work).tolist():  # milestones use nothing
        job, work = problem.jobs[index], int(usual_work[index])
        kind = job.name if job.type is None else job.type
        recipe = tuple(modules_of.get(job.name) or [(kind, 1.0)])
        for stage_name, repeat, begin, end in _timeline(stages_of[kind], work):
            row = amounts.of_modules(recipe, stage_name, repeat)
            if row is not None:
                spans.append((index, begin, end, row))
        for position, part in enumerate(job.chain):
            begin, end = (work * edge / len(job.chain) for edge in (position, position + 1))
            spans.append((index, begin, end, amounts.of_one(part)))

    job_column, begins, ends, rows = np.array(spans, dtype=np.float64).reshape(-1, 4).T.copy()
    jobs, shape = job_column.astype(np.int64), (len(amounts.rows), len(problem.parts))
    return Usage(
        job=jobs,
        begin=begins,
        end=ends,
        instant=ends - begins < EPSILON,
        row=rows.astype(np.int64),
        amounts=np.array(amounts.rows, dtype=np.float64).reshape(shape),
        usual_work=usual_work[jobs],
    )


def _timeline(stages: Sequence[Stage], work: int) -> Iterator[tuple[str | None, int, float, float]]:
    """(stage, repeats, begin, end), first for the blank stage that covers the whole job."""
    yield None, 1, 0.0, float(work)
    total = sum(stage.repeat * stage.length for stage in stages) or 1.0
    done = 0.0
    for stage in stages:
        begin = work * done / total
        done += stage.repeat * stage.length
        yield stage.name, stage.repeat, begin, min(work * done / total, work)


class _Amounts:
    """Builds each distinct row of quantities once."""

    def __init__(self, parts: Sequence[str], bom: Sequence[BomRow]) -> None:
        self.rows: list[Floats] = []
        self._known: dict[Hashable, int | None] = {}
        self._column = {name: index for index, name in enumerate(parts)}
        self._bom: dict[tuple[str, str | None], Floats] = defaultdict(lambda: np.zeros(len(parts)))
        for line in bom:
            columns = [self._column[part] for part in line.quantities]
            self._bom[line.module, line.stage][columns] += list(line.quantities.values())

    def of_modules(
        self, recipe: tuple[tuple[str, float], ...], stage: str | None, repeat: int
    ) -> int | None:
        """The row for all repeats of one stage, or None where it uses nothing."""
        key = (recipe, stage, repeat)
        if key not in self._known:
            total = np.zeros(len(self._column))
            for module, count in recipe:
                if (module, stage) in self._bom:
                    total += repeat * count * self._bom[module, stage]
            self._known[key] = self._add(total) if total.any() else None
        return self._known[key]

    def of_one(self, part: str) -> int:
        row = self._known.get(part)
        if row is None:
            row = self._known[part] = self._add(np.eye(1, len(self._column), self._column[part])[0])
        return row

    def _add(self, quantities: Floats) -> int:
        self.rows.append(quantities)
        return len(self.rows) - 1
