"""Record what a release stores and offers, for later ones to be tested on: `python -m tests.releases.record NAME`.

Run it with a Python in which that release's checkout is installed. It uses the release as a user does, through its
commands and routes. Add a case for each new strategy or kind of stored data first.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import psutil

import slc
from benchmarks.families import generate
from slc_cli.embedded.folder import database_file
from tests.api import calls
from tests.releases.recordings import STORED, stored_keys
from tests.releases.surface import surface
from tests.support.serve import SLC, running, serving
from tests.support.waiting import wait_until

PATIENT = {"time_limit": 600}
# The objective, which is ignored, gives a reader's warning.
MODEL_FILE = "Minimize\n obj: a\nSubject To\n iron: 3 a + 2 b + c >= 12\nBounds\n a <= 2\n b <= 2\nEnd\n"


@dataclass
class Case:
    """A run to stop once each of `strategies` has an open subproblem whose state has the given key.

    It must also be a good way in, so that its states differ from those of a fresh start.
    """

    instance: dict
    strategies: dict
    options: dict = field(default_factory=dict)
    least_lps: int = 0
    least_slices: int = 0

    def is_reached(self, stats, found):
        has_keys = all(key in found.get(strategy, ()) for strategy, key in self.strategies.items())
        return has_keys and stats["lps"] >= self.least_lps and stats["subproblems"] >= self.least_slices


def _cycle(jobs):
    """Each job must outlast the one before it, around a circle. The conflict is that circle, and takes many LPs."""
    rows = [{"name": f"c{j}", "terms": {f"j{j}": 1, f"j{(j + 1) % jobs}": -1}, "min": 1} for j in range(jobs)]
    return {"name": "cycle", "machines": 2, "jobs": [f"j{j}" for j in range(jobs)], "constraints": rows}


def _times(name, machines, times):
    return {"name": name, "machines": machines, "times": times}


TREES = {"by-job": "pace", "by-machine": "pace", "rising-by-job": "path", "rising-by-machine": "path"}
LINKED, SHORTER = generate("linked", 13, 5, 4, 1), generate("linked", 10, 4, 3, 1)
UNEVEN = _times("uneven", 4, [1000 + 7919 * j**3 % 8999 for j in range(1, 15)])
TRIPLES = _times("triples", 14, [250 + 7919 * j**3 % 251 for j in range(1, 43)])
WALK = {"main": "forks"}
PROOF = {"gap": 0}
STOPPED = {
    "wide": Case(generate("cover", 520, 12, 6, 1), {"main": "duals"}),
    "auto": Case(LINKED, {"local": "machine"} | TREES, PROOF, least_lps=80),
    "branch-and-bound": Case(LINKED, TREES, PROOF | {"algorithm": "branch-and-bound"}, least_lps=80),
    "fixed-trees": Case(UNEVEN, {"local": "draw"} | TREES, PROOF, least_slices=15),
    "fixed-patterns": Case(TRIPLES, {"local": "draw", "patterns": "patterns"}, PROOF, least_lps=5),
    "enumeration": Case(SHORTER, WALK, PROOF | {"algorithm": "enumeration"}, least_lps=12),
    "enumeration-exhaustive": Case(
        generate("cover", 7, 3, 3, 1), WALK, {"algorithm": "enumeration", "exhaustive": True}, least_lps=250
    ),
    "ptas": Case(SHORTER, WALK, {"algorithm": "ptas", "epsilon": 0.001}, least_lps=12),
    "ptas-exhaustive": Case(
        generate("cover", 5, 3, 2, 1), WALK, {"algorithm": "ptas", "epsilon": 0.4, "exhaustive": True}, least_lps=900
    ),
    "conflict": Case(_cycle(40), {"conflict": "needed"}, least_lps=15),
}


class Recorder:
    def __init__(self, data):
        self.data, self.file, self.runs = data, database_file(data), {}
        self.key, self.other_key, self.revoked_key = (self._keys("create", name) for name in ("a", "b", "gone"))
        self._keys("revoke", "gone")

    def with_workers(self):
        env = {"SLC_SLICE_SECONDS": "0.002", "SLC_MAX_ATTEMPTS": "1"}
        with serving(self.data, env=env) as server, calls.connect(server.url, self.key) as self.api:
            self._finished_runs()
            for name, case in STOPPED.items():
                self._stopped_run(name, case)
            self.api.post(f"{self._under_way('cancelled')}/cancel")
            self._failed_run()
            self.surface = surface(server.url, self.key, (Path(slc.__file__).parents[2] / "docs/python.md").read_text())
            self._under_way("interrupted")
            for process in reversed(server.descendants()):  # so that no worker hands its lease back
                process.kill()
            server.process.kill()

    def without_workers(self):
        env = {"SLC_DATABASE_URL": f"sqlite:///{self.file}", "SLC_BROKER_URL": f"redis+socket://{self.data}/none"}
        with (
            running([*SLC, "api", "--port", "0"], env) as server,
            calls.connect(server.wait_for_url().url, self.key) as self.api,
        ):
            self.api.post(f"/v1/runs/{self._submit('unstarted', LINKED, PROOF, ['main'])['id']}/cancel")
            self._submit("queued", LINKED, PROOF)
            runs = {name: noted | self._answers(noted["run"]) for name, noted in self.runs.items()}
            spec = self.api.get("/openapi.json").json()
        keys = {name: getattr(self, name) for name in ("key", "other_key", "revoked_key")}
        return keys | {"runs": runs, "schemas": spec["components"]["schemas"]}

    def _finished_runs(self):
        self._submit("finished", generate("ads", 8, 3, 3, 1) | {"name": "Gießerei ☕"}, {"machines": 3, "seed": 7})
        self._submit("infeasible", _cycle(3), {})
        request = {"content": MODEL_FILE, "params": {"machines": 2}, "headers": {"Idempotency-Key": "order 17"}}
        model = self.data / "model.lp"
        model.write_text(MODEL_FILE)
        instance = slc.read(model, machines=2)
        self._note("idempotent", calls.submit(self.api, **request), instance.to_dict(), {"request": request})
        for noted in self.runs.values():
            calls.ended(self.api, noted["run"])

    def _stopped_run(self, name, case):
        """Give it a little more time again and again. If it ends before it is in the wanted state, start over."""
        for _ in range(30):
            run = self._submit(name, case.instance, case.options | {"time_limit": 0.001}, case.strategies)
            while (run := calls.ended(self.api, run))["resumable"]:
                if case.is_reached(run["stats"], stored_keys(self.file, run["id"])):
                    print(f"{name}: stopped with gap {run['gap']} after {run['stats']}", flush=True)
                    return
                more = max(0.002, run["stats"]["seconds"] / 8)
                self.api.post(f"/v1/runs/{run['id']}/resume", params={"time_limit": more}).raise_for_status()
            self.api.delete(f"/v1/runs/{run['id']}")
        raise SystemExit(f"{name} always ended before it was in the wanted state; give it a harder instance")

    def _under_way(self, name):
        case = STOPPED["enumeration-exhaustive"]
        run = self._submit(name, case.instance, case.options)
        assert calls.poll_until(self.api, run, lambda run: run["makespan"], "a schedule")["state"] == "running"
        return f"/v1/runs/{run['id']}"

    def _failed_run(self):
        path = self._under_way("failed")
        workers = wait_until(lambda: [w for w in self.api.get("/v1/workers").json()["workers"] if w["run_id"]], "work")
        psutil.Process(int(workers[0]["id"].split("-")[-2])).kill()
        assert calls.ended(self.api, self.api.get(path).json())["state"] == "failed"

    def _submit(self, name, instance, options, strategies=()):
        """`whole` is what the same run gives when nothing stops it, and `optimum` what a full proof gives."""
        noted = self.runs.get(name)
        if not noted:
            parsed = slc.Instance.from_dict(instance)
            whole = slc.solve(parsed, **options | PATIENT)
            optimum = slc.solve(parsed, gap=0, **PATIENT).makespan
            whole = {"lps": whole.stats.lps, "conflict": whole.to_dict()["conflict"]}
            noted = {"whole": whole, "optimum": optimum}
        run = calls.submit(self.api, {"instance": instance, "options": PATIENT | options})
        return self._note(name, run, instance, noted | {"strategies": list(strategies)})

    def _note(self, name, run, instance, more):
        self.runs[name] = more | {"run": run, "instance": slc.Instance.from_dict(instance).to_dict()}
        return run

    def _answers(self, run):
        paths = {"run": f"/v1/runs/{run['id']}", "stored_instance": f"/v1/instances/{run['instance_id']}"}
        paths |= {part: f"{paths['run']}/{part}" for part in ("result", "history")}
        return {name: self.api.get(path).raise_for_status().json() for name, path in paths.items()}

    def _keys(self, *words):
        done = calls.slc("keys", *words, "--data", self.data)
        done.check_returncode()
        return done.stdout.strip()


def main(name):
    if list(STORED.glob(f"{name}.*")):
        raise SystemExit(f"{name} is recorded already, and a recording never changes")
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        recorder = Recorder(Path(folder))
        recorder.with_workers()
        answers = recorder.without_workers()
        with closing(sqlite3.connect(recorder.file)) as database:
            (STORED / f"{name}.sql").write_text("".join(f"{line}\n" for line in database.iterdump()))
    (STORED / f"{name}.json").write_text(json.dumps(answers, separators=(",", ":")) + "\n")
    (STORED / f"{name}.txt").write_text("".join(f"{fact}\n" for fact in sorted(recorder.surface)))


if __name__ == "__main__":
    main(*sys.argv[1:])
