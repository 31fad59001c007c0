"""Hostile requests for `python -m benchmarks.soundness`: every rule, objective and mode."""

import random
from collections import Counter
from datetime import datetime, timedelta

from airopt.problems.flight_timing import FLIGHT_TIMING

SHUFFLED = ["flights", "routes", "aircraft", "gates", "capacity", "curfews"]


def _time(minute):
    return (datetime(2027, 3, 1) + timedelta(minutes=minute)).isoformat()


def request(seed):
    rng = random.Random(seed)

    def some(chance, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    count, step = rng.randint(6, 16), rng.choice([1, 5, 7, 15])
    fleet = [
        {"id": f"V{n}", "airline": rng.choice("AB"), **some(0.3, max_flights=rng.randint(1, 4))}
        for n in range(rng.choice([0, count // 2 + 1, count]))
    ]
    banks, flights = [rng.randrange(90, 600) for _ in range(3)], []
    for number in range(count):
        asked = rng.choice(banks) + rng.choice([0, 0, rng.randint(-40, 40)])
        flight = {
            "id": f"F{number}",
            "route": rng.choice("RSTU"),
            "movement": rng.choice(["departure"] * 3 + ["arrival"]),
            "block_minutes": rng.choice([15, 25, 40, 70]),
        }
        flight |= some(0.9, requested=_time(asked))
        flight |= some(0.6, earliest=_time(asked - 90), latest=_time(asked + 150))
        if number and rng.random() < 0.15:
            after = {"flight": f"F{rng.randrange(number)}", "min_minutes": rng.randint(0, 40)}
            flight["after"] = after | some(0.5, max_minutes=rng.randint(60, 400))
            flight.pop("latest", None)
        if fleet and rng.random() < 0.6:
            flight["allowed_aircraft"] = [each["id"] for each in rng.sample(fleet, 3)]
        flights.append(flight)
    routes = [{"id": name, **some(0.4, min_spacing_minutes=rng.randint(1, 50))} for name in "RSTU"]
    for route in routes if fleet else ():
        served = [f for f in flights if f["route"] == route["id"] and f["movement"] == "departure"]
        shares = Counter(rng.choice(fleet)["airline"] for _ in served)
        route |= some(0.2, airline_flights=dict(shares))
    capacity = [
        {"window_minutes": rng.choice([10, 25, 60]), "max_flights": rng.randint(1, 4)}
        | some(0.5, every_minutes=rng.choice([1, 5, 20]))
        | some(0.3, movement=rng.choice(["departure", "arrival"]))
        | some(0.3, start=_time(rng.randrange(300)), end=_time(rng.randrange(300, 800)))
        for _ in range(rng.randint(0, 3))
    ]
    closed = rng.randrange(700)
    problem = {
        "horizon": {"start": _time(0), "end": _time(rng.choice([720, 750]))},
        "step_minutes": step,
        "period_minutes": rng.choice([60, 100, 180]),
        "flights": flights,
        "routes": routes,
        "aircraft": fleet,
        "gates": [{"id": f"G{n}"} for n in range(rng.choice([0, 0, 2, 4]))],
        "capacity": capacity,
        "curfews": [{"start": _time(closed), "end": _time(closed + 70)}] * rng.randint(0, 1),
        "rules": {"turn_minutes": rng.choice([0, 20]), "gate_minutes": rng.choice([15, 40])},
    }
    mode = rng.choice(["lexicographic", "weighted", "weighted", "pareto"])
    names = [each.name for each in FLIGHT_TIMING.measures]
    terms = [{"name": name} for name in rng.sample(names, rng.randint(2, 2 + (mode != "pareto")))]
    objective = {"mode": mode, "terms": terms}
    if mode == "weighted":
        objective["normalize"] = rng.random() < 0.25
        for term in terms:
            term["weight"] = rng.choice([1e-3, 0.37, 1, 3, 1e6, 1e9, 1e12])
    in_force = [
        {"flight": f["id"], "time": _time(step * rng.randrange(720 // step))} for f in flights
    ]
    return {"problem": problem, "objective": objective, "reference_plan": {"flights": in_force[1:]}}
