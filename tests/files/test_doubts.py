"""Doubtful values get their warning from JSON as from any file."""

import pytest

import airopt
from airopt.problems.crew import CREW

DOUBTS = {"ids_differ_in_case", "doubtful_length", "doubtful_offset"}


def doubts(*legs, **more):
    fields = ("origin", "destination", "departure", "arrival")
    flights = [
        {"id": f"F{n}", **dict(zip(fields, each.split(), strict=True))}
        for n, each in enumerate(legs)
    ]
    result = airopt.check(CREW, {"flights": flights, "crews": [{"id": "C"}], **more})
    return {each.code: each.items for each in result.warnings if each.code in DOUBTS}


@pytest.mark.parametrize(
    ("leg", "is_doubtful"),
    [
        ("BOS HNL 2027-03-01T08:00 2027-03-01T14:50", True),
        ("BOS HNL 2027-03-01T08:00 2027-03-01T19:50", False),
        ("BAX OVB 2027-03-01T12:00 2027-03-02T11:50", True),
        ("BAX OVB 2027-03-01T12:00 2027-03-01T12:50", False),
        ("FRA FRA 2027-03-01T12:00 2027-03-01T22:00", False),
        ("Base FRA 2027-03-01T12:00 2027-03-01T12:01", False),
    ],
)
def test_a_flight_is_held_against_its_distance(leg, is_doubtful):
    assert doubts(leg) == ({"doubtful_length": ["F0"]} if is_doubtful else {})


def test_codes_that_differ_only_in_case():
    legs = "FRA MUC 2027-03-01T08:00 2027-03-01T09:00", "muc FRA 2027-03-01T10:00 2027-03-01T11:00"
    assert doubts(*legs) == {"ids_differ_in_case": ["MUC", "muc"]}


def test_attribute_values_and_routes_that_differ_only_in_case():
    stay = {"arrival": "2027-03-01T08:00", "departure": "2027-03-01T09:00"}
    gates = [{"id": "1", "accepts": {"size": ["C"]}}]
    flights = [{"id": "F", "attributes": {"size": "c"}, **stay}]
    warnings = airopt.check("gate", {"gates": gates, "flights": flights}).warnings
    assert [e.items for e in warnings if e.code == "ids_differ_in_case"] == [["size C", "size c"]]
    flights = [{"id": each, "route": each} for each in ("MUC", "muc")]
    horizon = {"start": stay["arrival"], "end": stay["departure"]}
    warnings = airopt.check("flight-timing", {"horizon": horizon, "flights": flights}).warnings
    assert [each.code for each in warnings] == ["ids_differ_in_case"]


def test_an_offset_unlike_its_airports():
    assert doubts("OVB BAX 2027-03-01T10:00+07:00 2027-03-01T10:00+06:00") == {
        "doubtful_offset": ["BAX"]
    }
    stale = (f"DUS LUX 2027-03-{d}T08:35+01:00 2027-03-{d}T09:20+01:00" for d in (27, 29))
    assert doubts(*stale) == {"doubtful_offset": ["DUS", "LUX"]}


@pytest.mark.parametrize("offsets", [("Z", "Z"), ("+01:00", "+01:00"), ("+01:00", "+02:00")])
def test_times_on_one_offices_clock_are_not_doubted(offsets):
    legs = (
        f"FRA ATH 2027-03-{day}T08:00{offset} 2027-03-{day}T11:00{offset}"
        for day, offset in zip((27, 29), offsets, strict=True)
    )
    assert doubts(*legs) == {}
