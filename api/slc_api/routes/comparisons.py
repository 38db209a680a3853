"""Solve several what-ifs of one instance side by side."""

from typing import Any

from slc.model.options import OPTIONS
from slc_api.access import owner
from slc_api.openapi.bodies import INSTANCE_EXAMPLES, envelope, upload
from slc_api.openapi.records import ref
from slc_api.operations import Json, Routes
from slc_api.parameters import parameter
from slc_api.service import service
from slc_api.submissions import ENVELOPE_KEYS, FILENAME, IDEMPOTENCY_KEY, START, idempotency_key, read_submission
from slc_models.resources import comparisons
from slc_models.resources.views import Comparison

_SCENARIOS = parameter(
    "scenarios",
    dict[str, Any],
    f"The changes under each of 1 to {comparisons.MOST_SCENARIOS:,} labels. They follow any `machines` and `changes`.",
    "a JSON object with a changes object for each label",
)
_SUBMISSION = (_SCENARIOS, *OPTIONS.values(), FILENAME)
_ENVELOPE = (_SCENARIOS, *ENVELOPE_KEYS, START)
_EXAMPLE = {
    "instance": INSTANCE_EXAMPLES["Identical machines"],
    "scenarios": {"today": {}, "one more": {"machines": 3}, "less iron": {"constraints": {"iron": {"min": 50}}}},
}

routes = Routes("Comparisons", "A comparison is one run for each of several what-ifs of an instance.")


@routes.operation(
    "POST",
    "/v1/comparisons",
    "The comparison. Its runs are stored and will end.",
    status=202,
    query=_SUBMISSION,
    headers=[IDEMPOTENCY_KEY],
    body=upload({"oneOf": [envelope(_ENVELOPE), ref("Instance")]}, {"Three what-ifs": _EXAMPLE}),
    refusals=[404, 429],
)
def submit_comparison(query: Json) -> Comparison:
    """Start a comparison.

    Send `{"instance": object or id, "scenarios": {label: changes}, "options": {...}}`, or a file with `scenarios`
    in the query or the form. The options hold for every run. If one scenario is refused, no run starts.
    """
    key, given = idempotency_key(), read_submission(query, _SUBMISSION, _ENVELOPE)
    scenarios = given.values.get("scenarios", {})
    return comparisons.submit(service().store, owner(), given.instance, scenarios, given.options, key, given.start)


@routes.operation("GET", "/v1/comparisons/<id>", "The comparison.")
def get_comparison(id: str) -> Comparison:
    """Poll a comparison.

    Each run is cancelled, fetched and deleted as any other. The comparison lasts as long as one of them does.
    """
    return comparisons.get(service().store, owner(), id)
