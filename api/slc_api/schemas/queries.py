"""What the API takes in query strings and headers."""

from collections.abc import Mapping
from typing import Any

from apiflask import Schema, fields
from apiflask.validators import Length, OneOf, Range
from flask import request
from marshmallow import ValidationError, pre_load

from slc.errors import InputError, suggestion
from slc.formats.output import MEDIA_TYPES
from slc.model.options import Options
from slc.model.run_status import STATES
from slc.solvers.registry import ALGORITHMS

LONGEST_WAIT = 30.0

_DEFAULTS = Options()


def _about(description: str, **keywords: object) -> dict[str, Any]:
    return {"metadata": {"description": description, **keywords}}


class _Checked(Schema):
    def handle_error(self, error: ValidationError, data: Any, *, many: bool, **_: Any) -> None:
        name, messages = next(iter(error.messages_dict.items()))
        cause = messages[0].rstrip(".")
        raise InputError(cause[0].lower() + cause[1:], name)


class Query(_Checked):
    """A query string in which a mistyped or repeated name is an error, not a silent default."""

    @pre_load
    def _refuse_strays(self, data: Mapping[str, Any], **_: Any) -> Mapping[str, Any]:
        for name, values in request.args.lists():
            if name not in self.fields:
                hint = suggestion(name, self.fields) or f"; this route takes {', '.join(self.fields) or 'none'}"
                raise InputError(f"unknown option{hint}", name[:80])
            if len(values) > 1:
                raise InputError("is given more than once", name)
        return data


class OptionText(fields.Raw):
    """Passed on as it came, since `Options.parse` is the one judge of options."""


class _TimeLimit(Schema):
    time_limit = OptionText(
        **_about(
            "Seconds during which at least one worker is on the run. Waiting in the queue is free.",
            type="number",
            exclusiveMinimum=0,
            default=_DEFAULTS.time_limit,
        )
    )


class _Machines(Schema):
    machines = OptionText(**_about("Overrides the instance's own number of machines.", type="integer", minimum=1))


class SolveOptions(_TimeLimit, _Machines):
    algorithm = OptionText(
        **_about(
            "One that does not apply to the instance is refused.",
            type="string",
            enum=list(ALGORITHMS),
            default=_DEFAULTS.algorithm,
        )
    )
    gap = OptionText(
        **_about(
            "`optimal` means (makespan − lower_bound) / makespan ≤ gap.",
            type="number",
            minimum=0,
            exclusiveMaximum=1,
            default=_DEFAULTS.gap,
        )
    )
    epsilon = OptionText(
        **_about("For `ptas`.", type="number", exclusiveMinimum=0, exclusiveMaximum=1, default=_DEFAULTS.epsilon)
    )
    exhaustive = OptionText(
        **_about("For `enumeration` and `ptas`: prune nothing.", type="boolean", default=_DEFAULTS.exhaustive)
    )
    seed = OptionText(**_about("Seeds the search.", type="integer", minimum=0, default=_DEFAULTS.seed))


class InstanceQuery(Query, _Machines):
    filename = fields.String(
        validate=Length(max=255), **_about("The name of the file in a raw body, which may name the instance.")
    )


class SubmitQuery(InstanceQuery, SolveOptions):
    pass


class ResumeQuery(Query):
    time_limit = OptionText(
        **_about("Further seconds to search; by default as many as at submission.", type="number", exclusiveMinimum=0)
    )


class RunQuery(Query):
    wait = fields.Float(
        load_default=0,
        validate=Range(min=0),
        **_about(f"Seconds to hold the reply until the run ends; more than {LONGEST_WAIT:g} counts as that."),
    )


class ResultQuery(Query):
    format = fields.String(load_default="json", validate=OneOf(list(MEDIA_TYPES)))


class PageQuery(Query):
    state = fields.String(validate=OneOf(STATES), **_about("Only the runs in this state."))
    limit = fields.Integer(load_default=50, validate=Range(1, 1000), **_about("The most runs on a page."))
    cursor = fields.String(**_about("The `next_cursor` of the page before."))


class SubmitHeaders(_Checked):
    idempotency_key = fields.String(
        data_key="Idempotency-Key",
        validate=Length(1, 255),
        **_about("The same request under the same key gives the same run; another request is refused."),
    )
