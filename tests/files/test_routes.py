import gzip
import io
import json

import openpyxl
import pytest

from airopt.files.writing import zipped
from airopt.problems.catalog import KINDS
from tests.files import test_column_map, test_drafting, test_plans
from tests.files.samples import EXPECTED, FLIGHTS, GATES, VISIT, leg, read, ssim, workbook
from tests.files.test_refusals import UNSURE_DATES
from tests.service.stack import Client, Stack

DAY = {"gates.csv": GATES, "flights.csv": FLIGHTS}
REQUEST = {"problem": {"gates": [{"id": "A1"}, {"id": "A2"}], "flights": EXPECTED}}


def form(files, **parts):
    named = [("files", (n if "." in n else f"{n}.csv", data)) for n, data in files.items()]
    return named + list(parts.items())


def refusal(answer, status=422):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    return answer.json()["detail"]


@pytest.mark.parametrize(
    "upload",
    [
        {"files": form(DAY)},
        {"files": form({"day.zip": zipped(DAY)})},
        {"files": {"gates": ("a.csv", GATES), "flights": ("b.txt", FLIGHTS.encode("utf-16"))}},
        {"files": form({"a.xlsx": workbook(gates=[["id"], ["A1"], ["A2"]]), "flights": FLIGHTS})},
        {"content": zipped(DAY)},
        {"content": gzip.compress(zipped(DAY)), "headers": {"Content-Encoding": "gzip"}},
        {"content": json.dumps(REQUEST).encode("utf-16")},
    ],
    ids=["files", "zip", "parts named for tables", "workbook", "bare body", "gzip", "JSON"],
)
def test_an_upload_becomes_the_request(http, upload):
    assert http.post("/v1/gate/import", **upload).json() == REQUEST


def test_a_map_is_drafted_and_the_clock_is_an_option(http):
    files = form({"export": test_drafting.EXPORT, "crews": "id\nC1"})
    drafted = http.post("/v1/crew/import/map", files=files)
    assert drafted.headers["content-type"].startswith("text/plain")
    files.append(("column_map", ("m", drafted.text)))
    for option in ({"params": {"clock": "local"}}, {"data": {"clock": "local"}}):
        flights = http.post("/v1/crew/import", files=files, **option).json()["problem"]["flights"]
        assert flights[0]["departure"] == "2027-03-14T08:05+01:00"


def test_a_workbook_posted_as_a_job_is_told_about_import(http):
    assert "/import" in refusal(http.post("/v1/gate/jobs", content=workbook(gates=[["id"]])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_with_a_byte_order_mark_is_read_by_every_route(http, encoding):
    body = json.dumps(REQUEST).encode(encoding)
    for route, status in (("jobs", 202), ("check", 200), ("import", 200)):
        assert http.post(f"/v1/gate/{route}", content=body).status_code == status


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_imports_and_checks_its_files(http, kind):
    files = test_plans.PROBLEMS[kind]
    assert http.post(f"/v1/{kind}/import", files=form(files)).json() == read(files, KINDS[kind])
    plan = ("mine.csv", test_plans.PLANS[kind])
    verdict = http.post(f"/v1/{kind}/import/check", files=form(files, plan=plan)).json()
    assert verdict["valid"]
    assert verdict["kpis"]


def test_an_ambiguity_is_a_422_that_a_query_or_a_form_field_settles(http):
    files = form(DAY | {"flights.csv": UNSURE_DATES})
    assert "flights.csv, row 2, column B" in refusal(http.post("/v1/gate/import", files=files))
    options = {"date_order": "dmy", "set": ["timezone=UTC", "buffer_minutes=5"]}
    for way in ("params", "data"):
        problem = http.post("/v1/gate/import", files=files, **{way: options}).json()["problem"]
        assert problem["flights"][0]["arrival"] == "2027-04-03T08:00"
        assert (problem["timezone"], problem["rules"]) == ("UTC", {"buffer_minutes": 5})


def test_a_column_map_and_a_schedule_are_uploaded(http):
    files = form(test_column_map.FILES, column_map=("map.txt", test_column_map.MAP))
    assert (
        http.post("/v1/crew/import", files=files).json()["problem"]["flights"][0]["id"] == "XX007"
    )
    text = ssim(leg(period="01MAR2700XXX00"))
    answer = http.post("/v1/flight-timing/import?airport=LHR&to_date=2027-03-02", content=text)
    assert len(answer.json()["problem"]["flights"]) == 2


@pytest.mark.parametrize(
    ("upload", "status", "words"),
    [
        ({}, 422, "The body is empty"),
        ({"files": form(DAY), "params": {"dateorder": "dmy"}}, 422, "dateorder"),
        ({"files": form(DAY), "params": {"encoding": "rot13"}}, 422, "code page"),
        ({"files": form(DAY), "data": {"timezone": "Asia/Tehran"}}, 422, "goes in `set`"),
        ({"files": form(DAY), "data": {"dateorder": "dmy"}}, 422, "mean 'date_order'"),
        ({"files": form(DAY, plan=("p.csv", "flight"))}, 422, "import/check"),
        (
            {"content": "--b\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            400,
            "form",
        ),
        ({"content": "x", "headers": {"Content-Type": "multipart/form-data"}}, 400, "form"),
    ],
)
def test_a_bad_upload_is_refused(http, upload, status, words):
    assert words in refusal(http.post("/v1/gate/import", **upload), status)


def test_an_import_is_solved_and_its_plan_comes_back_as_a_table_for_check(http):
    files = {"gates": "id,owner\n=1+1,us", "flights": FLIGHTS}
    job = http.ended(http.submit(http.post("/v1/gate/import", files=form(files)).json()))
    solution = http.solution(job["id"])
    assert solution["warnings"][0]["items"] == ["owner"]
    tables = {}
    for format_ in ("csv", "xlsx"):
        answer = tables[format_] = http.get(f"/v1/jobs/{job['id']}/plan?format={format_}")
        assert answer.headers["content-disposition"].endswith(f'-plan.{format_}"')
        upload = form(files, plan=(f"plan.{format_}", answer.content))
        assert http.post("/v1/gate/import/check", files=upload).json()["kpis"] == solution["kpis"]
    assert tables["csv"].headers["content-type"] == "text/csv; charset=utf-8"
    assert "007,'=1+1," in tables["csv"].text
    cell = openpyxl.load_workbook(io.BytesIO(tables["xlsx"].content))["plan"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    refusal(http.get(f"/v1/jobs/{job['id']}/plan?format=pdf"))
    refusal(http.get(f"/v1/jobs/{job['id']}/plan?rank=2"), 404)


def test_each_plan_of_a_front_has_its_table(http):
    files = {
        "gates": GATES,
        "flights": f"id,arrival,departure,max_delay_minutes\nF,{VISIT},60\nG,{VISIT},60",
        "objectives": "name\ndelay\ngates_used",
    }
    job_id = http.submit(read(files, set=["mode=pareto"]))
    http.ended(job_id)
    front = http.solution(job_id)["front"]
    assert len(front) == 2
    for point in front:
        plan = ("plan.csv", http.get(f"/v1/jobs/{job_id}/plan?rank={point['rank']}").content)
        verdict = http.post("/v1/gate/import/check", files=form(files, plan=plan)).json()
        assert verdict["kpis"] == point["kpis"]


def test_a_job_with_no_plan_has_no_table(http):
    files = {"gates": "id\nA1", "flights": f"id,arrival,departure\nF,{VISIT}\nG,{VISIT}"}
    job = http.ended(http.submit(read(files, set=["allow_unassigned=no"])))
    assert "infeasible" in refusal(http.get(f"/v1/jobs/{job['id']}/plan"), 409)


def test_the_services_keys_and_limits_hold(tmp_path):
    limits = json.dumps({"gate": {"flights": 1}})
    with Stack(tmp_path) as stack:
        stack.start_api(api_keys="a:one,b:two", max_body_bytes=50_000, limits=limits)
        refusal(stack.http.post("/v1/gate/import", files=form(DAY)), 401)
        with Client(stack.url, "one") as own, Client(stack.url, "two") as other:
            refusal(own.post("/v1/gate/import", files=form({"gates": "x" * 50_001})), 413)
            packed = zipped(DAY | {"notes.txt": " " * 50_000})
            assert "50,000 bytes" in refusal(own.post("/v1/gate/import", content=packed))
            assert "the limit is 1" in refusal(own.post("/v1/gate/import", files=form(DAY)))
            job_id = own.submit({"problem": REQUEST["problem"] | {"flights": EXPECTED[:1]}})
            refusal(own.get(f"/v1/jobs/{job_id}/plan"), 409)
            refusal(other.get(f"/v1/jobs/{job_id}/plan"), 404)
