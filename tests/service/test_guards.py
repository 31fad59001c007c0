import gzip
import json
from datetime import datetime, timedelta

import pytest
from pydantic import ValidationError

from airopt_service.listening import StartError, open_port
from airopt_service.settings import Settings
from tests.service.requests import large, trivial
from tests.service.stack import Client, Stack

TENANTS = ("north", "south", "busy", "other")
MAX_BYTES = 20_000


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """Keys and tight limits. With no worker, jobs stay queued."""
    with Stack(tmp_path_factory.mktemp("guarded")) as stack:
        stack.api = stack.start_api(
            api_keys=",".join(f"{name}:{name}-secret" for name in TENANTS) + "\nnorth:new-secret",
            read_only_api_keys="north:looking-secret",
            urgent_tenants="north",
            cors_origins="https://planning.example",
            max_body_bytes=MAX_BYTES,
            max_json_depth=6,
            max_queued_jobs=5,
            max_time_limit_seconds=10,
            limits=json.dumps({"gate": {"flights": 50, "model_size": 20}}),
            log_level="debug",
        )
        stack.tenants = {name: Client(stack.url, f"{name}-secret") for name in TENANTS}
        yield stack


@pytest.mark.parametrize(
    "headers",
    [{}, {"X-API-Key": "north"}, {"Authorization": "Bearer"}, {"X-API-Key": "é".encode()}],
)
def test_every_v1_route_needs_a_key(guarded, headers):
    for path, operations in guarded.http.get("/openapi.json").json()["paths"].items():
        for method in operations:
            answer = guarded.http.request(method, path, headers=headers)
            assert answer.status_code == (401 if path.startswith("/v1/") else 200)


def test_a_tenant_sees_only_its_own_jobs(guarded):
    north, south = guarded.tenants["north"], guarded.tenants["south"]
    key = {"Idempotency-Key": "same"}
    mine, theirs = (
        each.post("/v1/gate/jobs", json=trivial(), headers=key).json()["id"]
        for each in (north, south)
    )
    for method, tail in (("GET", ""), ("POST", "/cancel"), ("POST", "/replan"), ("DELETE", "")):
        assert south.request(method, f"/v1/jobs/{mine}{tail}").status_code == 404
    for tail in ("request", "events"):
        assert south.get(f"/v1/jobs/{mine}/{tail}").status_code == 404
    for tail in ("solution", "report", "plan"):
        answers = [each.get(f"/v1/jobs/{mine}/{tail}") for each in (guarded.http, south, north)]
        assert [each.status_code for each in answers] == [401, 404, 409]
        assert {each.headers["content-type"] for each in answers} == {"application/problem+json"}
    assert [job["id"] for job in south.get("/v1/jobs").json()["jobs"]] == [theirs]
    with_second_key = guarded.http.get(f"/v1/jobs/{mine}", headers={"X-API-Key": "new-secret"})
    assert with_second_key.json()["state"] == "queued"
    assert guarded.api.events("request", tenant="north")
    assert "secret" not in guarded.api.log_file.read_text()


def test_a_read_only_key_reads_and_checks_but_changes_nothing(guarded):
    job_id, looking = (
        guarded.tenants["north"].submit(trivial()),
        Client(guarded.url, "looking-secret"),
    )
    route = f"/v1/jobs/{job_id}"
    for path in ("/v1/gate/jobs", f"{route}/cancel", f"{route}/replan"):
        assert looking.post(path, json=trivial()).status_code == 403
    assert looking.delete(route).status_code == 403
    assert looking.job(job_id)["state"] == "queued"
    assert looking.post("/v1/gate/check", json=trivial()).json()["valid"]


def test_only_the_named_tenants_may_be_urgent(guarded):
    guarded.tenants["north"].submit(trivial(), priority="urgent")
    refused = guarded.tenants["other"].post("/v1/gate/jobs?priority=urgent", json=trivial())
    assert (refused.status_code, "urgent" in refused.json()["detail"]) == (403, True)


@pytest.mark.parametrize("origin", ["https://planning.example", "https://other.example"])
def test_only_pages_of_the_named_origins_may_call(guarded, origin):
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "x-api-key",
    }
    preflight = guarded.http.options("/v1/gate/jobs", headers={"Origin": origin, **asking})
    refusal = guarded.http.get("/v1/jobs", headers={"Origin": origin})
    allowed = origin if "planning" in origin else None
    assert preflight.is_success == bool(allowed)
    for answer in (preflight, refusal):
        assert answer.headers.get("access-control-allow-origin") == allowed


def test_a_full_queue_refuses_only_that_tenants_new_jobs(guarded):
    busy, key = guarded.tenants["busy"], {"Idempotency-Key": "first"}
    first = busy.post("/v1/gate/jobs", json=trivial(), headers=key).json()["id"]
    answers = [busy.post("/v1/gate/jobs", json=trivial()) for _ in range(5)]
    assert [each.status_code for each in answers] == [202] * 4 + [429]
    assert answers[-1].headers["retry-after"].isdigit()
    assert busy.post("/v1/gate/jobs", json=trivial(), headers=key).json()["id"] == first
    guarded.tenants["other"].submit(trivial())
    busy.cancel(first)
    busy.submit(trivial())


def test_the_size_limit_holds_for_plain_chunked_and_packed_bodies(guarded):
    post = guarded.tenants["other"].post
    fits, packed = json.dumps(trivial()).encode().ljust(MAX_BYTES), {"Content-Encoding": "gzip"}
    for body, status in ((fits, 200), (fits + b" ", 413)):
        assert post("/v1/gate/check", content=body).status_code == status
        assert post("/v1/gate/check", content=iter([body])).status_code == status
        answer = post("/v1/gate/check", content=gzip.compress(body), headers=packed)
        assert answer.status_code == status


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (large(51), "the limit is 50"),
        (large(50), "implies a model"),
        (trivial() | {"options": {"time_limit_seconds": 11}}, "at most 10"),
        ({"problem": [[[[[[]]]]]]}, "more than 6 levels"),
    ],
)
def test_a_request_beyond_a_limit_is_told_the_limit(guarded, request_, words):
    answer = guarded.tenants["other"].post("/v1/gate/jobs", json=request_)
    assert answer.status_code == 422
    assert words in answer.json()["detail"]


def test_the_default_time_limit_is_lowered_to_the_services(guarded):
    job_id = guarded.tenants["other"].submit(trivial())
    assert float(guarded.redis.hget(f"airopt:job:{job_id}", "time_limit_seconds")) == 10


def test_results_are_kept_for_seven_days_by_default(guarded):
    other = guarded.tenants["other"]
    job = other.cancel(other.submit(trivial()))
    ended, expires = (datetime.fromisoformat(job[each]) for each in ("finished_at", "expires_at"))
    assert expires - ended == timedelta(days=7)
    assert guarded.redis.ttl(f"airopt:request:{job['id']}") > 6 * 86_400


def test_without_keys_only_loopback_is_served_unless_allowed(monkeypatch):
    monkeypatch.setattr("socket.create_server", lambda address, **_: address[0])
    assert open_port(Settings(host="127.0.0.1")) == "127.0.0.1"
    with pytest.raises(StartError, match="AIROPT_API_KEYS"):
        open_port(Settings(host="0.0.0.0"))
    for consent in ({"api_keys": "key"}, {"allow_anonymous": True}):
        assert open_port(Settings(host="0.0.0.0", **consent)) == "0.0.0.0"


@pytest.mark.parametrize(
    "settings",
    [
        {"api_keys": "a:s3cret,b:s3cret"},
        {"api_keys": "a b:c:s3cret"},
        {"api_keys": "tenant:"},
        {"api_keys": " , "},
        {"limits": '{"gate": {"flihgts": 1}}'},
        {"limits": '{"gates": {}}'},
        {"api_keys": "a:s3cret", "read_only_api_keys": "a:s3cret"},
        {"cors_origins": "https://planning.example/page"},
        {"webhooks": json.dumps({"default": {"url": "http://127.0.0.1/", "secret": "s3cret"}})},
        {"webhooks": json.dumps({"default": {"url": "127.0.0.1/s3cret", "secret": "A" * 32}})},
        {"webhooks": json.dumps({"nobody": {"url": "http://127.0.0.1/", "secret": "A" * 32}})},
    ],
)
def test_doubtful_settings_are_refused_without_quoting_a_key(settings):
    with pytest.raises(ValidationError) as refusal:
        Settings(**settings)
    assert "s3cret" not in str(refusal.value)
