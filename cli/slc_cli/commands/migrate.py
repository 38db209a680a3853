"""slc migrate"""

import click

from slc_cli.display.streams import emit
from slc_cli.posix import require_posix


@click.command("migrate")
def command() -> None:
    """Create or upgrade the tables of the database at SLC_DATABASE_URL.

    It is safe to repeat. `slc serve` does this by itself for its own database.

    \b
    Example:
      SLC_DATABASE_URL=postgresql://slc@db/slc slc migrate
    """
    require_posix("`slc migrate`")
    from slc_migrations import upgrade
    from slc_models.settings import load_settings
    from slc_models.store import Store

    with Store(load_settings()) as store:
        upgrade(store)
    emit("The database is up to date.\n")
