"""Stored instances. A key's equal uploads share one row; different keys share nothing."""

from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa

from slc.model.instance import IGNORED_OBJECTIVE, Instance
from slc.model.run_status import Size
from slc_models.errors import ConflictError, NotFoundError
from slc_models.resources import keys
from slc_models.resources.views import InstanceView, moment
from slc_models.storage import codec
from slc_models.storage.tables import instance_data, instances, new_id, runs, storable_id
from slc_models.store import Store

_OWNED = (instances.c.id == sa.bindparam("instance")) & (instances.c.key_id == sa.bindparam("owner"))
_SELECT = sa.select(instances).where(_OWNED)
_LOCK = _SELECT.with_for_update()
_TOUCH = instances.update().where(_OWNED)
_LOAD = sa.select(instance_data.c.format, instance_data.c.data).join(instances).where(_OWNED)
_BY_DIGEST = sa.select(instances.c.id).where(
    instances.c.key_id == sa.bindparam("owner"), instances.c.digest == sa.bindparam("digest")
)
_NOT_FOUND = "There is no such instance."


@dataclass(frozen=True)
class Upload:
    """An instance made ready for storing, which is slow enough to be done before any lock is taken."""

    instance: Instance
    stored: codec.Stored
    digest: str

    @staticmethod
    def of(instance: Instance) -> "Upload":
        return Upload(instance, *codec.pack_instance(instance))


def add(store: Store, owner: str, instance: Instance) -> InstanceView:
    upload = Upload.of(instance)
    with store.database.write() as sql:
        instance_id = keep(sql, owner, upload, keys.lock(sql, owner))
        return _view(_one(sql, _SELECT, owner, instance_id))


def get(store: Store, owner: str, instance_id: str) -> InstanceView:
    with store.database.read() as sql:
        return _view(_one(sql, _SELECT, owner, instance_id))


def load(store: Store, owner: str, instance_id: str) -> Instance:
    with store.database.read() as sql:
        row = _one(sql, _LOAD, owner, instance_id)
    return codec.unpack_instance(codec.Stored(row.format, row.data))


def delete(store: Store, owner: str, instance_id: str) -> None:
    with store.database.write() as sql:
        _one(sql, _LOCK, owner, instance_id)
        if run_id := sql.scalar(sa.select(runs.c.id).where(runs.c.instance_id == instance_id).limit(1)):
            raise ConflictError(f"The instance is used by run {run_id}. Delete its runs first.")
        sql.execute(instances.delete().where(instances.c.id == instance_id))


def id_of(sql: sa.Connection, owner: str, given: Upload | str) -> str | None:
    """The id that is given, or that of the stored instance which equals an upload."""
    return given if isinstance(given, str) else sql.scalar(_BY_DIGEST, {"owner": owner, "digest": given.digest})


def ids_in_a_repeat(sql: sa.Connection, owner: str, given: Upload | str) -> list[str | None]:
    """The ids that an earlier request with this instance may have got. Schema 0002 kept no costs of a model file."""
    if isinstance(given, str) or IGNORED_OBJECTIVE not in given.instance.warnings:
        return [id_of(sql, owner, given)]
    without_costs = replace(given.instance, cost=0 * abs(given.instance.cost))
    return [id_of(sql, owner, upload) for upload in (given, Upload.of(without_costs))]


def keep(sql: sa.Connection, owner: str, given: Upload | str, now: float) -> str:
    """Store an upload, or find an id, and hold it against deletion until the commit. The owner must be locked."""
    if isinstance(given, str):
        if not _touch(sql, owner, given, now):
            raise NotFoundError(_NOT_FOUND)
        return given
    if (known := id_of(sql, owner, given)) and _touch(sql, owner, known, now):
        return known
    instance, instance_id = given.instance, new_id()
    size = {
        "jobs": len(instance.job_names),
        "constraints": len(instance.constraint_names),
        "machines": instance.machines,
    }
    about = {"name": instance.name, "warnings": instance.warnings, "created_at": now, "used_at": now}
    sql.execute(instances.insert(), {"id": instance_id, "key_id": owner, "digest": given.digest} | size | about)
    sql.execute(instance_data.insert(), {"instance_id": instance_id} | given.stored._asdict())
    return instance_id


def _touch(sql: sa.Connection, owner: str, instance_id: str, now: float) -> bool:
    return sql.execute(_TOUCH, {"instance": storable_id(instance_id), "owner": owner, "used_at": now}).rowcount > 0


def _one(sql: sa.Connection, query: sa.Executable, owner: str, instance_id: str) -> sa.Row[Any]:
    row = sql.execute(query, {"instance": storable_id(instance_id), "owner": owner}).first()
    if row is None:
        raise NotFoundError(_NOT_FOUND)
    return row


def _view(row: sa.Row[Any]) -> InstanceView:
    size = Size(row.jobs, row.constraints, row.machines)
    return InstanceView(row.id, row.name, size, row.warnings, moment(row.created_at))
