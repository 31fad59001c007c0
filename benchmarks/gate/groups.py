"""A generated day on which each airline's flights must share one of three terminals."""

import random
from datetime import datetime, timedelta

MIDNIGHT = datetime(2027, 5, 10)
TERMINALS, GATES, BRIDGES = 3, 12, 10  # the last two for each terminal


def grouped_day(seed, turns=200, airlines=14):
    rng = random.Random(seed)
    gates = [_gate(t, number) for t in range(TERMINALS) for number in range(GATES)]
    shares = [1 / rank for rank in range(1, airlines + 1)]
    flights = [_turn(rng, number, shares) for number in range(turns)]
    return {
        "problem": {"gates": gates, "flights": flights, "rules": {"buffer_minutes": 10}},
        "objective": {"terms": [{"name": "unassigned"}, {"name": "remote_passengers"}]},
        "options": {"time_limit_seconds": 30, "seed": seed},
    }


def _gate(terminal, number):
    return {
        "id": f"T{terminal}-{number}",
        "terminal": f"T{terminal}",
        "remote": number >= BRIDGES,
        "accepts": {"size": ["c", "e"] if number % 3 == 0 else ["c"]},
        "adjacent": [f"T{terminal}-{number + 1}"] if number < BRIDGES - 1 else [],
    }


def _turn(rng, number, shares):
    wide = rng.random() < 0.1
    minute = 5 * round(rng.gauss(60 * rng.choice([7.5, 11, 15.5, 19]), 90) / 5)
    stay = rng.randrange(90, 180, 5) if wide else rng.randrange(35, 85, 5)
    return {
        "id": f"F{number}",
        "arrival": (MIDNIGHT + timedelta(minutes=minute)).isoformat(),
        "departure": (MIDNIGHT + timedelta(minutes=minute + stay)).isoformat(),
        "passengers": rng.randint(200, 380) if wide else rng.randint(60, 190),
        "attributes": {"size": "e" if wide else "c"},
        "wide_body": wide,
        "terminal_group": f"L{rng.choices(range(len(shares)), shares)[0]}",
    }
