"""Hostile requests for `python -m benchmarks.soundness hub`. All of their data is generated."""

import random
from itertools import permutations

from benchmarks.case import Json

SHUFFLED = ("airports", "candidates", "demand", "fleet")


def request(seed: int) -> Json:
    rng = random.Random(seed)
    wild = rng.choice([0, 0.15, 0.5])

    def price(usual: float, most: float) -> float:
        if rng.random() < wild:
            return rng.choice([0, min(most, 10 ** rng.uniform(-3, 12))])
        return usual * rng.uniform(0.5, 2)

    ids, home = [f"P{number}" for number in range(rng.randint(3, 7))], rng.random() < 0.3
    airports = [
        {"id": id_, "latitude": rng.uniform(-9, 9), "longitude": rng.uniform(-9, 9)} for id_ in ids
    ]
    if rng.random() < 0.2:  # two airports in one place, or nearly
        airports[1] = airports[0] | {"id": ids[1]}
        airports[1]["latitude"] += rng.choice([0, 1e-7, 1e-3])
    airports += [{"id": "Home"}] * home
    routes = list(permutations([each["id"] for each in airports], 2))
    size = rng.choice([60, 300, 3000, 10**5, 10**7])
    demand = [
        {
            "origin": origin,
            "destination": destination,
            "passengers": rng.randint(0, size) + rng.choice([0, 0, 0.1, 1e-6]),
            "min_frequency": rng.choice([0, 0, 0, 0, 2, 7]),
        }
        for origin, destination in rng.sample(routes, rng.randint(2, min(len(routes), 16)))
    ]
    fleet = [
        {
            "id": f"T{seats}",
            "seats": seats,
            "range_km": rng.choice([1200, 4000, 4000]),
            "cost_per_seat_km": price(0.07, 1e7),
            "hours_per_aircraft": min(1e6, size * rng.choice([0.01, 0.1, 1])),
            "owned": rng.randint(0, 3),
            "price": None if rng.random() < 0.25 else price(100 * size, 1e12),
        }
        for seats in rng.sample([9, 50, 70, 123, 180, 853], rng.randint(1, 3))
    ]
    lines = [
        {"intercept_hours": hours, "slope_hours": -hours / rng.uniform(2, size / 10)}
        for hours in rng.sample([0.01, 12, 81, 1340, 1e6], rng.choice([0, 0, 0, 1, 3]))
    ]
    problem = {
        "airports": [each | {"value_of_time": price(30, 1e9)} for each in airports],
        "home_market": "Home" if home else None,
        "candidates": rng.sample(ids, rng.randint(1, 3)),
        "demand": demand,
        "fleet": fleet,
        "rules": {
            "period_hours": rng.choice([24, 168, 8760]),
            "round_trips": rng.random() < 0.5,
            "min_load_factor": rng.choice([0.2, 0.3, 0.5, 0.7]),
            "competitive_frequency": rng.random() < 0.3,
            "schedule_delay": lines,
        },
    }
    mode = rng.choice(["lexicographic", "weighted", "weighted", "pareto"])
    terms: list[Json] = [{"name": n} for n in rng.sample(["airline_cost", "passenger_cost"], 2)]
    objective: Json = {"mode": mode, "terms": terms}
    if mode == "weighted":
        objective["normalize"] = rng.random() < 0.3
        for term in terms:
            term["weight"] = price(1, 1e12) or 1e-3
    return {"problem": problem, "objective": objective}
