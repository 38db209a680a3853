"""A server as the browser tests use it: to prepare runs, and to check what the page did."""

import httpx

from benchmarks.families import generate
from slc_models.resources import keys
from slc_models.settings import Settings
from slc_models.store import Store
from tests.support.waiting import wait_until

# Ends at 8: machine 1 runs "long" from 0 to 8; machine 2 runs "short" from 0 to 3, then "middle" to 8.
PLAN = {
    "name": "plan",
    "machines": 2,
    "jobs": [{"name": "long", "min": 8}, {"name": "short", "min": 3}, "middle", "unused"],
    "constraints": [
        {"name": "iron", "terms": {"middle": 4}, "min": 20},
        {"name": "copper", "terms": {"long": 1, "short": 1}, "max": 50},
    ],
}
IMPOSSIBLE = {
    "name": "impossible",
    "machines": 2,
    "jobs": [{"name": "casting", "max": 1}, "rolling"],
    "constraints": [
        {"name": "iron", "terms": {"casting": 1}, "min": 5},
        {"name": "innocent", "terms": {"rolling": 1}, "min": 1},
    ],
}
# F1 sets up until 1 and melts 10 t of brass until 6. F2 is there from 2 to 7, and melts 6 t of monel from 2 to 5.
FOUNDRY = {
    "name": "foundry",
    "machines": [{"name": "F1"}, {"name": "F2", "ready": 2, "until": 7}],
    "jobs": [
        {"name": "brass", "rate": 2, "setup": 1, "on": ["F1"], "cost": 90},
        {"name": "monel", "min": 6, "rate": {"F2": 2}, "cost": 100},
    ],
    "constraints": [
        {"name": "copper", "terms": {"brass": 0.5}, "min": 5},
        {"name": "nickel", "terms": {"monel": 0.5}, "max": 4},
    ],
    "deadline": 8,
    "time_unit": "h",
    "amount_unit": "t",
}


def order(name, hours, family, **more):
    return {"name": name, "min": hours, "max": hours, "family": family, **more}


# L1 makes "first" on Monday until 12:00, changes over, and ends "second" on Tuesday at 09:00. L2 does "test" after it.
PAINTS = {
    "name": "paints",
    "begins": "2027-01-04T06:00",
    "time_unit": "h",
    "shifts": "Mon-Fri 06:00-14:00",
    "machines": ["L1", "L2"],
    "jobs": [
        order("first", 6, "white", on=["L1"], due="2027-01-04T12:00", weight=9, notes={"Customer": "<b>Shop</b>"}),
        order("second", 4, "black", on=["L1"], due="2027-01-04"),
        order("test", 2, "black", on=["L2"], due="2027-01-05", after=["second"]),
    ],
    "changeovers": [{"time": 1}],
}


class Service:
    def __init__(self, server, key_name=None):
        self.server, self.url, self.key = server, server.url, None
        self._key_name, self._endless = key_name, []
        if key_name:
            with self._store() as store:
                _, self.key = keys.create(store, key_name)
        headers = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=120)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for run_id in self._endless:
            self.http.delete(f"/v1/runs/{run_id}")
        self.http.close()

    def _store(self):
        return Store(Settings(database_url=self.server.env["SLC_DATABASE_URL"]))

    def revoke_key(self):
        with self._store() as store:
            keys.revoke(store, self._key_name)

    def get(self, path):
        return self.http.get(path).raise_for_status().json()

    def run(self, run_id):
        return self.get(f"/v1/runs/{run_id}")

    def submit(self, instance, **options):
        return (
            self.http.post("/v1/runs", json={"instance": instance, "options": options}).raise_for_status().json()["id"]
        )

    def solve(self, instance, **options):
        run_id = self.submit(instance, **options)
        wait_until(lambda: self.get(f"/v1/runs/{run_id}?wait=10")["finished_at"], "the run to end", timeout=240)
        return run_id

    def start_endless(self, instance=None):
        """A run that soon has a schedule, and cannot finish."""
        instance = instance or generate("cover", 60, 12, 6, 1)
        self._endless.append(self.submit(instance, algorithm="enumeration", exhaustive=True, time_limit=600))
        return self._endless[-1]

    def open(self, page, run_id=None):
        """Go to the first page or to a run's, and give the key if there is one."""
        page.goto(f"{self.url}/#/runs/{run_id}" if run_id else self.url)
        if self.key:
            page.get_by_label("API key").fill(self.key)
            page.keyboard.press("Enter")
