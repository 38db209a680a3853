"""The store's figures in Prometheus's format. They come from SQL, so every API process gives the same."""

from collections.abc import Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from slc_models.resources.views import Figures

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition(figures: Figures) -> bytes:
    return generate_latest(_Snapshot(figures))


class _Snapshot(Collector):
    def __init__(self, figures: Figures) -> None:
        self._figures = figures

    def collect(self) -> Iterator[Metric]:
        figures = self._figures
        runs = GaugeMetricFamily("slc_runs", "Runs by state.", labels=["state"])
        for state, count in figures.runs.items():
            runs.add_metric([state], count)
        yield runs
        yield GaugeMetricFamily("slc_open_subproblems", "Subproblems of unfinished runs.", figures.open_subproblems)
        yield GaugeMetricFamily(
            "slc_oldest_waiting_seconds",
            "Age of the oldest subproblem that waits for a worker.",
            figures.oldest_waiting_seconds,
        )
        yield GaugeMetricFamily("slc_live_workers", "Live worker processes.", figures.live_workers)
        yield CounterMetricFamily("slc_lps_solved", "Linear programs solved.", figures.lps_solved)
        yield CounterMetricFamily("slc_leases_expired", "Slices taken back from lost workers.", figures.leases_expired)
