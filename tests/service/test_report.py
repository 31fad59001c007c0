"""The report, by route and by command, from a live service."""

import json
import re
from base64 import b64encode
from hashlib import sha256

import pytest
from typer.testing import CliRunner

from airopt_service.cli import app
from tests.reports.conftest import tab  # noqa: F401
from tests.reports.samples import charts_in
from tests.service.requests import slow, trivial


def report_of(http, job_id):
    return http.get(f"/v1/jobs/{job_id}/report")


def test_a_jobs_report_is_a_page_whose_policy_allows_only_its_own_code(http):
    job = http.ended(http.submit(trivial("<b>پرواز</b>")))
    answer = report_of(http, job["id"])
    assert answer.headers["content-type"] == "text/html; charset=utf-8"
    assert charts_in(answer.text)["Gates"]["rows"][0][1][0][3] == "<b>پرواز</b>"
    assert "<b>" not in answer.text

    policy = dict(
        each.split(" ", 1) for each in answer.headers["content-security-policy"].split("; ")
    )
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'none'", "'none'")
    for name, opening in (("script", '<script type="module">'), ("style", "<style>")):
        code = re.search(f"{opening}(.*?)</{name}>", answer.text, re.S)[1]
        digest = b64encode(sha256(code.encode()).digest()).decode()
        assert policy[f"{name}-src"] == f"'sha256-{digest}'"


def test_a_browser_draws_the_served_page_in_its_sandbox(service, tab):  # noqa: F811
    job = service.http.ended(service.http.submit(trivial()))
    tab.goto(f"{service.url}/v1/jobs/{job['id']}/report")
    assert tab.locator(".bar").all_inner_texts() == ["F1"]
    assert tab.evaluate("window.origin") == "null"


def test_a_running_jobs_report_says_so_until_it_is_cancelled(http):
    job_id = http.submit(slow())
    try:
        http.with_plan(job_id)
        assert "Still running" in report_of(http, job_id).text
    finally:
        http.cancel(job_id)
    page = report_of(http, job_id).text
    assert "Still running" not in page
    assert "The search was cancelled." in page


def run(command, request, folder, *options, url=None):
    (folder / "request.json").write_text(json.dumps(request))
    arguments = [command, "gate", folder / "request.json", *options]
    return CliRunner().invoke(app, [*map(str, arguments)], env={"AIROPT_URL": url})


@pytest.mark.parametrize("command", ["solve", "submit"])
def test_the_option_writes_a_page_beside_the_json_with_or_without_a_plan(
    service, tmp_path, command
):
    request, page = trivial(), tmp_path / "plan.html"
    solved = run(command, request, tmp_path, "--report", page, url=service.url)
    assert (solved.exit_code, json.loads(solved.stdout)["status"]) == (0, "optimal")
    assert "Gates" in charts_in(page.read_text(encoding="utf-8"))

    flights = request["problem"]["flights"]
    flights.append(flights[0] | {"id": "F2"})
    request["problem"]["rules"] = {"allow_unassigned": False}
    assert run(command, request, tmp_path, "--report", page, url=service.url).exit_code == 1
    assert "These rules cannot hold together" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/plan.html", "No such file"), ("request.json", "would overwrite")]
)
def test_a_bad_place_for_the_page_is_refused_before_the_solve(tmp_path, name, cause):
    refused = run("solve", trivial(), tmp_path, "--report", tmp_path / name)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert cause in refused.stderr
