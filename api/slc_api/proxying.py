"""Requests that come through a reverse proxy: how to tell them, and the path prefix under which they were made."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, request
from werkzeug.utils import redirect

from slc_api.problems import ProblemError

PREFIX_HEADER = "X-Forwarded-Prefix"

_FORWARDING = re.compile(r"forwarded|via|x-forwarded-.*|(.*-)?(real|client|connecting)-ip", re.IGNORECASE)
# A prefix begins every link, so it must not be able to lead to another host or above itself.
_PREFIX = re.compile(r"(/(?!\.\.?(/|\Z))[^/\\\x00-\x1f\x7f]+)*")


def sign_of_proxy() -> str | None:
    """What shows that a proxy passed this request on, if anything does."""
    if header := next((name for name, _ in request.headers if _FORWARDING.fullmatch(name)), None):
        return header[:80]
    # A bare `proxy_pass` in nginx adds no header. But a client of HTTP/1.0 has no need to ask for this.
    if request.environ["SERVER_PROTOCOL"] == "HTTP/1.0" and request.headers.get("Connection") == "close":
        return "HTTP/1.0 with Connection: close"
    return None


def check_prefix() -> None:
    if request.environ.get("slc.bad_prefix"):
        raise ProblemError(400, f"{PREFIX_HEADER} or SCRIPT_NAME: must be a path, such as /slc")


class PathPrefix:
    """WSGI middleware that takes the prefix from `X-Forwarded-Prefix`, or else from `default`.

    Unlike Werkzeug's ProxyFix and gunicorn's SCRIPT_NAME, it serves a path with the prefix or without: some proxies
    strip it, and probes that go round the proxy know nothing of it.
    """

    def __init__(self, app: Flask, default: str) -> None:
        self._application, self._routes = app.wsgi_app, app.url_map.bind("")
        self._default = quote(default, safe="/%")

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        given = environ.get("HTTP_X_FORWARDED_PREFIX") or environ.get("SCRIPT_NAME") or self._default
        parts = [unquote(part, "latin-1").strip().rstrip("/") for part in given.split(",")]  # one from each proxy
        prefix, path = "".join(parts), environ["PATH_INFO"]
        if not _PREFIX.fullmatch(prefix):
            prefix, environ["slc.bad_prefix"] = "", True
        if prefix and f"{path}/".startswith(f"{prefix}/") and not self._routes.allowed_methods(path):
            path = path.removeprefix(prefix)
            if not path:  # the page's links are relative, so its address must end in a slash
                return redirect(quote(prefix, encoding="latin-1") + "/", 308)(environ, start_response)
        environ |= {"SCRIPT_NAME": prefix, "PATH_INFO": path}
        return self._application(environ, start_response)


def link(path: str) -> str:
    """One of the service's paths, as this request's client must spell it."""
    return quote(request.script_root) + path
