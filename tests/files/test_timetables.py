"""Times as timetables mean them: local clocks, overnight rows, periods and daily rules."""

from datetime import datetime

import pytest

from airopt.files.cells.sheet import CellError
from airopt.files.cells.weekdays import read_weekdays
from airopt.problems.crew import CREW
from airopt.problems.crew_roster import CREW_ROSTER
from airopt.problems.flight_timing import FLIGHT_TIMING
from tests.files.samples import GATES, codes_of, flights_of, read, refused, warnings_of

LEGS = "id,origin,destination,date,departure,arrival\n"
HONOLULU = LEGS + "XX1,BOS,HNL,2027-03-01,08:00,14:50"
PERIODS = (
    "Flight,Orig,Dest,Dep Time,Arr Time,Eff Date,Disc Date,Op Days\n"
    "XX1,FRA,MUC,0800,0900,2027-03-01,2027-03-28,1.3.5..\n"
    "XX2,MUC,FRA,2330,0030,2027-03-01,2027-03-28,.....67\n"
)
ON_TIME = (
    '"FL_DATE","OP_CARRIER","TAIL_NUM","OP_CARRIER_FL_NUM","ORIGIN","DEST","CRS_DEP_TIME",'
    '"DEP_TIME","CRS_ARR_TIME","ARR_TIME",\n'
    '3/1/2027 12:00:00 AM,"XX","N1XX","10","JFK","LAX","0800","0811","1125","1140",\n'
    '3/1/2027 12:00:00 AM,"XX","N1XX","11","LAX","JFK","2230","","0655","",\n'
    '3/2/2027 12:00:00 AM,"XX","N1XX","10","JFK","LAX","0800","0759","1125","1120",\n'
    '3/2/2027 12:00:00 AM,"XX","N2XX","20.0","ATL","BHM","5","5","2355","2355",\n'
)
NIGHTS = "id,requested\nA,2027-03-01 23:30\nB,2027-03-02 23:30\n"


def crew(flights, **options):
    return read({"flights": flights, "crews": "id\nC1"}, CREW, **options)


def crew_refused(flights, **options):
    return refused({"flights": flights, "crews": "id\nC1"}, CREW, **options)


def lengths(request):
    time = datetime.fromisoformat
    flights = request["problem"]["flights"]
    return [(time(e["arrival"]) - time(e["departure"])).total_seconds() / 60 for e in flights]


def ids(request):
    return [each["id"] for each in request["problem"]["flights"]]


def timing(flights, **more):
    options = more.pop("options", {})
    return read({"flights": flights, **more}, FLIGHT_TIMING, **options)["problem"]


def test_each_airport_has_its_own_clock_or_a_warning_says_so():
    assert lengths(crew(HONOLULU, clock="local")) == [710]
    assert "--clock" in warnings_of(crew(HONOLULU))
    assert "--clock" in warnings_of(crew(HONOLULU, set=["timezone=America/New_York"]))
    assert lengths(crew(HONOLULU, clock="timezone")) == [410]
    assert not codes_of(crew(HONOLULU, clock="utc")) | codes_of(crew(HONOLULU, clock="local"))


def test_a_timezone_is_believed_where_the_lengths_fit_it():
    assert not codes_of(crew(HONOLULU.replace("14:50", "19:50"), set=["timezone=America/New_York"]))


@pytest.mark.parametrize(
    ("row", "minutes"),
    [
        ("LHR,BCN,2027-06-01,22:20,01:20", 120),
        ("CDG,LHR,2027-06-01,10:00,09:55", 55),
        ("LAX,SYD,2027-03-01,22:30,08:30", 900),
        ("AKL,RAR,2027-03-01,09:00,14:00", 240),
        ("JFK,LHR,2027-03-27,22:00,10:00", 420),
        ("LHR,BCN,2027-06-01,22:20,01:20+1", 120),
    ],
)
def test_a_flight_lands_at_the_first_such_time_after_it_leaves(row, minutes):
    assert lengths(crew(f"{LEGS}X,{row}", clock="local")) == [minutes]


def test_a_local_time_that_names_no_minute_is_refused():
    assert "happens twice" in crew_refused(LEGS + "X,LAX,JFK,2027-11-07,01:30,10:00", clock="local")
    own_code = LEGS + "X,Base,JFK,2027-03-01,08:00,15:00"
    assert "[zones]" in crew_refused(own_code, clock="local")
    files = {"flights": own_code, "crews": "id\nC", "m.toml": "zones.Base = 'America/Denver'"}
    assert lengths(read(files, CREW, clock="local")) == [300]


def test_an_overnight_row_ends_on_the_next_day_unless_it_names_its_own():
    assert lengths(crew(LEGS + "X,FRA,BCN,2027-06-01,22:20,00:20")) == [120]
    (stay,) = flights_of("Flight,STA,STD\nX,2027-03-01 22:00,06:00")
    assert stay["departure"] == "2027-03-02T06:00"
    assert "row 2" in crew_refused(LEGS + "X,FRA,BCN,,2027-06-01 22:20,2027-06-01 00:20")
    assert codes_of(crew(LEGS + "X,FRA,BCN,2027-06-01,09:00,08:00")) == {"long_overnight"}


def test_a_window_over_midnight_stays_round_its_request():
    (flight,) = timing("id,date,earliest,requested,latest\nX,2027-03-02,2330,0010,0040")["flights"]
    assert (flight["earliest"], flight["latest"]) == ("2027-03-01T23:30", "2027-03-02T00:40")


@pytest.mark.parametrize(
    ("zone", "offset"),
    [
        ("(UTC)", "Z"),
        ("Z", "Z"),
        ("[GMT+5:30]", "+05:30"),
        ("(Europe/Paris)", "+02:00"),
        ("LT", ""),
    ],
)
def test_a_header_may_name_its_zone(zone, offset):
    (stay,) = flights_of(f"Flight,STA {zone},STD {zone}\nX,2027-07-01 08:00,2027-07-01 09:00")
    assert stay["arrival"] == f"2027-07-01T08:00{offset}"


def test_a_header_may_say_local_and_utc_is_read_before_it():
    assert lengths(crew(HONOLULU.replace("departure,arrival", "STD local,STA (LT)"))) == [710]
    both = "id,from,to,date,STD (local),STA (local),STD (UTC),STA (UTC)\n"
    (flight,) = crew(both + "X,FRA,LHR,2027-03-01,0900,0930,0800,0930")["problem"]["flights"]
    assert flight["departure"] == "2027-03-01T08:00Z"


def test_a_dotted_date_has_its_day_first_unless_the_sheet_shows_otherwise():
    text = "Flight;STA;STD\nX;04.03.2027 08:00;04.03.2027 09:00"
    assert flights_of(text)[0]["arrival"] == "2027-03-04T08:00"
    american = flights_of(text + "\nY;04.13.2027 08:00;04.13.2027 09:00")
    assert american[0]["arrival"] == "2027-04-03T08:00"


def test_a_flight_number_on_several_days_gets_its_day_and_keeps_its_other_sheets():
    flights = "Flight,Date,STA,STD\nX,2027-03-01,8:00,9:00\nX,2027-03-02,8:00,9:00\n"
    files = {"gates": GATES, "flights": flights, "gate_preferences": "flight,A1\nX,5"}
    request = read(files)
    assert ids(request) == ["X-20270301", "X-20270302"]
    assert [each["gate_preferences"] for each in request["problem"]["flights"]] == [{"A1": 5}] * 2
    assert ids(read(files, from_date="2027-03-02")) == ["X"]
    assert "listed twice" in refused(files | {"flights": flights.replace("03-02", "03-01")})


def test_the_legs_of_one_flight_get_their_origins():
    legs = LEGS + "X,FRA,MUC,2027-03-01,0800,0900\nX,MUC,VIE,2027-03-01,1000,1100"
    assert ids(crew(legs)) == ["X-FRA", "X-MUC"]


def test_a_turnaround_names_the_flight_of_its_own_day():
    rows = "".join(f"I,2027-03-0{d} 08:00,,\nO,2027-03-0{d} 09:00,I,30\n" for d in (1, 2))
    flights = timing("id,requested,after.flight,after.min_minutes\n" + rows)["flights"]
    assert [e["after"]["flight"] for e in flights[1::2]] == ["I-20270301", "I-20270302"]


def test_a_period_gives_a_flight_for_each_of_its_days():
    request = crew(PERIODS)
    assert lengths(request) == [60] * 20
    assert not codes_of(request)
    week = crew(PERIODS, from_date="2027-03-05", to_date="2027-03-08")
    assert ids(week) == ["XX1-20270305", "XX1-20270308", "XX2-20270306", "XX2-20270307"]
    assert ids(crew(PERIODS, date="2027-03-06")) == ["XX2"]


def test_a_period_needs_both_ends_and_a_bounded_length(monkeypatch):
    assert "--to-date" in crew_refused(PERIODS.replace("2027-03-28", ""))
    assert "before it starts" in crew_refused(PERIODS.replace("03-28", "02-28"))
    monkeypatch.setattr("airopt.files.formats.ssim.MAX_OPERATIONS", 15)
    assert "more than 15" in crew_refused(PERIODS)


def test_a_frequency_that_may_be_a_count_is_not_read_as_a_weekday():
    text = PERIODS.replace("Op Days", "Freq")
    assert len(ids(crew(text))) == 20
    assert "or flights a week" in crew_refused(text.replace("1.3.5..", "3").replace(".....67", "2"))


def test_days_of_the_week_beside_dates_are_only_a_remark():
    request = crew("Days," + LEGS + "67,X,FRA,MUC,2027-03-01,0800,0900")
    assert (ids(request), codes_of(request)) == (["X"], {"unread_columns"})


@pytest.mark.parametrize(
    ("days", "texts"),
    [
        (
            {1, 3, 5},
            ["1.3.5..", "1-3-5--", "1030500", "135", "1 3 5", "1,3,5", "M.W.F..", "YNYNYNN"],
        ),
        ({1, 2, 3, 4, 5}, ["1-5", "Mon-Fri", "X67", "1111100", "Mo, Tu, Wed to Friday", ".MTWTF."]),
        ({6, 7, 1}, ["Sat-Mon", "1....67", "1    67"]),
        ({1, 2, 3, 4, 5, 6, 7}, ["Daily", "1234567", "MTWTFSS", "SMTWTFS"]),
    ],
)
def test_days_of_the_week_in_each_spelling(days, texts):
    assert [read_weekdays(each) for each in texts] == [days] * len(texts)


@pytest.mark.parametrize("text", ["......S", "8", "T", "0000000", "Month"])
def test_unclear_days_of_the_week_are_refused(text):
    with pytest.raises(CellError):
        read_weekdays(text)


@pytest.mark.parametrize(("end", "options"), [("06:00", {}), ("06:00+1", {"date": "2027-03-01"})])
def test_a_curfew_with_no_date_holds_every_night_of_the_whole_days(end, options):
    problem = timing(NIGHTS, curfews=f"start,end\n23:00,{end}", options=options)
    assert problem["horizon"] == {"start": "2027-03-01T00:00", "end": "2027-03-03T00:00"}
    assert [(each["start"][5:], each["end"][5:]) for each in problem["curfews"]] == [
        ("02-28T23:00", "03-01T06:00"),
        ("03-01T23:00", "03-02T06:00"),
        ("03-02T23:00", "03-03T06:00"),
    ]


def test_a_limit_may_hold_daily_on_some_days_once_or_always():
    capacity = (
        "window_minutes,max_flights,start,end,days\n"
        "60,1,22:00,,\n60,2,06:00,09:00,Tue\n60,3,2027-03-01 10:00,11:00,\n60,4,,,"
    )
    limits = timing(NIGHTS, capacity=capacity)["capacity"]
    assert [(e["max_flights"], e.get("start", "")[8:], e.get("end", "")[8:]) for e in limits] == [
        (1, "01T22:00", "02T00:00"),
        (1, "02T22:00", "03T00:00"),
        (2, "02T06:00", "02T09:00"),
        (3, "01T10:00", "01T11:00"),
        (4, "", ""),
    ]


def test_std_and_sta_give_the_request_and_the_movement():
    flights = timing("Flight,STA,STD\nI,2027-03-01 08:00,\nO,,2027-03-01 09:00")["flights"]
    assert flights == [
        {"id": "I", "requested": "2027-03-01T08:00", "movement": "arrival"},
        {"id": "O", "requested": "2027-03-01T09:00", "movement": "departure"},
    ]
    both = "Flight,date,STD,STA,movement\nI,2027-03-01,07:00,08:00,"
    assert timing(both + "A")["flights"][0]["requested"] == "2027-03-01T08:00"
    assert "both an STD and an STA" in refused({"flights": both}, FLIGHT_TIMING)


def test_a_padded_duration_is_not_guessed():
    text = "id,origin,destination,duration_minutes\nX,A,B,0130"
    horizon = ["horizon.start=2027-03-01 00:00", "horizon.end=2027-03-02 00:00"]
    assert "130 minutes or 1:30. Give the option durations" in crew_refused(text, set=horizon)
    for form, minutes in (("hhmm", 90), ("minutes", 130)):
        (flight,) = crew(text, set=horizon, durations=form)["problem"]["flights"]
        assert flight["duration_minutes"] == minutes


def test_the_us_on_time_export_is_read_with_no_map():
    request = read({"T_ONTIME_REPORTING.csv": ON_TIME, "crews": "id\nC1"}, CREW)
    assert ids(request) == ["XX10-20270301", "XX11", "XX10-20270302", "XX20"]
    assert lengths(request) == [385, 325, 385, 50]
    assert "incomplete" in codes_of(read({"flights": ON_TIME}, CREW))


def test_the_us_on_time_export_gives_one_airports_turns_and_movements():
    files = {"flights": ON_TIME, "gates": GATES}
    assert "--airport" in refused(files)
    request = read(files, airport="JFK")
    assert ids(request) == ["XX10-20270301", "XX11/XX10-20270302"]
    assert request["problem"]["timezone"] == "America/New_York"
    flights = timing(ON_TIME, options={"airport": "LAX"})["flights"]
    assert flights[1]["after"] == {"flight": "XX10-20270301", "min_minutes": 30}


def legs_of(flights, **options):
    return read({"crews": "id\nC1\n", "flights": flights}, CREW, **options)


def legs_refused(flights, **options):
    return refused({"crews": "id\nC1\n", "flights": flights}, CREW, **options)


def test_icao_codes_have_their_airports_clocks():
    flights = LEGS + "XX1,KBOS,PHNL,2027-03-01,08:00,14:50"
    assert codes_of(legs_of(flights)) == {"clock_not_given"}
    (flight,) = legs_of(flights, clock="local")["problem"]["flights"]
    assert flight["arrival"] == "2027-03-01T14:50-10:00"


def test_a_westward_hop_and_a_flight_with_a_duration_are_told_of_local_clocks():
    hop = "id,origin,destination,departure,arrival\nX,ATL,BHM,2027-03-01 10:00,2027-03-01 09:55"
    assert "the option clock (--clock): local" in legs_refused(hop)
    timed = "id,origin,destination,departure,duration_minutes\nX,BOS,HNL,2027-03-01 08:00,710"
    assert codes_of(legs_of(timed)) == {"clock_not_given"}


@pytest.mark.parametrize(
    ("headers", "arrival"),
    [
        ("UTC STD,UTC STA", "09:10Z"),
        ("STD_UTC_time,STA_UTC_time", "09:10Z"),
        ("Local Dep Time,Local Arr Time", "09:10+00:00"),
    ],
)
def test_a_zone_may_stand_anywhere_in_a_header(headers, arrival):
    request = legs_of(f"Flight,From,To,Date,{headers}\nXX1,FRA,LHR,2027-03-01,08:30,09:10")
    assert request["problem"]["flights"][0]["arrival"] == f"2027-03-01T{arrival}"


def test_a_bare_header_beside_one_with_a_zone_is_not_guessed():
    flights = "Flight,From,To,Date,STD (UTC),STA\nXX1,FRA,LIS,2027-03-01,08:30,11:30"
    assert "(STA): It names no clock" in legs_refused(flights, set=["timezone=Europe/Berlin"])
    (flight,) = legs_of(flights, clock="utc")["problem"]["flights"]
    assert flight["arrival"] == "2027-03-01T11:30Z"


@pytest.mark.parametrize(
    "days", ["Sun,Mon,Tue,Wed,Thu,Fri,Sat", "S,M,T,W,T,F,S", "Day7,Day1,Day2,Day3,Day4,Day5,Day6"]
)
def test_weekdays_may_have_a_column_each(days):
    flights = (
        f"Flight,Orig,Dest,STD,STA,Eff,Disc,{days}\n"
        "XX1,FRA,MUC,0800,0900,2027-03-01,2027-03-07,Y,1,0,x,N,,-\n"
    )
    ids = [each["id"] for each in legs_of(flights)["problem"]["flights"]]
    assert ids == ["XX1-20270301", "XX1-20270303", "XX1-20270307"]


def test_weekdays_that_lost_their_zeros_or_miss_their_period_are_not_passed_over():
    with pytest.raises(CellError, match="lost their leading zeros"):
        read_weekdays("11")
    request = legs_of(PERIODS + "XX3,FRA,HAM,0800,0900,2027-03-01,2027-03-02,7\n")
    assert "row 4: No day of its period is one of its weekdays" in warnings_of(request)


@pytest.mark.parametrize(
    ("day", "rows", "spans"),
    [
        ("03-01", "From,To\n06:00,09:00", [("03-01T06:00", "03-01T09:00")]),
        ("03-01", "start,end\n00:00,00:00", [("03-01T00:00", "03-02T00:00")]),
        ("03-01", "days\nMon", [("03-01T00:00", "03-02T00:00")]),
        ("03-01", "days\nSat-Sun", []),
        ("03-28", "start,end\n01:00,02:30", [("03-28T01:00", "03-28T02:30+01:00")]),
        ("10-31", "start,end\n02:00,02:30", [("10-31T02:00+02:00", "10-31T02:30+01:00")]),
    ],
)
def test_a_daily_limit_holds_on_its_own_hours_and_over_a_clock_change(day, rows, spans):
    header, cells = rows.split("\n")
    sheets = {
        "flights": f"id,requested\nA,2027-{day} 12:00",
        "capacity": f"window_minutes,max_flights,{header}\n30,4,{cells}",
    }
    problem = read(sheets, FLIGHT_TIMING, set=["timezone=Europe/Berlin"])["problem"]
    assert [(e["start"][5:], e["end"][5:]) for e in problem.get("capacity", [])] == spans


def test_a_window_with_one_end_lies_round_its_request():
    flights = (
        "id,date,earliest,requested,latest\nA,2027-03-02,23:50,00:10,\nB,2027-03-02,,23:50,00:20"
    )
    first, second = read({"flights": flights}, FLIGHT_TIMING)["problem"]["flights"]
    assert (first["earliest"], second["latest"]) == ("2027-03-01T23:50", "2027-03-03T00:20")


def test_a_closure_with_no_date_holds_every_night_unless_a_day_is_given():
    sheets = {
        "gates": GATES,
        "flights": "id,date,STA,STD\nA,2027-03-01,22:00,23:30\nB,2027-03-02,22:00,23:30",
        "gate_closures": "gate,start,end\nA1,23:00,05:00",
    }
    for options, days, said in (
        ({}, ["01", "02", "03"], "on every day"),
        ({"date": "2027-03-02"}, ["02"], "on 2027-03-02 only"),
    ):
        request = read(sheets, **options)
        assert [e["start"][8:10] for e in request["problem"]["gates"][0]["closures"]] == days
        assert said in warnings_of(request)


def test_a_date_may_stand_in_three_columns():
    flights = "year,month,day,flight,sched_dep_time\n2013,7,8,1729,2115\n2013,7,9,15,5"
    times = [
        e["requested"] for e in read({"flights": flights}, FLIGHT_TIMING)["problem"]["flights"]
    ]
    assert times == ["2013-07-08T21:15", "2013-07-09T00:05"]


def test_a_number_that_lands_twice_on_a_day_gets_its_times():
    legs = "id,direction,time\nXX2,A,2027-03-01 09:30\nXX2,A,2027-03-01 19:30"
    flights = read({"gates": GATES, "legs": legs})["problem"]["flights"]
    assert [each["id"] for each in flights] == ["XX2-0930", "XX2-1930"]


def test_a_roster_reads_clocks_and_headers_in_its_inner_tables_too():
    sheets = {
        "settings": "horizon.start,2027-03-01 00:00\nhorizon.end,2027-03-08 00:00\ntimezone,UTC",
        "members": "Staff number,base\n007,JFK",
        "leave": "Staff number,From,To\n007,2027-03-05 00:00,2027-03-06 24:00",
        "pairings": "Trip,base\nT1,JFK",
        "steps": "Trip,flight,From,To,date,STD,STA\n"
        "T1,X1,JFK,LAX,2027-03-01,08:00,11:20\nT1,X2,LAX,JFK,2027-03-02,08:00,16:30",
        "reference_plan": "Trip,Staff number\nT1,007",
    }
    request = read(sheets, CREW_ROSTER)
    assert codes_of(request) == {"clock_not_given"}
    assert request["problem"]["members"][0]["unavailable"][0]["end"] == "2027-03-07T00:00"
    assert request["reference_plan"]["assignments"] == [{"pairing": "T1", "member": "007"}]
