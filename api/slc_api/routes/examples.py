"""The example instances that come with slc."""

import io
import json
from functools import cache
from importlib.resources import files

from apiflask import APIBlueprint
from flask import Response, send_file

from slc_api.problems import ProblemError
from slc_api.schemas import responses
from slc_api.spec import reply

_MEDIA_TYPE = "application/octet-stream"

blueprint = APIBlueprint("examples", __name__, url_prefix="/v1/examples", tag="Examples")


@blueprint.get("")
@blueprint.output(responses.Examples, description="The examples.")
def list_examples() -> dict[str, object]:
    """List the examples

    Small instances in several formats.
    """
    return {"examples": _index()}


@blueprint.get("/<file>")
@blueprint.doc(responses=reply("The file.", {_MEDIA_TYPE: {}}))
def get_example(file: str) -> Response:
    """Fetch an example

    The file, ready to be sent to `POST /v1/runs` with the listed number of machines.
    """
    if not any(example["file"] == file for example in _index()):
        raise ProblemError(404, "There is no such example. /v1/examples lists them.")
    content = io.BytesIO((files("slc_examples") / file).read_bytes())
    return send_file(content, _MEDIA_TYPE, as_attachment=True, download_name=file, conditional=False)


@cache
def _index() -> list[dict[str, object]]:
    examples: list[dict[str, object]] = json.loads((files("slc_examples") / "index.json").read_bytes())
    return examples
