"""Seeded, generated requests."""

import random
from collections import Counter
from datetime import datetime, timedelta
from typing import Any, NamedTuple

Json = dict[str, Any]


class HubSize(NamedTuple):
    flights: int
    airlines: int
    aircraft: int
    routes: int


# Table 1 of Rashidi Komijan and Jamshidi: each size, and the least imbalance that they report.
PAPER_OPTIMA = {
    HubSize(8, 3, 10, 7): 128,
    HubSize(18, 5, 12, 8): 108,
    HubSize(20, 6, 13, 9): 80,
    HubSize(23, 6, 13, 10): 23,
    HubSize(25, 7, 14, 11): 23,
    HubSize(28, 7, 15, 11): 80,
    HubSize(30, 7, 17, 12): 108,
    HubSize(33, 7, 17, 12): 135,
    HubSize(35, 7, 18, 12): 143,
    HubSize(38, 7, 21, 13): 140,
    HubSize(45, 7, 26, 14): 63,
    HubSize(50, 8, 29, 15): 44,
}

_START = datetime(2027, 3, 1)
# The block times and spacings that occur in the paper's example 1.
_BLOCK_MINUTES = (60, 90, 120, 180, 210, 240, 300)
_SPACING_MINUTES = (102, 153, 204, 306, 408)


def _time(minute: int) -> str:
    return (_START + timedelta(minutes=minute)).isoformat(timespec="minutes")


def hub_day(size: HubSize, seed: int = 0) -> Json:
    """The paper's kind of day, built around a level timetable that the request does not reveal.

    An aircraft flies twice at most, so there must be at least half as many as flights.
    """
    if size.flights > 2 * size.aircraft or size.routes > size.flights:
        raise ValueError("A hub day needs an aircraft for every two flights and a flight a route.")
    rng = random.Random(seed)
    spare_hours = rng.sample(range(24), size.flights % 24)
    times = sorted(60 * hour for hour in [*range(24)] * (size.flights // 24) + spare_hours)
    aircraft, turnaround = _rotations(times, size.aircraft, rng)
    route_of = _routes(size, rng)
    routes, block = [], {}
    for route in range(size.routes):
        served = [flight for flight in range(size.flights) if route_of[flight] == route]
        room = min(turnaround.get(flight, 1440) for flight in served)
        block[route] = rng.choice([b for b in _BLOCK_MINUTES if 2 * b + 60 <= room])
        gap = min((times[b] - times[a] for a in served for b in served if a < b), default=1440)
        shares = Counter(f"A{aircraft[flight] % size.airlines + 1}" for flight in served)
        spacing = max((s for s in _SPACING_MINUTES if s <= gap), default=gap)
        routes.append(
            {"id": f"R{route + 1}", "min_spacing_minutes": spacing, "airline_flights": dict(shares)}
        )
    flights = []
    for number, flight in enumerate(rng.sample(range(size.flights), size.flights), start=1):
        allowed = {aircraft[flight], *rng.sample(range(size.aircraft), min(4, size.aircraft))}
        flights.append(
            {
                "id": f"F{number}",
                "route": f"R{route_of[flight] + 1}",
                "block_minutes": block[route_of[flight]],
                "allowed_aircraft": [f"V{each + 1}" for each in sorted(allowed)],
            }
        )
    per_hour = max(7, -(-size.flights // 24))
    problem = {
        "horizon": {"start": _time(0), "end": _time(1440)},
        "flights": flights,
        "routes": routes,
        "aircraft": [
            {"id": f"V{each + 1}", "airline": f"A{each % size.airlines + 1}", "max_flights": 2}
            for each in range(size.aircraft)
        ],
        "gates": [{"id": f"G{gate + 1}"} for gate in range(per_hour)],
        "capacity": [{"window_minutes": 60, "max_flights": per_hour}],
    }
    return {"problem": problem, "objective": {"terms": [{"name": "imbalance"}]}}


def _rotations(
    times: list[int], fleet: int, rng: random.Random
) -> tuple[list[int], dict[int, int]]:
    """Each flight's aircraft, and the minutes to that aircraft's next flight where it has one."""
    pairs = max(len(times) - fleet, 0)
    paired = sorted(rng.sample(range(len(times)), 2 * pairs))
    following = dict(zip(paired[:pairs], paired[pairs:], strict=True))
    if any(times[second] - times[first] < 180 for first, second in following.items()):
        following = {first: len(times) - pairs + first for first in range(pairs)}
    idle = rng.sample(range(fleet), fleet)
    aircraft: dict[int, int] = {}
    for flight in range(len(times)):
        if flight not in aircraft:
            aircraft[flight] = aircraft[following.get(flight, flight)] = idle.pop()
    gaps = {first: times[second] - times[first] for first, second in following.items()}
    return [aircraft[flight] for flight in range(len(times))], gaps


def _routes(size: HubSize, rng: random.Random) -> list[int]:
    """Routes take turns through the day, with some jitter, so that wide spacings can hold."""
    turns = sorted(range(size.flights), key=lambda turn: turn + rng.uniform(0, size.routes / 3))
    return [turn % size.routes for turn in turns]


def coordinated_days(
    days: int = 1, flights_a_day: int = 360, seed: int = 0, turnarounds: bool = False
) -> Json:
    """Requests that bunch on the hour and in two banks, rolling limits, and a night curfew.

    The limits lie just above the loads of a hidden timetable, in which each flight is within an
    hour of its request.
    With `turnarounds`, half of the flights are arrivals, each tied to a departure.
    """
    rng = random.Random(seed)
    flights: list[Json] = []
    hidden: list[int] = []

    def add(minute: int, **fields: Any) -> str:
        bank = min((8 * 60, 17 * 60), key=lambda peak: abs(peak - minute % 1440))
        pull = max(-10, min(10, (bank - minute % 1440) // 10))
        grain = rng.choice([5, 5, 5, 15, 30, 60])
        asked = round((minute + pull + rng.randint(-10, 10)) / grain) * grain
        limits = {"earliest": _time(asked - 60), "latest": _time(asked + 60)}
        flights.append(
            {"id": f"F{len(flights) + 1}", "requested": _time(asked), **limits, **fields}
        )
        hidden.append(minute)
        return str(flights[-1]["id"])

    count = flights_a_day // 2 if turnarounds else flights_a_day
    for day in range(days):
        for turn in range(count):
            minute = day * 1440 + 6 * 60 + turn * 15 * 60 // count
            if turnarounds:
                after = {"flight": add(minute, movement="arrival"), "min_minutes": 45}
                add(minute + 70, after={**after, "max_minutes": 180})
            else:
                add(minute)
    problem = {
        "horizon": {"start": _time(0), "end": _time(days * 1440)},
        "flights": flights,
        "capacity": [
            {"window_minutes": w, "every_minutes": 5, "max_flights": _busiest(hidden, w) + spare}
            for w, spare in ((60, 2), (15, 2))
        ],
        "curfews": [
            {"start": _time(day * 1440 - 60), "end": _time(day * 1440 + 5 * 60)}
            for day in range(days + 1)
        ],
    }
    return {"problem": problem, "objective": {"terms": [{"name": "displacement"}]}}


def shuttle_days(
    days: int = 1,
    flights_a_day: int = 50,
    aircraft: int = 15,
    seed: int = 0,
    allowance_minutes: int | None = None,
) -> Json:
    """Round trips requested from 06:00 to 22:00, which any aircraft may fly.

    Too few aircraft, or too small an allowance on each side of a request, leave no plan.
    """
    rng = random.Random(seed)
    flights = []
    for number in range(days * flights_a_day):
        asked = number // flights_a_day * 1440 + 5 * rng.randrange(6 * 12, 22 * 12)
        block = rng.choice([45, 60, 75, 90, 120, 150, 180])
        flight = {"id": f"F{number + 1}", "requested": _time(asked), "block_minutes": block}
        if allowance_minutes is not None:
            flight["earliest"] = _time(asked - allowance_minutes)
            flight["latest"] = _time(asked + allowance_minutes)
        flights.append(flight)
    problem = {
        "horizon": {"start": _time(0), "end": _time(days * 1440)},
        "flights": flights,
        "aircraft": [{"id": f"V{each + 1}"} for each in range(aircraft)],
        "capacity": [{"window_minutes": 60, "max_flights": max(6, flights_a_day // 12)}],
    }
    return {"problem": problem, "objective": {"terms": [{"name": "displacement"}]}}


def _busiest(minutes: list[int], window: int) -> int:
    counts = Counter(minute // 5 - back for minute in minutes for back in range(window // 5))
    return max(counts.values(), default=0)
