import os
import sys
from importlib.metadata import version

import click
import pytest
from click.testing import CliRunner

from slc_cli.main import main
from tests.support.serve import SLC
from tests.support.warm import warm_python

COMMANDS = [
    "solve",
    "compare",
    "check",
    "convert",
    "serve",
    "submit",
    "status",
    "result",
    "cancel",
    "resume",
    "runs",
    "api",
    "worker",
    "migrate",
    "keys",
]


def _with_prelude(code):
    return [*warm_python(), "-c", f"{code}\nfrom slc_cli.main import main\nmain()"]


def test_help_lists_every_command_of_the_interface():
    assert sorted(main.list_commands(click.Context(main))) == sorted(COMMANDS)
    text = CliRunner().invoke(main, ["--help"]).stdout
    assert [name for name in COMMANDS if f"\n  {name} " not in text] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example(name):
    text = CliRunner().invoke(main, [name, "--help"]).stdout
    assert f"slc {name}" in text.partition("Example")[2]


def test_help_stays_quick_by_importing_nothing_heavy(shell):
    code = f"""
import sys
from slc_cli.main import main
for arguments in [[], *([name] for name in {COMMANDS})]:
    main([*arguments, "--help"], standalone_mode=False)
sys.exit(", ".join({{"numpy", "ortools", "rich", "httpx", "flask", "celery", "sqlalchemy"}} & set(sys.modules)) or 0)
"""
    shell.run(command=[sys.executable, "-c", code])


def test_the_version_is_the_distributions(shell):
    assert shell.run("--version").stdout == f"slc {version('slc-scheduler')}\n"


def test_a_mistyped_command_gets_the_nearest_one(shell):
    assert "did you mean 'solve'?" in shell.run("slove", expect=2).stderr


def test_an_unexpected_failure_does_not_pass_for_infeasible(shell):
    broken = _with_prelude("import slc.driver\nslc.driver.Solve.run = lambda *_: 1 / 0")
    done = shell.run("solve", "small.json", "--json", command=broken, expect=4)
    assert done.stdout == ""
    assert "ZeroDivisionError" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "status"), [(("--help",), 0), (("solve", "small.json"), 0), (("solve", "infeasible.json"), 1)]
)
def test_a_reader_that_leaves_early_changes_nothing(shell, arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as abandoned:
        assert shell.run(*arguments, stdout=abandoned, command=SLC, expect=status).stderr == ""


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs /dev/full")
def test_output_that_cannot_be_written_is_a_failure(shell):
    with os.fdopen(os.open("/dev/full", os.O_WRONLY), "w") as full:
        assert "No space left" in shell.run("solve", "small.json", stdout=full, command=SLC, expect=4).stderr
