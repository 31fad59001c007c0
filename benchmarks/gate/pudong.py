"""Requests from the Pudong tables in the folder of public data."""

import csv
from datetime import datetime, timedelta
from random import Random

WIDE_BODIES = {"332", "333", "33E", "33H", "33L", "773"}
DAYS = ("2018-01-19", "2018-01-20", "2018-01-21")


def pudong(data, day=None):
    """The turns that arrive or depart on a day; without one, all of them."""
    gates, turns = (_rows(data / "data" / "pudong" / name) for name in ("gates.csv", "turns.csv"))
    turns = [t for t in turns if day in (None, t["arrival"][:10], t["departure"][:10])]
    return {
        "problem": {
            "timezone": "Asia/Shanghai",
            "gates": [_gate(row) for row in gates],
            "flights": [_flight(row) for row in turns],
            "rules": {"buffer_minutes": 45},
        },
        "objective": {"terms": [{"name": "unassigned"}, {"name": "gates_used"}]},
    }


def one_flight_late(request, plan, seed):
    """The request to replan with the fewest changes, after a flight with a gate is delayed."""
    random = Random(seed)
    late = random.choice(sorted(each["flight"] for each in plan["assignments"]))
    delay = timedelta(minutes=random.choice([30, 60, 90, 120]))

    def now(flight):
        ends = ("arrival", "departure") if flight["id"] == late else ()
        return flight | {e: (datetime.fromisoformat(flight[e]) + delay).isoformat() for e in ends}

    return {
        "problem": request["problem"] | {"flights": list(map(now, request["problem"]["flights"]))},
        "objective": {"terms": [{"name": "unassigned"}, {"name": "changes"}]},
        "reference_plan": plan,
    }


def _rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _gate(row):
    accepts = {
        "body": [row["body"]],
        "arrival_type": [each for each in "DI" if each in row["arrival_types"]],
        "departure_type": [each for each in "DI" if each in row["departure_types"]],
    }
    return {"id": row["id"], "terminal": row["terminal"], "accepts": accepts}


def _flight(row):
    attributes = {name: row[name] for name in ("arrival_type", "departure_type")}
    attributes["body"] = "W" if row["aircraft"] in WIDE_BODIES else "N"
    return {
        **{name: row[name] for name in ("id", "arrival", "departure")},
        "attributes": attributes,
    }
