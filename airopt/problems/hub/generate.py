"""Seeded requests. All demand here is generated, by a gravity model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from airopt.documents.geography import great_circle_km, position_of

Json = dict[str, Any]

# Closer than this, people go by road or rail.
_SHORTEST_MARKET_KM = 400
# Nobody changes planes in Iran where that makes the trip more than this many times as long.
_LONGEST_DETOUR = 1.5
# An assumed gravity mass and value of time for the home market and each of the paper's countries.
# fmt: off
_PAPER_MARKETS = {
    "IRAN": (10, 7), "ESB": (6, 10), "BGW": (4, 8), "EVN": (1, 4), "GYD": (2, 4), "TBS": (1, 4),
    "SVO": (6, 8), "FCO": (6, 30), "CDG": (8, 33), "BER": (9, 32), "MCT": (1, 11), "KWI": (2, 20),
    "SIN": (4, 36), "KUL": (4, 8), "BEY": (1, 9), "JED": (5, 20), "DEL": (7, 2), "ICN": (5, 21),
    "OTP": (2, 10), "BAH": (1, 14), "CBR": (3, 38), "AKL": (1, 27), "LHR": (9, 30), "OSL": (2, 52),
    "MAD": (5, 24), "ARN": (2, 36), "HND": (7, 26), "ATH": (2, 18), "AMS": (4, 35), "PEK": (10, 6),
}
# fmt: on


def three_types() -> list[Json]:
    """The paper's fleet. It gives prices only as 1:5:15; 2 million a year is an assumption."""
    names = ("id", "seats", "range_km", "cost_per_seat_km", "hours_per_aircraft", "owned", "price")
    rows = [
        ("short", 80, 2000, 0.10, 5000, 13, 2_000_000),
        ("medium", 150, 5000, 0.08, 5400, 17, 10_000_000),
        ("long", 300, 8000, 0.04, 4800, 3, 30_000_000),
    ]
    return [dict(zip(names, row, strict=True)) for row in rows]


def gravity_demand(
    masses: Mapping[str, float],
    passengers: float,
    seed: int,
    positions: Mapping[str, tuple[float, float]] | None = None,
) -> list[Json]:
    """Shares passengers out by mass x mass / distance, with noise for each pair and direction."""
    rng, ids = np.random.default_rng(seed), list(masses)
    km = great_circle_km([(positions or {}).get(id_) or position_of(id_) or (0, 0) for id_ in ids])
    mass = np.array(list(masses.values()))
    noise = rng.normal(0, 0.25, km.shape)
    pull = np.outer(mass, mass) / km.clip(1) * (km >= _SHORTEST_MARKET_KM)
    pull *= np.exp(noise + noise.T + rng.normal(0, 0.05, km.shape))
    flows = np.rint(pull * passengers / pull.sum())
    return [
        {"origin": ids[start], "destination": ids[end], "passengers": int(flows[start, end])}
        for start, end in np.argwhere(flows > 0)
    ]


def continent(airports: int = 34, candidates: int = 5, seed: int = 0) -> Json:
    """Made-up airports over an area like the United States, the largest being the candidates."""
    rng = np.random.default_rng(seed)
    ids = [f"A{number:03}" for number in range(1, airports + 1)]
    places = rng.uniform((26, -122), (48, -71), (airports, 2)).round(3).tolist()
    positions = {id_: (place[0], place[1]) for id_, place in zip(ids, places, strict=True)}
    masses = dict(zip(ids, sorted(rng.lognormal(0, 0.7, airports), reverse=True), strict=True))
    rows = [
        {"id": id_, "latitude": north, "longitude": east, "value_of_time": int(value)}
        for (id_, (north, east)), value in zip(
            positions.items(), rng.integers(30, 70, airports), strict=True
        )
    ]
    problem = {
        "airports": rows,
        "candidates": ids[:candidates],
        "demand": gravity_demand(masses, 500_000 * airports, seed, positions),
        "fleet": three_types(),
    }
    return {"problem": problem, "options": {"seed": seed}}


def europe(seed: int = 0) -> Json:
    """A small airline's choice between Vienna, Munich and Zurich."""
    masses = {"LHR": 9, "CDG": 8, "MAD": 6, "FCO": 5, "AMS": 5, "MUC": 4}
    masses |= {"VIE": 3, "ZRH": 3, "ARN": 3, "WAW": 3, "ATH": 3, "LIS": 2}
    values = [55, 55, 40, 40, 60, 60, 55, 80, 60, 25, 25, 30]
    fleet = [
        {"id": "E190", "seats": 100, "range_km": 1800, "cost_per_seat_km": 0.085, "owned": 6},
        {"id": "A320", "seats": 180, "range_km": 5000, "cost_per_seat_km": 0.06, "owned": 8},
    ]
    problem = {
        "airports": [
            {"id": id_, "value_of_time": value} for id_, value in zip(masses, values, strict=True)
        ],
        "candidates": ["VIE", "MUC", "ZRH"],
        "demand": gravity_demand(masses, 3_000_000, seed),
        "fleet": [
            {**each, "hours_per_aircraft": 3000, "price": price}
            for each, price in zip(fleet, (2_500_000, 4_500_000), strict=True)
        ],
        "scenarios": [{"id": "growth", "demand_factor": 1.25}],
    }
    terms = [{"name": "airline_cost"}, {"name": "passenger_cost"}]
    objective = {"mode": "weighted", "terms": terms}
    return {"problem": problem, "objective": objective, "options": {"relative_gap": 1e-4}}


def paper(seed: int = 0, with_oceania: bool = False) -> Json:
    """The case of Nasrollahi and Abdi Kordani, as far as it is published.

    Airports, candidates, fleet, rules and years are theirs. Demand, its growth and the values of
    time are made up. Canberra and Auckland are out of range, so by default they get no demand.
    """
    masses = {code: mass for code, (mass, _) in _PAPER_MARKETS.items()}
    tehran = position_of("IKA") or (0, 0)
    places = {code: position_of(code) or tehran for code in masses}
    km = dict(zip(masses, great_circle_km(list(places.values())).tolist(), strict=True))
    column = {code: position for position, code in enumerate(masses)}

    def plausible(origin: str, destination: str) -> bool:
        via_iran = km[origin][0] + km[destination][0]
        reachable = with_oceania or not {origin, destination} & {"CBR", "AKL"}
        return reachable and via_iran <= _LONGEST_DETOUR * km[origin][column[destination]]

    demand = gravity_demand(masses, 60_000_000, seed, places)
    candidates = ["IKA", "IFN", "MHD", "TBZ", "SYZ"]
    growth = {"2020": 1, "2025": 1.2, "2030": 1.45}
    problem = {
        "airports": [{"id": code} for code in candidates]
        + [{"id": code, "value_of_time": value} for code, (_, value) in _PAPER_MARKETS.items()],
        "candidates": candidates,
        "home_market": "IRAN",
        "demand": [row for row in demand if plausible(row["origin"], row["destination"])],
        "fleet": three_types(),
        "scenarios": [{"id": year, "demand_factor": factor} for year, factor in growth.items()],
        "rules": {"round_trips": False, "competitive_frequency": True},
    }
    terms = [{"name": "airline_cost", "weight": 0.9}, {"name": "passenger_cost", "weight": 0.1}]
    objective = {"mode": "weighted", "normalize": True, "terms": terms}
    return {"problem": problem, "objective": objective, "options": {"relative_gap": 1e-3}}
