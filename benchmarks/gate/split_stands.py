"""A real day at an airport where some stands take one large aircraft or two small ones."""

import csv


def split_stands(data):
    folder = data / "data" / "split-stands"
    stands, turns = (_rows(folder / name) for name in ("stands.csv", "turns.csv"))
    gates = []
    for stand in stands:
        halves = [stand["id"] + side for side in "LR"] if stand["kind"] == "3" else []
        size = "1" if stand["kind"] == "1" else "2"
        gates.append({"id": stand["id"], "accepts": {"size": [size]}, "blocks": halves})
        gates += [{"id": half, "accepts": {"size": ["1"]}} for half in halves]
    flights = [{"attributes": {"size": turn.pop("size")}, **turn} for turn in turns]
    return {
        "problem": {"gates": gates, "flights": flights, "rules": {"buffer_minutes": 15}},
        "objective": {"terms": [{"name": "unassigned"}, {"name": "gates_used"}]},
        "options": {"time_limit_seconds": 20},
    }


def _rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
