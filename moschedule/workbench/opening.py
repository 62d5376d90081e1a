"""Turns a file that is opened, dropped or reloaded into a scenario."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from moschedule.exchange.formats import SeveralProjectsError
from moschedule.meeting.updating import updated
from moschedule.model.errors import InputError
from moschedule.workbench.inputs import Input, Offer, read_input, schedule_digest
from moschedule.workbench.scenarios import Scenario, name_from
from moschedule.workbench.worker import faults_of
from moschedule.workbench.workspace import InputRecord, Workspace


class Opener:
    """Reads one file at a time, and remembers what was wrong with the last one."""

    def __init__(self, workspace: Workspace, path: Path | None) -> None:
        self._workspace, self._lock = workspace, threading.Lock()
        self.own = Offer.of_path(path) if path else None  # The command line named this file.
        self.reading = self.own and self.own.label
        self._refusal: dict[str, Any] | None = None
        self._unsettled: tuple[Offer, InputRecord | None] | None = None  # It awaits a project.
        self._stamps: dict[Path, tuple[int, int] | None] = {}

    def status(self) -> dict[str, Any]:
        return {
            "reading": self.reading,
            "refusal": self._refusal,
            "ownFile": self.own and self.own.label,
            "hasChanged": _stamps_of(self._stamps) != self._stamps,
        }

    def open_own(self) -> Scenario | None:
        """Open the command line's file. A schedule of several projects opens as it last did."""
        if self.own is None:
            raise InputError("no file was named on the command line; drop one on the page")
        records = [one for one in self._workspace.inputs.values() if one.label == self.own.label]
        return self.open(replace(self.own, project=records[-1].project if records else None))

    def choose(self, project: str) -> Scenario | None:
        if self._unsettled is None:
            raise InputError("no file is waiting for a project to be chosen; open it again")
        offer, replaces = self._unsettled
        return self.open(replace(offer, project=project), replaces)

    def dismiss(self) -> None:
        self._refusal = self._unsettled = None

    def open(self, offer: Offer, replaces: InputRecord | None = None) -> Scenario | None:
        """Return the file's scenario, which is an old one if nothing has changed, or else None.

        The file is a newer version of the one that it `replaces`, or by default of any by its name.
        """
        with self._lock:
            self.dismiss()
            self.reading = offer.label
            try:
                return self._opened(offer, replaces)
            except SeveralProjectsError as error:
                self._unsettled = offer, replaces
                self._refusal = {"label": offer.label, "projects": list(error.projects.items())}
            except Exception as error:  # Whatever the file holds, the meeting must go on.
                self._refusal = {"label": offer.label, "faults": faults_of(error)}
            finally:
                self.reading = None
        return None

    def _opened(self, offer: Offer, replaces: InputRecord | None) -> Scenario:
        workspace, known = self._workspace, replaces or offer
        earlier = [
            one
            for one in workspace.scenarios.values()
            if (record := workspace.inputs[one.input]).label == known.label
            and record.project == known.project
        ]
        baselines = [one for one in earlier if one.baseline == one.number and not one.is_undone]
        last = baselines[-1] if baselines else None
        digest = last and workspace.inputs[last.input].digest
        is_own = self.own is not None and offer.path == self.own.path
        if offer.path and is_own:
            self._stamps = _stamps_of({offer.path, *self._stamps})
        # Importing a large schedule takes seconds, so its bytes are compared first.
        if not (last and offer.path and schedule_digest(offer.path) == digest):
            found = read_input(offer)
            if is_own:
                self._stamps = _stamps_of(found.problem.sources) | self._stamps
            if last is None or found.digest != digest:
                return self._scenario_of(found, last)
        current = [one for one in earlier if one.number == workspace.current]
        return current[0] if current else earlier[-1]

    def _scenario_of(self, found: Input, last: Scenario | None) -> Scenario:
        """Add the scenario for a file, with the agreed baseline if the `last` one had any."""
        workspace, problem = self._workspace, found.problem
        name = f"{found.label}, {found.project}" if found.project else found.label
        scenario = Scenario(0, name_from(f"{name}, reloaded" if last else name), 0, 0)
        if last and last.agreement and not found.run:
            problem, requests, notes = updated(
                workspace.result(last.number).problem,
                last.requests,
                workspace.problem_as_read(last.input),
                problem,
                has_actuals=found.schedule_suffix is not None,
            )
            shown = workspace.scenarios.get(workspace.current or 0)
            if shown and shown.agreement != last.agreement:
                source = f"The baseline is the latest agreed plan, of scenario {last.agreement}."
                notes = (f"{source} To drop it, show that scenario and press Undo.", *notes)
            scenario = replace(scenario, agreement=last.agreement, requests=requests, notes=notes)
        elif found.run:
            scenario = replace(scenario, requests=found.run.origin.requests)
        number = workspace.next_number("scenario")
        scenario = replace(
            scenario,
            number=number,
            baseline=number,
            input=workspace.add_input(found).number,
            parent=workspace.current if last else None,
        )
        workspace.put(scenario, found.run or scenario.unsolved(problem))
        return workspace.scenario(number)


def _stamps_of(paths: Iterable[Path]) -> dict[Path, tuple[int, int] | None]:
    """Return each file's size and time of change, which show that someone has saved it."""
    stamps: dict[Path, tuple[int, int] | None] = {}
    for path in paths:
        stamps[path] = None
        with suppress(OSError):
            if path.is_file():
                stamps[path] = path.stat().st_size, path.stat().st_mtime_ns
    return stamps
