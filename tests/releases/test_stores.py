"""What earlier releases stored."""

import json
import sqlite3
from contextlib import closing

import pytest

import slc
from slc_migrations import upgrade
from slc_models.resources import instances, runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.store import Store
from tests.releases.record_formats import STORED
from tests.service.steps import ended, look
from tests.support.fleet import Fleet
from tests.support.servers import broker_server

STORED_FIELDS = ("status", "stopped_by", "makespan", "lower_bound", "schedule", "conflict", "stats")


@pytest.mark.parametrize("dump", sorted(STORED.glob("*.sql")), ids=lambda path: path.stem)
def test_a_database_of_an_earlier_release_is_read_and_its_runs_go_on(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(dump.read_text())
    expected = json.loads(dump.with_suffix(".json").read_text())
    with (
        broker_server() as broker,
        Store(Settings(database_url=f"sqlite:///{tmp_path}/old.db", broker_url=broker.url)) as store,
        Fleet(store, tmp_path / "log") as fleet,
    ):
        upgrade(store)
        fleet.start()
        for run_id, then in expected.items():
            instance = instances.load(store, LOCAL, look(store, run_id).instance_id)
            assert instance.to_dict() == then["instance"]
            result = runs.result(store, LOCAL, run_id).to_dict()
            assert [result[field] for field in STORED_FIELDS] == [then["result"][field] for field in STORED_FIELDS]
            assert "A reader's warning." in result["warnings"]
            if result["stopped_by"]:
                runs.resume(store, LOCAL, run_id, 600)
                assert (ended(store, run_id).state, look(store, run_id).stopped_by) == ("succeeded", None)
                result, optimum = runs.result(store, LOCAL, run_id), then["optimum"]
                assert result.lower_bound / (1 + 1e-6) <= optimum <= result.makespan * (1 + 1e-6)
                assert result.makespan <= result.guarantee * optimum * (1 + 1e-4)
                assert slc.verify(instance, result) == []
