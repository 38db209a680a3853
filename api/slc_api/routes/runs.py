"""Submit, follow, stop and fetch runs."""

from typing import Any

from apiflask import APIBlueprint, EmptySchema
from flask import Response

from slc.formats.output import MEDIA_TYPES
from slc.model.options import Options
from slc.model.run_status import RunStatus
from slc_api.access import owner
from slc_api.downloads import download
from slc_api.schemas import queries, responses
from slc_api.schemas.bodies import ref, upload
from slc_api.service import service
from slc_api.spec import UPLOAD_REFUSALS, refusals, reply
from slc_api.submissions import read_submission
from slc_models.resources import runs

Query = dict[str, Any]

_LARGE_RESULT_ROWS = 20_000
_RESULT_SCHEMAS = {kind: ref("Result") if format == "json" else {} for format, kind in MEDIA_TYPES.items()}

blueprint = APIBlueprint("runs", __name__, url_prefix="/v1/runs", tag="Runs")


@blueprint.post("")
@blueprint.input(queries.SubmitQuery, location="query")
@blueprint.input(queries.SubmitHeaders, location="headers")
@blueprint.output(responses.Run, 202, "The run, which is stored and will end.", headers=responses.Created)
@blueprint.doc(
    responses=refusals(*UPLOAD_REFUSALS, 404, 429), extensions=upload({"oneOf": [ref("Instance"), ref("Submission")]})
)
def submit_run(query_data: Query, headers_data: Query) -> tuple[RunStatus, dict[str, str]]:
    """Start a run

    Send an instance file in any format, raw or as a multipart form, with options in the query.
    Or send `{"instance": object or id, "options": {...}}`.
    """
    instance, options = read_submission(query_data, service().limits)
    run = runs.submit(service().store, owner(), instance, options, headers_data.get("idempotency_key"))
    return run, {"Location": f"/v1/runs/{run.id}"}


@blueprint.get("")
@blueprint.input(queries.PageQuery, location="query")
@blueprint.output(responses.RunPage, description="A page of runs.")
def list_runs(query_data: Query) -> dict[str, Any]:
    """List runs

    This key's runs, newest first.
    """
    page, next_cursor = runs.page(service().store, owner(), **query_data)
    return {"runs": page, "next_cursor": next_cursor}


@blueprint.get("/<id>")
@blueprint.input(queries.RunQuery, location="query")
@blueprint.output(responses.Run, description="The run.")
def get_run(id: str, query_data: Query) -> RunStatus:
    """Poll a run

    The reply is small, whatever the instance's size. With `wait`, ask again until the run has ended.
    """
    return service().wait(owner(), id, min(query_data["wait"], queries.LONGEST_WAIT))


@blueprint.get("/<id>/result")
@blueprint.input(queries.ResultQuery, location="query")
@blueprint.doc(responses=reply("The result.", _RESULT_SCHEMAS))
def get_result(id: str, query_data: Query) -> Response:
    """Fetch a run's result

    The best result so far, at any time. Its status is `unknown` until there is a schedule or a conflict.
    """
    run = runs.get(service().store, owner(), id)
    with service().turn(heavy=run.size.jobs + run.size.constraints > _LARGE_RESULT_ROWS):
        return download(run, runs.result(service().store, owner(), id), query_data["format"])


@blueprint.get("/<id>/history")
@blueprint.output(responses.History, description="The history.")
def get_history(id: str) -> dict[str, Any]:
    """Fetch a run's history

    Makespan and lower bound over time.
    """
    return {"history": runs.history(service().store, owner(), id)}


@blueprint.post("/<id>/cancel")
@blueprint.output(responses.Run, description="The run, ended.")
def cancel_run(id: str) -> RunStatus:
    """Cancel a run

    Stops it and keeps the best schedule. A run that has ended stays as it is.
    """
    return runs.cancel(service().store, owner(), id)


@blueprint.post("/<id>/resume")
@blueprint.input(queries.ResumeQuery, location="query")
@blueprint.output(responses.Run, description="The run, queued again.")
@blueprint.doc(responses=refusals(409, 429))
def resume_run(id: str, query_data: Query) -> RunStatus:
    """Resume a run

    Goes on from the open subproblems of a run that was cancelled, ran out of time or failed.
    """
    time_limit = Options.parse(query_data, service().limits).time_limit if query_data else None
    return runs.resume(service().store, owner(), id, time_limit)


@blueprint.delete("/<id>")
@blueprint.output(EmptySchema, 204, "Deleted.")
def delete_run(id: str) -> None:
    """Delete a run

    In any state, with its result and history. Its instance stays.
    """
    runs.delete(service().store, owner(), id)
