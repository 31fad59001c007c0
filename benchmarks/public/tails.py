"""A generated tail-assignment instance that is published with its CPLEX solution, as OPL data."""

import re
from datetime import datetime, timedelta

from benchmarks.public.source import Source, request, written

_START = datetime(2027, 3, 1)  # made up: the file counts minutes


def _tuples(text, name):
    (body,) = re.findall(rf"\b{name}\s*=([^;]*?)(?:;|\Z)", text)
    return [each.strip(", ").split(",") for each in re.findall(r"[<\[]([^<>\[\]]+)[>\]]", body)]


def _case(folder):
    text = folder.text("p40-h30.dat")
    starts, flights = _tuples(text, "Aircraft"), _tuples(text, "Flight")
    if len(flights) != 1490:
        raise ValueError(f"it has {len(flights)} flights, so it is another instance")
    tails = [f"T{number}" for number, _ in starts]
    problem = {
        "flights": [
            {
                "id": f"F{number}",
                "origin": origin,
                "destination": destination,
                "departure": written(_START + timedelta(minutes=float(leaves))),
                "arrival": written(_START + timedelta(minutes=float(lands))),
                "aircraft_costs": {
                    tail: round(float(cost)) for tail, cost in zip(tails, costs, strict=True)
                },
            }
            for (number, origin, destination, leaves, lands), costs in zip(
                flights, _tuples(text, "Cost"), strict=True
            )
        ],
        "fleets": [{"id": "jet", "turn_minutes": 30}],
        "aircraft": [{"id": f"T{n}", "fleet": "jet", "location": place} for n, place in starts],
    }
    return request(problem, ["uncovered", "cost"], 30)


SOURCE = Source(
    "tail-assignment",
    "github.com/Imdbn/Tail-Assignment-, as the instance with p=40, h=30 and 1,490 flights",
    {"crew-tails-1490": _case},
)
