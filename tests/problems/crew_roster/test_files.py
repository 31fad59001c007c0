"""From a pairing solution to each member's files, on the command line and over HTTP."""

import csv
import io
import json
import zipfile
from functools import cache

import openpyxl
import pytest
from typer.testing import CliRunner

import airopt
from airopt.files import write_lines
from airopt.problems.crew_roster import CREW_ROSTER, CrewRosterPlan
from airopt_service.cli import app
from tests.problems.crew_roster.months import at, flown, member, plan, problem, trip
from tests.reports.samples import charts_in, check_page, page_of
from tests.service.stack import Stack

ODD = '=1+1,"é";\\\r\nEND:VEVENT\u2028../' + "ü" * 60


@cache
def paired():
    """A pairing solution, the rest of a roster's problem, and its members as a table."""
    request = airopt.example("crew-pairing")
    request["options"] = {"time_limit_seconds": 120}
    solution = airopt.solve("crew-pairing", request).model_dump(mode="json")
    pairings = solution["plan"]["pairings"]
    horizon = {"start": min(p["start"] for p in pairings), "end": max(p["end"] for p in pairings)}
    rest = {"horizon": horizon, "rules": {"duty": request["problem"]["rules"]["duty"]}}
    members = [{"id": f"M{k}", "base": each["base"]} for k, each in enumerate(pairings)]
    table = "\n".join(["id,base", *(f"{each['id']},{each['base']}" for each in members)])
    objective = {"terms": [{"name": "open_seats"}]}
    return solution, {"problem": rest, "objective": objective}, members, table


def run(command):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


def unfolded(data):
    assert all(len(line) <= 75 for line in data.split(b"\r\n"))
    return data.decode().replace("\r\n ", "").removesuffix("\r\n").split("\r\n")


def test_a_pairing_solution_is_an_input_as_a_list_a_plan_or_whole():
    solution, request, members, _ = paired()
    for pairings in (solution, solution["plan"], solution["plan"]["pairings"]):
        month = request["problem"] | {"pairings": pairings, "members": members}
        roster = airopt.solve("crew-roster", request | {"problem": month})
        assert len(roster.plan.assignments) == len(members) > 0


def test_the_whole_way_on_the_command_line(tmp_path, monkeypatch):
    solution, request, members, table = paired()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairings.json").write_text(json.dumps(solution))
    (tmp_path / "rules.json").write_text(json.dumps(request))
    (tmp_path / "members.csv").write_text(table)
    inputs = "crew-roster pairings.json members.csv rules.json"
    assert run(f"solve {inputs} -o roster.json").exit_code == 0
    assert run(f"lines {inputs} roster.json --format ics -o all").exit_code == 0
    files = [each.read_bytes() for each in (tmp_path / "all").iterdir()]
    assert len(files) == len(members) == sum(each.count(b"BEGIN:VEVENT") for each in files)
    assert run(f"lines {inputs} roster.json --member M0").stdout.startswith("\ufeffmember,start")
    for flags, words in (
        ("--format ics -o all", "holds .ics files already"),
        ("--member Z", "no member 'Z'"),
        ("-o one.ics", "can hold one line"),
        ("--member M0 -o members.csv", "members.csv"),
    ):
        refused = run(f"lines {inputs} roster.json {flags}")
        assert (refused.exit_code, words in refused.output) == (2, True)
    assert "Keep one" in run(f"check {inputs} pairings.json").output


def test_the_whole_way_over_http(tmp_path):
    solution, request, members, table = paired()
    files = {"a.json": json.dumps(solution), "b.json": json.dumps(request), "members.csv": table}
    with Stack(tmp_path) as stack:
        stack.start_api()
        stack.start_worker()
        http = stack.http
        imported = http.post("/v1/crew-roster/import", files=[("files", e) for e in files.items()])
        job = http.ended(http.submit(imported.json(), "crew-roster"))
        lines = f"/v1/jobs/{job['id']}/lines"
        assert len(zipfile.ZipFile(io.BytesIO(http.get(lines).content)).namelist()) == len(members)
        one = http.get(lines, params={"member": "M0", "format": "ics"})
        assert one.headers["content-type"].startswith("text/calendar")
        assert unfolded(one.content)[0] == "BEGIN:VCALENDAR"
        assert http.get(lines, params={"member": "Z"}).status_code == 404


@pytest.fixture
def odd_month():
    leave = {"start": at(3), "end": at(4), "reason": ODD}
    people = [member(ODD, unavailable=[leave], timezone="Asia/Tehran"), member("a"), member("A")]
    month = CREW_ROSTER.problem.model_validate(problem([flown(ODD, 1)], people))
    return month, CrewRosterPlan(assignments=[{"pairing": ODD, "member": ODD}])


def test_users_text_stays_text_in_a_calendar(odd_month, tmp_path):
    write_lines(CREW_ROSTER, *odd_month, path := tmp_path / "line.ics", member=ODD)
    lines = unfolded(path.read_bytes())
    assert lines.count("END:VEVENT") == 2
    assert 'SUMMARY:=1+1\\,"é"\\;\\\\\\nEND:VEVENT\\n../' + "ü" * 60 in lines
    assert {"DTSTART:20270301T080000Z", "DTEND:20270301T160000Z"} < set(lines)
    assert len({each for each in lines if each.startswith("UID:")}) == 2


def test_users_text_stays_text_in_tables_and_file_names(odd_month, tmp_path):
    write_lines(CREW_ROSTER, *odd_month, path := tmp_path / "line.csv", member=ODD)
    rows = list(csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline="")))
    assert [row["activity"] for row in rows] == ["pairing", "flight", "unavailable"]
    assert rows[0]["start"] == "2027-03-01T11:30+03:30"
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
    write_lines(CREW_ROSTER, *odd_month, folder := tmp_path / "all", format="xlsx")
    assert len({each.name.lower() for each in folder.iterdir()}) == 3
    for each in folder.iterdir():
        assert all(c.data_type != "f" for row in openpyxl.load_workbook(each).active for c in row)


def test_the_calendar_has_a_row_for_each_member_and_shows_what_is_open():
    people = [member("M", ranks=["CA"]), member("<N>", ranks=["FO"])]
    request = {"problem": problem([trip("P", 1), trip("Q", 1)], people, seats={"CA": 1, "FO": 1})}
    page = page_of("crew-roster", request, plan("P M", "P <N>"))
    drawn = json.dumps(charts_in(page)["Members"])
    assert all(each in drawn for each in ('"M"', '"<N>"', "Open seats (2)"))
    assert "2 of 4 seats are open." in page
    assert "<N>" not in page
    assert "broken" in json.dumps(charts_in(check_page("crew-roster", request, plan("P M", "Q M"))))
