"""Submit, follow, stop and fetch runs."""

from dataclasses import dataclass
from typing import Annotated

from flask import Response
from msgspec import Meta

from slc.formats.output import MEDIA_TYPES, render
from slc.model.options import OPTIONS
from slc.model.result import ResultData
from slc.model.run_status import STATES, RunStatus, State
from slc_api.access import owner
from slc_api.downloads import download, file_content, format_parameter
from slc_api.openapi.bodies import envelope, patch, upload
from slc_api.openapi.records import ref
from slc_api.operations import Json, Routes
from slc_api.parameters import one_of, parameter
from slc_api.service import service
from slc_api.submissions import (
    ENVELOPE_KEYS,
    FILENAME,
    IDEMPOTENCY_KEY,
    START,
    idempotency_key,
    options_in,
    read_object,
    read_submission,
)
from slc_models.queue import prices
from slc_models.resources import runs
from slc_models.resources.views import HistoryPoint

_LONGEST_WAIT = 30.0

_SUBMISSION = (*OPTIONS.values(), FILENAME)
_ENVELOPE = (*ENVELOPE_KEYS, START)
_EDITABLE = (OPTIONS["label"],)
_PAGE = (
    parameter(
        "q",
        Annotated[str, Meta(max_length=256)],
        "Only the runs with each of these words in their label or their instance's name, in any letter case.",
        "text of at most 256 characters",
    ),
    parameter("state", State, "Only the runs in this state.", one_of(STATES)),
    parameter("limit", Annotated[int, Meta(ge=1, le=1000)], "The most runs on a page.", "from 1 to 1,000", 50),
    parameter("cursor", str, "The `next_cursor` of the page before.", "text"),
)
_WAIT = parameter(
    "wait",
    Annotated[float, Meta(ge=0)],
    f"Seconds to hold the reply until the run ends; more than {_LONGEST_WAIT:g} counts as that.",
    "a number of seconds, 0 or more",
    0,
)
_FORMAT = format_parameter(MEDIA_TYPES, "The result as data, the schedule as a table, the plan, or its chart.")
_MORE_TIME = OPTIONS["time_limit"]._replace(
    default=None, description="Further seconds to search; by default as many as at submission."
)

routes = Routes("Runs", "A run is one background solve of an instance.")


@dataclass(frozen=True)
class RunPage:
    """Some of a key's runs.

    Attributes:
        runs: Newest first.
        next_cursor: The `cursor` of the next page. None on the last.
    """

    runs: list[RunStatus]
    next_cursor: str | None


@dataclass(frozen=True)
class History:
    """A run's figures over time, oldest first. A long history is thinned."""

    history: list[HistoryPoint]


@routes.operation(
    "POST",
    "/v1/runs",
    "The run, which is stored and will end.",
    status=202,
    query=_SUBMISSION,
    headers=[IDEMPOTENCY_KEY],
    body=upload({"oneOf": [ref("Instance"), envelope(_ENVELOPE)]}),
    refusals=[404, 429],
)
def submit_run(query: Json) -> RunStatus:
    """Start a run.

    Send an instance file in any format, raw or as a multipart form, with options in the query.
    Or send `{"instance": object or id, "options": {...}}`.
    """
    key, given = idempotency_key(), read_submission(query, _SUBMISSION, _ENVELOPE)
    return runs.submit(service().store, owner(), given.instance, given.options, key, given.start)


@routes.operation("GET", "/v1/runs", "A page of runs.", query=_PAGE)
def list_runs(query: Json) -> RunPage:
    """List runs.

    This key's runs, newest first.
    """
    return RunPage(*runs.page(service().store, owner(), search=query.pop("q", None), **query))


@routes.operation("GET", "/v1/runs/<id>", "The run.", query=[_WAIT])
def get_run(id: str, query: Json) -> RunStatus:
    """Poll a run.

    The reply is small, whatever the instance's size. With `wait`, ask again until the run has ended.
    """
    return service().wait(owner(), id, min(query.get("wait", 0), _LONGEST_WAIT))


@routes.operation("PATCH", "/v1/runs/<id>", "The run.", body=patch(_EDITABLE, {"A label": {"label": "Week 12"}}))
def label_run(id: str) -> RunStatus:
    """Label a run.

    In any state. The label is all that can be changed.
    """
    if "label" in (given := read_object(_EDITABLE)):
        runs.relabel(service().store, owner(), id, given["label"])
    return runs.get(service().store, owner(), id)


@routes.operation(
    "GET", "/v1/runs/<id>/result", "The result.", query=[_FORMAT], content=file_content(MEDIA_TYPES, ResultData)
)
def get_result(id: str, query: Json) -> Response:
    """Fetch a run's result.

    The best result so far, at any time. Its status is `unknown` until there is a schedule or a conflict.
    """
    run, format = runs.get(service().store, owner(), id), query.get("format", "json")
    if run.ended:
        prices.wait(service().store, run.id)
    with service().turn_to_write(run.size):
        content = render(runs.result(service().store, owner(), id), format)
        return download(content, format, run.name or "schedule", run.id, attach=format != "json")


@routes.operation("GET", "/v1/runs/<id>/history", "The history.")
def get_history(id: str) -> History:
    """Fetch a run's history.

    The best value, its makespan and the lower bound over time.
    """
    return History(runs.history(service().store, owner(), id))


@routes.operation("POST", "/v1/runs/<id>/cancel", "The run, ended.")
def cancel_run(id: str) -> RunStatus:
    """Cancel a run.

    Stops it and keeps the best schedule. A run that has ended stays as it is.
    """
    return runs.cancel(service().store, owner(), id)


@routes.operation("POST", "/v1/runs/<id>/resume", "The run, queued again.", query=[_MORE_TIME], refusals=[409, 429])
def resume_run(id: str, query: Json) -> RunStatus:
    """Resume a run.

    Goes on from the open subproblems of a run that was cancelled, ran out of time or failed.
    """
    return runs.resume(service().store, owner(), id, options_in(query).time_limit if query else None)


@routes.operation("DELETE", "/v1/runs/<id>", "Deleted.", status=204)
def delete_run(id: str) -> None:
    """Delete a run.

    In any state, with its result and history. Its instance stays.
    """
    runs.delete(service().store, owner(), id)
