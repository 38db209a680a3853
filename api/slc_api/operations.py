"""Declare a route once, for Flask and for the OpenAPI spec."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import wraps
from http import HTTPStatus
from typing import Any, TypeVar

import msgspec
from flask import Blueprint, Response, jsonify, request

from slc.model.options import Option
from slc_api.parameters import checked
from slc_api.proxying import link

Json = dict[str, Any]
View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    """One method on one path.

    Attributes:
        method: The HTTP method.
        path: The path, as Flask spells it.
        view: The function that answers. Its docstring is the summary and the description. It returns a record, whose
            type is the reply's schema, or None, or a response that `content` describes.
        reply: What a successful reply holds, in words.
        status: The status of such a reply. With 201 and 202, `Location` leads to the record.
        query: The parameters of the query. Those that were given reach the view, checked, as `query`.
        headers: The request headers that the view reads.
        body: The request body, as OpenAPI describes it.
        content: The possible schemas or records of each media type, if the view writes its own response.
        refusals: The error statuses, beyond those that follow from the rest.
    """

    method: str
    path: str
    view: Callable[..., Any]
    reply: str
    status: int = HTTPStatus.OK
    query: Sequence[Option] = ()
    headers: Sequence[Option] = ()
    body: Json | None = None
    content: Mapping[str, list[Any]] | None = None
    refusals: Sequence[int] = ()

    @property
    def creates(self) -> bool:
        return self.status in (HTTPStatus.CREATED, HTTPStatus.ACCEPTED)


class Routes(Blueprint):
    """A blueprint that keeps its operations for the spec, in which its name is their tag."""

    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, __name__)
        self.description = description
        self.operations: list[Operation] = []

    def operation(self, method: str, path: str, reply: str, **details: Any) -> Callable[[View], View]:
        """Register a view. The arguments are the fields of `Operation`."""

        def register(view: View) -> View:
            operation = Operation(method, path, view, reply, **details)

            @wraps(view)
            def answer(**arguments: Any) -> Response:
                if operation.query:
                    arguments["query"] = checked(request.args, operation.query)
                return _response(operation, view(**arguments))

            self.operations.append(operation)
            self.add_url_rule(path, view_func=answer, methods=[method])
            return view

        return register


def _response(operation: Operation, record: Any) -> Response:
    if isinstance(record, Response):
        return record
    response = Response() if record is None else jsonify(msgspec.to_builtins(record, builtin_types=[datetime]))
    response.status_code = operation.status
    if operation.creates:
        response.location = link(f"{operation.path}/{record.id}")
    return response
