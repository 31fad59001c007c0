"""Generated requests with every rule, and with weights and scores that lie far apart."""

from datetime import datetime, timedelta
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
    add_stand_rules(problem, random, {r for r in STAND_RULES if random.random() < 0.25}, minutes=30)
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


STAND_RULES = [
    "towing",
    "sizes",
    "restrictions",
    "lanes",
    "buffers",
    "facts",
    "ground",
    "windows",
    "scores",
]


def add_stand_rules(problem, random, uses, minutes):
    """Adds these rules to a problem whose stays last a few times so many minutes."""
    gates, flights, rules = problem["gates"], problem["flights"], problem["rules"]
    ids = [gate["id"] for gate in gates]

    def some(rows, chance=0.4):
        return [row for row in rows if random.random() < chance]

    for gate in some(gates, 0.3):
        gate["optional"] = True
    for flight in flights:
        flight["aircraft_type"] = random.choice(["A320", "320", "B77W", "A388", None])
    if "sizes" in uses:
        for gate in some(gates):
            gate.update(
                random.choice([{"max_code": "E"}, {"max_length_meters": 73}, {"automatic": False}])
            )
    if "restrictions" in uses and ids[1:]:
        problem["restrictions"] = [
            {
                "gate": gate,
                "other_gates": others,
                "above_wingspan_meters": random.choice([None, 36]),
                "when": random.choice([{}, {"size": ["S", "M*"]}]),
                "max_wingspan_meters": random.choice([None, 36]),
            }
            for gate, *others in (random.sample(ids, min(len(ids), size)) for size in (2, 3))
        ]
    if "lanes" in uses:
        problem["lanes"] = [
            {
                "id": f"L{n}",
                "gates": some(ids, 0.6) or ids,
                "separation_minutes": random.choice([3, 5, 10]),
                "soft": random.random() < 0.5,
            }
            for n in range(random.randint(1, 2))
        ]
    if "buffers" in uses:
        for gate in some(gates):
            gate["buffer_minutes"] = random.choice([0, 5, 12])
        for closure in some([each for gate in gates for each in gate.get("closures", ())]):
            closure["blocks"] = True
    if "ground" in uses:
        for flight in some(flights, 0.7):
            flight.update(
                min_ground_minutes=random.choice([1, 2, 3]) * minutes, max_delay_minutes=10
            )
    if "facts" in uses:
        for flight in some(flights, 2.2 / len(flights)):
            lists = {"allowed_gates": None, "forbidden_gates": [], "min_delay_minutes": 0}
            flight.update(lists, fixed_gate=random.choice(ids[:3]), on_stand=True)
    if "scores" in uses:
        problem["preferences"] = [
            {"when": when, "gates": some(ids) or ids, "score": random.choice([-1, 2.5, 7])}
            for when in ({"size": ["S"]}, {"aircraft_type": ["A3*"]}, {})
        ]
    if "windows" in uses:
        rules["counter_windows"] = [
            {"kind": "belt", "anchor": "arrival", "from_minutes": 5, "to_minutes": 3 * minutes},
            {
                "kind": "desk",
                "anchor": "departure",
                "from_minutes": 6 * minutes,
                "to_minutes": minutes,
            },
        ]
        for counter in problem.get("counters", ()):
            counter.update(
                kind=random.choice(["belt", "belt", "desk", None]), max_flights=random.randint(1, 2)
            )
    if "towing" in uses:
        _add_towing(problem, random, some, minutes)


def _add_towing(problem, random, some, minutes):
    problem["rules"]["towing"] = {
        "min_stay_minutes": random.choice([2, 4, 5]) * minutes,
        "disembark_minutes": minutes,
        "board_minutes": minutes,
        "tugs": random.choice([None, 0, 1, 1, 2]),
        "tow_minutes": minutes,
    }
    for gate in some(problem["gates"]):
        gate["uses"] = random.sample(["arrival", "departure", "parking"], random.randint(1, 2))
    for flight in some(problem["flights"]):
        flight.update(arrival_passengers=random.choice([0, 70]), departure_passengers=40)
        flight["arrival_attributes"] = {"size": random.choice("SML")}
    for flight in some(problem["flights"], 0.2):
        stay = datetime.fromisoformat(flight["departure"]) - datetime.fromisoformat(
            flight["arrival"]
        )
        may_move = stay >= timedelta(minutes=2 * minutes) and not flight.get("fixed_gate")
        flight["tow"] = "required" if may_move else "never"
