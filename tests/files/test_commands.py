import csv
import io
import json

import openpyxl
import pytest
from typer.testing import CliRunner

import airopt
from airopt.problems.catalog import KINDS
from airopt_service.cli import app
from tests.files import test_column_map, test_drafting
from tests.files.samples import FLIGHTS, GATES, leg, members_of, ssim


def run(command, stdin=None):
    return CliRunner().invoke(app, command.split(), stdin, catch_exceptions=False)


def printed(command, status=0, stdin=None):
    result = run(command, stdin)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day").mkdir()
    (tmp_path / "day/gates.csv").write_text(GATES)
    (tmp_path / "day/flights.csv").write_text(FLIGHTS)
    return tmp_path


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_imports_to_the_example(kind):
    same = KINDS[kind].request_model.model_validate
    assert run(f"example {kind} --format csv --output tables").exit_code == 0
    assert same(printed(f"import {kind} tables")) == same(airopt.example(kind))
    piped = run(f"example {kind} --format xlsx").stdout_bytes
    assert same(printed(f"import {kind} -", stdin=piped)) == same(airopt.example(kind))


def test_a_template_overwrites_no_tables(here):
    assert run("example hub --format csv").exit_code == 0
    assert (here / "hub-europe/demand.csv").exists()
    assert "exists already" in run("example hub --format csv").stderr
    assert "holds CSV files already" in run("example gate --format csv -o day").stderr
    assert "demand.csv" in members_of(run("example hub --format csv -o -").stdout_bytes)


def test_a_plan_is_solved_from_a_folder_edited_and_checked(here):
    solution = printed("solve gate day --set timezone=Asia/Tehran --plan-output plan.csv")
    assert solution["plan"]["assignments"][0]["start"].endswith("+03:30")
    check = "check gate day --set timezone=Asia/Tehran --plan"
    assert printed(f"{check} plan.csv")["kpis"] == solution["kpis"]
    rows = list(csv.reader(io.StringIO((here / "plan.csv").read_text("utf-8-sig"))))
    rows[1][1] = "Z9"
    verdict = printed(f"{check} -", 1, "\n".join(map(",".join, rows)))
    assert "Z9" in verdict["violations"][0]["message"]


def test_a_plan_in_force_is_given_as_a_table(here):
    (here / "mine.csv").write_text("flight,gate\n007,A2\n33E,A2")
    (here / "day/objectives.csv").write_text("name\nchanges")
    plan = printed("solve gate day --reference-plan mine.csv")["plan"]
    assert [each["gate"] for each in plan["assignments"]] == ["A2", "A2"]


def test_a_workbook_is_submitted_and_its_plan_written(service, here):
    assert run("import gate day -o day.xlsx").exit_code == 0
    printed(f"submit gate day.xlsx --url {service.url} --plan-output plan.xlsx")
    assert openpyxl.load_workbook(here / "plan.xlsx")["plan"].max_row == 3
    assert printed("check gate day.xlsx --plan plan.xlsx")["valid"]


@pytest.mark.parametrize("command", ["solve", "submit", "check", "import"])
def test_a_fault_names_its_cell_and_ends_with_status_2(service, here, command):
    (here / "day/flights.csv").write_text(FLIGHTS.replace("33E", "007"))
    result = run(f"{command} gate day" + f" --url {service.url}" * (command == "submit"))
    assert result.exit_code == 2
    assert result.stderr.startswith("error: flights.csv, row 3, column A (id): Flight '007'")


def test_what_was_not_read_is_said_at_once_and_again_in_the_solution(here):
    (here / "day/gates.csv").write_text("id,owner\nA1,us")
    result = run("solve gate day")
    assert result.stderr.startswith("warning: gates.csv: ")
    assert json.loads(result.stdout)["warnings"][0]["items"] == ["owner"]


def test_the_options_reach_the_reader(here):
    (here / "export.csv").write_bytes(
        test_column_map.EXPORT.replace("FRA", "Köln").encode("cp1252")
    )
    (here / "crews.csv").write_text("id\nC1")
    (here / "export.map").write_text(test_column_map.MAP)
    request = printed("import crew export.csv crews.csv --column-map export.map --encoding cp1252")
    assert request["problem"]["flights"][0]["origin"] == "Köln"
    (here / "s.ssim").write_text(ssim(leg(period="01MAR2700XXX00")))
    week = "--from-date 2027-03-08 --to-date 2027-03-14"
    assert (
        len(printed(f"import flight-timing s.ssim --airport CDG {week}")["problem"]["flights"]) == 7
    )


def test_a_schedule_alone_becomes_a_workbook_to_which_the_gates_are_added(here):
    (here / "s.ssim").write_text(ssim(leg()))
    assert run("import gate s.ssim --airport LHR --lone-leg-minutes 20 -o a.xlsx").exit_code == 0
    book = openpyxl.load_workbook("a.xlsx")
    book["gates"].append(["A1"])
    book.save("a.xlsx")
    (flight,) = printed("import gate a.xlsx")["problem"]["flights"]
    assert flight["arrival"] == "2027-03-01T07:45+00:00"


def test_a_map_is_drafted_and_a_blank_form_written(here):
    (here / "export.csv").write_text(test_drafting.EXPORT)
    (here / "crews.csv").write_text("id\nC1")
    assert run("map crew export.csv crews.csv --clock local -o m.toml").exit_code == 0
    assert "exists already" in run("map crew export.csv -o m.toml").output
    request = printed("import crew export.csv crews.csv --column-map m.toml")
    assert request["problem"]["flights"][0]["departure"] == "2027-03-14T08:05+01:00"
    assert run("example gate --blank --format csv").exit_code == 0
    assert len((here / "gate-blank/flights.csv").read_text().splitlines()) == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plan-output day/flights.csv", "would overwrite"),
        ("--plan-output plan.pdf", "a .csv or an .xlsx"),
        ("--output plan.xlsx", "--plan-output"),
        ("--date-order yes", "date_order is 'yes'"),
    ],
)
def test_a_bad_flag_is_refused_before_the_solve(flags, message):
    result = run(f"solve gate day {flags}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_schedule_becomes_a_workbook_in_which_to_add_the_aircraft(here):
    (here / "s.ssim").write_text(ssim(leg()))
    assert "Give aircraft" in run("import crew s.ssim -o week.xlsx").stderr
    book = openpyxl.load_workbook(here / "week.xlsx")
    book["aircraft"].append(["T1", 320])
    book.save(here / "week.xlsx")
    problem = printed("import crew week.xlsx")["problem"]
    assert problem["aircraft"] == [{"id": "T1", "fleet": "320"}]
    assert problem["flights"][0]["arrival"] == "2027-03-01T10:20+01:00"


@pytest.mark.parametrize("command", ["solve", "submit", "check", "import"])
def test_the_output_never_replaces_the_request(here, command):
    request = run("import gate day").stdout
    (here / "day.json").write_text(request)
    refused = run(f"{command} gate day.json --output ./day.json")
    assert (refused.exit_code, "would overwrite" in refused.stderr) == (2, True)
    assert (here / "day.json").read_text() == request
