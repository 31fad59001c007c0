"""The report, by route and by command, from a live service."""

import json
import re
import sys
from base64 import b64encode
from hashlib import sha256

import pytest
from typer.testing import CliRunner

from airopt.problems.catalog import KINDS
from airopt_service.cli import app
from tests.reports.conftest import tab  # noqa: F401
from tests.reports.samples import SAMPLES, charts_in, front, gate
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


def test_only_a_job_of_the_same_kind_can_be_compared_with(http):
    own = http.ended(http.submit(trivial()))["id"]
    other = http.submit(SAMPLES["hub-network"]()[0], "hub-network")
    http.cancel(other)
    answers = (http.get(f"/v1/jobs/{own}/report?against={id_}") for id_ in (own, other, "none"))
    assert [each.status_code for each in answers] == [200, 409, 404]


@pytest.fixture
def saved(tmp_path):
    """A request, and the file of its front of three plans."""
    request, solution = front()
    (tmp_path / "front.json").write_text(json.dumps(solution))
    return request, tmp_path / "front.json"


def test_a_saved_solution_is_drawn_under_its_files_name(saved, tmp_path):
    request, solution = saved
    page = run("report", request, tmp_path, solution).stdout
    assert 'id="name">request.json<' in page
    assert "3 plans trade off unassigned and delay." in page
    refused = run("report", gate()[0], tmp_path, solution)
    assert (refused.exit_code, "does not fit this request" in refused.stderr) == (2, True)


def test_a_plan_of_a_front_is_exported_by_its_rank(saved, tmp_path):
    (request, solution), table = saved, tmp_path / "plan.csv"
    for rank, assigned in ((2, 1), (3, 3)):
        run("report", request, tmp_path, solution, "--rank", rank, "--plan-output", table)
        checked = json.loads(run("check", request, tmp_path, "--plan", table).stdout)
        assert checked["kpis"]["assigned"] == assigned
    refused = run("report", request, tmp_path, solution, "--rank", 4, "--plan-output", table)
    assert (refused.exit_code, "the last is 3" in refused.stderr) == (2, True)


def test_a_page_never_overwrites_the_solution_that_it_draws(saved, tmp_path):
    request, solution = saved
    assert "would overwrite" in run("report", request, tmp_path, solution, "-o", solution).stderr


def test_check_draws_a_broken_plan_beside_a_saved_solution(saved, tmp_path):
    (request, solution), own, page = saved, tmp_path / "mine.csv", tmp_path / "mine.html"
    own.write_text("flight,gate\nF0,A1\nF1,A1\nF2,\n")
    options = ("--plan", own, "--against", solution, "--report", page)
    assert run("check", request, tmp_path, *options).exit_code == 1
    html = page.read_text(encoding="utf-8")
    assert "The plan has 1 violation." in html
    assert "Compared with <bdi>front.json</bdi>" in html


def test_the_help_of_solve_lists_every_kind_and_an_example():
    words = " ".join(CliRunner().invoke(app, ["solve", "--help"]).stdout.split())
    assert all(f" {kind.name} {kind.summary[:20]}" in words for kind in KINDS.values())
    assert "Example: airopt example gate" in words


@pytest.mark.parametrize("kept", [False, True])
def test_a_solve_in_a_terminal_leads_with_the_answer_and_says_how_to_keep_it(
    tmp_path, capsys, monkeypatch, kept
):
    (tmp_path / "request.json").write_text(json.dumps(trivial()))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    app(["solve", "gate", "request.json", *["-o", "kept.json"] * kept], standalone_mode=False)
    shown = capsys.readouterr().out
    assert "1 flight" in shown.splitlines()[0]
    assert ("The plan was not saved." in shown) != kept
