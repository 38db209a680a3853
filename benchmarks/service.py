"""What the service adds to a solve, measured through HTTP on a real `slc serve`.

python -m benchmarks.service [PART...] [--seed N] [--minutes M]
"""

import argparse
import http.client
import itertools
import json
import math
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import psutil

import slc
from benchmarks.check import faults
from benchmarks.families import FAMILIES, generate, hard_to_prove, suite
from slc.formats import parse
from slc_cli.embedded.folder import database_file, settings_for
from slc_migrations import upgrade
from slc_models.queue.broker import Broker
from slc_models.resources import instances, keys
from slc_models.store import Store
from tests.api.calls import connect, ended, poll, poll_until, result_of, solve, submit
from tests.support.serve import serving
from tests.support.waiting import wait_until

EXHAUSTIVE = {"algorithm": "enumeration", "exhaustive": True}


@contextmanager
def service(workers):
    with tempfile.TemporaryDirectory() as data, serving(data, workers) as server, connect(server.url) as api:
        solve(api, generate("cover", 6, 3, 2, 0))  # a first run pays for imports
        yield server, api, Path(data)


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    value = function(*arguments, **keywords)
    return time.perf_counter() - start, value


def check(instance, result, gap=1e-4):
    if found := list(faults(instance, result, gap)):
        raise SystemExit(f"{instance['name']}: {found[0]}")


def latency(arguments):
    """Submit, wait and fetch the result, against the same solve in this process."""
    print("suite  runs  median ms  90th ms  in process, median ms")
    with service(2) as (_, api, _):
        for name, repeats in ("tiny", 3), ("small", 1):
            through, alone = [], []
            for instance in list(suite(name, arguments.seed)) * repeats:
                time.sleep(0.2)  # let the workers fall idle
                seconds, result = timed(solve, api, instance, params={"time_limit": 2})
                check(instance, result)
                through.append(1000 * seconds)
                alone.append(1000 * timed(slc.solve, slc.Instance.from_dict(instance), time_limit=2)[0])
            ninetieth = statistics.quantiles(through, n=10)[-1]
            medians = statistics.median(through), statistics.median(alone)
            print(f"{name:5} {len(through):5} {medians[0]:10.1f} {ninetieth:8.1f} {medians[1]:8.1f}")


def priority(arguments):
    """A tiny run of priority 9 behind 50 endless ones, on two workers: from submission to result."""
    busy = generate("cover", 60, 12, 6, arguments.seed)
    with service(2) as (_, api, _):
        for _ in range(50):
            submit(api, busy, params=EXHAUSTIVE | {"time_limit": 3600})
        times = []
        for instance in list(suite("tiny", arguments.seed))[:12]:
            time.sleep(0.4)
            seconds, result = timed(solve, api, instance, params={"priority": 9})
            check(instance, result)
            times.append(seconds)
    print(f"{len(times)} runs: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")


def takeover(arguments):
    """From the SIGKILL of a run's only worker process until another process has claimed its subproblem."""

    def holders():
        return {worker["id"] for worker in api.get("/v1/workers").json()["workers"] if worker["run_id"]}

    with service(1) as (server, api, _):
        submit(api, generate("cover", 60, 12, 6, arguments.seed), params=EXHAUSTIVE | {"time_limit": 3600})
        times = []
        for _ in range(3):
            time.sleep(1.5)
            [victim] = wait_until(holders, "a worker to be on the run")
            next(child for child in server.descendants() if child.pid == int(victim.split("-")[-2])).kill()
            times.append(timed(wait_until, lambda victim=victim: holders() - {victim}, "another process")[0])
    print(f"{len(times)} kills: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")


def polls(arguments):
    """The API's processor time for 300 long polls of 30 s on a run that stays queued, from request to reply."""
    with tempfile.TemporaryDirectory() as data, serving(data, 0) as server, connect(server.url) as api:
        path = f"/v1/runs/{submit(api, generate('cover', 6, 3, 2, arguments.seed))['id']}?wait=30"
        processes = [child for child in server.descendants() if "api" in child.cmdline()]
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        connections = [http.client.HTTPConnection(api.base_url.host, api.base_url.port) for _ in range(300)]
        for connection in connections:
            connection.request("GET", path)
        statuses = {connection.getresponse().status for connection in connections}
        print(f"{sum(sum(process.cpu_times()[:2]) for process in processes) - before:.2f} s; statuses {statuses}")


def proofs(arguments):
    """`auto` with one worker and with two, on the first instances that one worker proves in 3 to 30 s."""
    candidates = hard_to_prove(arguments.seed)
    if arguments.only:
        candidates = itertools.islice((x for x in candidates if x["name"] in arguments.only), len(arguments.only))
    ratios = []
    with service(1) as (_, one, _), service(2) as (_, two, _):
        for instance in candidates:
            alone, result = timed(solve, one, instance, params={"time_limit": arguments.longest})
            if not arguments.only and (result["status"] != "optimal" or alone < 3):
                continue
            shared, result = timed(solve, two, instance, params={"time_limit": 2 * arguments.longest})
            check(instance, result)
            ratios.append(alone / shared)
            print(f"{instance['name']:28} {alone:6.2f} s {shared:6.2f} s  {result['status']}", flush=True)
            if len(ratios) == arguments.proofs:
                break
    print(f"two workers are {statistics.geometric_mean(ratios):.2f} times as fast, in geometric mean")


def storing(arguments):
    """Storing an instance of `--jobs` jobs and one of a tenth as many in SQLite: the least of three."""
    with tempfile.TemporaryDirectory() as data, Store(settings_for(Path(data))) as store:
        upgrade(store)
        for family in ("cover", "fixed"):
            times = []
            for jobs in (arguments.jobs // 10, arguments.jobs):
                instance = slc.Instance.from_dict(generate(family, jobs, 300, jobs // 100, arguments.seed))
                copies = [replace(instance, name=str(copy)) for copy in range(3)]
                times.append(min(timed(instances.add, store, keys.LOCAL, copy)[0] for copy in copies))
            print(f"{family:10} {times[0]:.4f} s {times[1]:.4f} s  {times[1] / times[0]:.1f} times as long", flush=True)


def second_worker(arguments):
    """Instances of `--jobs` jobs at the default gap and a limit of 10 s, with one worker and with two."""
    print("family     workers  seconds      gap  slices")
    with service(1) as (_, one, _), service(2) as (_, two, _):
        for family in arguments.families:
            content = json.dumps(generate(family, arguments.jobs, 300, arguments.jobs // 100, arguments.seed)).encode()
            for count, api in enumerate((one, two), start=1):
                seconds, run = timed(ended, api, submit(api, content=content, params={"time_limit": 10}))
                gap = math.nan if run["gap"] is None else run["gap"]
                print(f"{family:10} {count:7} {seconds:8.2f} {gap:8.4%} {run['stats']['subproblems']:7}", flush=True)


def sharing(arguments):
    """Exhaustive enumeration of cover 12 4 3: the median of `--rounds` runs, from submission to result."""
    instance, options = generate("cover", 12, 4, 3, arguments.seed), EXHAUSTIVE | {"time_limit": 3600}
    rounds = []
    with service(1) as (_, one, _), service(2) as (_, two, _):
        for _ in range(arguments.rounds):  # in turn, so that a machine whose speed drifts treats all three alike
            seconds, alone = timed(slc.solve, slc.Instance.from_dict(instance), **options)
            shared = [timed(solve, api, instance, params=options) for api in (one, two)]
            for _, result in shared:
                check(instance, result)
            rounds.append([seconds, *(seconds for seconds, _ in shared)])
            makespans = [alone.makespan, *(result["makespan"] for _, result in shared)]
            for name, took, makespan in zip(
                ("in process", "1 worker", "2 workers"), rounds[-1], makespans, strict=True
            ):
                print(f"{name:10} {took:6.2f} s  makespan {makespan:.9g}", flush=True)
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print(f"one worker takes {medians[1] / medians[0] - 1:+.1%}; two are {medians[1] / medians[2]:.2f} times as fast")


def large(arguments):
    """The large suite at gap 1e-3. Read, store and verify are timed in this process, the others through HTTP."""
    columns = "read s", "store s", "verify s", "submit s", "first s", "end s", "result s", "poll ms"
    print(f"{'instance':34} {'MiB':>5}", *(f"{column:>8}" for column in columns), "status")
    with service(2) as (_, api, _), tempfile.TemporaryDirectory() as data, Store(settings_for(Path(data))) as store:
        upgrade(store)
        print(
            f"a poll of a run of 10 jobs: {poll_milliseconds(api, submit(api, generate('cover', 10, 4, 3, 1))):.2f} ms"
        )
        for instance in suite("large", arguments.seed):
            if len(instance["jobs"]) > arguments.jobs:
                continue
            content = json.dumps(instance).encode()
            reading, parsed = timed(parse, content)
            storing, _ = timed(instances.add, store, keys.LOCAL, parsed)
            start = time.perf_counter()
            submitting, run = timed(submit, api, content=content, params={"gap": 1e-3})
            poll_until(api, run, lambda run: run["makespan"] or run["finished_at"], "a schedule")
            first = time.perf_counter() - start
            ended(api, run)
            end = time.perf_counter() - start
            fetching, result = timed(result_of, api, run)
            check(instance, result, 1e-3)
            verifying, _ = timed(slc.verify, parsed, result)
            figures = reading, storing, verifying, submitting, first, end, fetching, poll_milliseconds(api, run)
            print(
                f"{instance['name']:34} {len(content) / 2**20:5.1f}", *(f"{x:8.2f}" for x in figures), result["status"]
            )


def poll_milliseconds(api, run):
    ended(api, run)
    return 1000 * statistics.median(timed(poll, api, run)[0] for _ in range(50))


def endless(arguments):
    """Exhaustive enumeration of cover 60 12 6, which cannot finish: its footprint over time, then cancel and resume."""
    instance = generate("cover", 60, 12, 6, arguments.seed)
    with service(2) as (server, api, data):
        run = submit(api, instance, params=EXHAUSTIVE | {"time_limit": 86400})
        print(f"first schedule after {timed(poll_until, api, run, lambda run: run['makespan'], 'a schedule')[0]:.2f} s")
        print("seconds        LPs   makespan  memory MiB  rows  database KiB  messages")
        for _ in range(10):
            time.sleep(6 * arguments.minutes)
            now, (memory, rows, size, messages) = poll(api, run), footprint(server, data)
            progress = f"{now['stats']['seconds']:7.0f} {now['stats']['lps']:10,} {now['makespan']:10.5f}"
            print(f"{progress} {memory / 2**20:11.1f} {rows:5} {size / 2**10:13.0f} {messages:9}")
        seconds, reply = timed(api.post, f"/v1/runs/{run['id']}/cancel")
        stopped = reply.json()
        check(instance, result_of(api, run))
        print(f"{stopped['state']} in {seconds:.2f} s at {stopped['makespan']:.5f}, {stopped['stats']['lps']:,} LPs")
        api.post(f"/v1/runs/{run['id']}/resume", params={"time_limit": 5}).raise_for_status()
        resumed = ended(api, run)
        check(instance, result_of(api, run))
        print(f"resumed for 5 s: {resumed['makespan']:.5f}, {resumed['stats']['lps']:,} LPs")


def footprint(server, data):
    """Resident memory of all processes, rows in all tables, the database's size, and messages in the queue."""
    processes = [psutil.Process(server.process.pid), *server.descendants()]
    with closing(sqlite3.connect(database_file(data))) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = sum(database.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0] for name in tables)
        (size,) = database.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()
    url = next(word for process in processes for word in process.cmdline() if word.startswith("redis+socket:"))
    with closing(Broker(url, background=False)) as broker:
        messages = broker.queue_length()
    return sum(process.memory_info().rss for process in processes), rows, size, messages


def main():
    parts = {
        part.__name__: part
        for part in (latency, priority, takeover, polls, sharing, proofs, storing, large, second_worker, endless)
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=3, help="how often `sharing` repeats")
    parser.add_argument("--proofs", type=int, default=12, help="how many instances `proofs` times")
    parser.add_argument("--only", nargs="+", help="the names of its instances, as `benchmarks.workers` prints them")
    parser.add_argument("--longest", type=float, default=30, help="the longest proof that `proofs` waits for")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES), help="of `second_worker`")
    parser.add_argument("--minutes", type=float, default=3, help="how long `endless` runs")
    parser.add_argument("--jobs", type=int, default=100_000, help="the largest instance of `large`")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in arguments.parts or parts:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        parts[name](arguments)


if __name__ == "__main__":
    main()
