"""Tiny problems on the equator, where a degree of longitude is a known distance."""

import math

import airopt
from airopt.problems.hub import HUB

DEGREE_KM = 6371.0088 * math.pi / 180
BOTH = [{"name": "airline_cost"}, {"name": "passenger_cost"}]


def airport(id_, longitude, **more):
    """Counted from 1 degree west, since a position of 0, 0 draws a warning."""
    return {"id": id_, "latitude": 0, "longitude": longitude - 1, "value_of_time": 10, **more}


def market(origin, destination, passengers, **more):
    return {"origin": origin, "destination": destination, "passengers": passengers, **more}


def aircraft(id_="jet", seats=100, **more):
    usual = {"range_km": 5000, "cost_per_seat_km": 0.1, "hours_per_aircraft": 100, "owned": 1}
    return {"id": id_, "seats": seats, **usual, **more}


def line(**more):
    """West, Mid and East, 10 degrees apart; 250 people fly from West to East."""
    return {
        "airports": [airport("West", -10), airport("Mid", 0), airport("East", 10)],
        "candidates": ["Mid"],
        "demand": [market("West", "East", 250)],
        "fleet": [aircraft()],
        **more,
    }


def legs(*rows):
    return [dict(zip(("origin", "destination", "fleet", "flights"), r, strict=True)) for r in rows]


def round_trips(hub="Mid", fleet="jet", **flights):
    there = [(hub, end, fleet, count) for end, count in flights.items()]
    back = [(end, hub, fleet, count) for end, count in flights.items()]
    return {"hub": hub, "legs": legs(*there, *back)}


def solve(problem, objective=None, gap=0, **more):
    options = {"time_limit_seconds": 3000, "relative_gap": gap}
    request = {"problem": problem, "objective": objective, "options": options, **more}
    return airopt.solve(HUB, request)


def values(result):
    return {each.name: each.value for each in result.objectives}


def codes(notes):
    return [each.code for each in notes]
