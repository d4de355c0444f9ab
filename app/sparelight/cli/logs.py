"""Logs on standard error, as text or as one JSON object on each line."""

import json
import logging
from datetime import UTC, datetime

_REQUEST_FACTS = ("request_id", "method", "path", "status", "code", "duration_ms")


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{fact: getattr(record, fact) for fact in _REQUEST_FACTS if hasattr(record, fact)},
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configure_logging(*, as_json: bool = False, requests: bool = False) -> None:
    handler = logging.StreamHandler()
    text = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S")
    handler.setFormatter(_JsonFormatter() if as_json else text)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("sparelight").setLevel(logging.INFO)
    logging.getLogger("sparelight.access").setLevel(logging.INFO if requests else logging.WARNING)
