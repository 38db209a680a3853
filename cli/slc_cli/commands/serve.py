"""slc serve"""

import contextlib
import time
from pathlib import Path

import click

from slc.model.wording import count
from slc_cli import server_flags
from slc_cli.display.streams import emit, printable
from slc_cli.embedded import folder
from slc_cli.interrupts import interrupt_on_signals
from slc_cli.posix import require_posix


@click.command("serve")
@server_flags.host
@server_flags.port
@server_flags.worker_count("--workers", least=0)
@click.option(
    "--data",
    default=folder.DEFAULT,
    show_default=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Folder for the database.",
)
def command(host: str, port: int, workers: int, data: Path) -> None:
    """Run the API, the web page and workers together, until Ctrl-C.

    It brings its own broker and database, so SLC_DATABASE_URL and SLC_BROKER_URL do not apply. Runs that are
    unfinished when it stops go on when it starts again on the same data.

    \b
    Example:
      slc serve --workers 4 --data ~/slc-data
    """
    require_posix("`slc serve`")
    from slc_cli.embedded.stack import EmbeddedStack

    interrupt_on_signals()
    with EmbeddedStack(data, workers, host, port, log_level="info") as stack, contextlib.suppress(KeyboardInterrupt):
        from slc_models.logs import configure_logging

        configure_logging(folder.settings_for(data))
        crew = count(workers, "worker")
        emit(f"Serving at {stack.url} with {crew} and data in {printable(str(data))}. Ctrl-C stops it.\n")
        while True:
            time.sleep(1)  # not pause(), which a signal that lands on another thread would not end
