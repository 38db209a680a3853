"""What operators, probes and autoscalers ask."""

from dataclasses import dataclass
from typing import Literal

from flask import Response

from slc.errors import InputError
from slc_api import metrics
from slc_api.access import admit_to_metrics, owner
from slc_api.operations import Routes
from slc_api.problems import RETRY_SOON, ProblemError
from slc_api.service import service
from slc_migrations import check_schema
from slc_models.resources import monitoring
from slc_models.resources.views import WorkerView

routes = Routes("Monitoring", "For operators, probes and autoscalers.")


@dataclass(frozen=True)
class Workers:
    """The live worker processes."""

    workers: list[WorkerView]


@dataclass(frozen=True)
class Health:
    """The process answers."""

    status: Literal["ok"] = "ok"


@dataclass(frozen=True)
class Readiness(Health):
    """The service can take and solve runs."""

    database: Literal["ok"] = "ok"
    migrations: Literal["ok"] = "ok"
    broker: Literal["ok"] = "ok"


@routes.operation("GET", "/v1/workers", "The workers.")
def list_workers() -> Workers:
    """List the live workers.

    One entry for each worker process, with the run that it is on.
    """
    return Workers(monitoring.live_workers(service().store, owner()))


@routes.operation("GET", "/healthz", "The process answers.")
def check_liveness() -> Health:
    """Check liveness.

    Depends on neither the database nor the broker.
    """
    return Health()


@routes.operation("GET", "/readyz", "All three are in order.", refusals=[503])
def check_readiness() -> Readiness:
    """Check readiness.

    Checks the migrations, and that the database and the broker can take a new run. A 503 names the one at fault.
    """
    check_schema(service().store)
    service().store.database.check_writable()
    try:
        fault = service().store.broker.fault()
    except InputError as error:
        fault = str(error)
    if fault:
        raise ProblemError(503, f"{fault}. Runs are accepted, and wait until it is back.", RETRY_SOON)
    return Readiness()


@routes.operation(
    "GET",
    "/metrics",
    "Prometheus's text format.",
    content={metrics.CONTENT_TYPE: [{"type": "string"}]},
    refusals=[401, 503],
)
def get_metrics() -> Response:
    """Read the metrics.

    Counts over the whole service, with no names or ids. If SLC_METRICS_TOKEN is set, send it in place of a key.
    """
    admit_to_metrics()
    return Response(metrics.exposition(monitoring.figures(service().store)), content_type=metrics.CONTENT_TYPE)
