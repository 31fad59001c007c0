"""A plan as a table: written, edited by a planner, and judged."""

import csv
import io
from datetime import datetime
from functools import cache

import openpyxl
import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.files.paths import check_files, write_plan, write_request
from airopt.files.reading import Reading
from airopt.files.writing import plan_file, request_csv_files
from airopt.problems.catalog import KINDS
from airopt.problems.gate import GATE
from tests.files.samples import VISIT, as_files, saved

TIMES = "2027-03-01T08:00,2027-03-01T09:00"
PROBLEMS = {
    "crew-pairing": {
        "flights": "id,origin,destination,departure,arrival\n"
        f"F,A,B,{TIMES}\nG,A,B,{TIMES}\nH,B,A,2027-03-02T08:00,2027-03-02T09:00\nI,C,A,{TIMES}",
        "bases": "airport\nA",
        "settings": "setting,value\nrules.duty.min_rest_minutes,600",
    },
    "crew-roster": {
        "pairings": f"id,base,start,end,credit_minutes\nP,A,{TIMES},60\nQ,A,{TIMES},60",
        "members": "id,base\nM,A",
        "settings": "setting,value\nhorizon.start,2027-03-01T00:00\nhorizon.end,2027-03-02T00:00",
    },
    "gate": {
        "gates": "id\nA1\nA2",
        "flights": f"id,arrival,departure\nF,{VISIT}\nG,{VISIT}\nH,{VISIT}",
        "settings": "setting,value\ntimezone,Asia/Tehran",
    },
    "flight-timing": {
        "flights": "id,requested\nF,2027-03-01T08:00",
        "settings": "setting,value\nhorizon.start,2027-03-01T00:00\nend,2027-03-02T00:00",
    },
    "hub": {
        "airports": "id\nLHR\nCDG\nAMS",
        "demand": "from,to,passengers\nLHR,CDG,100\nCDG,LHR,100",
        "fleet": "id,seats,range_km,cost_per_seat_km,hours_per_aircraft,owned\nA,100,5000,1,99,1",
        "settings": 'setting,value\ncandidates,"LHR, AMS"',
    },
    "hub-network": {
        "nodes": "id\nLHR\nCDG\nAMS",
        "demand": "from,to,passengers\nLHR,CDG,100",
        "settings": "setting,value\nhubs,1",
    },
    "crew": {
        "flights": f"id,origin,destination,departure,arrival\nF,B,C,{TIMES}\nG,B,C,{TIMES}",
        "positioning": "origin,destination,duration_minutes\nA,B,60",
        "fleets": "id,check_minutes\nJet,60",
        "aircraft": "id,fleet,location\nT1,Jet,A\nT2,Jet,B",
        "crews": "id\nC1\nC2",
    },
    "recovery": {
        "flights": f"id,from,to,departure,arrival,tail\nF,B,C,{TIMES},T2\nG,B,C,{TIMES},T2",
        "positioning": "origin,destination,duration_minutes\nA,B,60",
        "fleets": "id\nJet",
        "aircraft": "id,fleet,location\nT1,Jet,A\nT2,Jet,B",
    },
}
PLANS = {
    "crew-pairing": "pairing,base,flight,deadhead\nP,A,F\nP,A,H\nQ,A,G\nQ,A,H,yes\n,,I",
    "crew-roster": "pairing,member\nP,M\nQ,",
    "recovery": (
        "activity,flight,origin,destination,departure,aircraft\n"
        "ferry,,A,B,2027-03-01T07:10,T1\n,F,,,2027-03-01T08:10,T1\nflight,G"
    ),
    "gate": "flight,gate\nF,A1\nG,A2\nH,",
    "flight-timing": "flight,date,time\nF,2027-03-01,0815",
    "hub": "hub,origin,destination,fleet,flights\nLHR,LHR,CDG,A,1\nLHR,CDG,LHR,A,1",
    "hub-network": "node,hub\nLHR,CDG\nCDG,CDG\nAMS,CDG",
    "crew": (
        "activity,flight,origin,destination,departure,arrival,aircraft,crew\n"
        "ferry,,A,B,2027-03-01T06:00,,T1,C1\n,F,,,,,T1,C1\nflight,G\n"
        "check,,C,,2027-03-01T10:00,2027-03-01T11:00,T1"
    ),
}


def with_plan(name, plan, file_name="edited.csv"):
    kind, plans = KINDS[name], {"plan": as_files({file_name: plan})}
    return Reading(kind, as_files(PROBLEMS[name]), plans=plans, to_check=True).check_request(kind)


def judged(name, plan, file_name="edited.csv"):
    request = with_plan(name, plan, file_name)
    return airopt.check(name, request.problem, request.plan)


@cache
def completed(name):
    """A problem, and its plan with all that a solution adds."""
    request = with_plan(name, PLANS[name])
    return request.problem, KINDS[name].complete(request.problem, request.plan)


def written(name, format_="csv"):
    return plan_file(KINDS[name], *completed(name), format_)


def edited(name, key, **changes):
    """The written CSV, with changes to the first row that holds `key`."""
    rows = list(csv.DictReader(io.StringIO(written(name).decode("utf-8-sig"))))
    next(row for row in rows if key in row.values()).update(changes)
    stream = io.StringIO()
    csv.writer(stream, delimiter=";").writerows([rows[0], *(each.values() for each in rows)])
    return stream.getvalue()


@pytest.mark.parametrize("format_", ["csv", "xlsx"])
@pytest.mark.parametrize("name", KINDS)
def test_a_written_plan_is_judged_as_the_plan_itself(name, format_, tmp_path):
    kind, (problem, plan) = KINDS[name], completed(name)
    write_request(kind, parse_request(kind, {"problem": problem}), tmp_path / "day.xlsx")
    write_plan(kind, problem, plan, table := tmp_path / f"mine.{format_}")
    result = check_files(kind, tmp_path / "day.xlsx", plan=table)
    assert result.valid
    assert result == airopt.check(kind, problem, plan)
    assert kind.complete(problem, with_plan(name, table.read_bytes(), table.name).plan) == plan


@pytest.mark.parametrize(
    ("name", "key", "changes"),
    [
        ("gate", "G", {"gate": "A1"}),
        ("gate", "H", {"gate": "A1"}),
        ("flight-timing", "F", {"time": "2027-03-02 08:00"}),
        ("hub", "CDG", {"flights": "0"}),
        ("hub-network", "LHR", {"is_hub": "yes"}),
        ("crew", "G", {"aircraft": "T1", "crew": "C2"}),
    ],
)
def test_an_edit_that_breaks_a_rule_is_a_violation(name, key, changes):
    assert judged(name, edited(name, key)).valid
    assert judged(name, edited(name, key, **changes)).violations


def test_filling_or_clearing_a_cell_assigns_or_drops_a_flight():
    assert judged("gate", edited("gate", "G", gate="")).kpis.unassigned == 2
    result = judged("crew", edited("crew", "G", aircraft="T2", crew="C2"))
    assert (result.valid, result.kpis.uncovered) == (True, 0)


def test_a_workbook_shows_local_times_and_can_be_edited():
    book = openpyxl.load_workbook(io.BytesIO(written("gate", "xlsx")))
    assert [cell.value for cell in book["plan"][2][:3]] == ["F", "A1", datetime(2027, 3, 14, 8)]
    book["plan"]["B2"] = "A2"
    assert judged("gate", saved(book), "edited.xlsx").violations
    crew = openpyxl.load_workbook(io.BytesIO(written("crew", "xlsx")))
    assert crew.sheetnames == ["plan", "view_routes", "view_duties"]


@pytest.mark.parametrize(
    ("zone", "arrival"),
    [("Europe/Paris", "2027-10-31T02:30+01:00"), (None, "2027-10-31T02:30+05:00")],
)
def test_a_time_keeps_its_offset_where_a_local_time_would_not_tell(zone, arrival):
    flight = {"id": "F", "arrival": arrival, "departure": "2027-10-31T09:00+01:00"}
    request = parse_request(
        GATE, {"problem": {"timezone": zone, "gates": [{"id": "A"}], "flights": [flight]}}
    )
    plan = GATE.complete(request.problem, GATE.plan(assignments=[{"flight": "F", "gate": "A"}]))
    plans = {"plan": as_files({"p.xlsx": plan_file(GATE, request.problem, plan, "xlsx")})}
    reading = Reading(GATE, as_files(request_csv_files(GATE, request)), plans=plans, to_check=True)
    assert reading.check_request(GATE).plan.assignments[0].start == plan.assignments[0].start


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("hub", "LHR,CDG,LHR", "AMS,CDG,LHR", r"row 3, column A \(hub\): It says 'AMS'"),
        ("hub", "A,1\n", "A,\n", r"row 2, column E \(flights\): .* is required"),
        ("hub-network", "AMS,", "LHR,", "row 4: 'LHR' has a row already"),
        ("crew", "11:00,T1", "11:00,T1,C1", r"row 5, column H \(crew\): .* takes no crew"),
        ("crew", "C,,2027", "C,B,2027", "row 5, column D .*: A check stays"),
        ("crew", "2027-03-01T06:00", "", r"row 2, column E \(departure\): .* is required"),
        ("gate", "flight,gate", "flight,gates", "row 1, column B .*Did you mean 'gate'"),
    ],
)
def test_a_fault_in_a_plan_is_placed(name, old, new, message):
    with pytest.raises(airopt.InputError, match=f"edited.csv, {message}"):
        with_plan(name, PLANS[name].replace(old, new))
