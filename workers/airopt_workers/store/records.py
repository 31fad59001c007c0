"""Reads a stored record."""

from datetime import UTC, datetime

from pydantic_core import from_json

from airopt_workers.job import Job, JobProgress
from airopt_workers.store.layout import FORMAT

Record = dict[str, str]


class UnknownFormatError(Exception):
    """The job was stored by a release with another format."""


def record_of(encoded: bytes) -> Record:
    record: Record = from_json(encoded)
    return record


def is_readable(record: Record) -> bool:
    return record["format"] == str(FORMAT)


def job_of(record: Record) -> Job:
    if not is_readable(record):
        raise UnknownFormatError(
            f"The job is stored in format {record['format']}; this release reads format {FORMAT}."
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
        }
    )


def _moment(milliseconds: str | None) -> datetime | None:
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC) if milliseconds else None
