import gzip
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

from airopt.problems.catalog import KINDS
from tests.service.requests import large, slow, trivial
from tests.service.stack import eventually


def first_plan_of_example(http, kind):
    name = http.get(f"/v1/{kind}/examples").json()["examples"][0]["name"]
    request = http.get(f"/v1/{kind}/examples/{name}").json()
    request.setdefault("options", {})["time_limit_seconds"] = 120
    job_id = http.submit(request, kind)
    eventually(lambda: (job := http.job(job_id, wait=1))["progress"] or job["finished_at"])
    assert http.cancel(job_id)["error"] is None
    return request, http.solution(job_id)


def test_an_example_is_solved_and_its_plan_checks(http):
    kind = "gate"
    request, solution = first_plan_of_example(http, kind)
    assert KINDS[kind].solution_model.model_validate(solution).stop_reason
    body = {"problem": request["problem"], "plan": solution["plan"]}
    verdict = http.post(f"/v1/{kind}/check", json=body).json()
    assert (verdict["valid"], verdict["violations"]) == (True, [])
    assert verdict["kpis"]


def test_a_job_goes_from_202_to_its_solution(http):
    answer = http.post("/v1/gate/jobs", json=trivial())
    accepted = answer.json()
    assert (answer.status_code, accepted["state"], accepted["attempts"]) == (202, "queued", 0)
    assert answer.headers["location"] == f"/v1/jobs/{accepted['id']}"
    job = http.ended(accepted["id"])
    assert (job["state"], job["attempts"], job["error"]) == ("completed", 1, None)
    solution = http.solution(job["id"])
    assert (solution["status"], solution["stop_reason"]) == ("optimal", "proved")
    assert job["progress"]["objectives"] == solution["objectives"]
    assert http.cancel(job["id"]) == job


def test_a_running_job_shows_its_best_plan_and_keeps_it_when_cancelled(service, http):
    job_id, waiting = http.submit(slow()), http.submit(trivial())
    http.with_plan(job_id)
    assert http.solution(job_id)["stop_reason"] is None
    assert http.job(job_id, wait=0.1)["state"] == "running"
    assert http.get(f"/v1/jobs/{waiting}/solution").status_code == 409
    assert (http.cancel(waiting)["state"], http.job(waiting)["attempts"]) == ("cancelled", 0)

    with ThreadPoolExecutor() as threads:
        long_poll = threads.submit(http.job, job_id, wait=60)
        cancelled = http.cancel(job_id)
        assert cancelled["state"] == "cancelled"
        assert long_poll.result() == cancelled == http.cancel(job_id)
    solution = http.solution(job_id)
    assert (solution["stop_reason"], bool(solution["plan"])) == ("cancelled", True)


def test_deleting_a_running_job_frees_its_worker(http):
    job_id = http.submit(slow())
    http.with_plan(job_id)
    assert http.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert http.ended(http.submit(trivial()))["state"] == "completed"
    for method, tail in (("GET", ""), ("GET", "/solution"), ("POST", "/cancel"), ("DELETE", "")):
        assert http.request(method, f"/v1/jobs/{job_id}{tail}").status_code == 404


def test_jobs_are_listed_newest_first_by_cursor(http):
    made = [http.submit(trivial()) for _ in range(5)]
    http.ended(made[-1])
    query = {"kind": "gate", "state": "completed", "limit": 3}
    first = http.get("/v1/jobs", params=query).json()
    http.ended(http.submit(trivial()))  # a newer job does not shift the next page
    second = http.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]][:5] == made[::-1]
    for other in ({"kind": "hub"}, {"state": "failed"}):
        assert not {job["id"] for job in http.get("/v1/jobs", params=other).json()["jobs"]} & {
            *made
        }


def test_an_idempotency_key_names_one_request_however_it_is_spaced(http):
    def post(request, **style):
        body, key = json.dumps(request, **style), {"Idempotency-Key": "spacing"}
        return http.post("/v1/gate/jobs", content=body, headers=key)

    first, again = post(trivial()), post(trivial(), indent=2, sort_keys=True)
    assert (again.status_code, again.json()["id"]) == (202, first.json()["id"])
    assert post(trivial("F2")).status_code == 409


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_may_be_packed_and_in_any_json_encoding(http, encoding):
    body = gzip.compress(json.dumps(trivial("پرواز"), ensure_ascii=False).encode(encoding))
    job = http.post("/v1/gate/jobs", content=body, headers={"Content-Encoding": "gzip"}).json()
    http.ended(job["id"])
    assert http.solution(job["id"])["plan"]["assignments"][0]["flight"] == "پرواز"


def test_bad_input_is_a_problem_document_that_names_the_item(http):
    request = trivial("LH400")
    request["problem"]["flights"][0]["departure"] = "2027-03-01T07:00"
    answer = http.post("/v1/gate/jobs", json=request)
    problem = answer.json()
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.status_code == problem["status"] == 422
    assert "LH400" in problem["detail"]
    assert problem["errors"][0]["pointer"].startswith("/problem/flights/0")


@pytest.mark.parametrize(
    ("method", "route", "options", "status"),
    [
        ("GET", "/v1/nothing", {}, 404),
        ("PUT", "/v1/jobs", {}, 405),
        ("GET", "/v1/gate/examples/..%2Fschema", {}, 404),
        ("GET", "/v1/gate/examples/nothing", {}, 404),
        ("GET", "/v1/jobs/x?wait=nan", {}, 422),
        ("GET", "/v1/jobs?cursor=(1", {}, 422),
        ("GET", "/v1/jobs?kind=*", {}, 422),
        ("POST", "/v1/gate/jobs", {}, 422),
        ("POST", "/v1/gate/jobs", {"content": b"[" * 100_000}, 422),
        ("POST", "/v1/gate/check", {"content": b'{"problem": "\\ud800"}'}, 422),
        ("POST", "/v1/gate/check", {"content": b"{}", "headers": {"Content-Encoding": "br"}}, 415),
        ("POST", "/v1/gate/jobs", {"content": b"{}", "headers": {"Content-Encoding": "gzip"}}, 400),
    ],
)
def test_every_refusal_is_a_problem_document(http, method, route, options, status):
    answer = http.request(method, route, **options)
    assert (answer.status_code, answer.json()["status"]) == (status, status)
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["request_id"] == answer.headers["x-request-id"]


def test_a_wrong_method_is_told_all_the_right_ones(http):
    assert http.put("/v1/jobs/x").headers["allow"] == "DELETE, GET, HEAD"


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_is_read_although_its_client_offers_http_2(service, chunked):
    offer = {
        "Connection": "Upgrade, HTTP2-Settings",
        "Upgrade": "h2c",
        "HTTP2-Settings": "AAMAAABk",
    }
    with closing(HTTPConnection(service.url.removeprefix("http://"))) as connection:
        for body in (json.dumps(each).encode() for each in (trivial(), large(2000))):
            connection.request("POST", "/v1/gate/check", iter([body]) if chunked else body, offer)
            assert json.load(connection.getresponse())["valid"]


def test_an_endless_head_is_refused(service):
    with socket.create_connection(("127.0.0.1", service.port)) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nX: " + b"x" * 70_000)
        assert connection.recv(100).startswith(b"HTTP/1.1 400")


@pytest.mark.parametrize(
    ("accepted", "packed"), [("br, gzip;q=0.5", True), ("gzip;q=0", False), ("identity", False)]
)
def test_replies_are_packed_for_callers_that_take_gzip(http, accepted, packed):
    answer = http.get("/openapi.json", headers={"Accept-Encoding": accepted})
    assert (answer.headers.get("content-encoding") == "gzip") == packed
    assert (answer.headers["vary"], answer.json()["info"]["title"]) == ("Accept-Encoding", "airopt")


def test_a_gzip_of_several_members_is_read_whole(http):
    text = json.dumps(large(2000)).encode()
    body, packed = gzip.compress(text[:-5]) + gzip.compress(text[-5:]), {"Content-Encoding": "gzip"}
    assert http.post("/v1/gate/check", content=body, headers=packed).json()["valid"]
    assert http.post("/v1/gate/check", content=body[:-1], headers=packed).status_code == 400


def test_calls_are_answered_after_their_helpers_are_killed(service, http):
    for index in (2, 1):  # the helpers, and then the process that they are forked from
        assert http.post("/v1/gate/check", json=trivial()).is_success
        for each in service.api.family()[index:]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        assert http.post("/v1/gate/check", json=trivial()).json()["valid"]


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
def test_only_the_solver_process_loads_a_solver(service, http):
    def solvers_in(process):
        return {*re.findall("ortools|highspy|numba", Path(f"/proc/{process.pid}/maps").read_text())}

    first_plan_of_example(http, "gate")
    http.post("/v1/gate/check", json=large(2000))
    http.get("/openapi.json")
    worker, solver = service.worker.family()[:2]
    assert solvers_in(solver)
    assert not any(map(solvers_in, [worker, *service.api.family()]))


def test_the_solver_stays_warm_between_jobs(service, http):
    jobs = [http.ended(http.submit(trivial()))["id"] for _ in range(2)]
    assert len({service.worker.solver_of(job_id).pid for job_id in jobs}) == 1


def test_the_docs_need_no_other_host(http):
    page = http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) == 3
    assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)
    assert '"validatorUrl": null' in page
