"""slc api"""

import logging

import click

from slc_cli import server_flags
from slc_cli.posix import require_posix


@click.command("api")
@server_flags.host
@server_flags.port
def command(host: str, port: int) -> None:
    """Run the API and the web page, on SLC_DATABASE_URL and SLC_BROKER_URL.

    Run `slc migrate` first. It solves nothing itself: that takes at least one `slc worker`.

    \b
    Example:
      export SLC_DATABASE_URL=postgresql://slc@db/slc
      export SLC_BROKER_URL=redis://broker:6379/0
      slc api --host 0.0.0.0 --port 8000
    """
    require_posix("`slc api`")
    from slc_api.listener import listen, url_of
    from slc_api.server import serve
    from slc_cli.exposure import require_key_unless_local
    from slc_migrations import check_schema
    from slc_models.logs import configure_logging
    from slc_models.settings import load_settings
    from slc_models.store import Store

    store = Store(load_settings())
    configure_logging(store.settings)
    _ = store.broker_url  # its absence is an error now, not at the first request
    check_schema(store)
    listener = listen(host, port)
    require_key_unless_local(store, listener, "slc keys create NAME")
    logging.getLogger(__name__).info("Serving at %s", url_of(listener))
    serve(store, listener)
