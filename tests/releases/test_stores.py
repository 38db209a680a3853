"""A database of an earlier release opens whole, and its runs go on."""

from contextlib import ExitStack
from functools import cache

import pytest
import sqlalchemy as sa
from alembic import command, config

import slc
import slc_migrations
from slc_models.resources import instances, keys, runs
from slc_models.settings import Settings
from slc_models.store import Store
from tests.api import calls
from tests.releases.recordings import RELEASES, answers, restore
from tests.support.serve import SLC, running, serving
from tests.support.servers import broker_server

LATEST = max(RELEASES, key=lambda release: answers(release)["runs"]["finished"]["run"]["created_at"])


def _of(release, *more):
    """Each release needs a service of its own, so `make test` takes only the latest."""
    return pytest.param(release, *more, marks=() if release == LATEST else pytest.mark.system)


def releases(having="runs"):
    return pytest.mark.parametrize("release", [_of(release) for release in RELEASES if having in answers(release)])


def recorded_runs(having="run"):
    found = [(release, *run) for release in RELEASES for run in answers(release)["runs"].items()]
    return pytest.mark.parametrize(("release", "name"), [_of(*run) for *run, noted in found if having in noted])


def copy_to_postgresql(source_url, target_url):
    """Make the tables as that release made them, and copy every row."""
    source, target = sa.create_engine(source_url), sa.create_engine(target_url.replace("://", "+psycopg://"))
    with source.connect() as old, target.begin() as new:
        migrations = config.Config(attributes={"connection": new})
        migrations.set_main_option("script_location", slc_migrations.__path__[0])
        command.upgrade(migrations, old.scalar(sa.text("SELECT version_num FROM alembic_version")))
        (tables := sa.MetaData()).reflect(old, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            new.execute(table.delete())
            if rows := old.execute(table.select()).mappings().all():
                new.execute(table.insert(), rows)
    source.dispose()
    target.dispose()


def recorded_part(now, then):
    """`now` without the fields that later releases added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: recorded_part(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(recorded_part, now, then))
    return now


def roughly(data):
    """Nested data that equals any whose numbers differ only by rounding."""
    if isinstance(data, dict):
        return {key: roughly(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(roughly, data))
    return pytest.approx(data, rel=1e-5) if isinstance(data, float) else data


def assert_optimal(result, optimum):
    assert result["stopped_by"] is None
    assert result["lower_bound"] / (1 + 1e-6) <= optimum <= result["value"] * (1 + 1e-6)
    assert result["value"] <= result["guarantee"] * optimum * (1 + 1e-6 + result["target_gap"])


class Upgraded:
    """A recorded database after `slc migrate`, behind today's API. `seen` is what that answered before any worker."""

    def __init__(self, release, url, stack):
        self.then = answers(release)
        self.store = stack.enter_context(Store(Settings(database_url=url)))
        slc_migrations.upgrade(self.store)
        env = {"SLC_DATABASE_URL": url, "SLC_BROKER_URL": stack.enter_context(broker_server()).url}
        self._stack, self._env, self._worker = stack, env, None
        self.url = stack.enter_context(running([*SLC, "api", "--port", "0"], env, graceful=False)).wait_for_url().url
        self.api = stack.enter_context(calls.connect(self.url, self.then["key"]))
        self.seen = {name: self._answers(noted["run"]) for name, noted in self.then["runs"].items()}
        paths = [f"/v1/comparisons/{each['id']}" for each in self.then.get("comparisons", ())]
        self.comparisons = [self.api.get(path).raise_for_status().json() for path in paths]

    def start_worker(self):
        command, env = [*SLC, "worker", "--concurrency", "1"], self._env | {"SLC_LEASE_SECONDS": "60"}
        self._worker = self._worker or self._stack.enter_context(running(command, env, graceful=False))

    def _answers(self, run):
        paths = {"run": f"/v1/runs/{run['id']}", "stored_instance": f"/v1/instances/{run['instance_id']}"}
        paths |= {part: f"{paths['run']}/{part}" for part in ("result", "history")}
        return {name: self.api.get(path).raise_for_status().json() for name, path in paths.items()}


@pytest.fixture(scope="module", params=["sqlite", pytest.param("postgresql", marks=pytest.mark.system)])
def upgraded(request, tmp_path_factory):
    """Gives a release's upgraded service, which starts when it is first asked for."""
    postgres = request.getfixturevalue("postgres") if request.param == "postgresql" else None

    @cache
    def service(release):
        url = restore(release, tmp_path_factory.mktemp("release") / "slc.db")
        if postgres:
            copy_to_postgresql(url, url := postgres.new_database())
        return Upgraded(release, url, stack)

    with ExitStack() as stack:
        yield service


@recorded_runs()
def test_every_recorded_field_is_unchanged(upgraded, release, name):
    service = upgraded(release)
    then = service.then["runs"][name]
    for part, now in service.seen[name].items():
        assert recorded_part(now, then[part]) == then[part], part
    owner = keys.owner_of(service.store, service.then["key"])
    assert instances.load(service.store, owner, then["run"]["instance_id"]).to_dict() == then["instance"]


@releases(having="comparisons")
def test_every_recorded_comparison_is_unchanged(upgraded, release):
    then = upgraded(release).then["comparisons"]
    assert then
    assert recorded_part(upgraded(release).comparisons, then) == then


@pytest.mark.system
@recorded_runs(having="whole")
def test_every_run_reaches_its_right_end(upgraded, release, name):
    upgraded(release).start_worker()
    api, then = upgraded(release).api, upgraded(release).then["runs"][name]
    if then["run"]["resumable"]:
        api.post(f"/v1/runs/{then['run']['id']}/resume", params={"time_limit": 600}).raise_for_status()
    run = calls.ended(api, then["run"])
    assert (run["state"], run["resumable"]) == ("succeeded", False)
    result = calls.result_of(api, run)
    assert slc.verify(slc.Instance.from_dict(then["instance"]), result, changes=run["options"].get("changes")) == []
    if then["optimum"] is None:
        diagnosis = {part: told for part, told in then["whole"].items() if part not in ("lps", "repair")}
        assert recorded_part(result, diagnosis) == roughly(diagnosis)
        if "repair" in then["whole"]:  # several may move the limits equally little
            assert slc.solve(slc.Instance.from_dict(then["instance"]), changes=result["repair"], gap=0.5).makespan
    else:
        assert_optimal(result, then["optimum"])
    earlier = then["history"]["history"][:-1]  # the last point is only where the run stood
    history = api.get(f"/v1/runs/{run['id']}/history").json()["history"]
    assert recorded_part(history[: len(earlier)], earlier) == earlier


@releases()
def test_keys_open_what_they_opened(upgraded, release):
    service = upgraded(release)
    recorded = {noted["run"]["id"] for noted in service.then["runs"].values()}
    assert {run["id"] for run in service.api.get("/v1/runs?limit=100").json()["runs"]} == recorded
    with calls.connect(service.url, service.then["other_key"]) as other:
        assert other.get("/v1/runs").json()["runs"] == []
    for key in (service.then["revoked_key"], None):
        with calls.connect(service.url, key) as stranger:
            calls.refusal(stranger.get("/v1/runs"), 401)


@releases()
def test_a_repeated_request_and_a_repeated_upload_find_what_they_made(upgraded, release):
    api, then = upgraded(release).api, upgraded(release).then["runs"]
    request = then["idempotent"]["request"]
    assert calls.submit(api, **request)["id"] == then["idempotent"]["run"]["id"]
    calls.refusal(api.post("/v1/runs", **request | {"params": {"machines": 3}}), 422)
    assert api.post("/v1/instances", json=then["auto"]["instance"]).json()["id"] == then["auto"]["run"]["instance_id"]


@pytest.mark.system
def test_the_oldest_recording_is_read_and_its_runs_go_on(tmp_path):
    url = restore("0.1.0", tmp_path / "slc.sqlite")
    with Store(Settings(database_url=url)) as store:
        slc_migrations.upgrade(store)
        for run_id, then in answers("0.1.0").items():
            instance_id = runs.get(store, keys.LOCAL, run_id).instance_id
            assert instances.load(store, keys.LOCAL, instance_id).to_dict() == then["instance"]
    assert any(then["result"]["stopped_by"] for then in answers("0.1.0").values())
    with serving(tmp_path, workers=1) as server, calls.connect(server.url) as api:
        for run_id, then in answers("0.1.0").items():
            result = calls.result_of(api, {"id": run_id})
            assert recorded_part(result, then["result"]) == then["result"]
            if result["stopped_by"]:
                api.post(f"/v1/runs/{run_id}/resume", params={"time_limit": 600}).raise_for_status()
                assert calls.ended(api, {"id": run_id})["state"] == "succeeded"
                assert_optimal(result := calls.result_of(api, {"id": run_id}), then["optimum"])
                assert slc.verify(slc.Instance.from_dict(then["instance"]), result) == []
