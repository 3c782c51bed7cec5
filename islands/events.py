"""What a run has to say, as records of the `islands` logger, each with an event name and fields."""

import logging
from typing import Any

from islands.urls import without_secrets

LOGGER = logging.getLogger("islands")


def emit(level: int, event: str, message: str, **fields: Any) -> None:
    LOGGER.log(level, without_secrets(message), extra={"event": event, "fields": fields, "said": message})


def note(event: str, message: str, **fields: Any) -> None:
    emit(logging.INFO, event, message, **fields)


def warn(event: str, message: str, **fields: Any) -> None:
    emit(logging.WARNING, event, message, **fields)


def event_of(record: logging.LogRecord) -> str:
    return getattr(record, "event", "message")


def message_of(record: logging.LogRecord) -> str:
    """As it was given, which may be a Message."""
    return getattr(record, "said", None) or record.getMessage()


def fields_of(record: logging.LogRecord) -> dict[str, Any]:
    return getattr(record, "fields", {})
