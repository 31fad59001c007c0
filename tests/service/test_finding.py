"""Names, labels, a job's request, replans, events and urgent jobs."""

import json
import uuid

import pytest

from tests.released.frozen import complaints
from tests.service.requests import large, slow, trivial
from tests.service.stack import eventually


def listed(http, **query):
    return [job["id"] for job in http.get("/v1/jobs", params=query).json()["jobs"]]


def test_jobs_are_found_again_by_name_and_label(http):
    season, odd = f"season:{uuid.uuid4().hex}", 'Zürich * "1 March" <b>:'
    first = http.submit(trivial(), name=odd, label=[season, "at:08:00"])
    second = http.submit(trivial(), name="Basel", label=[season, "at:09:00"])
    job = http.ended(first)
    assert (job["name"], job["labels"]["at"], "priority" in job) == (odd, "08:00", False)
    assert listed(http, label=season) == [second, first]
    assert listed(http, label=[season, "at:08:00"], state="completed") == [first]
    assert listed(http, name=odd) == listed(http, search='ZÜRICH * "1') == [first]
    assert listed(http, name="Zürich") == listed(http, label=season, kind="hub") == []
    page = http.get("/v1/jobs", params={"label": season, "limit": 1}).json()
    assert listed(http, label=season, cursor=page["next_cursor"]) == [first]
    http.ended(second)


def test_a_list_shows_new_fields_only_when_asked(http):
    http.ended(http.submit(trivial(), name="new", priority="low"))
    assert complaints("JobPage", http.get("/v1/jobs").json()) == []
    newest = http.get("/v1/jobs?details=true").json()["jobs"][0]
    assert (newest["name"], newest["priority"], newest["interruptions"]) == ("new", "low", 0)


@pytest.mark.parametrize(
    "query",
    [
        *("priority=high", "name=", "name=a%0Ab", "name=" + "x" * 201),
        *(
            "label=day",
            "label=:1",
            "label=a:1&label=a:2",
            "&".join(f"label=k{n}:" for n in range(21)),
        ),
    ],
)
def test_a_bad_parameter_is_named(http, query):
    answer = http.post(f"/v1/gate/jobs?{query}", json=trivial())
    assert (answer.status_code, query.partition("=")[0] in answer.json()["detail"]) == (422, True)


def test_an_idempotency_key_covers_the_name_too(http):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    answers = [http.post(f"/v1/gate/jobs?name={n}", json=trivial(), headers=key) for n in "aab"]
    assert [each.status_code for each in answers] == [202, 202, 409]
    assert answers[0].json()["id"] == answers[1].json()["id"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_request_comes_back_in_utf_8(http, encoding):
    text = json.dumps(trivial("پرواز"), ensure_ascii=False).ljust(300_000)
    job = http.post("/v1/gate/jobs", content=text.encode(encoding)).json()
    assert http.get(f"/v1/jobs/{job['id']}/request").content == text.encode()


@pytest.fixture(scope="module")
def solved(service):
    request = trivial() | {"initial_plan": {"assignments": []}}
    job_id = service.http.submit(request, name="day", label=["season:S27", "run:1"])
    service.http.ended(job_id)
    return job_id


def test_a_replan_patches_the_request_and_starts_from_the_best_plan(http, solved):
    patch = [
        {"op": "test", "path": "/problem/gates/0/id", "value": "A1"},
        {"op": "add", "path": "/problem/gates/0", "value": {"id": "A0"}},
        {"op": "add", "path": "/objective", "value": {"terms": [{"name": "changes"}]}},
    ]
    headers = {"Content-Type": "application/json-patch+json", "Idempotency-Key": solved}
    route = f"/v1/jobs/{solved}/replan?label=run:2"
    job, again = (http.post(route, content=json.dumps(patch), headers=headers).json() for _ in "12")
    assert (job["replan_of"], job["name"], again["id"]) == (solved, "day", job["id"])
    assert job["labels"] == {"season": "S27", "run": "2"}
    request = http.get(f"/v1/jobs/{job['id']}/request").json()
    assert request["reference_plan"] == http.solution(solved)["plan"]
    assert ("initial_plan" in request, len(request["problem"]["gates"])) == (False, 2)
    http.ended(job["id"])
    assert http.solution(job["id"])["plan"]["assignments"][0]["gate"] == "A1"


@pytest.mark.parametrize(
    ("patch", "pointer", "words"),
    [
        ({}, "", "is a list"),
        ([7], "/0", "must be an object"),
        ([{"op": "swap", "path": "/problem"}], "/0", "malformed"),
        ([{"op": "remove", "path": "/problem/flights/9"}], "/0", "does not have"),
        ([{"op": "move", "path": "/a", "from": 3}], "/0", "Operation 1"),
        ([{"op": "copy", "path": "/a", "from": "/problem/gates/-"}], "/0", "does not have"),
        ([{"op": "copy", "path": "/a", "from": "nowhere"}], "/0", "does not have"),
        ([{"op": "test", "path": "/problem/gates/0/id", "value": "B"}], "/0", "that value"),
        ([{"op": "add", "path": "/reference_plan", "value": {}}], "/0", "best plan"),
        ([{"op": "replace", "path": "", "value": 1}], "", "must be an object"),
        ([{"op": "remove", "path": "/problem/flights/0/id"}], "/problem/flights/0/id", "required"),
    ],
)
def test_a_bad_patch_is_refused_with_its_place(http, solved, patch, pointer, words):
    answer = http.post(f"/v1/jobs/{solved}/replan", json=patch)
    [first, *_] = answer.json()["errors"]
    assert (answer.status_code, first["pointer"], words in first["message"]) == (422, pointer, True)


def test_a_patch_cannot_grow_the_request_without_limit(http, solved):
    route = f"/v1/jobs/{solved}/replan"
    doubling = [{"op": "add", "path": "/a", "value": ["x" * 60_000]}]
    doubling += [{"op": "copy", "from": "/a", "path": "/a/-"}] * 40
    answer = http.post(route, json=doubling)
    assert (answer.status_code, "patch copies" in answer.json()["detail"]) == (413, True)

    wrapping = [
        {"op": "add", "path": "/b", "value": {}},
        {"op": "move", "from": "/a", "path": "/b/a"},
        {"op": "move", "from": "/b", "path": "/a"},
    ]
    answer = http.post(route, json=[{"op": "add", "path": "/a", "value": 1}, *wrapping * 1500])
    assert (answer.status_code, "nest" in answer.json()["detail"]) == (422, True)


def test_an_urgent_replan_interrupts_a_job_which_then_goes_on(http, solved):
    long = http.submit(slow())
    http.with_plan(long)
    waiting, events = http.submit(large(3)), http.events(long)
    assert next(events)[1]["state"] == "running"
    assert http.post(f"/v1/jobs/{waiting}/replan", json=[]).status_code == 409

    urgent = http.post(f"/v1/jobs/{solved}/replan?priority=urgent", json=[]).json()["id"]
    assert http.ended(urgent)["state"] == "completed"
    states = (job for name, job in events if name == "state")
    assert [next(states)["state"] for _ in range(2)] == ["queued", "running"]
    job = http.job(long, details=True)
    assert (job["attempts"], job["interruptions"], bool(job["progress"])) == (1, 1, True)
    assert http.job(waiting)["attempts"] == 0
    assert http.metric("airopt_job_interruptions_total") >= 1
    http.cancel(long)
    assert [job["state"] for job in states] == ["cancelled"]
    http.ended(waiting)


def test_events_tell_each_state_and_result_and_then_close(http):
    blocker = http.submit(slow())
    eventually(lambda: http.job(blocker)["attempts"])
    job_id = http.submit(trivial())
    events, doomed = http.events(job_id), http.events(blocker)
    heard = [next(events)]
    next(doomed)
    http.delete(f"/v1/jobs/{blocker}")
    assert list(doomed)[-1] == ("deleted", {"id": blocker})
    heard += events
    states = [job["state"] for name, job in heard if name == "state"]
    assert states == ["queued", "running", "completed"]
    assert (heard[-2][0], heard[-2][1]["progress"]["status"]) == ("progress", "optimal")

    replay = http.get(f"/v1/jobs/{job_id}/events").text
    last = {"Last-Event-ID": replay.partition("id: ")[2].split()[0]}
    assert replay.count("event: ") == 1
    assert http.get(f"/v1/jobs/{job_id}/events", headers=last).status_code == 204
