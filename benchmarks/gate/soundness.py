"""Generated requests with every rule, and with weights and scores that lie far apart."""

from itertools import product
from random import Random

from airopt.problems.gate import GATE
from airopt.problems.gate.generate import _visit

SHUFFLED = ("gates", "flights", "counters", "transfers")
_SIZES = (1e-3, 0.35, 1, 7, 1e4, 1e9, 1e12)


def request(seed, most_flights=22):
    random = Random(seed)
    uses = {rule for rule in _OPTIONAL if random.random() < 0.3}
    ids = [f"G{n}" for n in range(random.randint(4, 7))]
    unit = random.choice([1, 5, 10])
    gates = [_gate(random, ids, row, uses) for row in range(len(ids))]
    flights = [_flight(random, n, ids, uses, unit) for n in range(random.randint(8, most_flights))]
    rules = {
        "buffer_minutes": random.choice([0, 10, 7]),
        "delay_step_minutes": 5,
        "allow_unassigned": random.random() < 0.9,
        "charge_every_counter": random.random() < 0.5,
        "unassigned_transfer_minutes": random.choice([None, 0]),
    }
    problem = {"gates": gates, "flights": flights, "rules": rules}
    if "balance" in uses:
        rules["terminal_balance"] = {"period_minutes": 120, "max_difference": random.randint(1, 2)}
    if "counters" in uses:
        problem["counters"] = [_counter(random, n, ids) for n in range(4)]
    problem["transfer_times"] = [
        {"from_terminal": a, "to_terminal": b, "minutes": random.randint(5, 60)}
        for a, b in product("TU", "TU")
    ]
    problem["transfers"] = [
        {"from_flight": a["id"], "to_flight": b["id"], "passengers": random.randint(1, 40)}
        for a, b in (random.choices(flights, k=2) for _ in range(8))
    ]
    names = random.sample([each.name for each in GATE.measures], random.randint(1, 3))
    objective = {
        "mode": random.choice(["lexicographic", "weighted", "weighted", "pareto"]),
        "terms": [{"name": name, "weight": random.choice(_SIZES)} for name in names],
    }
    before = [{"flight": each["id"], "gate": random.choice(ids)} for each in flights[2:]]
    return {"problem": problem, "objective": objective, "reference_plan": {"assignments": before}}


_OPTIONAL = ["adjacent", "blocks", "closures", "accepts", "delays", "groups", "balance", "counters"]


def _gate(random, ids, row, uses):
    gate = {"id": ids[row], "terminal": "TU"[row % 2], "remote": row > 3}
    for relation in sorted(uses & {"adjacent", "blocks"}):
        gate[relation] = [other for other in ids[:row] if random.random() < 0.2]
    if "closures" in uses and random.random() < 0.4:
        span = _visit(0, random.randrange(0, 400, 10), 60, 0)
        gate["closures"] = [{"start": span["arrival"], "end": span["departure"]}]
    if "accepts" in uses:
        gate["accepts"] = {"size": random.sample("SML", 2)}
    return gate


def _flight(random, number, ids, uses, unit):
    flight = _visit(
        number,
        random.randrange(0, 400, unit),
        random.randrange(30, 180, unit),
        random.choice([0, 1, 90, 150, 280]),
        attributes={"size": random.choice("SML")},
        wide_body=random.random() < 0.3,
        priority=random.choice([1e-3, 1, 1, 1e4]),
        gate_preferences={id_: random.choice([-1e5, 1e-3, 1, 3, 1 / 3]) for id_ in ids[::2]},
    )
    if "delays" in uses and random.random() < 0.6:
        flight.update(min_delay_minutes=random.choice([0, 0, 3]), max_delay_minutes=20)
    if "groups" in uses:
        flight["terminal_group"] = random.choice(["x", "y", "z", None])
    return flight


def _counter(random, number, ids):
    return {
        "id": f"C{number}",
        "terminal": "TU"[number % 2],
        "capacity": random.choice([100, 200, 300]),
        "walk_meters": {id_: random.choice([1e-3, 20, 35.5, 1e5]) for id_ in ids},
    }
