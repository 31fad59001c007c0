"""Hostile requests for `python -m benchmarks.soundness crew-pairing`."""

import random
from datetime import datetime, timedelta

SHUFFLED = ("flights", "bases")

OBJECTIVES = ("uncovered", "cost", "deadheads", "duties", "pairings", "changes")


def problem(chance, size, wild=False):
    """A few crews' walks among three or four airports, under rules that often bind."""

    def maybe(share, *values):
        return chance.choice(values) if chance.random() < share else None

    def price(usual):
        if wild and chance.random() < 0.15:
            return 10 ** chance.uniform(-3, 12)
        return chance.choice([0, usual, 2.5 * usual])

    bases = ["A", "B"][: chance.choice([1, 2, 2])]
    duty = {
        "preset": maybe(0.25, "faa-117", "easa-ftl"),
        "min_rest_minutes": chance.choice([300, 480, 600]),
        "min_rest_away_minutes": maybe(0.3, 240, 420, 660),
        "report_minutes": chance.choice([0, 45]),
        "release_minutes": chance.choice([0, 15]),
        "max_duty_minutes": maybe(0.6, 360, 540, 720),
        "max_flight_minutes": maybe(0.25, 150, 240),
        "max_legs": maybe(0.3, 1, 2, 3),
        "max_credit_minutes": maybe(0.3, 170, 260),
        "rest_matches_duty": maybe(0.3, True),
        "max_night_duties": maybe(0.15, 0, 1),
        "max_night_legs": maybe(0.15, 1),
        "night_from": maybe(0.5, "18:00"),
        "cumulative": maybe(
            0.2,
            [{"counts": "flight", "max_minutes": 250, "window_hours": 30}],
            [{"counts": "duty", "max_minutes": 600, "window_hours": 48}],
        ),
        "long_rest": maybe(0.15, {"minutes": 720, "every_hours": 24}),
    }
    if chance.random() < 0.3:
        table, limit = chance.choice(
            [("limits", "max_duty_minutes"), ("flight_duty_limits", "max_minutes")]
        )
        duty[table] = [
            {
                "report_from": a,
                "report_until": b,
                "legs": legs,
                limit: chance.choice([200, 400, 700]),
            }
            for a, b in (("05:00", "13:00"), ("13:00", "05:00"))
            for legs in (1, 2)
        ]
    pay = {
        "deadhead_credit": chance.choice([0, 0.35, 0.5, 1]),
        "min_duty_credit_minutes": chance.choice([0, 200]),
        "duty_share": chance.choice([0, 0.6]),
        "away_share": chance.choice([0, 0.25, 0.4]),
        "cost_per_hour": price(90),
        "deadhead_cost": price(80),
        "deadhead_cost_per_hour": price(12),
        "hotel_cost": price(110),
        "hotel_costs": {"C": price(300)},
        "away_cost_per_hour": price(3),
        "gaps": maybe(
            0.5,
            [{"from_minutes": 30, "cost": price(60), "cost_per_hour": -60}, {"from_minutes": 90}],
            [{"from_minutes": 100, "cost": 20, "cost_per_hour": price(30)}],
            [{"from_minutes": 0, "cost": 50, "cost_per_hour": -30}],
        ),
    }
    return {
        "timezone": maybe(0.3, "Europe/Paris"),
        "flights": _flights(chance, size, bases),
        "bases": [
            {
                "airport": base,
                "timezone": maybe(0.2, "Asia/Tehran", "America/Denver"),
                "max_credit_minutes": maybe(0.15, 0, 30 * size, 55 * size),
                "max_duties_per_day": maybe(0.15, 1, 2),
            }
            for base in bases
        ],
        "rules": {
            "min_connection_minutes": chance.choice([0, 30, 45]),
            "max_duties": maybe(0.5, 1, 2, 3),
            "max_days": maybe(0.4, 1, 2, 3),
            "max_away_minutes": maybe(0.4, 900, 1800, 3000),
            "duty": duty,
        },
        "pay": maybe(0.9, pay),
    }


def _flights(chance, size, bases):
    """Across the night on which Europe's clocks change."""
    flights, here, home, now = [], None, None, 0
    offset = chance.choice(["Z", "Z", "+03:00"])
    while len(flights) < size:
        if here is None:
            here = home = chance.choice(bases)
            now = chance.randrange(0, 200 * size, 15)
        there = chance.choice([code for code in ("A", "B", "C", "D", home, home) if code != here])
        lands = now + chance.choice([45, 65, 90, 155])
        leaves_at, lands_at = (
            (datetime(2027, 3, 27) + timedelta(minutes=at)).isoformat() + offset
            for at in (now, lands)
        )
        flights.append(
            {
                "id": f"F{len(flights)}",
                "origin": here,
                "destination": there,
                "departure": leaves_at,
                "arrival": lands_at,
                "ride_only": chance.random() < 0.1,
            }
        )
        here = None if there == home and chance.random() < 0.7 else there
        now = lands + chance.choice([30, 45, 60, 120, 360, 540, 660, 900])
    return flights


def earlier_plan(chance, flights):
    """Runs of flights as they were made: some are legal pairings, and some are not."""
    pairings, steps, base = [], [], None
    for flight in flights:
        base = base or flight["origin"]
        steps.append({"flight": flight["id"], "deadhead": chance.random() < 0.15})
        if flight["destination"] == base:
            pairings.append({"id": f"P{len(pairings) + 1}", "base": base, "steps": steps})
            steps, base = [], None
    return {"pairings": pairings}


def request(seed):
    chance = random.Random(seed)
    stated = problem(chance, chance.randint(10, 20), wild=seed % 2 == 0)
    names = chance.sample(OBJECTIVES, chance.randint(1, 3))
    objective = {
        "mode": chance.choice(["lexicographic", "weighted", "pareto"]),
        "terms": [{"name": name, "weight": 10 ** chance.uniform(-3, 9)} for name in names],
        "normalize": chance.random() < 0.5,
    }
    reference = earlier_plan(chance, stated["flights"])
    wanted = "changes" in names or chance.random() < 0.2
    return {"problem": stated, "objective": objective} | (
        {"reference_plan": reference} if wanted else {}
    )
