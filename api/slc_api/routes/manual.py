"""The manual of the installed release, rendered from its Markdown. It holds no data, so it needs no key."""

import inspect
import io
import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from operator import attrgetter

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, send_from_directory
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from werkzeug.wrappers import Response as BaseResponse

import slc
from slc_api.routes.examples import list_examples

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(anchors_plugin, max_level=3)
# MkDocs fills these in from the docstrings.
_REFERENCE = re.compile(r"^::: slc\.(\S+)\n(?: .*\n)*", re.MULTILINE)

blueprint = Blueprint("manual", __name__, template_folder="../manual")


@blueprint.get("/manual")
def contents_without_slash() -> BaseResponse:
    return redirect(f"{request.script_root}/manual/")


@blueprint.get("/manual/")
@blueprint.get("/manual/<name>.md")
def page(name: str = "index") -> str:
    if f"{name}.md" not in {file.name for file in files("slc_manual").iterdir()}:
        abort(404)
    title, body = _rendered(name)
    return render_template("page.html", title=title, body=body)


@blueprint.get("/manual/images/<file>")
def image(file: str) -> Response:
    return _packaged(files("slc_manual") / "images", file)


@blueprint.get("/manual/examples.md")
def examples() -> str:
    """Takes the place of the repository's folder, to which the manual links."""
    lines = [f"- [{each.file}](examples/{each.file}): {each.description}" for each in list_examples().examples]
    return render_template("page.html", title="Examples", body=_MARKDOWN.render("\n".join(["# Examples", *lines])))


@blueprint.get("/manual/examples/<file>")
def example(file: str) -> Response:
    return _packaged(files("slc_examples"), file)


@blueprint.get("/manual/style.css")
def style() -> Response:
    return send_from_directory("manual", "style.css")


def _packaged(folder: Traversable, name: str) -> Response:
    """An installed package's folder need not be a path on disk."""
    if name not in {file.name for file in folder.iterdir() if file.is_file()}:
        abort(404)
    return send_file(io.BytesIO((folder / name).read_bytes()), download_name=name)


@cache
def _rendered(name: str) -> tuple[str, str]:
    text = (files("slc_manual") / f"{name}.md").read_text(encoding="utf-8")
    text = text.replace("](../examples)", "](examples.md)").replace("](../examples/", "](examples/")
    return text.partition("\n")[0].lstrip("# "), _MARKDOWN.render(_REFERENCE.sub(_docstrings, text))


def _docstrings(directive: re.Match[str]) -> str:
    """An object's own docstring, then those of the members that the directive lists."""
    listed = re.search(r"members: \[(.*)\]", directive[0])
    paths = [
        directive[1],
        *(f"{directive[1]}.{member}" for member in (listed[1].split(", ") if listed else []) if member),
    ]
    return "".join(f"### slc.{path}\n\n```text\n{inspect.getdoc(attrgetter(path)(slc))}\n```\n\n" for path in paths)
