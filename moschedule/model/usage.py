"""What each job uses and when: stages, modules, bill of materials and chains as one list."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import EPSILON, Floats, Ints
from moschedule.model.records import BomRow, Job, ModuleCount, Stage


@dataclass(frozen=True, eq=False)
class Usage:
    """Spans, sorted by job. Span i uses `amounts[row[i]]` evenly over `[begin[i], end[i])`.

    Times are steps from the job's start, and need not be whole. Jobs built from the same modules
    share rows of `amounts`.
    """

    job: Ints
    begin: Floats
    end: Floats
    row: Ints
    amounts: Floats  # rows by parts


def usage_of(
    jobs: Sequence[Job],
    parts: Sequence[str],
    stages: Sequence[Stage],
    modules: Sequence[ModuleCount],
    bom: Sequence[BomRow],
) -> Usage:
    stages_of: dict[str, list[Stage]] = defaultdict(list)
    for stage in stages:
        stages_of[stage.type].append(stage)
    modules_of: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for entry in modules:
        modules_of[entry.job].append((entry.module, entry.count))

    amounts = _Amounts(parts, bom)
    spans: list[tuple[int, float, float, int]] = []
    for index, job in enumerate(jobs):
        kind = job.name if job.type is None else job.type
        recipe = tuple(modules_of.get(job.name) or [(kind, 1.0)])
        for stage_name, repeat, begin, end in _timeline(stages_of[kind], job.duration):
            row = amounts.of_modules(recipe, stage_name, repeat)
            if row is not None:
                spans.append((index, begin, end, row))
        for link, part in enumerate(job.chain):
            begin, end = (job.duration * edge / len(job.chain) for edge in (link, link + 1))
            spans.append((index, begin, end, amounts.of_one(part)))

    table = np.array(spans, dtype=np.float64).reshape(-1, 4)
    return Usage(
        job=table[:, 0].astype(np.int64),
        begin=table[:, 1].copy(),
        end=table[:, 2].copy(),
        row=table[:, 3].astype(np.int64),
        amounts=np.array(amounts.rows, dtype=np.float64).reshape(len(amounts.rows), len(parts)),
    )


def _timeline(
    stages: Sequence[Stage], duration: int
) -> Iterator[tuple[str | None, int, float, float]]:
    """(stage, repeats, begin, end), first for the blank stage that covers the whole job."""
    yield None, 1, 0.0, float(duration)
    total = sum(stage.repeat * stage.length for stage in stages) or 1.0
    done = 0.0
    for stage in stages:
        begin = duration * done / total
        done += stage.repeat * stage.length
        end = min(duration * done / total, duration)
        if end - begin < EPSILON:
            begin = min(int(begin + EPSILON), duration - 1)
            end = begin + 1
        yield stage.name, stage.repeat, begin, end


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
