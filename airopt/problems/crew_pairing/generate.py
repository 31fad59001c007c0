"""Seeded schedules of a made-up airline, for examples, tests and benchmarks."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

Json = dict[str, Any]

_FIRST_DAY = datetime(2027, 2, 1)
_LAST_DEPARTURE = 21 * 60


def random_schedule(
    aircraft: int = 6, days: int = 7, bases: int = 2, seed: int = 0, **settings: Any
) -> Json:
    """Aircraft that fly out and back from the bases, the same each day.

    Every second one spends its nights at an outstation. `settings` replace fields of the problem.
    """
    chance = random.Random(seed)
    hubs = [f"BASE{number + 1}" for number in range(bases)]
    airports = [*hubs, *(f"OUT{number + 1}" for number in range(2 + aircraft))]
    flights = []
    for tail in range(aircraft):
        hub = hubs[tail // 2 % bases]
        blocks = {code: chance.randrange(55, 170, 5) for code in airports if code != hub}
        night_stop = chance.choice(airports[bases:]) if tail % 2 else None
        legs = list(_day_of_flying(chance, hub, night_stop, blocks))
        flights += [
            {
                "id": f"XX{100 + 20 * tail + number}-{day + 1}",
                "origin": origin,
                "destination": destination,
                "departure": _time(day, leaves),
                "arrival": _time(day, lands),
            }
            for day in range(days)
            for number, (origin, destination, leaves, lands) in enumerate(legs)
        ]
    duty = {
        "report_minutes": 45,
        "release_minutes": 15,
        "min_rest_minutes": 600,
        "max_duty_minutes": 720,
        "max_flight_minutes": 480,
        "max_legs": 5,
    }
    problem = {
        "flights": sorted(flights, key=lambda flight: flight["departure"]),
        "bases": [{"airport": hub} for hub in hubs],
        "rules": {"min_connection_minutes": 30, "max_duties": 4, "max_days": 5, "duty": duty},
    }
    return {"problem": problem | settings, "options": {"seed": seed}}


def _day_of_flying(
    chance: random.Random, hub: str, night_stop: str | None, blocks: dict[str, int]
) -> Iterator[tuple[str, str, int, int]]:
    """It ends where it began."""
    now = chance.randrange(6 * 60, 9 * 60, 5)

    def leg(origin: str, destination: str) -> tuple[str, str, int, int]:
        nonlocal now
        leaves, lands = now, now + blocks[destination if origin == hub else origin]
        now = lands + chance.randrange(35, 80, 5)
        return origin, destination, leaves, lands

    if night_stop:
        yield leg(night_stop, hub)
    while True:
        there = chance.choice(list(blocks))
        if now + 2 * blocks[there] + 100 > _LAST_DEPARTURE:
            break
        yield leg(hub, there)
        yield leg(there, hub)
    if night_stop:
        yield leg(hub, night_stop)


def _time(day: int, minute: int) -> str:
    return (_FIRST_DAY + timedelta(days=day, minutes=minute)).isoformat(timespec="minutes")
