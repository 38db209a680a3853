"""The slc command. It imports a subcommand only to run it, so that help is quick."""

from importlib import import_module
from typing import Any

import click

from slc.errors import suggestion
from slc_cli.exits import errors_as_exit_statuses

_SECTIONS = {
    "On this machine": {
        "solve": "Find the best schedule.",
        "compare": "Solve what-ifs, and show them side by side.",
        "check": "Show how an instance is read, or verify a result.",
        "convert": "Write an instance as JSON, CSV or xlsx.",
        "serve": "Run the API, the web page and workers together.",
    },
    "With a service (SLC_URL, SLC_API_KEY)": {
        "submit": "Start a run for each file.",
        "status": "Show where a run stands.",
        "result": "Show or save a run's best schedule.",
        "cancel": "Stop a run and keep its best schedule.",
        "resume": "Give a stopped run more time.",
        "runs": "List runs, newest first.",
    },
    "Parts of a deployment (SLC_DATABASE_URL, SLC_BROKER_URL)": {
        "api": "Run the API and the web page.",
        "worker": "Run workers.",
        "migrate": "Create or upgrade the database's tables.",
        "keys": "Make, list and revoke API keys.",
    },
}
_COMMANDS = [name for section in _SECTIONS.values() for name in section]
_MODULES = {name: name for name in _COMMANDS}
_MODULES |= dict.fromkeys(("status", "result", "cancel", "resume", "runs"), "runs")
_MODULES |= dict.fromkeys(("serve", "api", "worker", "migrate"), "servers")

_EPILOG = """\b
Example:
  slc solve examples/alloys.csv --machines 5 -o plan.xlsx

\b
Exit status:
  0  a schedule, or success         3  no schedule in time
  1  infeasible, or a failed check  4  the service, or slc itself, failed
  2  bad input or usage

`slc COMMAND --help` explains a command."""


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _COMMANDS:
            from slc_cli.flags import place_in_help

            command: click.Command = getattr(import_module(f"slc_cli.commands.{_MODULES[cmd_name]}"), cmd_name)
            command.params.sort(key=place_in_help)
            return command
        if ctx.resilient_parsing:  # the shell is completing a word
            return None
        raise click.UsageError(f"no such command {cmd_name!r}{suggestion(cmd_name, _COMMANDS)}", ctx)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, section in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in section.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with errors_as_exit_statuses():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with errors_as_exit_statuses():
            return super().invoke(ctx)


@click.group(cls=_LazyGroup, epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="slc-scheduler", message="slc %(version)s")
def main() -> None:
    """Choose how much of each job to do, within linear constraints, and on which machine."""
