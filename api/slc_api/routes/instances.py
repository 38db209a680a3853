"""Store an instance once, to solve it many times."""

from flask import Response

from slc.errors import InputError
from slc.formats.output import INSTANCE_FORMATS
from slc.model.changes import prepared
from slc.model.options import OPTIONS
from slc_api.access import owner
from slc_api.downloads import download_instance, file_content, format_parameter
from slc_api.openapi.bodies import upload
from slc_api.openapi.records import ref
from slc_api.operations import Json, Routes
from slc_api.parameters import READING_OPTIONS
from slc_api.service import service
from slc_api.submissions import FILENAME, options_in, read_submission
from slc_models.resources import instances
from slc_models.resources.views import InstanceView

_UPLOAD = (*READING_OPTIONS, FILENAME)
_FILE = (format_parameter(INSTANCE_FORMATS, "The file's format."), OPTIONS["machines"], OPTIONS["changes"])

routes = Routes("Instances", "An instance is a problem. Store it once to solve it many times.")


@routes.operation(
    "POST",
    "/v1/instances",
    "The instance is valid, and stored.",
    status=201,
    query=_UPLOAD,
    body=upload(ref("Instance")),
)
def store_instance(query: Json) -> InstanceView:
    """Validate and store an instance.

    Give its id to `POST /v1/runs` as `instance`. The same content from the same key gets the same id.
    """
    given, names = read_submission(query, _UPLOAD), [option.name for option in READING_OPTIONS]
    if isinstance(given.instance, str):
        raise InputError("must be an instance, not an id", "instance")
    if given.options != options_in({name: given.values.get(name) for name in names}):
        raise InputError(f"only {', '.join(names)} shape a stored instance; give the others with each run", "options")
    return instances.add(service().store, owner(), given.instance)


@routes.operation("GET", "/v1/instances/<id>", "The instance's name and size.")
def get_instance(id: str) -> InstanceView:
    """Describe an instance.

    Its name, its size and its reader's warnings.
    """
    return instances.get(service().store, owner(), id)


@routes.operation(
    "GET",
    "/v1/instances/<id>/file",
    "The file.",
    query=_FILE,
    content=file_content(INSTANCE_FORMATS, ref("WrittenInstance")),
)
def get_instance_file(id: str, query: Json) -> Response:
    """Download an instance.

    A file that reads back as the same instance. With a run's `machines` and `changes`, it is what that run solved.
    """
    with service().turn_to_write(instances.get(service().store, owner(), id).size):
        instance = prepared(instances.load(service().store, owner(), id), options_in(query), service().limits)
        return download_instance(instance, query.get("format", "json"))


@routes.operation("DELETE", "/v1/instances/<id>", "Deleted.", status=204, refusals=[409])
def delete_instance(id: str) -> None:
    """Delete an instance.

    Refused while a run uses it.
    """
    instances.delete(service().store, owner(), id)
