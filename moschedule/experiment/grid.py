"""Reads an experiment's configuration into its runs: problems x scenarios x variants x seeds."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from moschedule.experiment.scenarios import with_scenario
from moschedule.files.bounds import within_bound
from moschedule.files.problems.reading import read
from moschedule.files.problems.source import file_in, name_of
from moschedule.files.problems.writing import problem_files
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.rows import Row, Style, split_list
from moschedule.model.errors import Finding, InputError
from moschedule.model.limits import numeric_limits
from moschedule.model.problem import Problem
from moschedule.search.configuration import (
    entries_of,
    named_entries,
    overridden,
    read_configuration,
    typed_settings,
)
from moschedule.search.settings import settings_from

_KEYS = ("problems", "seeds", "variants", "scenarios")
Entry = tuple[Any, Finding]


@dataclass(frozen=True, eq=False)
class Case:
    """One problem under one scenario. Its runs share a reference front."""

    name: str
    scenario: str
    problem: Problem

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(b"\0".join(problem_files(self.problem).values())).hexdigest()


@dataclass(frozen=True, eq=False)
class Run:
    case: Case
    variant: str
    settings: dict[str, Any]  # for `solve`, with the seed

    @property
    def folder(self) -> Path:
        names = map(_folder_name, (self.case.name, self.case.scenario, self.variant))
        return Path("runs", *names, f"seed-{self.settings['seed']}")

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(self.settings.get("objectives") or self.case.problem.objectives)

    @cached_property
    def fingerprint(self) -> str:
        """Changes exactly when the problem or a setting that affects the result does.

        Defaults are left out, so writing one down changes nothing, nor does a later new setting.
        """
        settings = settings_from(self.settings).model_dump(exclude_defaults=True)
        if self.objectives == self.case.problem.objectives:
            settings.pop("objectives", None)
        if "seconds" not in settings:
            del settings["workers"]
        text = json.dumps([self.case.digest, settings], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Grid:
    runs: list[Run]
    workers: int | None
    inputs: tuple[Path, ...]
    warnings: tuple[Finding, ...]


def read_grid(path: Path) -> Grid:
    """Checks the whole file, its problems and every combination before anything runs."""
    findings, nowhere = Findings(), (None, Finding("", str(path)))
    entries = read_configuration(path, findings)
    sections = {key: entries.pop(key, nowhere) for key in _KEYS}
    common = _settings(entries, findings, _KEYS)
    workers = common.pop("workers", None)
    variants = {
        name: overridden(common, _settings(entries_of(*entry, findings), findings))
        for name, entry in _named(sections["variants"], "default", findings).items()
    }
    seeds = _seeds(*sections["seeds"], findings)
    problems = _problems(*sections["problems"], path.parent, findings)
    scenarios = {
        name: entries_of(*entry, findings)
        for name, entry in _named(sections["scenarios"], "as-is", findings).items()
    }
    within_bound(
        "runs in an experiment",
        len(problems) * len(scenarios) * len(variants) * len(seeds),
        nowhere[1],
    )
    cases = [
        Case(name, scenario, with_scenario(problem, changes, findings))
        for name, problem in problems.items()
        for scenario, changes in scenarios.items()
    ]
    for name, problem in problems.items():
        for variant, settings in variants.items():
            try:
                numeric_limits(problem.clock, settings["limits"])
            except InputError as error:
                findings.error(Finding(f"variant '{variant}' on '{name}': {error}", str(path)))
    findings.errors = list(dict.fromkeys(findings.errors))
    findings.raise_errors()
    runs = [
        Run(case, variant, {"workers": 1, **settings, "seed": seed})
        for seed in seeds  # seeds outermost, so that an unfinished grid is still an even one
        for case in cases
        for variant, settings in variants.items()
    ]
    inputs = (path, *(source for problem in problems.values() for source in problem.sources))
    doubts = (warning for problem in problems.values() for warning in problem.warnings)
    return Grid(runs, workers, inputs, (*findings.warnings, *doubts))


def _settings(
    entries: dict[str, Entry], findings: Findings, also_known: tuple[str, ...] = ()
) -> dict[str, Any]:
    if "seed" in entries:
        findings.error(
            replace(
                entries["seed"][1], message="an experiment has 'seeds', at the top, and no 'seed'"
            )
        )
    return typed_settings(entries, findings, also_known)


def _named(section: Entry, usual: str, findings: Findings) -> dict[str, Entry]:
    named = named_entries(*section, findings) or {usual: (None, section[1])}
    _refuse_alike(named, section[1], findings)
    return named


def _seeds(cell: Any, place: Finding, findings: Findings) -> list[int]:
    def whole(value: Any, least: int) -> int:
        row = Row({"seeds": value}, lambda _: replace(place, message="seeds: "), findings, Style())
        return row.whole("seeds", 1, least)

    if not isinstance(cell, list):
        within_bound("runs in an experiment", count := whole(cell, 1), place)
        return list(range(count))
    seeds = [whole(item, 0) for item in split_list(cell)]
    if not seeds or len(set(seeds)) < len(seeds):
        findings.error(replace(place, message="seeds: give one or more seeds, each once"))
    return seeds


def _problems(cell: Any, place: Finding, folder: Path, findings: Findings) -> dict[str, Problem]:
    """A list of paths, or names with their paths."""
    paths = (
        list(cell.values())
        if isinstance(cell, dict)
        else cell
        if isinstance(cell, list)
        else [cell]
    )
    if not paths or not all(isinstance(path, str) for path in paths):
        findings.error(replace(place, message="problems: give a list of problem files or folders"))
        return {}
    files = [file_in(folder, path) for path in paths]
    names = list(cell if isinstance(cell, dict) else map(name_of, files))
    _refuse_alike(names, place, findings)
    problems = {}
    for name, file in zip(names, files, strict=True):
        with findings.gathering():
            problems[name] = read(file)
    return problems


def _refuse_alike(names: Iterable[str], place: Finding, findings: Findings) -> None:
    for name, count in Counter(name.casefold() for name in names).items():
        if count > 1:
            findings.error(
                replace(
                    place,
                    message=f"two entries are called '{name}'; name them apart, as 'name: ...'",
                )
            )


def _folder_name(name: str) -> str:
    """Any name as one safe folder name, different for different names."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", name)[:40]
    return (
        safe
        if name and safe == name
        else f"{safe.strip('-')}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"
    )
