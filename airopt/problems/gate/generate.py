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


def stand_day(seed: int = 0, turns: int = 60, piers: int = 2, days: int = 1) -> Json:
    """An airport with towing, sizes, limits on neighbours, lanes, belts and aircraft on stand.

    Each pier has six gates, of which the first can be split in two, and a lane of its own.
    """
    random = Random(seed)
    names = [chr(ord("A") + number) for number in range(piers)]
    gates = [gate for name in names for gate in _pier(name)]
    gates += [{"id": f"R{n}", "remote": True, "max_code": "E"} for n in range(1, piers + 1)]
    gates += [{"id": f"P{n}", "remote": True, "uses": ["parking"]} for n in range(1, 2 * piers + 1)]
    for gate in gates:
        gate["terminal"] = "T"
    visits = (_stand_visit(random, n + 1, n // turns) for n in range(turns * days))
    flights = sorted(visits, key=lambda flight: flight["arrival"])
    flights[0].update(fixed_gate="A3", on_stand=True, aircraft_type="A320")
    belts = [
        {
            "id": f"belt-{number}",
            "terminal": "T",
            "kind": "belt",
            "capacity": 400,
            "max_flights": 2,
            "walk_meters": {
                gate["id"]: 100 + 20 * abs(row - 4 * number) for row, gate in enumerate(gates)
            },
        }
        for number in range(1, 2 * piers + 1)
    ]
    beside_a_wide_body = {"above_wingspan_meters": 52, "max_wingspan_meters": 36}
    problem = {
        "gates": gates,
        "flights": flights,
        "counters": belts,
        "restrictions": [
            {"gate": f"{n}1", "other_gates": [f"{n}2"], **beside_a_wide_body} for n in names
        ],
        "lanes": [
            {"id": f"pier-{n}", "gates": [f"{n}{g}" for g in "3456"], "separation_minutes": 5}
            for n in names
        ],
        "preferences": [
            {
                "when": {"airline": [f"L{row + 1}"]},
                "gates": [f"{n}{g}" for g in "123456"],
                "score": 1,
            }
            for row, n in enumerate(names)
        ],
        "rules": {
            "buffer_minutes": 10,
            "towing": {
                "min_stay_minutes": 240,
                "disembark_minutes": 45,
                "board_minutes": 60,
                "tugs": piers,
                "tow_minutes": 20,
            },
            "counter_windows": [
                {"kind": "belt", "anchor": "arrival", "from_minutes": 10, "to_minutes": 40}
            ],
        },
    }
    return {"problem": problem, "options": {"time_limit_seconds": 20, "seed": seed}}


def _pier(name: str) -> list[Json]:
    halves = [f"{name}1L", f"{name}1R"]
    return [
        {"id": f"{name}1", "max_code": "E", "blocks": halves},
        *({"id": half, "max_code": "C"} for half in halves),
        {"id": f"{name}2", "max_code": "E", "buffer_minutes": 20},
        *({"id": f"{name}{number}", "max_wingspan_meters": 36} for number in range(3, 7)),
    ]


def _stand_visit(random: Random, number: int, day: int) -> Json:
    name = random.choices(list(_TYPES), [2, 2, 5, 5, 3, 0.8, 0.8, 0.4])[0]
    seats, wide = _TYPES[name]
    arrival = 5 * round(random.gauss(random.choice([420, 660, 900, 1140]), 70) / 5)
    long_stay = random.random() < (0.7 if wide else 0.12)
    minutes = (
        random.randrange(240, 540, 5) if long_stay else random.randrange(45, 110, 5) + 50 * wide
    )
    visit = _visit(number, 1440 * day + arrival, minutes, 0, aircraft_type=name)
    del visit["passengers"]
    for end in ("arrival", "departure"):
        visit[f"{end}_passengers"] = round(seats * random.uniform(0.6, 1))
    return visit | {"attributes": {"airline": f"L{random.randint(1, 3)}"}}
