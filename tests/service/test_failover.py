"""No failure of the store needs a restart, or passes without a sign."""

from contextlib import ExitStack, closing

import pytest

from airopt_workers.settings import WorkerSettings
from airopt_workers.store.leases import Leases
from tests.service.replicas import Endpoint, Server, free_port, primary_and_replica, sentinels_of
from tests.service.requests import slow, trivial
from tests.service.stack import Stack, eventually
from tests.tools import thorough


@pytest.fixture
def exits():
    with ExitStack() as stack:
        yield stack


def serve(exits, folder, url):
    stack = exits.enter_context(Stack(folder, redis_url=url))
    stack.start_api()
    stack.start_worker()
    return stack


def assert_celery_reaches(server, http):
    """A job is solved, and its message goes through this server."""
    before = server.client.info("commandstats").get("cmdstat_lpush", {}).get("calls", 0)
    assert http.ended(http.submit(trivial()))["state"] == "completed"
    eventually(lambda: server.client.info("commandstats")["cmdstat_lpush"]["calls"] > before)
    eventually(lambda: any(each["cmd"] == "brpop" for each in server.client.client_list()))


@thorough
def test_with_sentinels_a_killed_primary_loses_no_replicated_job(exits, tmp_path):
    primary, replica = primary_and_replica(exits, tmp_path)
    stack = serve(exits, tmp_path, sentinels_of(exits, tmp_path, primary))
    http = stack.http
    running = http.submit(slow())
    http.with_plan(running)
    waiting = http.submit(trivial())
    events = http.events(waiting)
    next(events)
    eventually(lambda: replica.client.exists(f"airopt:job:{waiting}"))
    primary.end()

    eventually(lambda: http.get("/readyz").is_success)
    assert http.cancel(running)["progress"]
    assert list(events)[-1][1]["state"] == "completed"
    assert_celery_reaches(replica, http)
    assert all(each.alive for each in stack.processes)


@thorough
def test_a_primary_that_becomes_a_replica_is_left_for_the_new_one(exits, tmp_path):
    old, new = primary_and_replica(exits, tmp_path)
    endpoint = exits.enter_context(closing(Endpoint(old)))
    http = serve(exits, tmp_path, endpoint.url).http
    done = http.ended(http.submit(trivial()))
    eventually(lambda: new.client.hget(f"airopt:job:{done['id']}", "finished_ms"))

    new.client.replicaof("NO", "ONE")
    old.client.replicaof("127.0.0.1", new.port)
    assert http.get("/readyz").status_code == 503
    eventually(lambda: http.metric("airopt_redis_up"))
    assert http.metric("airopt_accepting_jobs") == 0
    endpoint.target = new
    assert_celery_reaches(new, http)
    assert (http.job(done["id"]), http.metric("airopt_accepting_jobs")) == (done, 1)


def test_a_user_with_no_channels_and_no_info_is_warned_of_and_still_served(exits, tmp_path):
    server = exits.enter_context(Server(tmp_path, "user me on >pass ~* +@all -@dangerous"))
    stack = serve(exits, tmp_path, f"redis://me:pass@127.0.0.1:{server.port}")
    http, job_id = stack.http, stack.http.submit(trivial())
    assert list(http.events(job_id))[-1][1]["state"] == "completed"
    assert http.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert http.cancel(http.submit(slow()))["state"] == "cancelled"
    for concern in ("info_barred", "channels_barred"):
        assert http.metric("airopt_redis_concern", concern=concern) == 1
        assert all(each.events(concern=concern) for each in stack.processes)


@pytest.mark.parametrize(
    ("lines", "concerns"),
    [
        (["appendonly yes"], []),
        (["maxmemory-policy volatile-lru"], ["eviction", "no_append_only_file"]),
        (["appendonly yes", "cluster-enabled yes", "cluster-port {free}"], ["cluster_mode"]),
    ],
)
def test_a_server_that_could_lose_jobs_is_noticed(tmp_path, lines, concerns):
    with Server(tmp_path, *(line.format(free=free_port()) for line in lines)) as server:
        leases = Leases(WorkerSettings(redis_url=f"redis://127.0.0.1:{server.port}"))
        assert leases.concerns() == concerns
