import json

import pytest
from redis import RedisError

from airopt_workers.job import JobProgress
from airopt_workers.store.jobs import JobStore, Selection
from airopt_workers.store.layout import QUEUE
from airopt_workers.store.records import UnknownFormatError
from tests.service.stack import eventually

OPEN = b'{"kind":"k","status":"feasible","stop_reason":null,"plan":{"stop_reason":null}}'


def progress(seconds=1.0):
    return JobProgress(
        status="feasible", objectives=[], weighted=None, front_points=0, seconds=seconds
    )


def lapse(store, job):
    store.backdate("leases", job)
    return store.leases.sweep()


def test_a_job_is_claimed_once(store):
    job = store.submit()
    claim = store.claim(job)
    assert (claim.request, claim.attempt, claim.time_limit_seconds) == (b"{}", 1, 40)
    assert store.claim(job) is None
    assert store.leases.finish(claim, OPEN, progress()) == "completed"
    assert store.claim(job) is None
    assert store.leases.finish(claim, b"again", progress()) is None
    assert store.run(store.jobs.totals()).count("finished", "k", "feasible") == 1


def test_a_holder_whose_lease_lapsed_can_no_longer_write(store):
    job = store.submit()
    stale = store.claim(job)
    assert lapse(store, job) == {job.id: "queued"}
    store.claim(job)
    assert store.leases.renew(stale) == "lost"
    assert not store.leases.save(stale, OPEN, progress())
    assert store.leases.finish(stale, OPEN, progress()) is None
    assert store.leases.release(stale, "crash", "") is None
    assert (store.get(job).state, store.run(store.jobs.solution(job))) == ("running", None)


def test_a_renewed_lease_does_not_lapse(store):
    job = store.submit()
    claim = store.claim(job)
    store.backdate("leases", job)
    assert store.leases.renew(claim) == "held"
    assert store.leases.sweep() == {}


def test_a_new_attempt_gets_the_best_plan_and_the_time_that_is_left(store):
    job, limits = store.submit(), []
    for _ in range(3):
        claim = store.claim(job)
        limits.append(claim.time_limit_seconds)
        store.leases.save(claim, OPEN, progress(seconds=18))
        store.leases.release(claim, "shutdown", "")
    assert limits == [40, 22, 10]
    assert claim.best_solution == OPEN


def test_three_lapses_fail_a_job_but_shutdowns_never_do(store):
    job = store.submit()
    for _ in range(5):
        assert store.leases.release(store.claim(job), "shutdown", "") == "queued"
    states = [store.claim(job) and lapse(store, job)[job.id] for _ in range(3)]
    assert states == ["queued", "queued", "failed"]
    assert "worker died" in store.get(job).error


def test_cancelling_closes_the_best_solution_and_fences_the_worker(store):
    job = store.submit()
    claim = store.claim(job)
    store.leases.save(claim, OPEN, progress())
    assert store.run(store.jobs.cancel("t", job.id)).state == "running"
    assert store.leases.renew(claim) == "cancelled"
    job = store.run(store.jobs.cancel("t", job.id, at_once=True))
    assert job.state == "cancelled"
    assert store.leases.renew(claim) == "lost"
    solution = json.loads(store.run(store.jobs.solution(job)))
    assert (solution["stop_reason"], solution["plan"]) == ("cancelled", {"stop_reason": None})


def test_a_cancelled_job_is_not_retried_when_its_worker_dies(store):
    job = store.submit()
    store.claim(job)
    store.run(store.jobs.cancel("t", job.id))
    assert lapse(store, job) == {job.id: "cancelled"}


def leftovers(store):
    totals = {b"airopt:counters", b"airopt:sequence", b"airopt:served"}
    return set(store.redis.scan_iter("airopt:*")) - totals


def test_a_deleted_job_leaves_nothing_and_never_comes_back(store):
    job = store.submit(idempotency_key="key", name="n", labels={"a": "b"})
    claim = store.claim(job)
    store.leases.save(claim, OPEN, progress())
    assert store.run(store.jobs.delete("t", job.id))
    assert not store.leases.save(claim, OPEN, progress())
    assert store.leases.finish(claim, OPEN, progress()) is None
    assert leftovers(store) == set()


def test_only_ended_jobs_expire_and_they_leave_nothing(store):
    store.jobs = JobStore(store.scripts, keep_seconds=0.05, max_queued=9)
    job, waiting = store.submit(idempotency_key="key", name="n", labels={"a": "b"}), store.submit()
    store.leases.finish(store.claim(job), OPEN, progress())
    eventually(lambda: store.get(job) is None)
    assert store.run(store.jobs.page("t", Selection(), None, 1)).jobs == [waiting]
    store.run(store.jobs.delete("t", waiting.id))
    eventually(lambda: not store.leases.sweep() and leftovers(store) == set())


def test_an_idle_worker_takes_only_a_job_whose_message_is_overdue(store):
    job = store.submit()
    store.redis.zadd("airopt:waiting:normal", {job.id: 2**50})
    assert store.claim(job, "idle") is None
    store.backdate("waiting:normal", job)
    assert store.claim(job, "idle")


def test_messages_beyond_the_waiting_jobs_do_not_pile_up(store):
    store.submit()
    store.redis.lpush(QUEUE, *range(1000))
    store.leases.sweep()
    assert 1 <= store.redis.llen(QUEUE) < 300


def test_a_job_of_another_format_or_kind_waits_for_a_release_that_knows_it(store):
    newer, foreign = store.submit(), store.submit(kind="other")
    store.redis.hset(f"airopt:job:{newer.id}", "format", 99)
    assert store.claim(newer) is store.claim(foreign) is None
    assert store.run(store.jobs.totals()).queued == 2
    with pytest.raises(UnknownFormatError):
        store.get(newer)


@pytest.mark.parametrize("share_used", [0.95, 2])
def test_a_full_store_takes_no_job_but_lets_accepted_ones_finish(store, share_used):
    job = store.submit()
    store.redis.config_set("maxmemory", int(store.redis.info()["used_memory"] / share_used))
    try:
        with pytest.raises(RedisError, match=r"full|memory"):
            store.submit()
        assert not store.run(store.jobs.would_take_a_job())
        assert store.leases.finish(store.claim(job), OPEN, progress()) == "completed"
        assert store.run(store.jobs.delete("t", job.id))
    finally:
        store.redis.config_set("maxmemory", 0)
