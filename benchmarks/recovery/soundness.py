"""Hostile requests for `python -m benchmarks.soundness`: every rule, objective and mode."""

import random

from airopt.problems.recovery import RECOVERY
from airopt.problems.recovery.generate import disrupted_day

SHUFFLED = ["flights", "aircraft", "airport_limits", "connections", "duties", "positioning"]
_PRICES = [1e-3, 0.37, 1, 3, 300, 5000, 1e6, 1e9, 1e12]


def request(seed):
    rng = random.Random(seed)

    def some(chance, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    def price():
        return rng.choice(_PRICES)

    problem = disrupted_day(
        rng.choice(["aircraft-out", "late-inbound", "hub-closed"]),
        rng.randint(2, 4),
        seed,
        **some(0.5, connections=True, duties=True),
        **some(0.3, ferries=True),
    )["problem"]
    flights, tails = problem["flights"], [each["id"] for each in problem["aircraft"]]
    served = sorted({each["destination"] for each in flights})
    legs = [
        x for x in problem.get("positioning", ()) if {x["origin"], x["destination"]} <= {*served}
    ]
    problem["positioning"] = rng.sample(legs, min(2, len(legs)))
    problem["rules"] |= {"delay_step_minutes": rng.choice([20, 35, 60])} | some(
        0.3, swap_cost=price(), spill_cost=price(), fleet_change_cost=price(), ferry_cost=price()
    )
    for flight in (each for each in flights if "actual_departure" not in each):
        flight |= some(0.15, cancel_cost=price(), delay_cost_per_minute=min(price(), 1e9))
        flight |= some(0.08, turn_minutes=rng.randint(0, 70), fixed_aircraft=rng.choice(tails))
    for aircraft in problem["aircraft"]:
        hour = rng.randint(10, 21)
        span = {"start": f"2027-03-01T{hour}:07", "end": f"2027-03-01T{hour + 1}:31"}
        aircraft |= some(0.25, unavailable=[span | some(0.8, airport=rng.choice(served))])
        aircraft |= some(0.1, available_from=span["start"])
    for table, field in (
        ("fleets", "cost_per_hour"),
        ("end_positions", "shortfall_cost"),
        ("connections", "missed_cost"),
        ("duties", "replacement_cost"),
    ):
        for row in problem.get(table, ()):
            row |= some(0.3, **{field: price()})
    mode = rng.choice(["lexicographic", "weighted", "weighted", "pareto"])
    others = [each.name for each in RECOVERY.measures if each.name != "cost"]
    names = rng.sample(["cost", "cost", *rng.sample(others, 2)], 2 + (mode != "pareto"))
    objective = {"mode": mode, "terms": [{"name": name} for name in dict.fromkeys(names)]}
    if mode == "weighted":
        objective["normalize"] = rng.random() < 0.25
        for term in objective["terms"]:
            term["weight"] = price()
    moved = [{"flight": f["id"], "aircraft": rng.choice(tails)} for f in rng.sample(flights, 2)]
    return {"problem": problem, "objective": objective, "reference_plan": {"flights": moved}}
