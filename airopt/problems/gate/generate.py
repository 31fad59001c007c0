"""Seeded requests with generated flights."""

from datetime import datetime, timedelta
from itertools import pairwise
from random import Random
from typing import Any

Json = dict[str, Any]

_MIDNIGHT = datetime(2027, 3, 1)
# Aircraft type: seats, and whether it is a wide body.
_TYPES = {
    "E190": (100, False),
    "A319": (140, False),
    "A320": (175, False),
    "B738": (185, False),
    "A321": (215, False),
    "A333": (295, True),
    "B789": (290, True),
    "B77W": (380, True),
}


def _visit(number: int, arrival: int, minutes: int, passengers: int, **fields: Any) -> Json:
    start, end = (_MIDNIGHT + timedelta(minutes=each) for each in (arrival, arrival + minutes))
    times = {"arrival": f"{start:%Y-%m-%dT%H:%M}", "departure": f"{end:%Y-%m-%dT%H:%M}"}
    return {"id": f"F{number}", **times, "passengers": passengers, **fields}


def _row_of_gates(prefix: str, count: int, **fields: Any) -> list[Json]:
    gates = [{"id": f"{prefix}{number}", **fields} for number in range(1, count + 1)]
    for gate, following in pairwise(gates):
        gate["adjacent"] = [following["id"]]
    return gates


def _terms(**weights: float) -> list[Json]:
    return [{"name": name, "weight": weight} for name, weight in weights.items()]


def hub_day(
    seed: int = 0, turns: int = 700, stands: int = 200, days: int = 1, bridges: float = 0.5
) -> Json:
    """A hub with banks of arrivals, whose stands each list their own airlines and types.

    `bridges` is the share of stands that are not remote.
    """
    random = Random(seed)
    airlines = [f"L{number}" for number in range(1, 21)]
    shares = [1 / rank**0.7 for rank in range(1, len(airlines) + 1)]
    gates = []
    for number in range(1, stands + 1):
        remote, large = number > bridges * stands, random.random() < 0.3
        types = [name for name, (_, wide) in _TYPES.items() if large or not wide]
        accepts = {
            "airline": sorted(set(random.choices(airlines, shares, k=14 if remote else 5))),
            "type": sorted(random.sample(types, len(types) - random.randint(0, 2))),
        }
        gates.append({"id": f"S{number}", "remote": remote, "accepts": accepts})
    flights = []
    for number in range(1, turns * days + 1):
        name = random.choices(list(_TYPES), [2, 2, 5, 5, 3, 1.5, 1.5, 1])[0]
        seats, wide = _TYPES[name]
        arrival = random.gauss(random.choice([420, 660, 900, 1140]), 70)
        minutes = random.randint(150, 420) if wide else random.randint(60, 260)
        flights.append(
            _visit(
                number,
                (number - 1) // turns * 1440 + round(arrival),
                minutes,
                round(seats * random.uniform(0.6, 1)),
                attributes={"airline": random.choices(airlines, shares)[0], "type": name},
            )
        )
    return {
        "problem": {"gates": gates, "flights": flights, "rules": {"buffer_minutes": 15}},
        "objective": {"terms": _terms(unassigned=1, remote_passengers=1)},
        "options": {"time_limit_seconds": 40, "seed": seed},
    }


def gates_and_counters(
    seed: int = 0, hours: int = 48, gates: int = 4, counters: int = 8, capacity: int = 300
) -> Json:
    """The gate-and-counter paper's airport: two terminals, each with this many of both."""
    random = Random(seed)
    flights: list[Json] = []
    waiting = 0
    for hour in range(hours):
        # Never so many that some flight would have to wait two hours at four gates a terminal.
        arrivals = min(random.choice([0, 1, 1, 2, 2, 3, 3, 4, 9]), 12 - waiting)
        waiting = max(0, waiting + arrivals - 8)
        for _ in range(arrivals):
            passengers = random.choice([90, 140, 180, 220, 280, 340, 420])
            flight = _visit(len(flights) + 1, 60 * hour, 60, passengers, max_delay_minutes=60)
            if passengers > 300:
                flight["forbidden_gates"] = ["A2", "B3"]
            if random.random() < 0.3:
                flight["terminal_group"] = f"origin-{random.randint(1, max(2, hours // 3))}"
            flights.append(flight)
    problem = {
        "gates": [gate for t in "AB" for gate in _row_of_gates(t, gates, terminal=t)],
        "flights": flights,
        "counters": [
            _counter(terminal, number, capacity, gates, counters)
            for terminal in "AB"
            for number in range(1, counters + 1)
        ],
        "rules": {
            "delay_step_minutes": 60,
            "allow_unassigned": False,
            "charge_every_counter": True,
            "terminal_balance": {"period_minutes": 60, "max_difference": 1},
        },
    }
    terms = _terms(adjacent_use=1000, walking=1, delayed_flights=5000)
    objective = {"mode": "weighted", "terms": terms}
    return {"problem": problem, "objective": objective, "options": {"seed": seed}}


def _counter(terminal: str, number: int, capacity: int, gates: int, counters: int) -> Json:
    """Counters and gates face each other in two centred rows, five metres apart along each."""
    facing = number - (counters - gates) / 2
    walks = {f"{terminal}{gate}": 10 + 5 * abs(gate - facing) for gate in range(1, gates + 1)}
    return {
        "id": f"{terminal}C{number}",
        "terminal": terminal,
        "capacity": capacity,
        "walk_meters": walks,
    }


def gate_schedule(seed: int = 0, flights: int = 60, gates: int = 8) -> Json:
    """The gate-scheduling paper's setting: one day at a row of gates, and three objectives."""
    random = Random(seed)
    row, visits = _row_of_gates("G", gates), []
    for number in range(1, flights + 1):
        wide = random.random() < 0.2
        hour = random.choices(range(23), [1] * 5 + [4] * 4 + [2] * 6 + [4] * 4 + [2] * 4)[0]
        visits.append(
            _visit(
                number,
                60 * hour + 5 * random.randrange(12),
                random.choice([30, 45, 60]),
                random.randint(220, 320) if wide else random.randint(70, 180),
                wide_body=wide,
                equipment=["ambulift"] if random.random() < 0.15 else [],
                max_delay_minutes=30,
                priority=random.randint(1, 5),
                gate_preferences={gate["id"]: random.randint(1, 10) for gate in row},
            )
        )
    rules = {"delay_step_minutes": 5, "allow_unassigned": False}
    terms = _terms(congestion=0.34, delay=0.52, preference=0.14)
    return {
        "problem": {"gates": row, "flights": visits, "rules": rules},
        "objective": {"mode": "pareto", "terms": terms, "max_points": 54},
        "options": {"time_limit_seconds": 20, "seed": seed},
    }
