"""The client's entry point: submit runs, and find them again."""

import os
import re
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Self, TypeVar

from slc.client.connection import Connection, checked_id
from slc.client.run import Run
from slc.client.uploads import Source, checked_options, is_file, upload_of
from slc.errors import InputError
from slc.model.options import OPTIONS
from slc.model.result import ResultData
from slc.model.run_status import RunStatus, State, parse_status
from slc.model.signatures import taking

T = TypeVar("T")

_DEFAULT_URL = "http://127.0.0.1:8000"
_with_options = taking(dict.fromkeys(OPTIONS))  # None leaves an option to the service


class Client:
    """A client of an slc service. Threads may share one, and leaving a `with` block closes it.

    It goes through the proxy that `HTTP_PROXY`, `HTTPS_PROXY` or `ALL_PROXY` names (HTTP or SOCKS 5), unless the
    service is on loopback or `NO_PROXY` lists its name, its address or a CIDR range that holds its address.

    Args:
        url: The service's address, with its path prefix if it has one. A `user:password@` in it is for a reverse
            proxy that asks for Basic authentication. By default `SLC_URL`, or else `http://127.0.0.1:8000`.
        api_key: A key from `slc keys create`. By default `SLC_API_KEY`.
        retry_for: For how many seconds to repeat a request that meets a temporary fault.

    Raises:
        InputError: The address, the key or the proxy's address is malformed.
    """

    def __init__(self, url: str | None = None, api_key: str | None = None, *, retry_for: float = 60.0) -> None:
        if url is None:
            url = os.environ.get("SLC_URL") or _DEFAULT_URL
        if api_key is None:
            api_key = os.environ.get("SLC_API_KEY", "")
        self._connection = Connection(url.strip(), api_key.strip(), retry_for)

    @_with_options
    def submit(
        self,
        instance: Source,
        *,
        start: Run | str | ResultData | None = None,
        idempotency_key: str | None = None,
        **options: Any,
    ) -> Run:
        """Start a run.

        Args:
            instance: An `Instance`, a file's path, a list of the paths of its tables, a file's bytes, or the id of a
                stored instance.
            start: An earlier `Run`, its id, or a `Result`, whose schedule the search starts from.
            idempotency_key: A retry never starts a second run. Give a key of your own, of up to 255 printable ASCII
                characters, to keep that promise across calls and restarts of your program.
            **options: Those of `slc.solve`; for a file, those of `slc.read`; and `priority`, `label` and `webhook`.

        Returns:
            The run, which is stored and will end.

        Raises:
            InputError: The instance or an option is wrong, or past a limit.
            ServiceError: The service cannot be reached, or refuses the key.
        """
        return self.run(self._start("/v1/runs", _id, instance, options, start, idempotency_key, {}))

    @_with_options
    def compare(
        self,
        instance: Source,
        scenarios: Mapping[str, Mapping[str, Any]],
        *,
        start: Run | str | ResultData | None = None,
        idempotency_key: str | None = None,
        **options: Any,
    ) -> dict[str, Run]:
        """Start one run for each what-if, side by side. If one is refused, none starts.

        Args:
            instance: As for `submit`.
            scenarios: The changes to the instance under each label, such as `{"today": {}, "four": {"machines": 4}}`.
            start: As for `submit`.
            idempotency_key: As for `submit`.
            **options: As for `submit`. They hold for every run.

        Returns:
            The run of each label, in the order of `scenarios`.

        Raises:
            InputError: The instance, a scenario or an option is wrong, or past a limit.
            ServiceError: The service cannot be reached, or refuses the key.
        """

        def runs(comparison: Any) -> dict[str, Run]:
            return {label: self.run(_id(run)) for label, run in comparison["runs"].items()}

        return self._start("/v1/comparisons", runs, instance, options, start, idempotency_key, {"scenarios": scenarios})

    def store(
        self,
        instance: Source,
        *,
        machines: int | None = None,
        jobs_in: str | None = None,
        roles: Mapping[str, str] | None = None,
        begins: str | None = None,
        date_order: str | None = None,
    ) -> str:
        """Upload an instance once, to submit it many times.

        Args:
            instance: An `Instance`, a file's path, a list of the paths of its tables, or a file's bytes.
            machines: The number of machines, in place of the instance's own.
            jobs_in: For a table, as for `slc.read`.
            roles: For a table, as for `slc.read`.
            begins: For a table, as for `slc.read`.
            date_order: For a table, as for `slc.read`.

        Returns:
            Its id. The same content gets the same id.

        Raises:
            InputError: The instance or an option is wrong, or past a limit.
        """
        reading = {"jobs_in": jobs_in, "roles": roles, "begins": begins, "date_order": date_order}
        options = checked_options({"machines": machines} | reading)
        with upload_of(instance, options, {}) as upload:
            return self._connection.request("POST", "/v1/instances", _id, upload=upload)

    def download_instance(self, instance_id: str, format: str = "json") -> bytes:
        """Fetch a stored instance as a file that `slc.read` takes.

        Args:
            instance_id: What `store` returned, or a run's `instance_id`.
            format: `json`, `csv` or `xlsx`.

        Returns:
            The file's bytes.

        Raises:
            InputError: There is no such instance.
        """
        path = f"{_instance_path(instance_id)}/file"
        return self._connection.request("GET", path, bytes, query={"format": format}, decode=bytes)

    def delete_instance(self, instance_id: str) -> None:
        """Delete a stored instance.

        Args:
            instance_id: What `store` returned, or a run's `instance_id`.

        Raises:
            InputError: There is no such instance, or a run still uses it.
        """
        self._connection.delete(_instance_path(instance_id))

    def run(self, run_id: str) -> Run:
        """Get a handle on an earlier run. This sends no request.

        Args:
            run_id: The run's `id`.
        """
        return Run(self._connection, run_id)

    def runs(self, state: State | None = None, *, search: str | None = None) -> Iterator[RunStatus]:
        """List this key's runs, newest first. Pages are fetched as they are needed.

        Args:
            state: Only the runs in this state.
            search: Only the runs with this text in their label or their instance's name, in any letter case.

        Yields:
            Each run's status.
        """
        query = {"state": state, "q": search, "cursor": None}
        while True:
            page, query["cursor"] = self._connection.request("GET", "/v1/runs", _page, query=query)
            yield from page
            if query["cursor"] is None:
                return

    def close(self) -> None:
        """Close the connections. Runs go on."""
        self._connection.close()

    def _start(
        self,
        path: str,
        parse: Callable[[Any], T],
        source: Source,
        given: dict[str, Any],
        start: object,
        idempotency_key: str | None,
        beside: dict[str, object],
    ) -> T:
        key = uuid.uuid4().hex if idempotency_key is None else idempotency_key
        if not re.fullmatch(r"[!-~]+( +[!-~]+)*", key):
            raise InputError("must be printable ASCII, with no space at either end", "idempotency_key")
        if isinstance(start, ResultData):
            beside, start = beside | {"start": start.to_dict()}, None
        options = checked_options(given | {"start": start.id if isinstance(start, Run) else start})
        if beside and is_file(source):  # only a JSON body has room for these, so the file goes ahead of it
            reading = {name: options.pop(name) for name in list(options) if OPTIONS[name].scope == "reading"}
            source = self.store(source, machines=options.get("machines"), **reading)
        with upload_of(source, options, beside) as upload:
            return self._connection.request("POST", path, parse, upload=upload, headers={"Idempotency-Key": key})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.address}>"


def _instance_path(instance_id: str) -> str:
    return f"/v1/instances/{checked_id(instance_id, 'an instance')}"


def _id(created: Any) -> str:
    return str(created["id"])


def _page(data: Any) -> tuple[list[RunStatus], str | None]:
    return [parse_status(run) for run in data["runs"]], data["next_cursor"]
