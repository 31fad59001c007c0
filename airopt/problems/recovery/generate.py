"""Seeded, made-up days of a hub-and-spoke airline, and three ways to disrupt them."""

import random
from datetime import datetime, timedelta
from typing import Any, Literal

__all__ = ["disrupted_day"]

Json = dict[str, Any]
Disruption = Literal["aircraft-out", "late-inbound", "hub-closed"]

_HUB = "CDG"
_MINUTES_FROM_HUB = {
    "LYS": 65,
    "NTE": 65,
    "BOD": 75,
    "TLS": 80,
    "NCE": 90,
    "MRS": 85,
    "GVA": 70,
    "AMS": 80,
    "MUC": 95,
    "BCN": 105,
    "FCO": 125,
    "MAD": 125,
}
_FLEETS = [
    {"id": "A320", "turn_minutes": 40, "seats": 174},
    {"id": "A319", "turn_minutes": 35, "seats": 143},
]
_NOW = 9 * 60
_LAST_DEPARTURE = 19 * 60


def _time(minute: int) -> str:
    return (datetime(2027, 3, 1) + timedelta(minutes=minute)).isoformat(timespec="minutes")


def _minute(time: str) -> int:
    return (datetime.fromisoformat(time) - datetime(2027, 3, 1)) // timedelta(minutes=1)


def disrupted_day(
    disruption: Disruption = "aircraft-out",
    aircraft: int = 6,
    seed: int = 0,
    *,
    connections: bool = False,
    duties: bool = False,
    ferries: bool = False,
) -> Json:
    """A request at 09:00. About one aircraft in twelve is hit, unless it is the hub that closes."""
    rng = random.Random(seed)
    tails = [
        {"id": f"T{n + 1}", "fleet": _FLEETS[n % 3 == 2]["id"], "location": _HUB}
        for n in range(aircraft)
    ]
    rotations = [_rotation(rng, tail, 100 * (n + 1)) for n, tail in enumerate(tails)]
    flights = [flight for rotation in rotations for flight in rotation]
    problem: Json = {
        "timezone": "Europe/Paris",
        "now": _time(_NOW),
        "flights": flights,
        "fleets": [dict(each) for each in _FLEETS],
        "aircraft": tails,
        "airport_limits": [_limit(23 * 60 + 30, 29 * 60, 0)],
        "end_positions": [{"airport": _HUB, "aircraft": aircraft, "shortfall_cost": 20_000}],
        "rules": {
            "delay_step_minutes": 10,
            "max_delay_minutes": 180,
            "passenger_delay_cost": 1,
            "passenger_cancel_cost": 300,
            "spill_cost": 300,
            "fleet_change_cost": 500,
        },
    }
    _disrupt(rng, problem, rotations, disruption)
    if connections:
        problem["connections"] = _connections(rng, flights)
    if duties:
        problem["duties"] = [duty for each in rotations for duty in _duties(rng, each)]
        limits = {"max_duty_minutes": 570, "report_minutes": 45, "release_minutes": 15}
        problem["rules"] |= {"min_connection_minutes": 30, "duty": limits}
    if ferries:
        problem["positioning"] = [
            {"origin": origin, "destination": destination, "duration_minutes": minutes}
            for spoke, minutes in _MINUTES_FROM_HUB.items()
            for origin, destination in ((_HUB, spoke), (spoke, _HUB))
        ]
        problem["rules"]["ferry_cost"] = 6000
    return {"problem": problem, "options": {"seed": seed}}


def _rotation(rng: random.Random, tail: Json, number: int) -> list[Json]:
    """Round trips from the hub. Those that leave before now have done so on time."""
    fleet: Json = next(each for each in _FLEETS if each["id"] == tail["fleet"])
    flights, minute = list[Json](), 5 * rng.randint(72, 96)
    while minute <= _LAST_DEPARTURE:
        spoke, length = rng.choice(list(_MINUTES_FROM_HUB.items()))
        if minute + 2 * length + 60 > 23 * 60:
            break
        for origin, destination in ((_HUB, spoke), (spoke, _HUB)):
            flight = {
                "id": f"AO{number + len(flights)}",
                "origin": origin,
                "destination": destination,
                "departure": _time(minute),
                "arrival": _time(minute + length),
                "aircraft": tail["id"],
                "passengers": round(fleet["seats"] * rng.uniform(0.45, 0.95)),
            }
            flights.append(flight | ({"actual_departure": _time(minute)} if minute < _NOW else {}))
            slack = rng.choice([0, 10, 20, 45, 90] if destination == _HUB else [0, 5, 10])
            minute += length + fleet["turn_minutes"] + slack
    return flights


def _limit(start: int, end: int, most: int, **more: object) -> Json:
    return {"airport": _HUB, "start": _time(start), "end": _time(end), "max_flights": most, **more}


def _disrupt(
    rng: random.Random, problem: Json, rotations: list[list[Json]], disruption: Disruption
) -> None:
    if disruption == "hub-closed":
        rate = _limit(13 * 60, 16 * 60, max(2, len(rotations) * 3 // 4), window_minutes=60)
        problem["airport_limits"] += [_limit(11 * 60, 13 * 60, 0), rate]
        return
    for at in rng.sample(range(len(rotations)), -(-len(rotations) // 12)):
        inbound = next(
            f for f in rotations[at] if f["destination"] == _HUB and _minute(f["arrival"]) > _NOW
        )
        landing = _minute(inbound["arrival"])
        if disruption == "aircraft-out":
            repair = {"start": _time(landing + 30), "end": _time(landing + 330), "airport": _HUB}
            problem["aircraft"][at]["unavailable"] = [repair]
        elif "actual_departure" in inbound:
            inbound["actual_arrival"] = _time(landing + 120)
        else:
            inbound["min_delay_minutes"] = 120


def _connections(rng: random.Random, flights: list[Json]) -> list[Json]:
    outbound = [(_minute(each["departure"]), each) for each in flights if each["origin"] == _HUB]
    found = []
    for inbound in (each for each in flights if each["destination"] == _HUB):
        landing = _minute(inbound["arrival"])
        onward = [
            each
            for minute, each in outbound
            if 45 <= minute - landing <= 150 and each["destination"] != inbound["origin"]
        ]
        for flight in rng.sample(onward, min(2, len(onward))):
            people = rng.randint(3, 25)
            ends = {"from_flight": inbound["id"], "to_flight": flight["id"]}
            found.append(
                ends | {"passengers": people, "min_minutes": 40, "missed_cost": 300 * people}
            )
    return found


def _duties(rng: random.Random, rotation: list[Json]) -> list[Json]:
    """Crews stay with their aircraft for up to 8 hours. Half of them have a reserve."""
    runs: list[list[Json]] = []
    for out, back in zip(rotation[::2], rotation[1::2], strict=True):
        if not runs or _minute(back["arrival"]) - _minute(runs[-1][0]["departure"]) > 480:
            runs.append([])
        runs[-1] += [out, back]
    return [
        {
            "id": f"{run[0]['aircraft']}-{number + 1}",
            "flights": [each["id"] for each in run],
            "reported_at": _time(_minute(run[0]["departure"]) - 45),
            **({"replacement_cost": 8000} if rng.random() < 0.5 else {}),
        }
        for number, run in enumerate(runs)
    ]
