"""A job's changes as server-sent events."""

from collections.abc import Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from starlette.types import Receive, Scope, Send

from airopt_service.backend import backend_of, find_record
from airopt_service.errors import documented
from airopt_service.routes.jobs import JobId
from airopt_service.waiting import WaitingRoom
from airopt_workers.store.records import Record, job_of, revision_of

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 404, 422, 429, 503))

_SILENCE_SECONDS = 15  # shorter than any proxy's idle timeout
_HEADERS = [
    (b"content-type", b"text/event-stream"),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),  # nginx would otherwise hold the events back
]
_STREAM: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The events.",
        "content": {"text/event-stream": {}},
    },
    204: {"description": "The job has ended, and `Last-Event-ID` names its last event."},
}
LastEventId = Annotated[
    str | None, Header(alias="Last-Event-ID", description="Sent by a client that reconnects.")
]


@router.get("/{id}/events", response_class=Response, responses=_STREAM)
async def get_events(request: Request, job_id: JobId, last: LastEventId = None) -> Response:
    """A `state` event at once and for each change, and a `progress` event for each better result.

    The data of each is the job, with its details. The stream closes when the job ends.
    """
    record = await find_record(request, job_id)
    if job_of(record).ended and last == str(revision_of(record)):
        return Response(status_code=204)  # a browser reconnects until it gets this
    return _EventStream(backend_of(request).waiting_room, record)


class _EventStream(Response):
    def __init__(self, room: WaitingRoom, record: Record) -> None:
        super().__init__()
        self._room, self._record = room, record

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def write(text: str, *, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

        shown: Record | None = self._record
        with self._room.watch(self._record, receive, only_the_end=False) as watcher:
            await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
            await write(_event("state", self._record))
            while shown and "finished_ms" not in shown and not watcher.closed:
                await watcher.wait(_SILENCE_SECONDS)
                events: list[str] = []
                while shown and watcher.unread:
                    record = watcher.unread.popleft()
                    events += _events_between(shown, record)
                    shown = record
                await write("".join(events) or ":\n\n")
        await write("", more=False)


def _events_between(before: Record, after: Record | None) -> Iterator[str]:
    if after is None:
        yield f'event: deleted\ndata: {{"id":"{before["id"]}"}}\n\n'
        return
    for name in ("notice", "progress"):
        if after.get(name) and after[name] != before.get(name):
            yield _event(name, after)
    if after["state"] != before["state"]:
        yield _event("state", after)


def _event(name: str, record: Record) -> str:
    # Only `state` has an id, so that a client which has the last id has seen the end.
    label = f"id: {revision_of(record)}\n" if name == "state" else ""
    # In ASCII, since some clients also end a line at U+2028, which a job's name may hold.
    data = job_of(record, "all").model_dump_json(ensure_ascii=True)
    return f"event: {name}\n{label}data: {data}\n\n"
