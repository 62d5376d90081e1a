"""What the workbench can do. Each action calls the package's functions, and files the answer."""

import itertools
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Any

import moschedule
from moschedule.meeting.agreement import with_default_objectives
from moschedule.model.arrays import NONE
from moschedule.model.errors import InputError, NoPlanError
from moschedule.model.problem import Problem
from moschedule.model.result import Asked, Result
from moschedule.model.text import capitalised
from moschedule.workbench import downloads
from moschedule.workbench.opening import Opener
from moschedule.workbench.scenarios import Scenario, name_from
from moschedule.workbench.views import Guest, View, with_plan
from moschedule.workbench.worker import Outcome, Task, Worker
from moschedule.workbench.workspace import AGREED_PLAN, Workspace

_MOST_VIEWS = 6  # This serves a few tabs, each of which may be changing from one view to the next.
_MOST_OUTCOMES = 10  # A tab looks for its task among this many that have ended.
# A tab's question for news waits this long for some, or less while there is progress to show.
_IDLE_WAIT, _BUSY_WAIT = 1.0, 0.2
_DRAWING_SECONDS = 0.15  # A search would take both cores from a browser that is drawing a preview.
_HEAD_START = 3  # The first baseline has up to this many seconds before the search loads.
_LONGER_SECONDS, _PROOF_SECONDS = 15, 30  # A meeting will wait about so long, and may press Stop.
_CLOSING_SECONDS = 20  # On Ctrl-C, a search gets this long to hand in and save its plans.


class StaleViewError(InputError):
    """A tab has asked about a view that is no longer held, and must fetch a new one."""

    def __init__(self) -> None:
        super().__init__("this page was out of date; please try again")


class Session:
    """The state that all tabs share. Any thread may call any method."""

    def __init__(self, folder: Path, path: Path | None) -> None:
        self.workspace = Workspace(folder)
        self.opener = Opener(self.workspace, path)
        self.worker = Worker(self._ended, self.announce)
        self._news, self._version = threading.Condition(), 0
        self._outcomes: deque[Outcome] = deque(maxlen=_MOST_OUTCOMES)
        self._views: OrderedDict[int, View] = OrderedDict()
        self._view_numbers, self.is_on_screen = itertools.count(1), threading.Event()

    def begin(self) -> None:
        """Read the command line's file, and then ready the search behind the page."""
        if self.opener.own and (number := self.open(self.opener.open_own)):
            with suppress(InputError):  # The page will ask again, and show the fault.
                self.show(number, None)  # Plotly's first figure is slow, and the browser is busy.
            self.is_on_screen.wait(_HEAD_START)
        self.worker.start()

    def close(self) -> bool:
        """Stop any search and save. Return False if a thread is still busy."""
        self.announce()  # This answers the tabs that wait for news.
        has_ended = self.worker.close(_CLOSING_SECONDS)
        self.workspace.save()
        return has_ended and not self.opener.reading

    # What the tabs are told.

    def announce(self) -> None:
        with self._news:
            self._version += 1
            self._news.notify_all()

    def status(self, after: int | None, shown: int | None) -> dict[str, Any]:
        """Return the state of the work, once it is newer than the version `after`, or soon."""
        with self._news:
            if shown in self._views:
                self._views.move_to_end(shown or 0)
            is_busy = self.worker.latest or self.worker.compiling_since
            self._news.wait_for(
                lambda: self._version != after, _BUSY_WAIT if is_busy else _IDLE_WAIT
            )
            version, outcomes = self._version, list(map(asdict, self._outcomes))
        workspace, since = self.workspace, self.worker.compiling_since
        status = {
            "version": version,
            "task": _task_json(self.worker.latest),
            "outcomes": outcomes,
            "compiling": since and time.monotonic() - since,
            **self.opener.status(),
            "trouble": workspace.trouble,
            "damaged": workspace.damaged,
            "current": workspace.current,
        }
        if version != after:
            status["scenarios"] = [self._listed(one) for one in workspace.scenarios.values()]
        return status

    def _listed(self, scenario: Scenario) -> dict[str, Any]:
        record, summary = self.workspace.inputs[scenario.input], scenario.summary
        return {
            **vars(scenario),
            "requests": [one.words for one in scenario.requests],
            "summary": {name: value for name, value in vars(summary).items() if name != "front"},
            "revision": self.workspace.revisions[scenario.number],
            "file": record.label,
            "isSchedule": record.schedule_suffix is not None,
        }

    def show(self, number: int, guest: Guest | None) -> dict[str, Any]:
        """Return a new view of a scenario, with the plans so far if its search is running."""
        revision, task = self.workspace.revisions[number], self.worker.running
        result, is_live = self.workspace.result(number), False
        if task and task.kind == "search" and task.scenario == number and task.progress:
            with suppress(NoPlanError):
                result, is_live = self._as_asked(number, task.progress.result()), True
        shown: dict[str, Any] = {"revision": revision, "isLive": is_live, "view": None}
        if not (result.plans or result.problem.has_baseline):
            return shown
        view = View(number, result, guest, is_live)
        shown |= {"view": next(self._view_numbers), "data": view.shared()}
        with self._news:
            self._views[shown["view"]] = view
            while len(self._views) > _MOST_VIEWS:
                self._views.popitem(last=False)
        return shown

    def view(self, number: int) -> View:
        with self._news:
            if number not in self._views:
                raise StaleViewError
            return self._views[number]

    # What changes the workspace.

    def open(self, read: Callable[[], Scenario | None]) -> int | None:
        """Make a file's scenario the current one. Return None if the file was refused."""
        scenario = read()
        if scenario:
            self.workspace.make_current(scenario.number)
            if not (scenario.summary.plans or scenario.failure or self._is_searched(scenario)):
                self._search(scenario.number)
            else:
                self.workspace.save()
        self.announce()
        return scenario.number if scenario else None

    def edit(self, number: int, is_current: bool, **changes: Any) -> None:
        if changes:
            self.workspace.edit(number, **changes)
        if is_current:
            self.workspace.make_current(number)
        self.workspace.save()
        self.announce()

    def search_on(self, number: int) -> int:
        """Search a scenario that has no plans, or else search on from its plans in a new one."""
        parent, result = self.workspace.scenario(number), self.workspace.result(number)
        if not result.plans:
            self._search(number)
            return number
        child = self._child_of(parent, f"{parent.name.removesuffix(', longer')}, longer")
        self.workspace.put(child, replace(result, proofs=()))
        self._search(child.number, from_run=result, seconds=_LONGER_SECONDS)
        return child.number

    def ask(self, view: View, row: int, requests: Mapping[str, Any]) -> dict[str, Any]:
        """Start a what-if on a plan, and return that plan with the requests merely carried out."""
        from moschedule.meeting.questions import as_requested  # This loads the search.

        requested, asked = as_requested(view.plan(row), **requests)
        words = "; ".join(one.words for one in asked)
        # The words for a duration begin with the job's name, which stays as the user wrote it.
        name = words if asked[0].kind == "duration" else capitalised(words)
        preview = view.preview(requested)

        def answer(task: Task) -> int | None:
            if task.stop.wait(_DRAWING_SECONDS):
                return None
            run, proposal = view.result, None if row == NONE else row + 1
            if not run.plans:  # No search has found a plan, so this one starts from the baseline.
                run, proposal = replace(with_plan(run, view.plan(NONE)), folder_name=""), 1
            found = moschedule.what_if(
                run, proposal, **requests, progress=task.watch, stop=task.stop
            )
            if task.is_replaced:
                return None
            notes = tuple(f"{one}." for one in found.warnings)
            parent = self.workspace.scenario(view.scenario)
            child = self._child_of(parent, name, requests=found.origin.requests, notes=notes)
            return self._filed(child, replace(found, warnings=()))

        return {
            "task": self.worker.submit("what-if", words, view.scenario, answer),
            "name": name,
            **preview,
        }

    def agreed_problem(self, view: View, row: int, freeze: str | None) -> Problem:
        """Return the problem that agreeing a plan would give, with any new freeze."""
        result = view.result
        if row == NONE:
            problem = replace(with_default_objectives(result.problem, result), requests=())
        else:
            problem = moschedule.agree(result, row + 1)
        return moschedule.replan(problem, freeze=freeze or None)

    def agree(self, view: View, row: int, freeze: str | None) -> int:
        """Make a plan the baseline of a new scenario, and keep its workbook as a record."""
        problem, parent = (
            self.agreed_problem(view, row, freeze),
            self.workspace.scenario(view.scenario),
        )
        workbook = downloads.plan_workbook(view.result, row)
        # These stay in the problem, and the planner's own file lacks them, so results still say so.
        lasting = tuple(one for one in parent.requests if one.is_lasting)
        child = self._child_of(parent, f"Agreed on {date.today()}", requests=lasting)
        child = replace(child, baseline=child.number, agreement=child.number)
        folder = self.workspace.folder_of("scenario", child.number)
        self.workspace.add_file(folder / AGREED_PLAN, workbook.data)
        self._filed(child, child.unsolved(problem))
        self._search(child.number, from_run=view.result if view.result.plans else None)
        return child.number

    def prove(self, view: View, row: int) -> int:
        """Start a proof. A cheaper plan that it finds begins a scenario of its own."""
        scenario, plan = self.workspace.scenario(view.scenario), view.plan(row)
        if row == NONE or view.is_live or self._is_searched(scenario):
            raise InputError("a proof is about a plan of a finished search; stop the search first")

        def work(task: Task) -> int:
            result = self.workspace.result(scenario.number)
            if result.plan(row + 1) != plan:
                raise StaleViewError
            proof = moschedule.prove(result, row + 1, seconds=_PROOF_SECONDS, stop=task.stop)
            proofs = {one.plan: one for one in result.proofs}
            if proof.plan not in proofs or proof.bound >= proofs[proof.plan].bound:
                proofs[proof.plan] = proof.record
            self.workspace.put(scenario, replace(result, proofs=tuple(proofs.values())))
            if proof.cheaper:
                child = self._child_of(scenario, f"Cheaper than plan {proof.plan}, by proof")
                problem = with_default_objectives(result.problem, result)
                wider = with_plan(result, proof.cheaper)
                found = moschedule.solve(problem, from_run=wider, generations=1, stop=task.stop)
                self.workspace.put(child, _with_requests(found, child.requests))
            self.workspace.save()
            return scenario.number

        return self.worker.submit("proof", f"plan {row + 1}", scenario.number, work)

    def _search(self, number: int, **settings: Any) -> None:
        def work(task: Task) -> int:
            scenario, earlier = self.workspace.scenario(number), self.workspace.result(number)
            problem = with_default_objectives(earlier.problem, earlier)
            try:
                found = moschedule.solve(problem, progress=task.watch, stop=task.stop, **settings)
            except (InputError, NoPlanError) as error:
                # A search that was stopped before its first plan has not shown that there is none.
                self.workspace.edit(number, failure="" if task.stop.is_set() else str(error))
            else:
                self.workspace.edit(number, failure="")
                self.workspace.put(scenario, self._as_asked(number, found))
            self.workspace.save()
            return number

        self.worker.submit("search", self.workspace.scenario(number).name, number, work)

    def _is_searched(self, scenario: Scenario) -> bool:
        task = self.worker.latest
        return bool(task and task.kind == "search" and task.scenario == scenario.number)

    def _child_of(self, parent: Scenario, name: str, **changes: Any) -> Scenario:
        number = self.workspace.next_number("scenario")
        same = parent.input, parent.baseline, parent.number, parent.agreement, parent.requests
        return replace(Scenario(number, name_from(name), *same), **changes)

    def _filed(self, scenario: Scenario, result: Result) -> int:
        """Save a new scenario before any tab is told of it, so that a kill cannot take it back."""
        self.workspace.put(scenario, result)
        self.workspace.make_current(scenario.number)
        self.workspace.save()
        return scenario.number

    def _as_asked(self, number: int, found: Result) -> Result:
        scenario = self.workspace.scenario(number)
        origin = replace(found.origin, files=(self.workspace.inputs[scenario.input].label,))
        return _with_requests(replace(found, origin=origin), scenario.requests)

    def _ended(self, outcome: Outcome) -> None:
        with self._news:
            self._outcomes.append(outcome)
        self.announce()


def _with_requests(result: Result, requests: tuple[Asked, ...]) -> Result:
    return replace(result, origin=replace(result.origin, requests=requests))


def _task_json(task: Task | None) -> dict[str, Any] | None:
    if task is None:
        return None
    seconds, progress = time.monotonic() - task.began if task.began else 0, task.progress
    share = progress.share if progress else seconds / _PROOF_SECONDS * (task.kind == "proof")
    return {
        **{name: getattr(task, name) for name in ("number", "kind", "title", "scenario")},
        "share": share,
        "plans": progress.plans if progress else 0,
        "isStopping": task.stop.is_set(),
    }
