"""Record what a release stores and offers, for later ones to be tested on: `python -m tests.releases.record NAME`.

Run it with a Python in which that release's checkout is installed. It uses the release as a user does, through its
commands and routes. First add a case to `cases.py` for each new strategy or kind of stored data.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import psutil

import slc
from slc_cli.embedded.folder import database_file
from tests.api import calls
from tests.releases.cases import EVERY_DATED_KEY, EVERY_KEY, FINISHED, LINKED, PROOF, SCENARIOS, STOPPED
from tests.releases.recordings import STORED, stored_states
from tests.releases.surface import surface
from tests.support.receiver import SECRET, receiving
from tests.support.serve import SLC, running, serving
from tests.support.waiting import wait_until

PATIENT = {"time_limit": 600}
OPTIMUM_GAP = 5e-7  # large instances cannot be proved to the last digit
# The objective, which is ignored, gives a reader's warning.
MODEL_FILE = "Minimize\n obj: a\nSubject To\n iron: 3 a + 2 b + c >= 12\nBounds\n a <= 2\n b <= 2\nEnd\n"


def _python_manual():
    docs = Path(slc.__file__).parents[2] / "docs"
    return "\n".join((docs / page).read_text() for page in ("python.md", "what-if.md"))


def _expected(instance, options):
    """`whole` is what the same run gives when nothing stops it, and `optimum` the value that a proof gives."""
    parsed = slc.Instance.from_dict(instance)
    options = {name: value for name, value in options.items() if name not in ("start", "label", "priority", "webhook")}
    whole = slc.solve(parsed, **options | PATIENT).to_dict()
    proved = slc.solve(parsed, changes=options.get("changes"), gap=OPTIMUM_GAP, **PATIENT)
    assert proved.status in ("optimal", "infeasible")
    diagnosis = {part: whole[part] for part in ("conflict", "plant_conflict", "conflict_figures", "repair")}
    return {"whole": diagnosis | {"lps": whole["stats"]["lps"]}, "optimum": proved.value}


class Recorder:
    def __init__(self, data):
        self.data, self.file, self.runs = data, database_file(data), {}
        self.key, self.other_key, self.revoked_key = (self._keys("create", name) for name in ("a", "b", "gone"))
        self._keys("revoke", "gone")

    def with_workers(self):
        env = {"SLC_SLICE_SECONDS": "0.002", "SLC_MAX_ATTEMPTS": "1"}
        with (
            receiving() as receiver,
            serving(self.data, env=env | {"SLC_WEBHOOK_HOSTS": receiver.host, "SLC_WEBHOOK_SECRET": SECRET}) as server,
            calls.connect(server.url, self.key) as self.api,
        ):
            self._finished_runs()
            self._run_with_webhook(receiver)
            for name, case in STOPPED.items():
                self._stopped_run(name, case)
            self.api.post(f"{self._under_way('cancelled')}/cancel")
            self._failed_run()
            self.surface = surface(server.url, self.key, _python_manual())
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
            for name, instance, earlier in [("start", LINKED, "auto"), ("plant-start", EVERY_KEY, "plant-cost")]:
                run = self._submit(name, instance, PROOF | {"start": self.runs[earlier]["run"]["id"]}, ["start"])
                self.api.post(f"/v1/runs/{run['id']}/cancel").raise_for_status()
            comparison = self.api.get(f"/v1/comparisons/{self.comparison}").raise_for_status().json()
            runs = {name: noted | self._answers(noted["run"]) for name, noted in self.runs.items()}
            spec = self.api.get("/openapi.json").json()
        keys = {name: getattr(self, name) for name in ("key", "other_key", "revoked_key")}
        return keys | {"runs": runs, "comparisons": [comparison], "schemas": spec["components"]["schemas"]}

    def _finished_runs(self):
        for name, (instance, options) in FINISHED.items():
            calls.ended(self.api, self._submit(name, instance, options))
        self._submit("started", EVERY_KEY, {"start": self.runs["plant-cost"]["run"]["id"]})
        replan = {"instance": EVERY_DATED_KEY, "options": {"start": self.runs["dated"]["run"]["id"], "now": 20}}
        self._note("replanned", calls.submit(self.api, replan), EVERY_DATED_KEY, {})
        self._comparison()
        request = {"content": MODEL_FILE, "params": {"machines": 2}, "headers": {"Idempotency-Key": "order 17"}}
        model = self.data / "model.lp"
        model.write_text(MODEL_FILE)
        instance = slc.read(model, machines=2).to_dict()
        del instance["name"]  # the file's, and the request names no file
        self._note("idempotent", calls.submit(self.api, **request), instance, {"request": request})
        for noted in self.runs.values():
            calls.ended(self.api, noted["run"])

    def _comparison(self):
        body = {"instance": EVERY_KEY, "scenarios": SCENARIOS}
        comparison = self.api.post("/v1/comparisons", json=body).raise_for_status().json()
        self.comparison = comparison["id"]
        for label, run in comparison["runs"].items():
            self._note(f"scenario {label}", run, EVERY_KEY, _expected(EVERY_KEY, {"changes": SCENARIOS[label]}))

    def _run_with_webhook(self, receiver):
        receiver.answers = [204]
        self._submit("webhook", calls.SMALL, {"webhook": receiver.url})
        wait_until(lambda: receiver.calls, "the webhook")

    def _stopped_run(self, name, case):
        """Give it a little more time again and again. If it ends before it is in the wanted state, start over."""
        for _ in range(30):
            run = self._submit(name, case.instance, case.options | {"time_limit": 0.001}, case.strategies)
            while (run := calls.ended(self.api, run))["resumable"]:
                if case.is_reached(run["stats"], stored_states(self.file, run["id"])):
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
        noted = self.runs.get(name) or _expected(instance, options)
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
