"""The cases that need no data: a paper's example, and generated ones of the papers' sizes.

Known values belong to the first two as they are drawn here, so the order of the draws must stay.
"""

from datetime import datetime, timedelta
from itertools import permutations
from random import Random

import airopt
from airopt.problems.crew.generate import paper
from airopt.problems.flight_timing.generate import HubSize, hub_day
from airopt.problems.gate.generate import gates_and_counters
from benchmarks.public.source import Source, request, written

# The arrivals in an hour: a quiet one follows each that may be busy.
_ARRIVALS = ([0, 1, 2, 2, 3, 4, 6, 9], [0, 0, 1, 1, 2, 2, 3, 3])


def _counters(_):
    """Two days at the gate-and-counter paper's airport."""
    random, flights, airport = Random(1), [], gates_and_counters()
    for hour in range(48):
        arrival = datetime(2027, 3, 1) + timedelta(hours=hour)
        for _ in range(random.choice(_ARRIVALS[hour % 2])):
            flight = {
                "id": f"F{len(flights) + 1}",
                "arrival": written(arrival),
                "departure": written(arrival + timedelta(hours=1)),
                "passengers": random.choice([90, 140, 180, 220, 280, 340, 420]),
                "max_delay_minutes": 60,
            }
            if flight["passengers"] > 300:
                flight["forbidden_gates"] = ["A2", "B3"]
            if random.random() < 0.4:
                flight["terminal_group"] = f"origin-{random.randrange(16)}"
            flights.append(flight)
    for gate in airport["problem"]["gates"]:
        gate.setdefault("adjacent", [])
    return {
        "problem": airport["problem"] | {"flights": flights},
        "objective": airport["objective"] | {"normalize": False},
        "options": {"time_limit_seconds": 30},
    }


def _crew_120(_):
    """The routing-and-crew paper's largest size, with every figure drawn anew."""
    random, problem = Random(1), paper(15)["problem"]
    aircraft, crews = problem["aircraft"], problem["crews"]
    places = [f"P{number}" for number in range(1, 21)]
    starts = [random.choice(places) for _ in crews]
    for each, start in (*zip(aircraft, starts, strict=False), *zip(crews, starts, strict=True)):
        each["location"] = start
    for crew in crews:
        crew["max_flight_minutes"] = 1000
    minutes = {
        frozenset((one, other)): random.randint(40, 120)
        for count, one in enumerate(places)
        for other in places[:count]
    }
    problem["positioning"] = [
        {
            "origin": origin,
            "destination": destination,
            "duration_minutes": minutes[frozenset((origin, destination))],
            "aircraft_costs": {each["id"]: random.randint(5000, 10_000) for each in aircraft},
            "crew_costs": {each["id"]: random.randint(700, 1500) for each in crews},
        }
        for origin, destination in permutations(places, 2)
    ]
    flown = random.sample(problem["positioning"], 120)
    problem["flights"] = [{"id": f"F{number}", **leg} for number, leg in enumerate(flown, 1)]
    problem["fleets"][0]["check_airports"] = random.sample(places, 8)
    return request(problem, ["cost"], 45)


def _timing_example(_):
    return request(airopt.example("flight-timing", "paper-1")["problem"], ["imbalance"], 30)


def _timing_50(_):
    """Built around a level timetable, so its least imbalance is 44 whatever the seed."""
    return request(hub_day(HubSize(50, 8, 29, 15), seed=1)["problem"], ["imbalance"], 30)


SOURCE = Source(
    "generated",
    "airopt itself",
    {
        "gate-counters-48h": _counters,
        "crew-paper-120": _crew_120,
        "flight-timing-paper-1": _timing_example,
        "flight-timing-50": _timing_50,
    },
)
