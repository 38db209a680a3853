"""The OpenAPI spec is whole, and the service keeps to it."""

import dataclasses
import subprocess
import sys
from importlib import import_module

import pytest

from slc.model.options import Options
from slc_cli.embedded.folder import settings_for
from slc_models.resources import keys
from slc_models.store import Store
from tests.api.calls import SMALL, ended, submit
from tests.support.serve import serving

pytestmark = pytest.mark.system

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


@pytest.fixture(scope="module")
def schemathesis():
    """Imported late, since that is slow and `make test` collects this file too."""
    return import_module("schemathesis")


@pytest.fixture(scope="module")
def spec(schemathesis, served):
    return schemathesis.openapi.from_url(f"{served.url}/openapi.json")


def test_the_spec_is_valid_and_every_operation_is_explained(spec):
    spec.validate()
    operations = [operation for path in spec.raw_schema["paths"].values() for operation in path.values()]
    assert len({operation["operationId"] for operation in operations}) == len(operations) == 22
    assert all(operation["summary"] and operation["description"] and operation["tags"] for operation in operations)


def test_the_spec_lists_every_option(spec):
    listed = {parameter["name"] for parameter in spec.raw_schema["paths"]["/v1/runs"]["post"]["parameters"]}
    assert listed == {option.name for option in dataclasses.fields(Options)} | {"filename", "Idempotency-Key"}


def test_the_replies_about_solved_runs_keep_to_the_spec(schemathesis, spec, api):
    content = spec.raw_schema["paths"]["/v1/runs"]["post"]["requestBody"]["content"]
    infeasible = {"machines": 1, "A": [[-1]], "b": [1]}
    for instance in (content["application/json"]["examples"]["Identical machines"]["value"], infeasible, SMALL):
        run = ended(api, submit(api, instance))
        for tail in ("", "/result", "/history"):
            spec["/v1/runs/{id}" + tail]["GET"].Case(path_parameters={"id": run["id"]}).call_and_validate(
                checks=schemathesis.checks.CHECKS.get_by_names(CHECKS)
            )
    spec["/v1/workers"]["GET"].Case().call_and_validate(checks=schemathesis.checks.CHECKS.get_by_names(CHECKS))


@pytest.mark.parametrize(
    ("phases", "examples"),
    [("examples,fuzzing", 3), pytest.param("examples,coverage,fuzzing,stateful", 15, marks=pytest.mark.slow)],
)
def test_schemathesis_finds_no_server_error_and_no_departure_from_the_spec(tmp_path, phases, examples):
    # A long poll on a run that nobody solves would hold each such case for half a minute.
    (tmp_path / "schemathesis.toml").write_text(
        '[[operations]]\ninclude-operation-id = "get_run"\nparameters = {wait = 0}\n'
    )
    with serving(tmp_path / "data", workers=0) as server, Store(settings_for(server.data)) as store:
        _, secret = keys.create(store, "fuzzing")
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", "--seed", "1"]
        options = ["-H", f"Authorization: Bearer {secret}", "--suppress-health-check", "all"]
        options += ["--phases", phases, "--max-examples", str(examples)]
        # The schemas of requests are a guide: none can say which files are instances, or that "3" will do for 3.
        options += ["--checks", "all", "--exclude-checks", "positive_data_acceptance,negative_data_rejection"]
        fuzzing = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert fuzzing.returncode == 0, fuzzing.stdout + fuzzing.stderr
    assert "Tested: 22" in fuzzing.stdout
