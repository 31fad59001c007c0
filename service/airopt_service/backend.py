"""What the routes work with. The API keeps no state of its own."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from fastapi import Request

from airopt_service.errors import ApiError
from airopt_service.metrics import HttpMetrics
from airopt_service.offload import Offload
from airopt_service.settings import Settings
from airopt_workers.broker import Broker
from airopt_workers.job import Job
from airopt_workers.recovery import Recovery
from airopt_workers.store.connection import connect_async
from airopt_workers.store.endings import Endings
from airopt_workers.store.jobs import JobStore
from airopt_workers.store.leases import Leases


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._client = connect_async(settings)
        self.store = JobStore(self._client, settings.result_ttl_seconds, settings.max_queued_jobs)
        self.endings = Endings(self._client)
        self.broker = Broker(settings)
        self.offload = Offload(settings.api_processes)
        self.metrics = HttpMetrics()

    @asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        listener = asyncio.create_task(self.endings.listen())
        try:
            with Recovery(Leases(self.settings), self.broker):
                yield
        finally:
            listener.cancel()
            self.offload.close()
            await self._client.aclose()


def backend_of(request: Request) -> Backend:
    # A plain function: a FastAPI dependency would add a fifth to the cost of a status poll.
    backend: Backend = request.app.state.backend
    return backend


async def find_job(request: Request, job_id: str, wait_seconds: float = 0) -> Job:
    """The caller's job, or a 404."""
    backend = backend_of(request)
    fetch = partial(backend.store.get, request.state.tenant, job_id)
    job = await (backend.endings.wait(job_id, wait_seconds, fetch) if wait_seconds else fetch())
    if job is None:
        raise no_such_job()
    request.state.job_id = job.id
    return job


async def find_solution(request: Request, job: Job) -> bytes:
    """The job's stored solution document, or a 409."""
    solution = await backend_of(request).store.solution(job)
    if solution is None:
        why = "ended with no solution" if job.ended else "has no solution yet"
        raise ApiError(409, f"The job is {job.state} and {why}. {job.error or ''}".strip())
    return solution


def no_such_job() -> ApiError:
    return ApiError(404, "There is no such job. It may have expired or been deleted.")
