import json

import pytest

from tests.cli.running import Shell
from tests.client.proxy import closed_port
from tests.client.samples import ENDLESS, INFEASIBLE, SMALL


@pytest.fixture
def shell(tmp_path):
    """A folder of sample files in which to run slc. SLC_URL is a closed port, never the default."""
    for name, instance in {"small": SMALL, "infeasible": INFEASIBLE, "endless": ENDLESS}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(instance))
    (tmp_path / "bad.csv").write_text("job,time\na,3\nb,NA\nmachines,2\n")
    with closed_port() as url:
        yield Shell(tmp_path, url)


@pytest.fixture
def connected(shell, served):
    shell.env["SLC_URL"] = served.url
    return shell
