"""How many slices a second the queue carries, with slices that only sleep.

    python -m benchmarks.queue_scale [--workers 1 4 16 64] [--slice 1 0.1] [--runs 1] [--seconds 10]

It starts its own PostgreSQL, with commits flushed to disk, and its own Redis. `waiting` is the mean
number of connections that wait for a lock, and the two in ms are CPU time per slice.
"""

import argparse
import itertools
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean

import psutil
import psycopg

from slc.solvers.registry import ALGORITHMS
from slc_migrations import upgrade
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.store import Store
from tests.support.fleet import Fleet
from tests.support.servers import broker_server, postgres_server
from tests.support.staged import ENDLESS, STAGED, staged
from tests.support.waiting import wait_until

WARM_UP_SECONDS = 8  # a process compiles and prepares each statement during its first slices
ACTIVITY = """
    SELECT count(*) FILTER (WHERE wait_event_type = 'Lock'), count(*) - 1
    FROM pg_stat_activity WHERE datname = current_database()
"""


def measure(postgres, broker, workers, slice_seconds, run_count, seconds):
    url = postgres.new_database()
    with (
        tempfile.TemporaryDirectory() as folder,
        Store(Settings(database_url=url, broker_url=broker.url, slice_seconds=slice_seconds)) as store,
        Fleet(store, Path(folder, "log")) as fleet,
        psycopg.connect(url, autocommit=True) as observer,
    ):
        upgrade(store)
        group = fleet.start(workers)
        with broker.client() as redis:
            redis.delete(*(f"slc:{rank}" for rank in range(10)))  # the last measurement's tasks
        for _ in range(run_count):
            runs.submit(store, LOCAL, *staged(ENDLESS, slice_seconds))

        def number(query):
            return int(observer.execute(query).fetchone()[0])

        def reading():
            slices = number("SELECT sum(subproblems) + (SELECT sum(pending_slices) FROM subproblems) FROM runs")
            return time.monotonic(), slices, cpu_seconds(group.pid), cpu_seconds(postgres.pid)

        wait_until(lambda: number("SELECT count(*) FROM subproblems") >= workers, "the runs to spread")
        time.sleep(WARM_UP_SECONDS)
        before, samples = reading(), []
        while time.monotonic() < before[0] + seconds:
            samples.append(observer.execute(ACTIVITY).fetchone())
            time.sleep(0.05)
        elapsed, slices, worker_cpu, database_cpu = (
            late - early for early, late in zip(before, reading(), strict=True)
        )
    return {
        "slices/s": slices / elapsed,
        "of ideal %": 100 * slices / elapsed / (workers / slice_seconds),
        "waiting": fmean(sample[0] for sample in samples),
        "connections": max(sample[1] for sample in samples),
        "worker ms": 1000 * worker_cpu / slices,
        "database ms": 1000 * database_cpu / slices,
    }


def cpu_seconds(pid):
    """Of a process and its children, living or not."""
    parent = psutil.Process(pid)
    total = sum(parent.cpu_times()[:4])
    for child in parent.children():
        with suppress(psutil.NoSuchProcess):
            total += sum(child.cpu_times()[:2])
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 4, 16, 64])
    parser.add_argument("--slice", type=float, nargs="+", default=[1.0, 0.1], help="seconds that a slice sleeps")
    parser.add_argument("--runs", type=int, nargs="+", default=[1], help="runs that share the workers")
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    ALGORITHMS[STAGED.name] = STAGED
    with postgres_server(fsync="on", max_connections=400) as postgres, broker_server("redis", tcp=True) as broker:
        for line, (run_count, seconds, workers) in enumerate(
            itertools.product(arguments.runs, arguments.slice, arguments.workers)
        ):
            figures = measure(postgres, broker, workers, seconds, run_count, arguments.seconds)
            row = {"runs": run_count, "slice s": seconds, "workers": workers} | figures
            if line == 0:
                print(*(f"{name:>12}" for name in row))
            print(*(f"{round(value, 2):>12}" for value in row.values()), flush=True)


if __name__ == "__main__":
    main()
