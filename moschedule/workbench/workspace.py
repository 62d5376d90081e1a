"""Keeps the scenarios, and each version of the planner's file, in a folder.

A scenario is an ordinary run folder with one more file, and is written in one step, so a kill
leaves it whole or absent. What cannot be written, as on a full disk, stays in memory and is tried
again with the next save. `docs/runs.md` describes the folder.
"""

import json
import re
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import moschedule
from moschedule.files.journal import settle
from moschedule.files.output import write_folder
from moschedule.files.runs import problem_folder, replace_run, run_files
from moschedule.files.runs.record import RECORD
from moschedule.files.versions import refuse_newer
from moschedule.model.errors import Finding, InputError
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.workbench.folder import INDEX
from moschedule.workbench.inputs import Input
from moschedule.workbench.scenarios import Scenario, Summary

Record = TypeVar("Record")

_FORMAT = 1
_RESULTS_IN_MEMORY = 3  # A meeting goes back and forth between a few. The rest are read again.
AGREED_PLAN = "agreed-plan.xlsx"


@dataclass(frozen=True)
class InputRecord:
    """What is kept about one version of the planner's file."""

    number: int
    label: str
    digest: str
    schedule_suffix: str | None
    project: str | None
    warnings: list[str]
    import_notes: list[dict[str, Any]]


class Workspace:
    """The scenarios and inputs of one folder. Any thread may call any method."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.trouble = folder, ""  # `trouble` says why the last save failed.
        self.damaged: list[str] = []
        self.revisions: Counter[int] = Counter()  # This counts the results that each scenario got.
        self._lock, self._saving = threading.RLock(), threading.Lock()
        self._results: OrderedDict[int, Result] = OrderedDict()
        self._unsaved_results: dict[int, Result] = {}
        self._unsaved_inputs: dict[int, Input] = {}
        self._unsaved_files: dict[Path, bytes] = {}
        self._last_numbers = {"scenario": 0, "input": 0}
        self.inputs = dict(self._records("input", lambda stored: InputRecord(**stored)))
        found = self._records("scenario", Scenario.from_json)
        self.scenarios = {number: one for number, one in found if one.input in self.inputs}
        self.current = self._stored_current()

    def scenario(self, number: int) -> Scenario:
        if number not in self.scenarios:
            raise InputError(f"there is no scenario {number}")
        return self.scenarios[number]

    def input_of(self, scenario: int) -> InputRecord:
        """Return the version of the planner's file that a scenario comes from."""
        return self.inputs[self.scenario(scenario).input]

    def next_number(self, kind: str) -> int:
        with self._lock:
            self._last_numbers[kind] += 1
            return self._last_numbers[kind]

    def folder_of(self, kind: str, number: int) -> Path:
        return self.folder / f"{kind}-{number:03}"

    def add_input(self, found: Input) -> InputRecord:
        record = InputRecord(
            self.next_number("input"),
            found.label,
            found.digest,
            found.schedule_suffix,
            found.project,
            [str(warning) for warning in found.problem.warnings],
            list(found.import_notes),
        )
        with self._lock:
            self.inputs = self.inputs | {record.number: record}
            self._unsaved_inputs[record.number] = found
        return record

    def problem_as_read(self, number: int) -> Problem:
        if found := self._unsaved_inputs.get(number):
            return found.problem
        return moschedule.read(self.folder_of("input", number) / "problem")

    def schedule(self, number: int) -> bytes:
        """Return the schedule as it was imported, whatever has become of the planner's file."""
        if found := self._unsaved_inputs.get(number):
            return found.contents[0]
        return self._schedule_path(self.inputs[number]).read_bytes()

    def agreed_plan(self, scenario: Scenario) -> bytes:
        """Return the workbook of the plan that was last agreed on the way to this scenario."""
        path = self.folder_of("scenario", scenario.agreement or 0) / AGREED_PLAN
        if not (data := self._unsaved_files.get(path)) and not path.is_file():
            raise InputError("no plan has been agreed on the way to this scenario")
        return data or path.read_bytes()

    def add_file(self, path: Path, data: bytes) -> None:
        with self._lock:
            self._unsaved_files[path] = data

    def put(self, scenario: Scenario, result: Result) -> None:
        """Add a scenario, or give it another result. What was edited in it meanwhile stays."""
        number, summary = scenario.number, Summary.of(result)
        result = replace(result, folder_name=self.folder_of("scenario", number).name)
        with self._lock:
            scenario = replace(self.scenarios.get(number, scenario), summary=summary)
            # The dictionaries are replaced and never changed, so that readers need no lock.
            self.scenarios = self.scenarios | {number: scenario}
            self._unsaved_results[number] = self._remember(number, result)
            self.revisions[number] += 1

    def edit(self, number: int, **changes: Any) -> None:
        with self._lock:
            edited = replace(self.scenario(number), **changes)
            self.scenarios = self.scenarios | {number: edited}
            self.add_file(self.folder_of("scenario", number) / "scenario.json", _json(edited))

    def make_current(self, number: int) -> None:
        """Remember the scenario that a new tab, or the next workbench, is to open on."""
        with self._lock:
            if self.scenario(number).number != self.current:
                self.current = number
                index = json.dumps({"format": _FORMAT, "current": number})
                self.add_file(self.folder / INDEX, index.encode())

    def result(self, number: int) -> Result:
        """Return a scenario's result, which has no plans if its search has not found any."""
        scenario, folder = self.scenario(number), self.folder_of("scenario", number)
        with self._lock:
            for known in (self._unsaved_results, self._results):
                if number in known:
                    return self._remember(number, known[number])
        if (folder / RECORD).is_file():
            loaded = moschedule.load(folder)
        else:
            loaded = scenario.unsolved(moschedule.read(folder / "problem"))
        with self._lock:  # A search may have ended while the folder was being read.
            return self._remember(number, self._results.get(number, loaded))

    def unsaved_names(self) -> list[str]:
        with self._lock:
            return [self.scenarios[number].name for number in self._unsaved_results]

    def save(self) -> None:
        """Write all that is not on the disk yet. A failure is noted in `trouble`."""
        with self._saving:
            try:
                self._drain(self._unsaved_inputs, self._write_input)
                self._drain(self._unsaved_results, self._write_scenario)
                self._drain(self._unsaved_files, _write_file)
                self.trouble = ""
            except InputError as error:
                self.trouble = str(error)

    def _drain(self, unsaved: dict[Any, Any], write: Callable[[Any, Any], None]) -> None:
        for key, value in unsaved.copy().items():
            write(key, value)
            with self._lock:
                if unsaved[key] is value:
                    del unsaved[key]

    def _write_input(self, number: int, found: Input) -> None:
        record = self.inputs[number]
        files = problem_folder(found.problem)
        if record.schedule_suffix is not None:
            files[self._schedule_path(record).name] = found.contents[0]
        write_folder(self.folder_of("input", number), files | {"input.json": _json(record)}, True)

    def _write_scenario(self, number: int, result: Result) -> None:
        folder = self.folder_of("scenario", number)
        files = run_files(result) if result.plans else problem_folder(result.problem)
        with self._lock:  # The record in here is newer than one that waits after an edit.
            self._unsaved_files.pop(folder / "scenario.json", None)
            files = {"scenario.json": _json(self.scenarios[number]), **files}
        replace_run(folder, files, force=True)

    def _schedule_path(self, record: InputRecord) -> Path:
        return self.folder_of("input", record.number) / f"schedule{record.schedule_suffix}"

    def _remember(self, number: int, result: Result) -> Result:
        self._results[number] = result
        self._results.move_to_end(number)
        while len(self._results) > _RESULTS_IN_MEMORY:
            self._results.popitem(last=False)
        return result

    def _records(
        self, kind: str, parse: Callable[[dict[str, Any]], Record]
    ) -> Iterator[tuple[int, Record]]:
        """Yield each folder's number and record. A number is never used again, even if damaged."""
        names = (re.fullmatch(rf"{kind}-(\d{{3,9}})", path.name) for path in self.folder.iterdir())
        for number in sorted(int(name[1]) for name in names if name):
            self._last_numbers[kind], folder = number, self.folder_of(kind, number)
            settle(folder)
            if not (path := folder / f"{kind}.json").is_file():
                continue
            try:
                yield number, parse(_stored(path) | {"number": number})
            except InputError as error:
                self.damaged.append(f"{error}.")
            except (OSError, ValueError, TypeError, KeyError, RecursionError):
                self.damaged.append(f"{path} is damaged, so that {kind} is left out.")

    def _stored_current(self) -> int | None:
        settle(self.folder)
        try:
            number = _stored(self.folder / INDEX)["current"]
        except InputError:
            raise
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            number = None
        is_known = isinstance(number, int) and number in self.scenarios
        return number if is_known else max(self.scenarios, default=None)


def _write_file(path: Path, data: bytes) -> None:
    write_folder(path.parent, {path.name: data}, force=True)


def _json(record: Scenario | InputRecord) -> bytes:
    return json.dumps({"format": _FORMAT, **asdict(record)}, default=str).encode()


def _stored(path: Path) -> dict[str, Any]:
    stored: Mapping[str, Any] = json.loads(path.read_bytes())
    refuse_newer(stored["format"], _FORMAT, Finding("", str(path)))
    return {key: value for key, value in stored.items() if key != "format"}
