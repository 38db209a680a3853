"""The example instances that come with slc."""

import io
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import msgspec
from flask import Response, send_file

from slc_api.operations import Routes
from slc_api.problems import ProblemError
from slc_api.proxying import link

_MEDIA_TYPE = "application/octet-stream"

routes = Routes("Examples", "Instances to try.")


@dataclass(frozen=True)
class Example:
    """An instance file, and the number of machines to solve it with."""

    file: str
    title: str
    description: str
    machines: int


@dataclass(frozen=True)
class Examples:
    """The instances that come with slc."""

    examples: list[Example]


@routes.operation("GET", "/v1/examples", "The examples.")
@cache
def list_examples() -> Examples:
    """List the examples.

    Small instances in several formats.
    """
    return Examples(msgspec.json.decode((files("slc_examples") / "index.json").read_bytes(), type=list[Example]))


@routes.operation("GET", "/v1/examples/<file>", "The file.", content={_MEDIA_TYPE: [{}]})
def get_example(file: str) -> Response:
    """Fetch an example.

    The file, ready to be sent to `POST /v1/runs` with the listed number of machines.
    """
    if not any(example.file == file for example in list_examples().examples):
        raise ProblemError(404, f"There is no such example. {link('/v1/examples')} lists them.")
    content = io.BytesIO((files("slc_examples") / file).read_bytes())
    return send_file(content, _MEDIA_TYPE, as_attachment=True, download_name=file, conditional=False)
