"""Logs as text or JSON lines, with the run's id and without secrets."""

import json
import logging
import re
from datetime import UTC, datetime

from slc_models.settings import Settings

_SECRETS = re.compile(
    r"""
      (?P<user>://[^\s:/@]*:)[^\s/]+(?=@)
    | (?P<label>password=|Bearer\s)[^\s&'"]+
    | \bwhsec_[a-z0-9+/=]{16,}
    | \bslc_[0-9a-f]{32,}
    """,
    re.VERBOSE | re.IGNORECASE,
)
# These report every message or connection, and at debug level their contents.
_TALKATIVE = ("alembic", "amqp", "celery", "httpcore", "httpx", "kombu", "psycopg", "redis", "sqlalchemy")


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(formatter(settings))
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.getLogger().level))


def formatter(settings: Settings) -> logging.Formatter:
    return _JsonFormatter() if settings.log_format == "json" else _TextFormatter()


class _TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        run = f"run={run_id} " if (run_id := getattr(record, "run_id", None)) else ""
        return f"{_time(record)} {record.levelname:<7} [{record.process}] {run}{_masked(super().format(record))}"


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": _time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "run_id": getattr(record, "run_id", None),
            "message": _masked(record.getMessage()),
            "exception": _masked(self.formatException(record.exc_info)) if record.exc_info else None,
        }
        return json.dumps({name: value for name, value in entry.items() if value is not None})


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


def _masked(text: str) -> str:
    return _SECRETS.sub(lambda found: f"{found['user'] or found['label'] or ''}***", text)
