"""Hostile crew requests: prices and weights far apart, every rule, and every objective mode."""

from datetime import datetime, timedelta
from random import Random

from airopt.problems.crew.check.kpis import OBJECTIVES
from airopt.problems.crew.generate import airline_with_plan, untimed

SHUFFLED = ["flights", "positioning", "aircraft", "crews"]
_TIGHTER = [
    {"cumulative": [{"counts": "flight", "max_minutes": 500, "window_hours": 30}]},
    {"long_rest": {"minutes": 900, "every_hours": 30, "local_nights": 1}},
    {"max_night_duties": 1, "night_until": "09:00", "max_credit_minutes": 300},
]


def request(seed):
    rng = Random(seed)
    if seed % 5 == 4:
        return {"problem": _shuttle_week(rng)}
    if seed % 4:
        found, reference = airline_with_plan(rng.randint(6, 16), days=rng.randint(1, 2), seed=seed)
        problem = found["problem"]
        _disrupt(problem, rng)
    else:
        problem, reference = untimed(4, rng.randint(3, 7), 2, 2, 1, seed)["problem"], {}
        problem["fleets"][0]["max_minutes_between_checks"] = rng.choice([250, 400])
    _reprice(problem, rng)
    if not problem["rules"].setdefault("allow_uncovered", rng.random() < 0.9) or seed % 4:
        side = rng.choice(["aircraft", "crews", None, None])
        for flight in problem["flights"] if side else ():
            flight.pop("fixed_aircraft" if side == "aircraft" else "fixed_crew", None)
        problem.pop(side, None)
    names = rng.sample([*OBJECTIVES[:-1], *["changes"] * bool(reference)], 2)
    names = dict.fromkeys(rng.sample(["cost", *names], rng.randint(1, 3)))
    objective = {
        "mode": rng.choice(["lexicographic", "weighted", "weighted", "pareto"][: 2 + len(names)]),
        "terms": [{"name": name, "weight": rng.choice([1, 1, 1e-3, 7, 1e9])} for name in names],
    }
    return {"problem": problem, "objective": objective, "reference_plan": reference or None}


def _shuttle_week(rng):
    """Crews alone for some days, where a cumulative limit or the long rest binds the cheapest."""
    flights, moment = [], "2027-03-25T06:00:00+00:00"
    for k in range(rng.choice([6, 8, 10])):
        leg = {"id": f"F{k}", "origin": "AB"[k % 2], "destination": "BA"[k % 2]}
        leg |= {"duration_minutes": rng.choice([60, 150]), "earliest": moment}
        flights.append(leg | {"latest": _later(moment, rng.choice([0, 0, 0, 40, 200]))})
        moment = _later(moment, 60 * rng.choice([3, 4, 7, 13, 16, 22]))
    window = {
        "counts": rng.choice(["flight", "flight_duty", "duty"]),
        "window_hours": rng.choice([20, 50, 90]),
        "max_minutes": rng.choice([300, 500, 900]),
    }
    long_rest = {
        "minutes": 60 * rng.choice([13, 18]),
        "every_hours": rng.choice([30, 45]),
        "local_nights": rng.choice([0, 1]),
        "counted": rng.choice(["before_report", "between_rests"]),
    }
    duty = {"min_rest_minutes": 600, "min_rest_away_minutes": rng.choice([480, 600, 700])}
    duty |= {
        "report_minutes": 45,
        "release_minutes": 20,
        "max_duty_minutes": rng.choice([800, None]),
    }
    duty |= rng.choice([{"cumulative": [window]}, {"long_rest": long_rest}])
    past = {"start": "2027-03-24T05:00", "end": "2027-03-24T17:00", "flight_minutes": 200}
    crews = [
        {"id": f"C{k}", "location": "A", "base": rng.choice(["A", None]), "cost_per_hour": 10**k}
        | {"history": rng.choice([[], [past]])}
        for k in range(rng.randint(1, 3))
    ]
    ferry = {"origin": "B", "destination": "A", "duration_minutes": 60}
    return {
        "timezone": "Europe/Berlin",
        "flights": flights,
        "positioning": rng.choice([[], [], [ferry]]),
        "crews": crews,
        "rules": {"duty": duty, "deadhead_cost": rng.choice([0, 7])},
    }


def _later(moment, minutes):
    return (datetime.fromisoformat(moment) + timedelta(minutes=minutes)).isoformat()


def _disrupt(problem, rng):
    flights = problem["flights"]
    for side in ("aircraft", "crews"):
        spare = {"id": "spare", "location": rng.choice(flights)["origin"]}
        problem[side].append(
            {**problem[side][0], **spare, **({"base": None} if side == "crews" else {})}
        )
        start = rng.choice(flights)["departure"]
        rng.choice(problem[side])["unavailable"] = [{"start": start, "end": _later(start, 90)}]
    if rng.random() < 0.6:
        pairs = sorted({(flight["origin"], flight["destination"]) for flight in flights})
        problem["positioning"] = [
            {"origin": a, "destination": b, "duration_minutes": 60} for a, b in pairs
        ]
    if rng.random() < 0.5:
        problem["rules"]["duty"] = {
            "preset": rng.choice(["faa-117", "easa-ftl"]),
            "report_minutes": 45,
        }
        problem["rules"]["duty"] |= rng.choice([{}, *_TIGHTER])
        end = _later(flights[0]["departure"], -rng.choice([300, 900]))
        past = {"start": _later(end, -700), "end": end, "flight_minutes": 400, "legs": 5}
        problem["crews"][0].update(history=[past], timezone=rng.choice([None, "Asia/Dubai"]))
    if rng.random() < 0.2:
        flights[0][rng.choice(["fixed_aircraft", "fixed_crew"])] = "spare"
    for flight in rng.sample(flights, rng.choice([0, 0, 3])):
        start, end = (datetime.fromisoformat(flight.pop(key)) for key in ("departure", "arrival"))
        flight["duration_minutes"] = (end - start).seconds // 60
        flight.update(earliest=start.isoformat(), latest=_later(start.isoformat(), 120))


def _reprice(problem, rng):
    def price():
        return rng.choice([0, 1e-3, 0.37, rng.randint(1, 999), rng.randint(1, 999), 1e9 - 1, 1e12])

    problem["rules"].update(ferry_cost=price(), deadhead_cost=price())
    for fleet in problem["fleets"]:
        fleet.update(check_cost=price(), cost_per_hour=price())
    for flight in problem["flights"]:
        for field, side in (("aircraft_costs", "aircraft"), ("crew_costs", "crews")):
            if rng.random() < 0.5:
                flight[field] = {unit["id"]: price() for unit in problem[side]}
