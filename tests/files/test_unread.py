"""Columns that are not read, and that a planner would miss: each is refused or warned of."""

import pytest

from airopt.documents.faults import InputError
from airopt.files.reading import Reading
from airopt.problems.crew import CREW
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.gate import GATE
from airopt.problems.hub_network import HUB_NETWORK
from tests.files.samples import GATES, as_files, codes_of, read, refused, warnings_of

LEG = "Flight,Orig,Dest,STD,STA,{}\nXX1,FRA,MUC,0800,0900,{}\n"
TWO_DAYS = "Flight,Date,STA,STD\nXX1,2027-03-01,08:00,09:00\nXX1,2027-03-02,08:00,09:00\n"
NIGHT = "id,requested\nA,2027-03-01 23:30\n"
DEMAND = "origin,destination,passengers\nFRA,MUC,100\n"
TUESDAY = {"date": "2027-03-02"}


def crew(flights, **more):
    return {"crews": "id\nC1\n", "flights": flights, **more}


def plan_of(text):
    files, plan = as_files({"gates": GATES, "flights": TWO_DAYS}), as_files({"mine": text})
    return Reading(GATE, files, plans={"plan": plan}, to_check=True).data["plan"]


@pytest.mark.parametrize(
    ("headers", "cells", "options", "said"),
    [
        ("Eff,Disc,Pattern", "2027-03-01,2027-03-07,1.3....", {}, "(Pattern): It holds days of"),
        ("Eff,Disc,Runs", "2027-03-01,2027-03-07,12345", {}, "(Runs): It holds days of"),
        ("Eff,Bis", "2027-03-01,2027-03-07", {"to_date": "2027-03-20"}, "no column gives last_day"),
        ("Tage", "Mon-Mon", TUESDAY, "(Tage): It holds days of the week"),
        ("Period,Days", "01MAR27-07MAR27,1.3....", {}, "(Period): It holds periods"),
        ("Tag", "2027-03-01", {}, "(Tag): It holds dates"),
        ("Tag", "2027-03-01\nXX2,MUC,FRA,1000,1100,2027-03-05", TUESDAY, "(Tag): It holds dates"),
        ("Date,Dep Time", "2027-03-01,0815", {}, "(STD): It holds times of day, as column G"),
    ],
)
def test_days_that_would_be_lost_are_refused(headers, cells, options, said):
    assert said in refused(crew(LEG.format(headers, cells)), CREW, **options)


@pytest.mark.parametrize(
    ("header", "cell"), [("Carrier", "FR"), ("Seats", "135"), ("Tag", "Tue"), ("Made", "1MAR27")]
)
def test_a_column_that_changes_nothing_stays_a_remark(header, cell):
    request = read(crew(LEG.format(header, cell)), CREW, **TUESDAY)
    assert request["problem"]["flights"][0]["departure"] == "2027-03-02T08:00"
    assert codes_of(request) == {"unread_columns"}


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"capacity": "Von,Bis,window_minutes,max_flights\n06:00,09:00,60,4"}, "(Von): It holds t"),
        ({"curfews": "start,end,Tage\n23:00,06:00,Sat-Sun"}, "(Tage): It holds days of the week"),
        ({"flights": "id,STD,ETA\nA,2027-03-01 08:00,\nB,,2027-03-01 09:00"}, "(ETA): It holds t"),
        ({"flights": "id,requested,Way\nA,2027-03-01 08:00,A\nB,2027-03-01 09:00,D"}, "movement"),
    ],
)
def test_rules_and_movements_that_would_be_lost_are_refused(sheets, said):
    assert said in refused({"flights": NIGHT, **sheets}, FLIGHT_TIMING)


def test_ticks_under_a_longer_header_are_refused():
    sheets = {"demand": DEMAND, "nodes": "id,Hub candidate\nFRA,\nMUC,x\n"}
    assert "no column gives candidate" in refused(sheets, HUB_NETWORK, set=["hubs=1"])


@pytest.mark.parametrize("table", ["demand", "flow"])
def test_a_subtotal_is_not_added_to_its_parts(table):
    rows = "origin,destination,passengers,carrier\nFRA,MUC,100,XX\nFRA,MUC,100,Total\n"
    message = refused({table: rows}, HUB_NETWORK, set=["hubs=1"])
    assert "row 3, column D (carrier): It looks like a row of totals" in message


def test_cancelled_flights_and_a_column_that_names_the_clock_draw_warnings():
    flights = LEG.format("Status,Mode", "Cancelled,UTC")
    request = read(crew(flights), CREW, set=["timezone=Europe/Berlin"], **TUESDAY)
    assert codes_of(request) == {"unread_columns", "cancelled_rows", "clock_not_given"}


def test_a_bare_date_beside_two_clocks_is_refused_only_where_their_days_differ():
    flights = "Flight,From,To,Date,STD LT,STD UTC,STA UTC\nXX1,FRA,LHR,2027-03-02,{},{},{}\n"
    assert "(Date): It could be the day of" in refused(crew(flights.format(30, 2330, 110)), CREW)
    request = read(crew(flights.format(930, 830, 1010)), CREW)
    assert request["problem"]["flights"][0]["departure"] == "2027-03-02T08:30Z"


def test_a_plan_whose_gates_stand_beside_an_empty_column_is_refused():
    with pytest.raises(InputError, match=r"\(Allocated\): It holds ids"):
        plan_of("Flight,gate,Allocated\nXX1-20270301,,A1\n")


def test_a_plan_names_a_daily_flight_by_its_own_time_and_never_by_a_far_one():
    plan = plan_of("Flight,start,gate\nXX1,2027-03-02 08:00,A1\nXX1,2027-03-09 08:00,A2\n")
    assert [each["flight"] for each in plan["assignments"]] == ["XX1-20270302", "XX1"]


def test_a_fault_that_validation_finds_names_what_the_reading_left_out():
    flights = "Flight,Orig,Dest,STD,Block\nXX1,FRA,MUC,2027-03-01 08:00,90\n"
    assert "These columns were not read: 'Block'." in refused(crew(flights), CREW)
    stands = {"flights": TWO_DAYS, "gates": "Stand,Model\n1,320\n1,738\n"}
    assert "('Model') tells them apart, head it accepts.KEY" in refused(stands)
    transfers = "from_flight,to_flight,passengers\nXX1,XX1-20270302,5\n"
    message = refused({"flights": TWO_DAYS, "gates": GATES, "transfers": transfers})
    assert "name one, as in 'XX1-20270301'" in message


def test_a_plan_is_told_that_its_own_times_were_not_read():
    plan = as_files({"mine": "Flight,gate,On block\nXX1-20270301,A1,2027-03-01 09:30\n"})
    files = as_files({"gates": GATES, "flights": TWO_DAYS})
    warnings = warnings_of(Reading(GATE, files, plans={"plan": plan}, to_check=True).data)
    assert "(On block): It holds times that were not read" in warnings


def test_a_fault_with_no_place_names_the_sheets_that_were_not_read():
    sheets = {"nodes": "id\nFRA\nMUC\n", "markets": "route,pax\nFRA-MUC,5\n"}
    assert "were not read: 'markets'" in refused(sheets, HUB_NETWORK, set=["hubs=1"])
