"""Short ways to write small problems and plans. Times are hours after a midnight."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import airopt
from airopt.problems.crew import CREW

MIDNIGHT = datetime(2027, 3, 1)


def stored(name, **options):
    """A request from `requests/`, with a limit that only a proof should end."""
    request = json.loads((Path(__file__).parent / "requests" / f"{name}.json").read_text())
    return {**request, "options": {"time_limit_seconds": 120, **options}}


def at(hours):
    return f"{MIDNIGHT + timedelta(minutes=round(60 * hours)):%Y-%m-%dT%H:%M}"


def span(start, end, **more):
    return {"start": at(start), "end": at(end), **more}


def flight(id_, route, leaves, arrives, **more):
    ends = {"origin": route[0], "destination": route[1]}
    return {"id": id_, **ends, "departure": at(leaves), "arrival": at(arrives), **more}


def untimed(id_, route, minutes=60, **more):
    return {"id": id_, **positioning(route, minutes, **more)}


def positioning(route, minutes=60, **more):
    return {"origin": route[0], "destination": route[1], "duration_minutes": minutes, **more}


def tail(id_="T1", location="A", fleet="jet", **more):
    return {"id": id_, "fleet": fleet, "location": location, **more}


def crew(id_="C1", location="A", **more):
    return {"id": id_, "location": location, **more}


def problem(flights, aircraft=None, crews=None, fleet=None, **more):
    """One aircraft and one crew at A, unless others are given."""
    return {
        "flights": flights,
        "fleets": [{"id": "jet", **(fleet or {})}],
        "aircraft": [tail()] if aircraft is None else aircraft,
        "crews": [crew()] if crews is None else crews,
        **more,
    }


def flown(id_, aircraft="T1", crew="C1", **more):
    return {"flight": id_, "aircraft": aircraft, "crew": crew, **more}


def ferry(route, leaves, aircraft="T1", crew="C1", **more):
    ends = {"origin": route[0], "destination": route[1]}
    return {**ends, "departure": at(leaves), "aircraft": aircraft, "crew": crew, **more}


def codes(problem, plan):
    return sorted({each.code for each in airopt.check(CREW, problem, plan).violations})


def solve(problem, *terms, seconds=120, options=None, **more):
    request = {
        "problem": problem,
        "objective": {"terms": [{"name": name} for name in terms]},
        "options": {"time_limit_seconds": seconds, **(options or {})},
        **more,
    }
    return airopt.solve(CREW, request)


def proved(problem, *terms, **more):
    """The values of the objectives, which must be proved best."""
    solution = solve(problem, *terms, **more)
    assert solution.status == "optimal"
    return [each.value for each in solution.objectives]
