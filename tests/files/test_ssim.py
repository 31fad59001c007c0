import json

import pytest

from airopt.files.formats import ssim as reader
from airopt.files.paths import read_request
from airopt.problems.catalog import KINDS
from airopt.problems.crew import CREW
from airopt.problems.flight_timing import FLIGHT_TIMING
from tests.files.samples import leg, read, refused, ssim, warnings_of

CREWS = {"crews": "id\nC1"}
MARCH = "01MAR2728MAR27"


def flights(text, **options):
    return read({"s.ssim": text} | CREWS, CREW, **options)["problem"]["flights"]


def times(text, **options):
    return [(each["departure"], each["arrival"]) for each in flights(text, **options)]


def days(text, **options):
    return [int(each["departure"][8:10]) for each in flights(text, **options)]


def test_a_leg_becomes_a_flight_and_its_type_a_fleet():
    request = read({"s.ssim": ssim(leg()), "aircraft": "id,fleet\nT1,320"}, CREW)
    assert request["problem"]["fleets"] == [{"id": "320"}]
    assert request["problem"]["flights"] == [
        {"id": "XX41-20270301", "origin": "LHR", "destination": "CDG", "fleets": ["320"]}
        | {"departure": "2027-03-01T08:05+00:00", "arrival": "2027-03-01T10:20+01:00"}
    ]
    assert "warnings" not in request


def test_local_and_utc_modes_give_the_same_flights():
    """01:30 on Tuesday in Tehran is 22:00 on Monday in UTC."""
    local = leg("IKA01300130+0330  IST04300430+0300", "02MAR2730MAR27", " 2     ")
    utc = leg("IKA22002200+0330  IST01300130+0300", "01MAR2729MAR27", "1      ")
    week = {"from_date": "2027-03-09", "to_date": "2027-03-15"}
    assert flights(ssim(local), **week) == flights(ssim(utc, mode="U"), **week)
    assert times(ssim(local), **week) == [("2027-03-09T01:30+03:30", "2027-03-09T04:30+03:00")]


def test_a_leg_flies_on_its_days_of_operation_and_at_its_rate():
    assert days(ssim(leg(period="01MAR2712MAR27", days="1   5 7"))) == [1, 5, 7, 8, 12]
    fortnightly = ssim(leg(period=MARCH, days="1 3    ", rate="2"))
    assert days(fortnightly) == [1, 3, 15, 17]
    assert days(fortnightly, from_date="2027-03-08") == [15, 17]


@pytest.mark.parametrize(
    ("route", "variation", "arrival"),
    [
        ("DZA23302330+0300  RUN02300230+0400", "  ", "2027-03-02T02:30+04:00"),
        ("DZA23302330+0300  RUN02300230+0400", "01", "2027-03-02T02:30+04:00"),
        ("LHR22002200+0000  LGW24002400+0000", "00", "2027-03-02T00:00+00:00"),
        ("CDG10001000+0100  LHR09550955+0000", "  ", "2027-03-01T09:55+00:00"),
        ("LAX22302230-0800  SYD08300830+1100", "  ", "2027-03-03T08:30+11:00"),
        ("LAX22302230-0800  SYD08300830+1100", "02", "2027-03-03T08:30+11:00"),
        ("AKL09000900+1300  RAR14001400-1000", "0A", "2027-02-28T14:00-10:00"),
        ("AKL09000900+1300  RAR14001400-1000", "  ", "2027-02-28T14:00-10:00"),
    ],
)
def test_a_leg_lands_on_the_right_day(route, variation, arrival):
    assert times(ssim(leg(route, variation=variation)))[0][1] == arrival


@pytest.mark.parametrize("period", ["02MAR2702MAR27", "01MAR2701MAR27"])
@pytest.mark.parametrize("variation", ["11", "  "])
def test_a_second_leg_after_midnight_is_dated_once(period, variation):
    first = leg("LHR22002200+0000  CDG00150015+0100")
    second = leg(
        "CDG01000100+0100  FCO03000300+0100", period, number="  410102J", variation=variation
    )
    assert times(ssim(first, second))[1] == ("2027-03-02T01:00+01:00", "2027-03-02T03:00+01:00")


def test_the_aircraft_times_count_and_not_the_passengers():
    assert times(ssim(leg("LHR07500805+0000  CDG10201035+0100"))) == times(ssim(leg()))


def test_an_open_period_needs_a_date_range():
    text = ssim(leg(period="01MAR2700XXX00")).replace("28MAR27", "00XXX00")
    assert refused({"s.ssim": text} | CREWS, CREW) == (
        "s.ssim, line 4, columns 15-28: The period has no end (00XXX00). "
        "Give the option to_date (--to-date)."
    )
    assert days(text, to_date="2027-03-03") == [1, 2, 3]
    assert days(text, from_date="2028-01-30", to_date="2028-02-01") == [30, 31, 1]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", ""),
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: "\n".join(line.rstrip() for line in text.splitlines()),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("SET ", "SET\xe9").encode("cp1252"),
    ],
    ids=["no line ends", "DOS", "trimmed", "UTF-16", "a code page"],
)
def test_a_schedule_is_known_by_its_content_however_it_was_saved(save):
    request = read({"export.dat": save(ssim(leg()))} | CREWS, CREW)
    assert request["problem"]["flights"] == flights(ssim(leg()))


def test_what_the_airline_does_not_fly_is_left_out_with_a_warning():
    others = leg(number="  420101J", disclosure="L"), leg(number="  430101J", aircraft="BUS")
    request = read({"s.ssim": ssim(leg(), *others, trailer=False)} | CREWS, CREW)
    assert [each["id"] for each in request["problem"]["flights"]] == ["XX41-20270301"]
    for words in ("code shares", "surface transport", "may be cut short"):
        assert words in warnings_of(request)


def test_a_schedule_alone_is_imported_with_a_warning_but_not_solved(tmp_path):
    assert "Give aircraft, crews or both" in warnings_of(read({"s.ssim": ssim(leg())}, CREW))
    (tmp_path / "s.ssim").write_text(ssim(leg()))
    with pytest.raises(ValueError, match="Give aircraft, crews or both"):
        read_request(CREW, tmp_path / "s.ssim")


def test_an_imported_schedule_is_completed_by_tables():
    imported = json.dumps(read({"s.ssim": ssim(leg())}, CREW))
    assert not read({"s.json": imported} | CREWS, CREW)["warnings"]


def test_a_column_map_turns_aircraft_types_into_fleets():
    files = {"s.ssim": ssim(leg()), "map.toml": "[aircraft_types]\n320 = 'Airbus'"}
    assert read(files | CREWS, CREW)["problem"]["flights"][0]["fleets"] == ["Airbus"]


def test_flight_timing_takes_one_airports_movements_on_its_own_days():
    back = leg("CDG23402340+0100  LHR00050005+0000", "28FEB2728MAR27", number="  420101J")
    files = {"s.ssim": ssim(leg(period=MARCH), back)}
    assert "--airport" in refused(files, FLIGHT_TIMING)
    day = {"from_date": "2027-03-02", "to_date": "2027-03-02"}
    assert read(files, FLIGHT_TIMING, airport="lhr", **day)["problem"] == {
        "timezone": "Europe/London",
        "horizon": {"start": "2027-03-02T00:00", "end": "2027-03-03T00:00"},
        "flights": [
            {"id": "XX42-20270301", "movement": "arrival", "requested": "2027-03-02T00:05+00:00"},
            {"id": "XX41-20270302", "route": "CDG", "requested": "2027-03-02T08:05+00:00"}
            | {"block_minutes": 75},
        ],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ssim(leg(period="30FEB2701MAR27")), "line 4, columns 15-21: '30FEB27' is not a day"),
        (ssim(leg(period="02MAR2701MAR27")), "line 4, columns 15-28"),
        (ssim(leg(days="7      ")), "line 4, columns 29-35"),
        (ssim(leg("LHR08052505+0000  CDG10201020+0100")), "line 4, columns 44-47: '2505'"),
        (ssim(leg("LHR23002300+0000  CDG01200120+0100", variation="00")), "does not land after"),
        (ssim(leg(), mode="X"), "line 3, column 2"),
        (leg(), "No carrier record"),
        (ssim(leg(), leg()), "s.ssim, line 5: Flight 'XX41-20270301' is listed twice"),
        (ssim(), "has no flight to plan"),
    ],
    ids=range(9),
)
def test_a_fault_is_placed_by_line_and_column(text, message):
    assert message in refused({"s.ssim": text} | CREWS, CREW)


def test_a_kind_with_no_schedule_says_so():
    assert "which this kind does not read" in refused({"s.ssim": ssim(leg())}, KINDS["hub"])


def test_a_schedule_that_expands_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(reader, "MAX_OPERATIONS", 20)
    assert "more than 20 flights" in refused({"s.ssim": ssim(leg(period=MARCH))}, CREW)


def test_the_public_sample_gives_its_overnight_leg(public_data):
    text = (public_data / "data/ssim/avionworx_sample.ssim").read_bytes()
    by_id = {each["id"]: each for each in flights(text)}
    assert by_id["XX42-20050609"]["arrival"] == "2005-06-10T02:30+04:00"
    assert len(by_id) == 3070  # as many as the legs that rustyssim parses expand to


def numbered(text):
    lines = text.splitlines()
    return [e if e[0] == "0" else f"{e[:194]}{at:06}" for at, e in enumerate(lines[2:], start=1)]


def test_records_may_stand_five_to_a_line_and_gaps_in_their_numbers_are_told():
    records = numbered(ssim(*(leg(number=f"{n:4}0101J") for n in range(1, 11))))
    blocks = "\n".join("".join(records[at : at + 5]) for at in range(0, len(records), 5))
    request = read({"s.ssim": blocks} | CREWS, CREW)
    assert (len(request["problem"]["flights"]), warnings_of(request)) == (10, "")
    cut = read({"s.ssim": "\n".join(records[:3] + records[8:])} | CREWS, CREW)
    assert "line 4: The serial numbers skip 5 records" in warnings_of(cut)


def test_an_open_period_ends_with_the_carriers_validity():
    text = ssim(leg(period="26MAR2700XXX00"))
    assert days(text) == days(text, to_date="2027-03-31") == [26, 27, 28]


def test_a_wet_lease_needs_no_crew_of_ours_but_still_a_slot():
    text = ssim(leg(), *(leg(number=f"{n:4}0101J", disclosure=d) for n, d in enumerate("SX", 1)))
    request = read({"s.ssim": text} | CREWS, CREW)
    assert [each["id"] for each in request["problem"]["flights"]] == ["XX41-20270301"]
    assert "wet leases" in warnings_of(request)
    assert len(read({"s.ssim": text}, FLIGHT_TIMING, airport="LHR")["problem"]["flights"]) == 3


def test_an_offset_that_is_wrong_or_stale_gets_a_warning():
    wrong = read({"s.ssim": ssim(leg("OVB10001000+0700  BAX10501050+0600"))} | CREWS, CREW)
    assert "BAX has 2027-03-01 10:50+06:00, when Asia/Barnaul is at +07:00" in warnings_of(wrong)
    stale = {"s.ssim": ssim(leg("DUS08350835+0100  LUX09200920+0100", "27MAR2729MAR27"))}
    assert "DUS has 2027-03-28 08:35+01:00" in warnings_of(
        read(stale, FLIGHT_TIMING, airport="DUS")
    )
