"""Days of a French network, from the ROADEF 2009 challenge (Amadeus)."""

from datetime import timedelta
from functools import partial
from random import Random

from benchmarks.public.roadef_files import Instance
from benchmarks.public.roadef_recovery import recovery
from benchmarks.public.source import Source, request, written

_MOST_LEGS, _LONGEST = 4, timedelta(hours=10)


def _crews(legs):
    """Made up: each aircraft's day is cut into duties, and a crew waits where each one starts."""
    random, crews, duty = Random(1), [], []
    for leg in legs:
        if (
            not 0 < len(duty) < _MOST_LEGS
            or leg.aircraft != duty[0].aircraft
            or leg.arrival - duty[0].departure > _LONGEST
        ):
            duty = []
            crews.append(
                {
                    "id": f"C{len(crews) + 1}",
                    "location": leg.origin,
                    "fleets": [leg.aircraft.model],
                    "cost_per_hour": random.choice([300, 360, 420]),
                    "max_flight_minutes": 540,
                }
            )
        duty.append(leg)
    return crews


def _crew_day(folder):
    """Instance A01 undisturbed, with a fleet for each model. The crews' rules are made up."""
    day, fleets = Instance(folder, "A01", "."), {}
    for each in day.aircraft.values():
        fleet = {"turn_minutes": each.transit_minutes, "cost_per_hour": each.cost_per_hour}
        fleets.setdefault(each.model, {"id": each.model, **fleet})
    problem = {
        "timezone": "Europe/Paris",
        "flights": [
            {
                "id": leg.number,
                "origin": leg.origin,
                "destination": leg.destination,
                "departure": written(leg.departure),
                "arrival": written(leg.arrival),
                "fleets": [leg.aircraft.model],
            }
            for leg in day.legs
        ],
        "fleets": list(fleets.values()),
        "crews": _crews(day.legs),
        "aircraft": [
            {"id": each.id, "fleet": each.model, "location": each.location}
            for each in day.aircraft.values()
        ],
        "rules": {
            "min_connection_minutes": 20,
            "aircraft_change_minutes": 60,
            "deadhead_cost": 400,
            "duty": {
                "min_rest_minutes": 600,
                "max_duty_minutes": 720,
                "max_legs": 5,
                "report_minutes": 45,
                "release_minutes": 15,
            },
        },
    }
    return request(problem, ["uncovered", "cost"], 45)


SOURCE = Source(
    "roadef2009",
    "github.com/Zhouxing-Su/FlightDisruptionRecovery, under instance/",
    {
        "crew-roadef-day": _crew_day,
        "recovery-a01": partial(recovery, "A01"),
        "recovery-a03-connections": partial(recovery, "A03", connections=True),
        "recovery-a04": partial(recovery, "A04"),
        "recovery-b01": partial(recovery, "B01", seconds=120),
    },
)
