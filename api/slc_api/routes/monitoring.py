"""What operators, probes and autoscalers ask."""

from apiflask import APIBlueprint
from flask import Response

from slc_api import metrics
from slc_api.access import owner
from slc_api.problems import RETRY_SOON, ProblemError
from slc_api.schemas import responses
from slc_api.service import service
from slc_api.spec import refusals, reply
from slc_migrations import check_schema
from slc_models.resources import monitoring

blueprint = APIBlueprint("monitoring", __name__, tag="Monitoring")


@blueprint.get("/v1/workers")
@blueprint.output(responses.Workers, description="The workers.")
def list_workers() -> dict[str, object]:
    """List the live workers

    One entry for each worker process, with the run that it is on.
    """
    return {"workers": monitoring.live_workers(service().store, owner())}


@blueprint.get("/healthz")
@blueprint.output(responses.Health, description="The process answers.")
def check_liveness() -> dict[str, str]:
    """Check liveness

    Depends on neither the database nor the broker.
    """
    return {"status": "ok"}


@blueprint.get("/readyz")
@blueprint.output(responses.Readiness, description="All three are in order.")
@blueprint.doc(responses=refusals(503))
def check_readiness() -> dict[str, str]:
    """Check readiness

    Checks the database, its migrations and the broker. A 503 names the one at fault.
    """
    check_schema(service().store)
    if not service().store.broker.reachable():
        raise ProblemError(503, "The broker is unavailable. Runs are still accepted and solved.", RETRY_SOON)
    return {"status": "ok", "database": "ok", "migrations": "ok", "broker": "ok"}


@blueprint.get("/metrics")
@blueprint.doc(responses=reply("Prometheus's text format.", {metrics.CONTENT_TYPE: {"type": "string"}}) | refusals(503))
def get_metrics() -> Response:
    """Read the metrics

    Counts over the whole service, with no names or ids.
    """
    return Response(metrics.exposition(monitoring.figures(service().store)), content_type=metrics.CONTENT_TYPE)
