"""Store an instance once, to solve it many times."""

from typing import Any

from apiflask import APIBlueprint, EmptySchema

from slc.errors import InputError
from slc.model.options import Options
from slc_api.access import owner
from slc_api.schemas import queries, responses
from slc_api.schemas.bodies import ref, upload
from slc_api.service import service
from slc_api.spec import UPLOAD_REFUSALS, refusals
from slc_api.submissions import read_submission
from slc_models.resources import instances
from slc_models.resources.views import InstanceView

blueprint = APIBlueprint("instances", __name__, url_prefix="/v1/instances", tag="Instances")


@blueprint.post("")
@blueprint.input(queries.InstanceQuery, location="query")
@blueprint.output(responses.StoredInstance, 201, "The instance is valid, and stored.", headers=responses.Created)
@blueprint.doc(responses=refusals(*UPLOAD_REFUSALS), extensions=upload(ref("Instance")))
def store_instance(query_data: dict[str, Any]) -> tuple[InstanceView, dict[str, str]]:
    """Validate and store an instance

    Give its id to `POST /v1/runs` as `instance`. The same content from the same key gets the same id.
    """
    instance, options = read_submission(query_data, service().limits)
    if isinstance(instance, str):
        raise InputError("must be an instance, not an id", "instance")
    if options != Options.parse({"machines": options.machines}, service().limits):
        raise InputError("only `machines` is stored with an instance; give the others with each run", "options")
    stored = instances.add(service().store, owner(), instance)
    return stored, {"Location": f"/v1/instances/{stored.id}"}


@blueprint.get("/<id>")
@blueprint.output(responses.StoredInstance, description="The instance's name and size.")
def get_instance(id: str) -> InstanceView:
    """Describe an instance

    Its name, its size and its reader's warnings.
    """
    return instances.get(service().store, owner(), id)


@blueprint.delete("/<id>")
@blueprint.output(EmptySchema, 204, "Deleted.")
@blueprint.doc(responses=refusals(409))
def delete_instance(id: str) -> None:
    """Delete an instance

    Refused while a run uses it.
    """
    instances.delete(service().store, owner(), id)
