"""The labels by which a key's holder names runs."""

from slc_models.resources import reading
from slc_models.storage.tables import runs, search_text
from slc_models.store import Store


def change(store: Store, owner: str, run_id: str, label: str | None) -> None:
    """Give a run another label, or none."""
    run = reading.get(store, owner, run_id)
    columns = {"label": label or None, "search_text": search_text(label, run.name)}
    with store.database.write() as sql:
        sql.execute(runs.update().where(runs.c.id == run.id).values(columns))
