"""Hostile requests for `python -m benchmarks.soundness crew-roster`."""

import random
from datetime import datetime, timedelta

SHUFFLED = ("pairings", "members", "pinned")

_FIRST_DAY = datetime(2027, 3, 25)  # Europe's clocks change on the 28th


def _at(minutes):
    return (_FIRST_DAY + timedelta(minutes=minutes)).isoformat(timespec="minutes") + "+01:00"


def _span(dice, days, longest=2000):
    start = dice.randrange(0, days * 1440, 60)
    return {"start": _at(start), "end": _at(start + dice.randrange(60, longest, 60))}


def _pairing(dice, id_, days):
    base, at = dice.choice("AAAAAAB"), dice.randrange(60, days * 1440 - 60, 30)
    steps, place, legs = [], base, dice.choice([1, 1, 2, 2, 3, 4])
    for leg in range(legs):
        onward, lands = base if leg == legs - 1 else "X", at + dice.randrange(45, 240, 15)
        step = {"flight": f"{id_}-{leg}", "origin": place, "destination": onward}
        times = {"departure": _at(at), "arrival": _at(lands)}
        steps.append(step | times | {"deadhead": dice.random() < 0.15})
        place, at = onward, lands + dice.choice([30, 30, 60, 480, 720, 1200])
    pairing = {"id": id_, "base": base, "steps": steps}
    if dice.random() < 0.15:
        pairing["qualifications"] = ["Q"]
    if dice.random() < 0.15:
        pairing["credit_minutes"] = dice.choice([0, 1, 300, 10**6])
    if dice.random() < 0.15:
        pairing["seats"] = dice.choice([{"CA": 1}, {"FO": 2}, {"CA": 1, "FO": 0}])
    return pairing


def _request(dice, pairings, days, wild):
    pairing, form = dice.choice(pairings), dice.random()
    weight = {"weight": 10 ** dice.uniform(-3, 12) if wild else dice.choice([0, 1, 1, 2, 0.5])}
    if form < 0.35:
        return _span(dice, days) | weight
    flight = {"flight": dice.choice(pairing["steps"])["flight"]}
    what = flight if form > 0.8 else {"pairing": pairing["id"]}
    return what | weight | {"wanted": dice.random() < 0.7}


def _member(dice, id_, pairings, days, wild):
    optional = {
        "qualifications": (0.6, ["Q"]),
        "unavailable": (0.25, [_span(dice, days)]),
        "max_credit_minutes": (0.15, dice.choice([0, 300, 900])),
        "timezone": (0.15, dice.choice(["America/New_York", "Asia/Tehran"])),
        "history": (0.4, _history(dice)),
    }
    return {
        "id": id_,
        "base": dice.choice("AAAAAAB"),
        "ranks": dice.choice([["CA"], ["FO"], ["CA", "FO"], ["CA", "FO"], ["FO", "CA"], []]),
        "requests": [_request(dice, pairings, days, wild) for _ in range(dice.randrange(4))],
    } | {name: value for name, (chance, value) in optional.items() if dice.random() < chance}


def _history(dice):
    last = dice.randrange(-1200, 600, 60)
    starts = (last - 1440 * day for day in range(dice.randint(1, 3)))
    return [
        {"start": _at(at - 300), "end": _at(at), "flight_minutes": 200, "legs": dice.randint(1, 3)}
        for at in starts
    ]


def _duty(dice):
    window = {
        "counts": dice.choice(["flight", "flight_duty", "duty"]),
        "max_minutes": dice.choice([300, 500, 800]),
        "window_hours": dice.choice([24, 48, 96]),
    }
    long_rest = {
        "minutes": dice.choice([900, 1440]),
        "local_nights": dice.randrange(2),
        "every_hours": dice.choice([36, 60]),
        "counted": dice.choice(["before_report", "between_rests"]),
    }
    optional = {
        "report_minutes": 45,
        "release_minutes": 15,
        "max_duty_minutes": 700,
        "max_flight_minutes": 420,
        "max_legs": 3,
        "max_credit_minutes": 450,
        "min_rest_away_minutes": 240,
        "rest_matches_duty": True,
        "cumulative": [window],
        "long_rest": long_rest,
        "max_night_duties": dice.randint(1, 2),
        "max_night_legs": 1,
        "night_until": "11:00",
    }
    least = dice.choice([{"preset": "easa-ftl"}, *[{"min_rest_minutes": 300}] * 5])
    return least | {name: value for name, value in optional.items() if dice.random() < 0.45}


def problem_and_reference(dice, pairings, members, days, wild=False):
    """Every rule is in some of them. The reference plan need not be valid."""
    trips = [_pairing(dice, f"P{k}", days) for k in range(pairings)]
    people = [_member(dice, f"M{k}", trips, days, wild) for k in range(members)]
    optional = {
        "seats": (0.5, dice.choice([{"CA": 1, "FO": 1}, {"FO": 1}])),
        "min_rest_minutes": (0.5, dice.choice([120, 600])),
        "max_credit_minutes": (0.4, dice.choice([400, 900])),
        "min_days_off": (0.4, dice.randint(1, days // 2 + 1)),
        "max_days_in_a_row": (0.4, dice.randint(1, 3)),
        "frozen_until": (0.1, _at(dice.randrange(0, 2000, 60))),
        "duty": (0.6, _duty(dice)),
    }
    rules = {name: value for name, (chance, value) in optional.items() if dice.random() < chance}
    pairs = [
        {"pairing": trip["id"], "member": member["id"]}
        for trip in trips
        for member in dice.sample(people, 1)
        if member["base"] == trip["base"]
        and (
            not (seats := trip.get("seats") or rules.get("seats"))
            or any(seats.get(rank) for rank in member["ranks"])
        )
    ]
    problem = {
        "timezone": dice.choice(["Europe/Paris", None]),
        "horizon": {"start": _at(0), "end": _at(days * 1440)},
        "pairings": trips,
        "members": people,
        "pinned": [each for each in pairs if dice.random() < 0.4 / pairings],
        "rules": rules,
    }
    gone = [{"pairing": "P0", "member": "left"}, {"pairing": "cancelled", "member": "M0"}]
    return problem, {"assignments": pairs + gone[: dice.randrange(3)]}


def request(seed):
    dice = random.Random(seed)
    sizes = dice.randint(8, 16), dice.randint(3, 7), dice.randint(4, 8)
    problem, reference = problem_and_reference(dice, *sizes, wild=dice.random() < 0.4)
    names = ["open_seats", "denied_requests", "credit_spread", "below_rank", "changes"]
    terms = [{"name": n, "weight": 10 ** dice.uniform(-3, 9)} for n in dice.sample(names, 3)]
    objective = {
        "mode": dice.choice(["lexicographic", "weighted", "pareto"]),
        "terms": terms[: dice.randint(1, 3)],
        "normalize": dice.random() < 0.5,
    }
    return {"problem": problem, "objective": objective, "reference_plan": reference}
