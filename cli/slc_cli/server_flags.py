"""Flags that the server commands share."""

import os
from collections.abc import Callable

import click

from slc_cli.flags import Command

_MOST_DEFAULT_WORKERS = 8

host = click.option(
    "--host", default="127.0.0.1", show_default=True, help="Address to listen on. Any but loopback needs an API key."
)
port = click.option(
    "--port", default=8000, show_default=True, type=click.IntRange(0, 65535), metavar="PORT", help="0 picks a free one."
)


def worker_count(flag: str, least: int) -> Callable[[Command], Command]:
    return click.option(
        flag,
        default=_one_a_core,
        type=click.IntRange(least, 1024),
        metavar="N",
        help=f"Worker processes [one a core, at most {_MOST_DEFAULT_WORKERS}].",
    )


def _one_a_core() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)
