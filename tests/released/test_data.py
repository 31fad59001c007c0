"""A data directory that the release wrote opens whole, and its unfinished jobs finish."""

import shutil

import pytest

from tests.released.frozen import FOLDER, JOBS, complaints, title
from tests.service.stack import Client, Stack, eventually

ENDED = [name for name, stored in JOBS.items() if stored["job"]["finished_at"]]


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copytree(FOLDER / "data", folder / "data")
    keys = "north:north-key,south:south-key"
    with Stack(folder, server="embedded", api_keys=keys) as stack:
        stack.start_api()
        with Client(stack.url, "north-key") as north, Client(stack.url, "south-key") as south:
            stack.clients = {"north-key": north, "south-key": south}
            yield stack


def test_the_directory_holds_a_job_in_every_state():
    states = {stored["job"]["state"] for stored in JOBS.values()}
    assert states == {"queued", "running", "completed", "cancelled", "failed"}


def test_ended_jobs_read_as_they_did(opened):
    for stored in map(JOBS.get, ENDED):
        http, route = opened.clients[stored["key"]], f"/v1/jobs/{stored['id']}"
        assert http.job(stored["id"]) == stored["job"]
        assert http.solution(stored["id"]) == stored["solution"]
        for view in ("report", "plan?format=csv", "plan?format=xlsx"):
            assert http.get(f"{route}/{view}").status_code == 200, (stored["kind"], view)


def test_each_tenant_lists_its_own_and_its_idempotency_keys_hold(opened):
    for key, http in opened.clients.items():
        own = {name: stored for name, stored in JOBS.items() if stored["key"] == key}
        page = http.get("/v1/jobs").json()
        assert [job["id"] for job in page["jobs"]] == [s["id"] for s in reversed(own.values())]
        assert complaints("JobPage", page) == []
        for name, stored in own.items():
            route, headers = f"/v1/{stored['kind']}/jobs", {"Idempotency-Key": name}
            again = http.post(route, json=stored["request"], headers=headers)
            assert again.json()["id"] == stored["id"]


def test_queued_and_interrupted_jobs_finish(opened):
    opened.start_worker()
    for name in JOBS.keys() - ENDED:
        stored, http = JOBS[name], opened.clients[JOBS[name]["key"]]
        job, solution = http.ended(stored["id"]), http.solution(stored["id"])
        assert (job["state"], bool(solution["plan"])) == ("completed", True), name
        assert complaints("Job", job) == complaints("GateSolution", solution) == []


def test_other_replies_keep_to_the_released_schemas(opened):
    http = opened.clients["north-key"]
    request = JOBS["queued-north"]["request"]
    job = http.post("/v1/gate/jobs", json=request).json()
    replies = [
        ("Job", job),
        ("Job", http.cancel(job["id"])),
        ("Health", http.get("/healthz").json()),
        ("Readiness", http.get("/readyz").json()),
        ("ProblemDetails", http.post("/v1/gate/jobs", json={}).json()),
        ("ProblemDetails", http.get("/v1/jobs/none").json()),
    ]
    http.delete(f"/v1/jobs/{job['id']}")
    for stored in (JOBS[name] for name in ENDED if name.startswith("completed")):
        kind, problem = stored["kind"], stored["request"]["problem"]
        check = {"problem": problem, "plan": stored["solution"]["plan"]}
        verdict = http.post(f"/v1/{kind}/check", json=check).json()
        imported = http.post(f"/v1/{kind}/import", json=stored["request"]).json()
        replies += [
            ("ExampleList", http.get(f"/v1/{kind}/examples").json()),
            (f"{title(kind)}CheckResult", verdict),
            (f"{title(kind)}Request", imported),
        ]
    for schema, document in replies:
        assert complaints(schema, document) == [], schema


def test_a_job_takes_the_new_format_only_when_it_changes(opened):
    for name, stored in JOBS.items():
        if name in ENDED or stored["job"]["state"] == "queued":
            wanted, key = b"1" if name in ENDED else b"2", f"airopt:job:{stored['id']}"
            eventually(lambda k=key, w=wanted: opened.redis.hget(k, "format") == w)
