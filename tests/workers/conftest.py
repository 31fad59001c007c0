import asyncio

import pytest

from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import connect_async
from airopt_workers.store.jobs import JobStore, Submission
from airopt_workers.store.leases import Leases
from airopt_workers.store.scripts import Scripts
from tests.service.stack import Stack


class Store:
    """Both sides of the store on a real server, with the API's side made synchronous."""

    def __init__(self, stack, runner):
        self.redis, self.run = stack.redis, runner.run
        self.settings = WorkerSettings(redis_url=stack.settings["redis_url"], lease_seconds=600)
        self.client = connect_async(self.settings)
        self.scripts = Scripts(self.client)
        self.jobs = JobStore(self.scripts, keep_seconds=600, max_queued=100)
        self.leases = Leases(self.settings, ["k"])

    def submit(self, tenant="t", kind="k", seconds=40, **fields):
        return self.run(self.jobs.submit(Submission(tenant, kind, b"{}", seconds, **fields)))[1]

    def get(self, job):
        return self.run(self.jobs.get("t", job.id))

    def claim(self, expected, reason="message"):
        claim = self.leases.claim(reason)
        assert claim is None or claim.job_id == expected.id
        return claim

    def backdate(self, index, job):
        """As if the job's entry in `leases` or `waiting:PRIORITY` dated from long ago."""
        self.redis.zadd(f"airopt:{index}", {job.id: 1}, xx=True)


@pytest.fixture(scope="session")
def _server(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("store")) as stack:
        yield stack


@pytest.fixture
def store(_server):
    _server.redis.flushall()
    with asyncio.Runner() as runner:
        made = Store(_server, runner)
        yield made
        runner.run(made.client.aclose())
