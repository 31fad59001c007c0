"""The readers, on small made-up files in each published layout."""

import bz2
import zipfile

import pytest

import airopt
from tests.public import published
from tests.public.published import put, workbook
from tests.public.test_cases import folder_of


def build(folder, name):
    return folder.source.cases[name](folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk"])
def test_stands_inherit_their_lane_and_backward_turns_are_left_out(tmp_path, encoding):
    folder = folder_of("stands-202", tmp_path)
    stands = [
        "停机位\t国际国内属性\t远近机位属性\t滑行道\t飞行任务\t航空公司\t机型",
        '1\t国际\t近机位\tA\t"Y,Z"\tXX\t"320,738"',
        '2\t国际、国内\t远机位\t\tY\t"XX,YY"\t320',
        "3\t国内\t远机位\tB\tY\tYY\t320",
        "4\t国内\t远机位\tA\tY\tYY\t320",
    ]
    turns = [
        "航空公司\t进港航班号\t进机位时间\t出机位时间\t国际国内属性\t飞行任务\t机型\t人数",
        "XX\t7\t2015-7-1 9:05:00\t2015-7-2 0:10:00\t国际\tY\t320\t150",
        "XX\t8\t2015-7-1 22:00:00\t2015-7-1 20:00:00\t国际\tY\t320\t150",
    ]
    put(folder.path, "flight.txt", stands, encoding)
    put(folder.path, "flight1.txt", turns, encoding)
    problem = build(folder, "gate-taxi-lanes")["problem"]
    assert [lane["gates"] for lane in problem["lanes"]] == [["1", "2", "4"], ["3"]]
    assert problem["gates"][1]["accepts"]["traffic"] == ["国际", "国内"]
    assert [(turn["arrival"], turn["departure"]) for turn in problem["flights"]] == [
        ("2015-07-01T09:05", "2015-07-02T00:10")
    ]


def test_a_roadef_instance_of_two_days(tmp_path):
    files = {
        "config": ["01/03/08 09:00 02/03/08 11:00", "F D 1.25", "900.0 500.0 100.0", "1.0 1.0 1.0"],
        "aircraft": [
            "S#1 S Jet 0/10/90 100 1.0 30 20 AAA BBB-02/03/08-01:00-02/03/08-03:00-99",
            "L#2 L Jet 0/0/200 500 1.0 40 40 BBB NULL",
            "TranspCom#1 TranspCom TranspCom -1/-1/-1 120 0.0 10 10 AAA NULL",
        ],
        "flights": [
            "1 AAA BBB 08:00 09:00 0",
            "2 BBB AAA 23:00 01:00+1 1",
            "3 AAA BBB 07:00 07:30 0",
        ],
        "rotations": [
            "1 01/03/08 S#1",
            "2 01/03/08 L#2",
            "1 02/03/08 L#2",
            "3 01/03/08 TranspCom#1",
        ],
        "itineraries": [
            "1 A 9.0 5 3 01/03/08 E 1 01/03/08 E 2 01/03/08 B",
            "2 R 9.0 7 2 01/03/08 E",
        ],
        "alt_flights": ["1 01/03/08 15", "1 02/03/08 -1"],
        "alt_aircraft": ["L#2 02/03/08 05:00 02/03/08 11:00"],
        "airports": ["AAA 0 0 00:00 05:00 3 2 05:00 00:00"],
        "alt_airports": ["AAA 01/03/08 10:00 01/03/08 12:00 1 2"],
        "position": ["AAA S 0/10/90 1 TranspCom -1/-1/-1 1 #"],
    }
    folder = folder_of("roadef2009", tmp_path)
    for name, lines in files.items():
        put(folder.path / "A03", f"{name}.csv", [*lines, "#"])
    problem = build(folder, "recovery-a03-connections")["problem"]
    assert airopt.check("recovery", problem).valid
    flown, ahead, cancelled = problem["flights"]
    assert (flown["actual_departure"], cancelled["cancelled"]) == ("2008-03-01T08:15", True)
    assert (ahead["arrival"], ahead["passengers"]) == ("2008-03-02T01:00", 12)
    assert ahead["fleets"] == ["L:0/0/200"]  # the other has not the range
    assert [list(each.values())[:2] for each in problem["connections"]] == [["1-01", "2-01"]]
    assert [each["unavailable"][0].get("airport") for each in problem["aircraft"]] == ["BBB", None]
    assert [each["shortfall_cost"] for each in problem["end_positions"]] == [100, 400, 400]
    leaving = [each for each in problem["airport_limits"] if each["movement"] == "departure"]
    assert [(each["start"][11:13], each["max_flights"]) for each in leaving] == [
        ("09", 3),
        ("10", 1),
        ("12", 3),
        ("00", 0),
        ("05", 3),
    ]


def test_a_roster_leaves_out_idle_pilots_and_pairings_that_nobody_flies(tmp_path):
    def leg(number, hour):
        times = {"departure": f"2000-01-01T{hour}:00", "arrival": f"2000-01-01T{hour + 1}:01"}
        return {"id": f"LEG_01_{number}", "origin": "BASE1", "destination": "AIR1", **times}

    def pairing(*steps):
        steps = [{"flight": f"LEG_01_{abs(step)}", "deadhead": step < 0} for step in steps]
        return {"base": "BASE1", "steps": steps}

    folder, pairings = folder_of("gerad", tmp_path), [pairing(1, 2, -3), pairing(3)]
    flights, bases = [leg(1, 10), leg(2, 12), leg(3, 14), leg(4, 16)], [{"airport": "BASE1"}]
    rosters = [("BASE1", []), ("BASE1", pairings[:1])]
    published.gerad(folder.path / "instance1", flights, bases, pairings, rosters)
    problem = build(folder, "crew-roster-1")["problem"]
    assert problem["members"] == [{"id": "M1", "base": "BASE1"}]
    assert [(each["end"], each["credit_minutes"]) for each in problem["pairings"]] == [
        ("2000-01-01T15:01", 152)
    ]
    assert build(folder, "crew-pairing-1.published-plan")["uncovered"] == [{"flight": "LEG_01_4"}]


def test_flights_of_2008_are_joined_into_visits(tmp_path):
    def flight(day, tail, origin, leaves, lands, late, carrier="UA"):
        ends = f"{origin},{'DEN' if origin == 'ORD' else 'ORD'}"
        return (
            f"2008,3,{day},6,1,{leaves},1,{lands},{carrier},1,{tail},1,1,1,{late},{late},{ends},1"
        )

    lines = [
        flight(1, "N1", "DEN", 2330, 430, 5),
        flight(2, "N1", "ORD", 600, 800, -2),
        flight(2, "N1", "DEN", 2200, 30, 9),
        flight(2, "N2", "ORD", 700, 900, 3),
        flight(2, "N3", "ORD", 700, 900, "NA"),
        flight(2, "N4", "ORD", 700, 900, 0, carrier="AA"),
    ]
    folder = folder_of("delays-2008", tmp_path)
    folder.path.mkdir(parents=True)
    (folder.path / "2008.csv.bz2").write_bytes(bz2.compress("\n".join(lines).encode()))
    assert [" ".join(row.values()) for row in folder.table("ohare.csv")] == [
        "2008-03-02 0 270 360 5 -2",
        "2008-03-02 1 375 420 0 3",
        "2008-03-02 2 1470 1500 9 9",
    ]


def test_new_yorks_week_is_cut_from_the_year(tmp_path):
    folder = folder_of("nyc2013", tmp_path)
    folder.path.mkdir(parents=True)
    lines = ["year,month,day,sched_dep_time,dep_delay,carrier,flight,tailnum,origin,dest"]
    lines[0] += ",air_time,distance"
    lines += [f"2013,7,{day},515,NA,XX,{day},NA,EWR,IAH,NA,1400" for day in (1, 11, 15)]
    with zipfile.ZipFile(folder.path / "flights.csv.zip", "w") as archive:
        archive.writestr("flights.csv", "\n".join(lines))
    assert [(row["day"], row["tailnum"]) for row in folder.table("departures.csv")] == [("11", "")]


def test_markets_go_both_ways_unless_they_are_tiny(tmp_path):
    folder = folder_of("db1b", tmp_path)
    routes = [["route", "passengers", "passenger_growth_pct", "average_price"]]
    routes += [["JFK-LAX", 100, None, 1.5], ["JFK-ORD", 99, 2, 1.5]]
    workbook(folder.path, "quarterly_report.xlsx", {"Trend": [["year"]], "Route Summary": routes})
    assert [list(each.values()) for each in build(folder, "hub-us-34")["problem"]["demand"]] == [
        ["JFK", "LAX", 400],
        ["LAX", "JFK", 400],
    ]
