"""Reads a stored record."""

from datetime import UTC, datetime
from typing import Literal

from pydantic_core import from_json

from airopt_workers.job import Job, JobProgress
from airopt_workers.store.layout import FORMAT, READABLE_FORMATS

Record = dict[str, str]
# Which of the fields that 0.1.0 did not have: none, those that the submission gave, or all.
Detail = Literal["none", "own", "all"]

_GIVEN = ("name", "priority", "replan_of")


class UnknownFormatError(Exception):
    """The job was stored by a release with another format."""


def record_of(encoded: bytes) -> Record:
    record: Record = from_json(encoded)
    return record


def is_readable(record: Record) -> bool:
    return record["format"] in READABLE_FORMATS


def job_of(record: Record, detail: Detail = "own") -> Job:
    if not is_readable(record):
        raise UnknownFormatError(
            f"The job is stored in format {record['format']}; this release reads up to {FORMAT}."
        )
    progress = record.get("progress")
    return Job.model_validate(
        {
            "id": record["id"],
            "kind": record["kind"],
            "state": record["state"],
            "created_at": _moment(record["created_ms"]),
            "started_at": _moment(record.get("started_ms")),
            "finished_at": _moment(record.get("finished_ms")),
            "expires_at": _moment(record.get("expires_ms")),
            "attempts": record["attempts"],
            "progress": JobProgress.model_validate_json(progress) if progress else None,
            "error": record.get("error"),
            **_details(record, detail),
        }
    )


def _details(record: Record, detail: Detail) -> dict[str, object]:
    if detail == "none":
        return {}
    found: dict[str, object] = {name: record[name] for name in _GIVEN if name in record}
    if "labels" in record:
        found["labels"] = from_json(record["labels"])
    if detail == "all":
        found.setdefault("priority", "normal")
        found["interruptions"] = record.get("interruptions", 0)
        found["notice"] = record.get("notice") or None
    return found


def revision_of(record: Record) -> int:
    """It rises with each change that a caller can see."""
    return int(record.get("revision", 0))


def _moment(milliseconds: str | None) -> datetime | None:
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC) if milliseconds else None
