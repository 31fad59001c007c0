"""A generated day at an airport where nearly every stand is leased to a few airlines."""

import random
from datetime import datetime, timedelta

AIRLINES = [f"A{number}" for number in range(12)]
SEATS = {"E190": 100, "A319": 140, "A320": 180, "B738": 189, "A321": 220, "B789": 290, "B77W": 390}
FLEET_SHARES = [3, 3, 6, 6, 4, 2, 1]
BANK_HOURS = [6.5, 9.5, 12.5, 16, 19.5]
MIDNIGHT = datetime(2026, 6, 1)


def leased_day(seed, turns=700, stands=200, remote_share=0.35, bank_minutes=40, most_airlines=5):
    """Banked arrivals; narrower banks or fewer airlines to a stand leave flights without one."""
    rng = random.Random(seed)
    contact = round(stands * (1 - remote_share))
    gates = [_stand(rng, number, number >= contact, most_airlines) for number in range(stands)]
    flights = [_turn(rng, number, bank_minutes) for number in range(turns)]
    return {
        "problem": {"gates": gates, "flights": flights, "rules": {"buffer_minutes": 15}},
        "objective": {"terms": [{"name": "unassigned"}, {"name": "remote_passengers"}]},
        "options": {"time_limit_seconds": 40, "seed": seed},
    }


def _stand(rng, number, remote, most_airlines):
    stand = {"id": f"S{number}", "remote": remote}
    if rng.random() < 0.95:
        stand["accepts"] = {
            "airline": rng.sample(AIRLINES, rng.randint(2, most_airlines)),
            "type": rng.sample(list(SEATS), rng.randint(3, 6)),
        }
    return stand


def _turn(rng, number, bank_minutes):
    aircraft = rng.choices(list(SEATS), FLEET_SHARES)[0]
    minute = round(rng.gauss(60 * rng.choice(BANK_HOURS), bank_minutes))
    arrival = MIDNIGHT + timedelta(minutes=minute)
    return {
        "id": f"F{number}",
        "arrival": arrival.isoformat(),
        "departure": (arrival + timedelta(minutes=rng.randint(45, 240))).isoformat(),
        "passengers": round(SEATS[aircraft] * rng.uniform(0.6, 1)),
        "attributes": {"airline": rng.choice(AIRLINES), "type": aircraft},
    }
