"""No accepted job is lost. Faults are real: signals, caps and a stopped server."""

import json
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from airopt_workers.broker import Broker
from airopt_workers.settings import WorkerSettings
from airopt_workers.store.layout import QUEUE
from tests.service.requests import slow, trivial
from tests.service.stack import Client, Stack, eventually, is_gone


@pytest.fixture(scope="module")
def _shared(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("faults"), overrun_seconds=1) as stack:
        stack.api, stack.worker = stack.start_api(), stack.start_worker()
        yield stack


@pytest.fixture
def live(_shared):
    """One service for this file. Afterwards, each job that it took has ended exactly once."""
    if not _shared.worker.alive:
        _shared.worker = _shared.start_worker()
    yield _shared
    http = _shared.http
    jobs = http.get("/v1/jobs", params={"limit": 200}).json()["jobs"]
    unfinished = [http.cancel(job["id"]) for job in jobs if not job["finished_at"]]
    assert not unfinished
    assert http.metric("airopt_jobs_finished_total") == len(jobs)
    assert http.metric("airopt_jobs_submitted_total") == len(jobs)


def replace_worker(stack, **settings):
    stack.worker.ask_to_end()
    stack.worker.end(patience_seconds=100)
    stack.worker = stack.start_worker(**settings)
    return stack.worker


def searched_job(http):
    """A running job whose stored front is more than a new attempt would begin with."""
    job_id = http.submit(slow())
    eventually(lambda: http.with_plan(job_id)["progress"]["front_points"] >= 3)
    return job_id, http.solution(job_id)


def best_values(solution):
    signed = [
        [each["value"] * (1 if each["sense"] == "min" else -1) for each in point["objectives"]]
        for point in solution["front"]
    ]
    return [min(column) for column in zip(*signed, strict=True)]


def assert_resumes(stack, job_id, before):
    """The second attempt's very first report is no worse than the first attempt's best."""
    http = stack.http
    eventually(lambda: http.job(job_id).get("attempts") == 2)
    spent = stack.redis.hget(f"airopt:job:{job_id}", "spent_seconds")
    eventually(lambda: stack.redis.hget(f"airopt:job:{job_id}", "saved_seconds") != spent)
    after = http.solution(job_id)
    assert all(a <= b for a, b in zip(best_values(after), best_values(before), strict=True))
    job = http.cancel(job_id)
    assert (job["state"], job["attempts"]) == ("cancelled", 2)


def test_a_killed_solver_starts_again_from_its_best_plan(live):
    job_id, before = searched_job(live.http)
    live.worker.solver_of(job_id).kill()
    assert_resumes(live, job_id, before)
    assert live.http.metric("airopt_job_retries_total", cause="crash") >= 1


def test_a_job_that_always_crashes_fails_with_the_reason_and_others_go_on(live):
    job_id, other = live.http.submit(slow()), live.http.submit(trivial())
    for attempt in (1, 2, 3):
        live.worker.solver_of(job_id, attempt).kill()
    job = live.http.ended(job_id)
    assert (job["state"], job["attempts"]) == ("failed", 3)
    assert job["error"] == "Failed after 3 attempts. The solver process was killed by signal 9."
    assert live.http.ended(other)["state"] == "completed"


def test_a_solver_that_ignores_its_time_limit_is_killed_and_its_plan_kept(live):
    job_id = live.http.submit(slow(seconds=4))
    live.http.with_plan(job_id)
    solver = live.worker.solver_of(job_id)
    solver.suspend()
    job, solution = live.http.ended(job_id), live.http.solution(job_id)
    assert (job["state"], job["attempts"]) == ("completed", 1)
    assert (solution["status"], solution["stop_reason"]) == ("feasible", "time_limit")
    assert solution["warnings"][-1]["code"] == "solver_killed"
    assert is_gone(solver)


def test_cancel_does_not_wait_for_a_solver_that_ignores_it(live):
    job_id = live.http.submit(slow())
    live.http.with_plan(job_id)
    solver = live.worker.solver_of(job_id)
    solver.suspend()
    assert live.http.cancel(job_id)["state"] == "cancelled"
    assert live.http.solution(job_id)["stop_reason"] == "cancelled"
    eventually(lambda: is_gone(solver))


def test_a_message_delivered_twice_is_solved_once(live):
    broker = Broker(WorkerSettings(redis_url=live.settings["redis_url"]))
    job_id = live.http.submit(trivial())
    broker.send(job_id)
    first = live.http.ended(job_id)
    broker.send(job_id)
    broker.send("no-such-job")
    live.http.ended(live.http.submit(trivial()))
    assert live.http.job(job_id) == first
    assert len(live.events("job started", job_id=job_id)) == 1


def test_a_job_stored_but_never_enqueued_is_solved(live):
    blocker = live.http.submit(slow())
    live.http.with_plan(blocker)
    job_id = live.http.submit(trivial())
    eventually(lambda: live.redis.delete(QUEUE))
    live.http.cancel(blocker)
    assert live.http.ended(job_id)["state"] == "completed"


def test_a_killed_api_loses_nothing(live):
    live.http.post("/v1/gate/check", content=json.dumps(trivial()).ljust(100_000))
    job_id, family = live.http.submit(slow()), live.api.family()
    live.api.end()
    eventually(lambda: all(map(is_gone, family)))
    live.api = live.start_api()
    assert live.http.with_plan(job_id)["attempts"] == 1
    live.http.cancel(job_id)


def test_while_redis_is_away_calls_get_503_and_the_search_goes_on(live):
    http = live.http
    running = http.submit(slow())
    http.with_plan(running)
    waiting = http.submit(trivial())
    live.redis_server.end()
    for answer in (http.post("/v1/gate/jobs", json=trivial()), http.get("/readyz")):
        assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
    assert http.get("/healthz").is_success
    assert http.metric("airopt_redis_up") == 0

    live.start_redis()
    assert eventually(lambda: http.get("/readyz").is_success)
    assert http.cancel(running)["attempts"] == 1
    for job_id in (waiting, http.submit(trivial())):
        assert http.ended(job_id)["state"] == "completed"


def test_a_redis_that_hangs_gives_503_too(live):
    server = psutil.Process(live.redis_server.pid)
    server.suspend()
    try:
        assert live.http.get("/readyz").status_code == 503
    finally:
        server.resume()
    assert live.http.ended(live.http.submit(trivial()))["state"] == "completed"


def test_while_redis_is_full_jobs_are_refused_and_results_still_read(live):
    http, done = live.http, live.http.ended(live.http.submit(trivial()))
    live.redis.config_set("maxmemory", 1)
    try:
        answer = http.post("/v1/gate/jobs", json=trivial())
        assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
        assert http.get("/readyz").is_success
        assert http.metric("airopt_accepting_jobs") == 0
        assert http.solution(done["id"])["status"] == "optimal"
    finally:
        live.redis.config_set("maxmemory", 0)
    assert http.ended(http.submit(trivial()))["state"] == "completed"


def test_sigterm_in_mid_solve_hands_the_job_over_even_while_redis_is_full(live):
    job_id, before = searched_job(live.http)
    live.redis.config_set("maxmemory", 1)
    try:
        live.worker.ask_to_end()
        assert live.worker.end(patience_seconds=100) == 0
        assert live.http.job(job_id)["state"] == "queued"
        assert live.http.solution(job_id)["stop_reason"] is None
        assert live.http.metric("airopt_workers_live") == 0
        live.worker = live.start_worker()
        assert_resumes(live, job_id, before)
    finally:
        live.redis.config_set("maxmemory", 0)


def test_a_killed_worker_takes_its_solver_along_and_its_job_comes_back(live):
    job_id, before = searched_job(live.http)
    solver = live.worker.solver_of(job_id)
    live.worker.end()
    eventually(lambda: is_gone(solver))
    live.worker = live.start_worker()
    assert_resumes(live, job_id, before)
    assert live.events("lease lapsed", job_id=job_id)


def test_two_replicas_and_two_workers_share_one_queue(live):
    replica, second_worker = live.start_api(replica=True), live.start_worker()
    clients, key = [live.http, Client(replica.url)], {"Idempotency-Key": "once"}
    both = [each.submit(slow()) for each in clients]
    for job_id in both:
        clients[1].with_plan(job_id)
    assert len({live.events("job started", job_id=each)[0]["worker"] for each in both}) == 2
    for job_id in both:
        clients[1].cancel(job_id)

    def post(client):
        return client.post("/v1/gate/jobs", json=trivial(), headers=key).json()["id"]

    with ThreadPoolExecutor(20) as threads:
        [job_id] = set(threads.map(post, clients * 10))
    assert clients[1].ended(job_id)["attempts"] == 1
    assert len({each.metric("airopt_jobs_finished_total") for each in clients}) == 1
    replica.end()
    second_worker.ask_to_end()
    second_worker.end(patience_seconds=100)


def test_a_job_waits_for_no_other_kind_and_loading_is_not_held_against_it(live):
    """The compiler never ends, and the solver takes longer to load than the job may run."""
    worker = replace_worker(live, preload=True)
    eventually(lambda: worker.events("worker started"))
    solver, compiler = sorted(worker.family()[1:], key=psutil.Process.cmdline)
    compiler.suspend()
    solver.suspend()
    job_id = live.http.submit(trivial() | {"options": {"time_limit_seconds": 1}})
    assert worker.solver_of(job_id) == solver
    assert live.http.job(job_id, wait=2.5)["state"] == "running"
    solver.resume()
    assert live.http.ended(job_id)["attempts"] == 1
    assert live.http.solution(job_id)["plan"]


def test_cancelling_a_solver_that_is_still_loading_frees_its_worker(live):
    """The solver never begins, and is killed before it would count as hung."""
    warm = live.worker.solver_of(live.http.ended(live.http.submit(trivial()))["id"])
    warm.suspend()
    job_id = live.http.submit(trivial())
    assert live.worker.solver_of(job_id) == warm
    job = live.http.cancel(job_id)
    assert (job["state"], job["attempts"], job["progress"]) == ("cancelled", 1, None)
    [ending] = eventually(lambda: live.worker.events(job_id=job_id, kind="gate")[1:])
    assert "reason" not in ending
    assert is_gone(warm)


def test_a_job_beyond_the_memory_cap_fails_after_three_attempts(live):
    capped = replace_worker(live, memory_limit_mb=30)
    job = live.http.ended(live.http.submit(slow()))
    assert (job["state"], job["attempts"]) == ("failed", 3)
    assert "memory limit of 30 MB" in job["error"]
    assert "memory limit" in live.http.get(f"/v1/jobs/{job['id']}/solution").json()["detail"]
    assert capped.alive
    capped.ask_to_end()
    capped.end(patience_seconds=100)
