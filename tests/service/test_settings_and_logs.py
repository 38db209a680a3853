import json
import logging
import sys

import pytest

from slc import InputError
from slc.model.limits import DEFAULT_LIMITS
from slc_migrations import check_schema
from slc_models.errors import UnavailableError
from slc_models.logs import formatter
from slc_models.settings import Settings, load_settings
from slc_models.store import Store
from tests.support.servers import free_port


def test_the_limits_are_the_librarys_unless_set(monkeypatch):
    monkeypatch.setenv("SLC_RETENTION_DAYS", "")
    assert (load_settings().limits, load_settings().retention_days) == (DEFAULT_LIMITS, None)
    monkeypatch.setenv("SLC_MAX_JOBS", "12")
    assert load_settings().limits.jobs == 12


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SLC_DATABASE_URL", "hunter2"),
        ("SLC_DATABASE_URL", "mysql://slc:hunter2@127.0.0.1/slc"),
        ("SLC_DATABASE_URL", "postgresql://slc:a@hunter2@127.0.0.1/slc"),
        ("SLC_DATABASE_URL", "postgresql://slc:hunter2@127.0.0.1:port/slc"),
        ("SLC_DATABASE_URL", "sqlite://"),
        ("SLC_BROKER_URL", "kafka://slc:hunter2@127.0.0.1"),
        ("SLC_BROKER_URL", "redis://:hunter2/x@127.0.0.1/0"),
        ("SLC_BROKER_URL", "redis://:hunter2@127.0.0.1/zero"),
        ("SLC_LEASE_SECONDS", "0"),
        ("SLC_SLICE_SECONDS", "nan"),
        ("SLC_RETENTION_DAYS", "-1"),
        ("SLC_LOG_FORMAT", "xml"),
        ("SLC_MAX_JOBS", "many"),
    ],
)
def test_a_bad_setting_is_named_but_not_repeated(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=f"^{name}: must ") as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)


def test_a_missing_url_is_named_when_it_is_needed(tmp_path):
    with pytest.raises(InputError, match="SLC_DATABASE_URL: is not set"):
        Store(Settings())
    with pytest.raises(InputError, match="SLC_BROKER_URL: is not set"):
        Store(Settings(database_url=f"sqlite:///{tmp_path}/slc.db")).broker.start()


def test_an_unreachable_database_does_not_show_its_password():
    settings = Settings(database_url=f"postgres://slc:hunter2@127.0.0.1:{free_port()}/slc")
    with Store(settings) as store, pytest.raises(UnavailableError, match="refused") as failure:
        check_schema(store)
    assert "hunter2" not in f"{failure.value} {failure.value.__cause__} {settings}"


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_a_log_line_has_the_runs_id_and_no_secret(log_format):
    secrets = f"redis://:hunter2@host/0 postgresql://u:hunter2@host ?password=hunter2 Bearer hunter2 slc_{'ab' * 24}"
    try:
        raise ValueError(secrets)
    except ValueError:
        record = logging.makeLogRecord(
            {"msg": "Saw %s", "args": (secrets,), "exc_info": sys.exc_info(), "run_id": "r1"}
        )
    line = formatter(Settings(log_format=log_format)).format(record)
    assert "hunter2" not in line
    assert "abab" not in line
    assert line.count("postgresql://u:***@host") == 2
    assert json.loads(line)["run_id"] == "r1" if log_format == "json" else "run=r1 Saw" in line
