"""The client's entry point: submit runs, and find them again."""

import os
import re
import uuid
from collections.abc import Iterator
from typing import Any, Self

from slc.client.connection import Connection
from slc.client.run import Run
from slc.client.uploads import Source, checked_options, upload_of
from slc.errors import InputError
from slc.model.run_status import RunStatus, State, parse_status

_DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """A client of the service at `url`, which defaults to SLC_URL as `api_key` does to SLC_API_KEY.

    A request that meets a temporary fault is repeated for `retry_for` seconds. Threads may share a client.
    """

    def __init__(self, url: str | None = None, api_key: str | None = None, *, retry_for: float = 60.0) -> None:
        if url is None:
            url = os.environ.get("SLC_URL") or _DEFAULT_URL
        if api_key is None:
            api_key = os.environ.get("SLC_API_KEY", "")
        self._connection = Connection(url.strip(), api_key.strip(), retry_for)

    def submit(
        self,
        instance: Source,
        *,
        algorithm: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        epsilon: float | None = None,
        exhaustive: bool | None = None,
        seed: int | None = None,
        machines: int | None = None,
        idempotency_key: str | None = None,
    ) -> Run:
        """Start a run of an Instance, of a file given by its path or its bytes, or of a stored instance's id.

        The options are those of `slc.solve`. A retry never starts a second run; give an `idempotency_key` of your own
        to keep that promise across calls.
        """
        given = {"algorithm": algorithm, "time_limit": time_limit, "gap": gap, "epsilon": epsilon}
        options = checked_options(given | {"exhaustive": exhaustive, "seed": seed, "machines": machines})
        key = uuid.uuid4().hex if idempotency_key is None else idempotency_key
        if not re.fullmatch(r"[!-~]+( +[!-~]+)*", key):
            raise InputError("must be printable ASCII, with no space at either end", "idempotency_key")
        return self.run(self._create("/v1/runs", instance, options, {"Idempotency-Key": key}))

    def store(self, instance: Source, *, machines: int | None = None) -> str:
        """Upload an Instance or a file once, and give the id under which to submit it many times."""
        return self._create("/v1/instances", instance, checked_options({"machines": machines}), {})

    def run(self, run_id: str) -> Run:
        """A handle on an earlier run. This sends no request."""
        return Run(self._connection, run_id)

    def runs(self, state: State | None = None) -> Iterator[RunStatus]:
        """Every run, or those in one state, newest first. Pages are fetched as they are needed."""
        cursor = None
        while True:
            page, cursor = self._connection.request("GET", "/v1/runs", _page, query={"state": state, "cursor": cursor})
            yield from page
            if cursor is None:
                return

    def close(self) -> None:
        """Close the connections. Runs go on."""
        self._connection.close()

    def _create(self, path: str, source: Source, options: dict[str, Any], headers: dict[str, str]) -> str:
        with upload_of(source, options) as upload:
            return self._connection.request(
                "POST", path, _id, query=upload.query, headers=upload.headers | headers, body=upload.body
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.address}>"


def _id(created: Any) -> str:
    return str(created["id"])


def _page(data: Any) -> tuple[list[RunStatus], str | None]:
    return [parse_status(run) for run in data["runs"]], data["next_cursor"]
