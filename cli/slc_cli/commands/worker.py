"""slc worker"""

import click

from slc.errors import ServiceError
from slc_cli import server_flags
from slc_cli.posix import require_posix


@click.command("worker")
@server_flags.worker_count("--concurrency", least=1)
@click.option("--check", is_flag=True, help="Start nothing; fail unless a worker of this host is alive.")
def command(concurrency: int, check: bool) -> None:
    """Run workers, on SLC_DATABASE_URL and SLC_BROKER_URL.

    They join the runs under way. On Ctrl-C or SIGTERM they hand their work back and exit.

    \b
    Example:
      slc worker --concurrency 4
    """
    require_posix("`slc worker`")
    from slc_models.resources.monitoring import host_has_worker
    from slc_models.settings import load_settings
    from slc_models.store import Store

    settings = load_settings()
    if check:
        with Store(settings) as store:
            if not host_has_worker(store):
                raise ServiceError("no worker of this host is alive")
    else:
        from slc_worker import run_workers

        run_workers(settings, concurrency)
