"""Record what this release stores, for later releases to be tested on: `python -m tests.releases.record_formats`.

It writes `stored/<version>.sql` and `.json`. Once a version is released, its two files must never change.
"""

import json
import math
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import slc
from benchmarks.families import generate
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc_migrations import upgrade
from slc_models.queue import leases, slices
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.store import Store
from tests.support.servers import broker_server

STORED = Path(__file__).with_name("stored")

CLASH = {"machines": 2, "jobs": [{"name": "a", "max": 1}], "constraints": [{"name": "c", "terms": {"a": 1}, "min": 2}]}
# An instance, its options, and after how many slices the run is cancelled.
CASES = [
    (generate("ads", 6, 2, 2, 1), Options(), math.inf),
    (CLASH, Options(), math.inf),
    (generate("linked", 10, 4, 3, 1), Options(gap=0), 4),
    (generate("linked", 10, 4, 3, 1), Options("branch-and-bound", gap=0), 4),
    (generate("cover", 6, 3, 3, 1), Options("enumeration", exhaustive=True), 3),
    (generate("cover", 5, 3, 2, 1), Options("ptas", epsilon=0.5, exhaustive=True), 3),
]


def record(store, data, options, most_slices):
    instance = replace(slc.Instance.from_dict(data), warnings=("A reader's warning.",))
    run_id, engine, done = runs.submit(store, LOCAL, instance, options).id, Engine(instance, options), 0
    while done < most_slices and (lease := leases.claim(store, "worker")):
        outcome = engine.advance(leases.subproblem(store, lease), lease.best, Budget(time_left=60, work=1e-4), 2)
        slices.finish(store, lease, slices.Delivery.of(outcome, 0))
        done += 1
    assert runs.cancel(store, LOCAL, run_id).resumable == math.isfinite(most_slices), f"{options} ended too soon"
    result = runs.result(store, LOCAL, run_id).to_dict()
    return run_id, {"instance": instance.to_dict(), "result": result, "optimum": slc.solve(instance, gap=0).makespan}


def main():
    name = version("slc-scheduler")
    with tempfile.TemporaryDirectory() as folder, broker_server() as broker:
        with Store(Settings(database_url=f"sqlite:///{folder}/slc.db", broker_url=broker.url)) as store:
            upgrade(store)
            expected = dict(record(store, *case) for case in CASES)
        STORED.mkdir(exist_ok=True)
        with closing(sqlite3.connect(f"{folder}/slc.db")) as database:
            (STORED / f"{name}.sql").write_text("".join(f"{line}\n" for line in database.iterdump()))
        (STORED / f"{name}.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
