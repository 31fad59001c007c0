"""Legs into turns, from a table or from an SSIM file."""

from pathlib import Path

from airopt.files.paths import read_request
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.gate import GATE
from tests.files.samples import GATES, codes_of, leg, read, refused, ssim, warnings_of

HEADER = "id,direction,time,registration,aircraft_type,airline,passengers\n"
IN = "MUC07000700+0100  FRA08000800+0100"
OUT = "FRA08450845+0100  MUC09450945+0100"
LATER = "FRA12001200+0100  MUC13001300+0100"
WEEK = "01MAR2707MAR27"


def imported(*rows, **options):
    return read({"legs": HEADER + "\n".join(rows), "gates": GATES}, date="2027-03-01", **options)


def stays(request):
    flights = request["problem"]["flights"]
    return [(each["id"], each["arrival"][11:16], each["departure"][11:16]) for each in flights]


def of_ssim(*legs, kind=GATE, **options):
    return read({"s.ssim": ssim(*legs), "gates": GATES}, kind, airport="FRA", **options)


def test_an_arrival_is_linked_to_its_registrations_next_movement_if_that_is_a_departure():
    request = imported(
        *("D2,D,10:10,D-AB,,,80", "A1,A,06:00,D-AB,,,", "A2,arrival,10:00,DAB,,,100"),
        "D1,departure,12:00,D-CD,,,",
    )
    assert stays(request) == [
        ("A1", "06:00", "06:45"),
        ("A2/D2", "10:00", "10:10"),
        ("D1", "11:15", "12:00"),
    ]
    turn = request["problem"]["flights"][1]
    assert (turn["arrival_passengers"], turn["departure_passengers"]) == (100, 80)
    assert [(e["code"], e["items"]) for e in request["warnings"]] == [("lone_legs", ["A1", "D1"])]


def test_other_legs_are_linked_first_in_first_out_within_airline_and_type():
    rows = ("A1,A,08:00,,320,X,", "A2,A,08:10,,320,X,", "A3,A,07:00,,738,X,", "A4,A,07:10,,320,Y,")
    rows += ("D1,D,08:20,,320,X,", "D2,D,09:00,,320,X,", "D3,D,09:30,,320,X,")
    request = imported(*rows, lone_leg_minutes=20)
    assert [each[0] for each in stays(request)] == ["A3", "A4", "A1/D2", "A2/D3", "D1"]
    assert stays(request)[-1] == ("D1", "08:00", "08:20")
    assert codes_of(request) == {"guessed_turns", "lone_legs"}
    assert "A1/D1" in [each[0] for each in stays(imported(*rows, min_ground_minutes=20))]


def test_one_number_may_arrive_and_depart():
    assert stays(imported("X,D,06:00,R1,,,", "X,A,22:00,R1,,,"))[1][0] == "X-in"


def test_the_legs_of_a_network_give_the_turns_of_one_airport():
    legs = (
        "Flight,From,To,STD,STA,Tail\nX1,MUC,FRA,0700,0800,R\nX2,FRA,HAM,0900,1000,R\n"
        "X3,HAM,MUC,1100,1200,R"
    )
    files = {"legs": legs, "gates": GATES}
    assert "Give the option airport" in refused(files, date="2027-03-01")
    for name in ("legs", "flights", "Export 7"):
        request = read({name: legs, "gates": GATES}, date="2027-03-01", airport="fra")
        assert stays(request) == [("X1/X2", "08:00", "09:00")]


def test_an_ssim_file_gives_turns_by_its_onward_flights():
    early, late = leg(OUT, number="   20101J"), leg(LATER, number="   30101J")
    request = of_ssim(leg(IN, number="   10101J", onward="XX    3"), early, late)
    assert stays(request)[0] == ("XX1-20270301/XX3-20270301", "08:00", "12:00")
    assert request["problem"]["timezone"] == "Europe/Berlin"
    through = of_ssim(leg(IN, number="   10101J"), early, leg(LATER, number="   10102J"))
    assert stays(through)[0][0] == "XX1-20270301/XX1-20270301-2"


def test_a_night_stop_over_the_edge_of_the_date_range_stays_whole():
    evening = leg("MUC21002100+0100  FRA22002200+0100", WEEK, number="   10101J", onward="XX    2")
    day = {"from_date": "2027-03-03", "to_date": "2027-03-03"}
    request = of_ssim(evening, leg(OUT, WEEK, number="   20101J"), **day)
    assert [each[0] for each in stays(request)] == [
        "XX1-20270302/XX2-20270303",
        "XX1-20270303/XX2-20270304",
    ]


def test_an_onward_flight_is_timed_after_its_aircraft_lands():
    legs = leg(IN, number="   10101J", onward="XX    2"), leg(OUT, number="   20101J")
    request = of_ssim(*legs, kind=FLIGHT_TIMING)
    assert request["problem"]["flights"][1]["after"] == {
        "flight": "XX1-20270301",
        "min_minutes": 30,
    }
    assert not codes_of(request)


def test_flight_timing_says_that_it_keeps_no_series():
    assert "Series are not kept" in warnings_of(of_ssim(leg(OUT, WEEK), kind=FLIGHT_TIMING))
    table = {"flights": "Flight,STD,Eff,Disc\nX,0800,2027-03-01,2027-03-02"}
    assert codes_of(read(table, FLIGHT_TIMING)) == {"series_not_kept"}


def test_the_dallas_export_gives_its_turns(public_data):
    column_map = Path(__file__).with_name("dallas.toml")
    request = read_request(GATE, public_data / "data/dallas-legs", column_map)
    (lone,) = (each.items for each in request.warnings if each.code == "lone_legs")
    assert (len(request.problem.flights) - len(lone), len(lone)) == (565, 134)
