"""What the routes work with. The API keeps no state of its own."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

from fastapi import Request

from airopt_service import disk
from airopt_service.bodies import Room
from airopt_service.errors import ApiError
from airopt_service.metrics import HttpMetrics
from airopt_service.offload.pool import Offload
from airopt_service.settings import Settings
from airopt_service.waiting import WaitingRoom
from airopt_service.webhooks import Webhooks
from airopt_workers.broker import Broker
from airopt_workers.job import Job
from airopt_workers.recovery import Recovery
from airopt_workers.store.changes import Changes
from airopt_workers.store.connection import connect_async
from airopt_workers.store.jobs import JobStore
from airopt_workers.store.leases import Leases
from airopt_workers.store.outbox import Outbox
from airopt_workers.store.records import Detail, Record, job_of
from airopt_workers.store.scripts import Scripts

log = logging.getLogger(__name__)


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.offload = Offload(settings)
        self.room = Room(settings.max_body_bytes)
        self._client = connect_async(settings)
        scripts = Scripts(self._client)
        self.store = JobStore(
            scripts, settings.result_ttl_seconds, settings.max_queued_jobs, self.room.stored.hold
        )
        self.changes = Changes(self._client, scripts)
        shared = len(settings.tenants) > 1
        self.waiting_room = WaitingRoom(self.changes, settings.max_waiting_calls, shared=shared)
        self.metrics = HttpMetrics()
        self._webhooks = Webhooks(Outbox(scripts), settings.webhooks or {})
        self._broker = Broker(settings)
        self._sender = ThreadPoolExecutor(1, thread_name_prefix="broker")

    def wake_a_worker(self, job: Job) -> None:
        """The reply need not wait for it: idle workers also look for jobs themselves."""
        self._sender.submit(self._broker.send, job.id)

    def has_disk_for(self, size_bytes: int = 0) -> bool:
        folder = self.settings.store_dir
        return folder is None or disk.has_room(folder, size_bytes)

    @asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        loops = (self.changes.listen, self.changes.look, self.offload.watch, self._webhooks.deliver)
        tasks = [asyncio.create_task(_keep_running(loop)) for loop in loops]
        try:
            with Recovery(Leases(self.settings), self._broker):
                yield
        finally:
            for task in tasks:
                task.cancel()
            self.offload.close()
            self._sender.shutdown(wait=False, cancel_futures=True)
            await asyncio.wait(tasks, timeout=1)
            await self._client.aclose()


async def _keep_running(loop: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            return await loop()
        except Exception:
            log.exception("a background task failed, and starts again")
            await asyncio.sleep(1)


def backend_of(request: Request) -> Backend:
    # A plain function: a FastAPI dependency would add a fifth to the cost of a status poll.
    backend: Backend = request.app.state.backend
    return backend


async def find_record(request: Request, job_id: str) -> Record:
    record = await backend_of(request).store.record(request.state.tenant, job_id)
    if record is None:
        raise no_such_job()
    request.state.job_id = record["id"]
    return record


async def find_job(
    request: Request, job_id: str, wait_seconds: float = 0, detail: Detail = "own"
) -> Job:
    """The caller's job once it has ended, or as it stands after `wait_seconds`; or a 404."""
    record: Record | None = await find_record(request, job_id)
    if record and wait_seconds and "finished_ms" not in record:
        room = backend_of(request).waiting_room
        with room.watch(record, request.receive, only_the_end=True) as watcher:
            await watcher.wait(wait_seconds)
        record = watcher.unread.pop() if watcher.unread else await find_record(request, job_id)
    if record is None:
        raise no_such_job()
    return job_of(record, detail)


async def find_solution(request: Request, job: Job) -> bytes:
    """The job's stored solution document, or a 409."""
    solution = await backend_of(request).store.solution(job)
    if solution is None:
        why = "ended with no solution" if job.ended else "has no solution yet"
        raise ApiError(409, f"The job is {job.state} and {why}. {job.error or ''}".strip())
    return solution


async def find_request(request: Request, job: Job) -> bytes:
    body = await backend_of(request).store.request(job)
    if body is None:
        raise no_such_job()
    return body


def no_such_job() -> ApiError:
    return ApiError(404, "There is no such job. It may have expired or been deleted.")
