"""Send many runs through the HTTP API while its processes and servers are killed at random.

    python -m benchmarks.soak [--runs 500] [--database postgresql|sqlite] [--seed 0]

It starts its own database, broker, API and workers. Every run must end on the makespan that an undisturbed solve in
this process gives, with a schedule that the independent checker accepts. The exit status is 1 if any does not.
"""

import argparse
import math
import random
import signal
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import httpx
import psutil

import slc
from benchmarks.check import faults
from benchmarks.families import FAMILIES, generate
from slc_migrations import upgrade
from slc_models.resources import monitoring
from slc_models.settings import Settings
from slc_models.store import Store
from tests.support.fleet import Fleet
from tests.support.serve import SLC, clean_env
from tests.support.servers import broker_server, free_port, postgres_server

LEASE_SECONDS = 2
PATIENCE = 300
CLIENTS = 12


class Deployment:
    """An API and two machines of two workers each, and the ways to hurt them."""

    def __init__(self, stack, folder, database, chance):
        self.chance = chance
        self.postgres = stack.enter_context(postgres_server()) if database == "postgresql" else None
        self.broker = stack.enter_context(broker_server("redis", tcp=True) if self.postgres else broker_server())
        url = self.postgres.new_database() if self.postgres else f"sqlite:///{folder}/slc.db"
        settings = Settings(
            database_url=url, broker_url=self.broker.url, lease_seconds=LEASE_SECONDS, slice_seconds=0.1
        )
        self.store = stack.enter_context(Store(settings))
        upgrade(self.store)
        self.fleet = stack.enter_context(Fleet(self.store, folder / "log"))
        self.machines = [self.fleet.start(2) for _ in range(2)]
        self.port = free_port()
        self.start_api()
        stack.callback(lambda: self.fleet.kill(self.api))

    def start_api(self):
        with self.fleet.log.open("ab") as log:
            command = [*SLC, "api", "--port", str(self.port)]
            self.api = subprocess.Popen(command, env=clean_env(self.fleet.env), stdout=log, stderr=log, process_group=0)

    def faults(self):
        workers = [self.kill_a_worker] * 6 + [self.freeze_a_worker, self.kill_a_machine, self.terminate_a_machine]
        return (
            workers
            + [self.flush_redis, self.kill_redis, self.kill_the_api]
            + [self.crash_postgresql] * bool(self.postgres)
        )

    def kill_a_worker(self):
        self._signal(self._a_worker(), signal.SIGKILL)

    def freeze_a_worker(self):
        self._signal(worker := self._a_worker(), signal.SIGSTOP)
        time.sleep(LEASE_SECONDS + 1)
        self._signal(worker, signal.SIGCONT)

    def kill_a_machine(self):
        self.fleet.kill(self.machines.pop(0))
        self.machines.append(self.fleet.start(2))

    def terminate_a_machine(self):
        self.machines[0].terminate()
        self.machines.pop(0).wait()
        self.machines.append(self.fleet.start(2))

    def flush_redis(self):
        with self.broker.client() as redis:
            redis.flushall()

    def kill_redis(self):
        self._restart(self.broker)

    def crash_postgresql(self):
        self._restart(self.postgres)

    def kill_the_api(self):
        self.fleet.kill(self.api)
        time.sleep(0.2)  # for its children to let go of the port
        self.start_api()

    def _restart(self, server):
        server.stop()
        time.sleep(self.chance.uniform(0, LEASE_SECONDS + 1))
        server.start()

    def _a_worker(self):
        """Only a child of one of our machines, since a listed worker may be dead and its number reused."""
        return self.chance.choice(psutil.Process(self.chance.choice(self.machines).pid).children() or [None])

    def _signal(self, worker, number):
        if worker:
            with suppress(psutil.NoSuchProcess):
                worker.send_signal(number)


def draw_case(chance):
    if chance.random() < 0.5:
        return case("cover", 8, chance.randrange(10), "enumeration")  # long enough to be shared, and hit
    return case(chance.choice(list(FAMILIES)), 9, chance.randrange(10), chance.choice(["auto", "branch-and-bound"]))


@cache
def case(family, jobs, seed, algorithm):
    """A small instance, its options, and its undisturbed makespan."""
    data = generate(family, jobs, 3, 3, seed)
    options = {"algorithm": algorithm, "exhaustive": algorithm == "enumeration", "gap": 0, "time_limit": PATIENCE}
    return data, options, slc.solve(slc.Instance.from_dict(data), **options).makespan


def verdict(http, number, data, options, makespan):
    """Submit one run, cancel and resume every tenth, and judge how it ends."""
    deadline = time.monotonic() + PATIENCE

    def ask(method, path, **request):
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if (reply := http.request(method, path, **request)).status_code != 503:
                    return reply
            time.sleep(0.2)
        raise TimeoutError

    try:
        body = {"instance": data, "options": options}
        accepted = ask("POST", "/v1/runs", json=body, headers={"Idempotency-Key": f"soak-{number}"})
        path = accepted.raise_for_status().headers["Location"]
        if number % 10 == 0:
            ask("POST", f"{path}/cancel")
            ask("POST", f"{path}/resume")
        while (run := ask("GET", path, params={"wait": 10}).raise_for_status().json())["finished_at"] is None:
            pass
        result = ask("GET", f"{path}/result").raise_for_status().json()
    except TimeoutError:
        return "stuck"
    except httpx.HTTPStatusError as error:
        print(f"Run {number}: {error.response.text}")
        return "lost"
    is_right = run["state"] == "succeeded" and run["stopped_by"] is None and not list(faults(data, result))
    if is_right and math.isclose(result["makespan"], makespan, rel_tol=1e-6):
        return "right"
    print(f"Run {number} should have reached {makespan}: {run}")
    return "wrong"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--database", choices=["postgresql", "sqlite"], default="postgresql")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, injected = random.Random(arguments.seed), Counter()
    cases = [draw_case(chance) for _ in range(arguments.runs)]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        deployment = Deployment(stack, folder, arguments.database, chance)
        http = stack.enter_context(
            httpx.Client(base_url=f"http://127.0.0.1:{deployment.port}", timeout=60, trust_env=False)
        )
        pool = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        began = time.monotonic()
        futures = [pool.submit(verdict, http, number, *drawn) for number, drawn in enumerate(cases)]
        while not all(future.done() for future in futures):
            time.sleep(chance.uniform(0.1, 0.6))
            fault = chance.choice(deployment.faults())
            fault()
            injected[fault.__name__.replace("_", " ")] += 1
        verdicts, figures = Counter(future.result() for future in futures), monitoring.figures(deployment.store)
    stored = sum(figures.runs.values())
    print(f"{arguments.runs} runs on {arguments.database} in {time.monotonic() - began:.0f} s; {stored} stored")
    print(", ".join(f"{verdicts[name]} {name}" for name in ("right", "lost", "stuck", "wrong")))
    print(f"{injected.total()} faults, which cost {figures.leases_expired} slices:", dict(injected.most_common()))
    raise SystemExit(not verdicts["right"] == stored == arguments.runs)


if __name__ == "__main__":
    main()
