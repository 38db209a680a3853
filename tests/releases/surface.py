"""The public surface of the installed slc as a set of facts. A later release may add facts, and must keep them all."""

import inspect
import re

import click
from prometheus_client.parser import text_string_to_metric_families

import slc
from slc_cli.main import main
from slc_models.settings import load_settings
from tests.api.calls import SMALL, connect

CLASH = {"machines": 2, "jobs": [{"name": "a", "max": 1}], "constraints": [{"name": "c", "terms": {"a": 1}, "min": 2}]}
_OPERATORS = [f"__{name}__" for name in ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "neg")]


def surface(url, key, manual=None):
    """`url` is a service with a worker. Given the manual's text, keep only the attributes that its code names."""
    words = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`.*?`", manual or "", re.DOTALL))))

    def is_public(name):
        return not name.startswith("_") and (manual is None or name in words)

    with slc.Client(url, key) as client, connect(url, key) as api:
        return {
            *_python(client, is_public),
            *_command(main, "slc"),
            *_routes(api.get("/openapi.json").json()),
            *_settings(),
            *_metrics(api.get("/metrics").text),
        }


def is_kept(fact, today):
    """A field of a reply may lose some of its types, since its readers expect the rest."""
    field, _, types = fact.rpartition(" is ")
    if " gives $" not in field:
        return fact in today
    now = [each.removeprefix(f"{field} is ") for each in today if each.startswith(f"{field} is ")]
    return bool(now) and all(set(each.split(" or ")) <= set(types.split(" or ")) for each in now)


def _python(client, is_public):
    for name in slc.__all__:
        yield f"python slc.{name}"
        value = getattr(slc, name)
        if inspect.isfunction(value) or value in (slc.Client, slc.Model):
            yield from _signature(f"slc.{name}", value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"python slc.{name} is a {base.__name__}" for base in value.__mro__[1:-2])
    instance, progress = slc.Instance.from_matrix([[1, 2]], [4], machines=2), []
    result, run = slc.solve(instance, on_progress=progress.append), client.submit(slc.Instance.from_dict(SMALL))
    run.wait()
    status = run.status()
    model = slc.Model(deadline=1)
    model.add_machine("F1")
    job = model.add_job("a", min=2)
    late = slc.solve(model.instance())
    yield from (f"python Model.add_job() gives a job with {name}" for name in _OPERATORS if name in dir(job))
    samples = {
        "Model": model,
        "Instance": instance,
        "Progress": progress[0],
        "Result": result,
        "Result.schedule[]": result.schedule[0],
        "Result.constraints[]": result.constraints[0],
        "Result.conflict[]": slc.solve(slc.Instance.from_dict(CLASH)).conflict[0],
        "Result.plant_conflict[]": late.plant_conflict[0],
        "Result.conflict_figures[]": late.conflict_figures[0],
        "Result.machines[]": late.machines[0],
        "Result.stats": result.stats,
        "Client": client,
        "Run": run,
        "RunStatus": status,
        "RunStatus.size": status.size,
        "RunStatus.stats": status.stats,
        "InputError": slc.InputError("cause"),
        "LimitError": slc.LimitError("cause"),
        "ServiceError": slc.ServiceError("cause"),
    }
    # The manual gives a status the fields of a run in the HTTP API, and does not list them again.
    of_a_run = {*status.to_dict(), *status.to_dict()["size"]}
    for label, sample in samples.items():
        for name in dir(sample):
            if is_public(name) or (label.startswith("RunStatus") and name in of_a_run):
                yield f"python {label}.{name}"
                if inspect.ismethod(value := getattr(sample, name)) or inspect.isfunction(value):
                    yield from _signature(f"{label}.{name}", value)
    run.delete()


def _signature(label, function):
    required = []
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"python {label}() takes {each.name} at position {index}"
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            yield f"python {label}() takes {each.name} by keyword"
            if each.default is each.empty:
                required.append(each.name)
            elif isinstance(each.default, str | int | float | None):
                yield f"python {label}() has the default {each.name}={_plain(each.default)}"
    yield f"python {label}() requires {', '.join(required) or 'nothing'}"


def _command(command, path):
    context = click.Context(command)
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    yield f"command {path} requires {sum(each.required for each in command.params)} values"
    for index, argument in enumerate(arguments):
        yield f"command {path} takes {'many' if argument.nargs < 0 else 'one'} at position {index}"
    for option in (each for each in command.params if each not in arguments):
        for flag in option.opts + option.secondary_opts:
            yield f"command {path} {flag}{'' if option.is_flag else ' VALUE'}"
            yield from (f"command {path} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from _command(command.get_command(context, name), f"{path} {name}")


def _routes(spec):
    def resolved(schema):
        return spec["components"]["schemas"][schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def fields(schema, path):
        """Each field of a reply, with the types that a reader must expect. See also `is_kept`."""
        branches = [
            resolved(each) for each in resolved(schema).get("anyOf") or resolved(schema).get("oneOf") or [schema]
        ]
        if kinds := sorted({kind for branch in branches for kind in _types(branch)}):
            yield f"{path} is {' or '.join(kinds)}"
        for branch in branches:
            for name, inner in branch.get("properties", {}).items():
                yield from fields(inner, f"{path}.{name}")
            if isinstance(branch.get("items"), dict):
                yield from fields(branch["items"], f"{path}[]")

    for path, operations in spec["paths"].items():
        for method, operation in operations.items():
            route = f"route {method.upper()} {re.sub(r'{.*?}', '{}', path)}"
            parameters = [each for each in operation.get("parameters", []) if each["in"] != "path"]
            required = [each["name"] for each in parameters if each.get("required")]
            yield f"{route} requires {', '.join(required) or 'nothing'}"
            for each in parameters:
                yield f"{route} takes {each['in']} {each['name']}"
                choices = resolved(each.get("schema", {})).get("enum", ())
                yield from (f"{route} takes {each['in']} {each['name']}={choice}" for choice in choices if choice)
            yield from (f"{route} takes body {kind}" for kind in operation.get("requestBody", {}).get("content", ()))
            for status, response in operation["responses"].items():
                if status.startswith("2"):
                    yield f"{route} gives {status}"
                    yield from (f"{route} gives header {name}" for name in response.get("headers", ()))
                    for kind, content in response.get("content", {}).items():
                        yield f"{route} gives {kind}"
                        yield from fields(content.get("schema", {}), f"{route} gives $")
    yield from fields(spec["components"]["schemas"]["Problem"], "route refusal gives $")


def _settings():
    settings = load_settings()
    for name in inspect.get_annotations(type(settings)):
        yield f"setting SLC_{name.upper()} has the default {_plain(getattr(settings, name))}"


def _metrics(text):
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            labels = "".join(f" {name}={value}" for name, value in sorted(sample.labels.items()))
            yield f"metric {family.type} {sample.name}{labels}"


def _plain(value):
    """60 and 60.0 are the same default."""
    return repr(int(value) if isinstance(value, float) and value.is_integer() else value)


def _types(schema):
    """A list of texts to choose from need not say that they are strings."""
    named = schema.get("type") or ("string" if {type(each) for each in schema.get("enum", ())} == {str} else [])
    return named if isinstance(named, list) else [named]
