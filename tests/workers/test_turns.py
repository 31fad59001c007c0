"""Whose job is next, and who makes way."""

import pytest

from tests.workers.test_store import OPEN, progress


def finish_next(store, reason="message"):
    claim = store.leases.claim(reason)
    store.leases.finish(claim, OPEN, progress())
    return claim.job_id


def start(store, **fields):
    """A job that runs on a worker of its own."""
    job = store.submit(**fields)
    store.leases.announce(job.id)
    return store.claim(job)


def standings(store, *claims):
    """Twice round, since one worker's call may choose another's job."""
    return [store.leases.renew(claim) for claim in claims * 2][len(claims) :]


def test_priority_comes_first_and_then_age(store):
    jobs = [store.submit(priority=each).id for each in ("low", None, "urgent", "normal", "urgent")]
    assert [jobs.index(finish_next(store)) for _ in jobs] == [2, 4, 1, 3, 0]


def test_tenants_take_turns_however_many_jobs_each_has(store):
    owners = {store.submit(tenant).id: tenant for tenant in "aaaaaa"}
    assert [owners[finish_next(store)] for _ in range(2)] == ["a", "a"]
    owners |= {store.submit(tenant).id: tenant for tenant in "bbc"}
    assert "".join(owners[finish_next(store)] for _ in range(7)) == "bcabaaa"


def test_a_tenant_gains_no_turn_by_sending_its_jobs_one_at_a_time(store):
    owners, order = {store.submit("a").id: "a" for _ in range(3)}, ""
    while len(order) < 6:
        if not order.endswith("a"):
            owners[store.submit("b").id] = "b"
        order += owners[finish_next(store)]
    assert order == "ababab"


def test_nobody_is_interrupted_while_a_worker_is_free(store):
    claim = start(store)
    store.leases.announce("free")
    urgent = store.submit(priority="urgent")
    store.redis.zadd("airopt:waiting:urgent", {urgent.id: 2**50})
    assert standings(store, claim) == ["held"]
    store.backdate("waiting:urgent", urgent)  # that worker must have died
    assert standings(store, claim) == ["interrupted"]


def test_each_urgent_job_interrupts_one_and_the_least_urgent_goes_first(store):
    claims = [start(store, priority=each) for each in ("normal", "low", "urgent")]
    store.submit(priority="normal")
    store.submit(priority="urgent", kind="unknown")
    assert standings(store, *claims) == ["held"] * 3
    store.run(store.jobs.delete("t", store.redis.zrange("airopt:waiting:urgent", 0, 0)[0]))
    store.submit(priority="urgent")
    assert standings(store, *claims) == ["held", "interrupted", "held"]
    for _ in range(2):
        store.submit(priority="urgent")
    assert standings(store, *claims) == ["interrupted", "interrupted", "held"]


def test_an_interrupted_job_keeps_its_plan_and_time_and_is_charged_no_attempt(store):
    claim, limits = start(store), []
    store.submit()
    for _ in range(4):
        store.leases.save(claim, OPEN, progress())
        urgent = store.submit(priority="urgent")
        assert store.leases.release(claim, "interrupted", "", seconds=12) == "queued"
        assert finish_next(store, "urgent") == urgent.id
        claim = store.leases.claim()
        limits.append(claim.time_limit_seconds)
        assert (claim.attempt, claim.best_solution) == (1, OPEN)
    assert limits == [28, 16, 4, 1]


@pytest.mark.parametrize(("limit", "left"), [(3600, [2100, 600, 300, 300]), (40, [40] * 4)])
def test_a_job_with_no_plan_is_charged_until_one_shielded_turn_can_end_it(store, limit, left):
    claim, limits = start(store, seconds=limit), []
    for _ in left:
        store.leases.release(claim, "interrupted", "", seconds=min(1500, limit - 1))
        claim = store.leases.claim()
        limits.append(claim.time_limit_seconds)
    assert limits == left


def test_an_interruption_does_not_cost_a_tenant_its_turn(store):
    claim = start(store, tenant="b")
    others = [store.submit("a").id for _ in range(2)]
    later, urgent = store.submit("b"), store.submit("a", priority="urgent")
    store.leases.release(claim, "interrupted", "")
    order = [urgent.id, claim.job_id, others[0], later.id, others[1]]
    assert [finish_next(store) for _ in order] == order


def test_a_flood_of_urgent_jobs_gives_the_others_ever_longer_turns(store):
    patient, shields = store.submit(priority="low"), []
    for _ in range(3):
        for _ in range(store.settings.max_overtakes):
            urgent = store.submit(priority="urgent")
            assert finish_next(store) == urgent.id
        urgent = store.submit(priority="urgent")
        claim = store.claim(patient)
        store.backdate("waiting:urgent", urgent)
        seconds, microseconds = store.redis.time()
        shield = store.redis.zscore("airopt:running:low", patient.id) / 1000
        shields.append(int(store.redis.hget(f"airopt:job:{patient.id}", "shield_ms")))
        assert shield > seconds + microseconds / 1e6 - 1
        store.redis.zincrby("airopt:running:low", 10**6, patient.id)
        assert standings(store, claim) == ["held"]
        store.backdate("running:low", patient)
        assert standings(store, claim) == ["interrupted"]
        store.leases.release(claim, "interrupted", "")
        store.run(store.jobs.delete("t", urgent.id))
    assert shields == [2000, 4000, 8000]
