"""The routes under `/api`. Each reads a request, calls the session, and returns JSON.

No route takes a path. Scenarios, views and plans are numbers, and an upload's name is only a label.
"""

import base64
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from plotly.io.json import to_json_plotly
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse

import moschedule
from moschedule.decision.stress import SAMPLES
from moschedule.explanation.amounts import amounts
from moschedule.explanation.notices import shortage_before_freeze
from moschedule.files.examples import about, examples
from moschedule.model.arrays import NONE
from moschedule.model.errors import InputError, NoPlanError
from moschedule.model.text import job_title
from moschedule.report.chances import chances_of
from moschedule.workbench import downloads
from moschedule.workbench.inputs import Offer
from moschedule.workbench.scenarios import name_from
from moschedule.workbench.session import Session, StaleViewError
from moschedule.workbench.uploads import label_of
from moschedule.workbench.views import GUEST, Guest, View
from moschedule.workbench.worker import faults_of
from moschedule.workbench.workspace import AGREED_PLAN

_FIRST_EXAMPLES = ("precast-year", "starter", "kope")  # These are the most like a planner's own.

router = APIRouter()


async def _session(request: Request) -> Session:
    return request.app.state.session


TheSession = Annotated[Session, Depends(_session)]


async def _view(view: int, session: TheSession) -> View:
    return session.view(view)


TheView = Annotated[View, Depends(_view)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Named(Body):
    name: str


class Beside(Body):
    """A plan to draw beside a scenario's: one that a view shows, or else one of a scenario."""

    view: int | None = None
    scenario: int | None = None
    row: int | None = None


class Edit(Body):
    name: Annotated[str, Field(pattern=r"\S")] | None = None
    is_undone: bool | None = None
    is_current: bool = False


class Requests(Body):
    """A what-if's requests, as `what_if` takes them."""

    keep: list[str] = []
    move: dict[str, tuple[str, str | None]] = {}
    duration: dict[str, str] = {}
    supply: dict[str, str] = {}


class Freeze(Body):
    freeze: str | None = None


class Delays(Body):
    """The delays to assume. With none, the problem's own get a quick look with fewer samples."""

    spread: float | None = None
    overrun: float | None = None


def application(session: Session) -> FastAPI:
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None, redirect_slashes=False)
    app.state.session = session
    app.include_router(router)
    known = InputError, NoPlanError, OSError, MemoryError, ClientDisconnect
    for kind in (*known, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, _refusal)
    return app


def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"faults": [error.detail]}, error.status_code)
    if isinstance(error, RequestValidationError | ClientDisconnect):
        return JSONResponse({"faults": ["The request could not be read."]}, 400)
    codes = {StaleViewError: 410, InputError: 400, NoPlanError: 409}
    code = next((code for kind, code in codes.items() if isinstance(error, kind)), 500)
    return _json({"faults": faults_of(error)}, code)


def _json(value: Any, code: int = 200) -> Response:
    """Return JSON that may hold NumPy's arrays. FastAPI's own encoder is slow on large data."""
    return Response(to_json_plotly(value, engine="json"), code, media_type="application/json")


def _file(file: downloads.Download) -> Response:
    return _json(file._asdict() | {"data": base64.b64encode(file.data).decode()})


@router.get("/status")
def status(session: TheSession, after: int | None = None, shown: int | None = None) -> Response:
    return _json(session.status(after, shown))


@router.post("/stop")
def stop(session: TheSession) -> None:
    session.worker.stop()
    session.announce()


@router.delete("/tasks/{number}")
def withdraw(number: int, session: TheSession) -> None:
    session.worker.withdraw(number)


# Files. Each route returns the file's scenario, or None if the status has a refusal or a question.


@router.post("/uploads")
async def upload(
    request: Request, session: TheSession, name: str, replaces: int | None = None
) -> int | None:
    """Open the request's body as a file. It may be a newer version of the one behind a scenario."""
    record = session.workspace.input_of(replaces) if replaces else None
    offer = Offer(label_of(name), None, await request.body(), record.project if record else None)
    return await run_in_threadpool(session.open, partial(session.opener.open, offer, record))


@router.get("/examples")
def list_examples() -> dict[str, str]:
    files = dict.fromkeys(_FIRST_EXAMPLES, Path()) | examples()
    return {name: about(file)[0] for name, file in files.items()}


@router.get("/template")
def template() -> Response:
    return _file(downloads.template())


@router.post("/example")
def example(body: Named, session: TheSession) -> int | None:
    return session.open(partial(session.opener.open, Offer.of_example(body.name)))


@router.post("/project")
def project(body: Named, session: TheSession) -> int | None:
    return session.open(partial(session.opener.choose, body.name))


@router.post("/reload")
def reload(session: TheSession) -> int | None:
    return session.open(session.opener.open_own)


@router.delete("/refusal")
def dismiss(session: TheSession) -> None:
    session.opener.dismiss()
    session.announce()


# Scenarios.


@router.get("/fronts")
def fronts(session: TheSession) -> Response:
    return _json({number: one.summary.front for number, one in session.workspace.scenarios.items()})


@router.get("/scenarios/{number}/notes")
def notes(number: int, session: TheSession) -> Response:
    record = session.workspace.input_of(number)
    return _json({"warnings": record.warnings, "imported": record.import_notes})


@router.patch("/scenarios/{number}")
def edit(number: int, body: Edit, session: TheSession) -> None:
    changes = {"name": body.name and name_from(body.name), "is_undone": body.is_undone}
    given = {key: value for key, value in changes.items() if value is not None}
    session.edit(number, body.is_current, **given)


@router.post("/scenarios/{number}/search")
def search(number: int, session: TheSession) -> int:
    return session.search_on(number)


@router.post("/scenarios/{number}/views")
def show(number: int, body: Beside, session: TheSession) -> Response:
    guest = None
    if body.view is not None and body.row == GUEST:
        guest = session.view(body.view).guest
    elif body.view is not None and body.row is not None:
        guest = Guest.of("Previous plan", session.view(body.view).result, body.row)
    elif body.scenario is not None and body.row is not None:
        which = "baseline" if body.row == NONE else f"plan {body.row + 1}"
        result = session.workspace.result(body.scenario)
        guest = Guest.of(f"Scenario {body.scenario}, {which}", result, body.row)
    return _json(session.show(number, guest))


# One plan of a view. The row -1 is the baseline.

_PLAN = "/views/{view}/plans/{row}"


@router.get(_PLAN)
def plan(view: TheView, row: int, session: TheSession) -> Response:
    response = _json(view.pack(row))
    session.is_on_screen.set()
    return response


@router.post(f"{_PLAN}/what-if")
def what_if(view: TheView, row: int, body: Requests, session: TheSession) -> Response:
    return _json(session.ask(view, row, body.model_dump()))


@router.post(f"{_PLAN}/proof")
def prove(view: TheView, row: int, session: TheSession) -> int:
    return session.prove(view, row)


@router.post(f"{_PLAN}/stress")
def stress(view: TheView, row: int, body: Delays) -> Response:
    view.plan(row)  # This refuses a row that is no plan.
    delays = body.model_dump(exclude_none=True)
    numbers = [] if row == NONE else [row + 1]
    return _json(chances_of(view.result, numbers, SAMPLES if delays else None, **delays).for_page())


@router.post(f"{_PLAN}/freeze")
def jobs_fixed(view: TheView, row: int, body: Freeze, session: TheSession) -> Response:
    """Return the jobs that agreeing with this freeze would fix, and those that it would free."""
    before, after = (session.agreed_problem(view, row, one) for one in (None, body.freeze))
    was, now, start = before.columns.frozen, after.columns.frozen, after.columns.start

    def lines(jobs: Any) -> list[tuple[str, str]]:
        in_order = sorted(jobs.nonzero()[0].tolist(), key=start.__getitem__)
        return [(job_title(after, job), str(after.show_start(job, start[job]))) for job in in_order]

    warnings = [str(one) for one in after.warnings if one not in before.warnings]
    hidden, known = (shortage_before_freeze(moschedule.evaluate(one)) for one in (after, before))
    if hidden and hidden != known:
        warnings.append(f"Before that date the plan is short of {amounts(after, hidden)}")
    return _json({"fixed": lines(now & ~was), "freed": lines(was & ~now), "warnings": warnings})


@router.post(f"{_PLAN}/agreement")
def agree(view: TheView, row: int, body: Freeze, session: TheSession) -> int:
    return session.agree(view, row, body.freeze)


@router.get(f"{_PLAN}/files/{{kind}}")
def download(
    view: TheView,
    row: int,
    kind: Literal["plan", "agreed", "report", "schedule", "problem"],
    session: TheSession,
) -> Response:
    """Return a file together with its notes, so the page can show an export's verdict."""
    workspace, scenario = session.workspace, session.workspace.scenario(view.scenario)
    if kind == "plan":
        file = downloads.plan_workbook(view.result, row)
    elif kind == "agreed":
        file = downloads.Download(AGREED_PLAN, workspace.agreed_plan(scenario))
    elif kind == "report":
        file = downloads.offline_report(
            view.result, workspace.folder_of("scenario", scenario.number)
        )
    elif kind == "problem":
        file = downloads.problem_workbook(session.agreed_problem(view, row, None))
    else:
        record = workspace.inputs[scenario.input]
        if record.schedule_suffix is None:
            raise InputError(f"{record.label} is no schedule from Project or P6")
        file = downloads.corrected_schedule(
            view.plan(row), record, workspace.schedule(record.number)
        )
    return _file(file)
