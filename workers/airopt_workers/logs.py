"""One line for each event, as JSON for a collector or as text for a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Any

from airopt_workers.settings import WorkerSettings
from airopt_workers.text import printable

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}


def _entry(record: logging.LogRecord) -> dict[str, Any]:
    return {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": record.getMessage(),
        **{k: v for k, v in vars(record).items() if k not in _STANDARD and v is not None},
    }


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        head = f"{entry.pop('time')[11:19]} {entry.pop('level'):<7} {entry.pop('message')}"
        del entry["logger"]
        lines = [" ".join([head, *(f"{name}={value}" for name, value in entry.items())])]
        if record.exc_info:
            lines += self.formatException(record.exc_info).splitlines()
        return "\n".join(map(printable, lines))


def configure_logs(settings: WorkerSettings) -> None:
    as_text = settings.log_format == "text" or (
        settings.log_format == "auto" and sys.stderr.isatty()
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(TextFormatter() if as_text else JsonFormatter())
    # Other libraries stay at warnings: their debug lines may hold connection details.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("airopt_workers", "airopt_service"):
        logging.getLogger(package).setLevel(settings.log_level.upper())
