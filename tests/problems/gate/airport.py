"""Short ways to write tiny airports, and every plan of one."""

from datetime import datetime, timedelta
from itertools import combinations, pairwise, product
from math import prod
from random import Random

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.gate import GATE, GatePlan, GateProblem
from airopt.problems.gate.solver import METHODS
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.validation.segments import Segments
from airopt.solving.runner import run_request
from benchmarks.gate.soundness import STAND_RULES, add_stand_rules

NAMES = [measure.name for measure in GATE.measures]


def at(minute):
    return f"{datetime(2027, 3, 1) + timedelta(minutes=minute):%Y-%m-%dT%H:%M}"


def gate(id_, **fields):
    return {"id": id_, **fields}


def flight(id_, arrival=0, departure=60, **fields):
    return {"id": id_, "arrival": at(arrival), "departure": at(departure), **fields}


def counter(id_, capacity, terminal="T", **walk_meters):
    return {"id": id_, "terminal": terminal, "capacity": capacity, "walk_meters": walk_meters}


def closed(start, end):
    return [{"start": at(start), "end": at(end)}]


def plan(**places):
    """Each flight's gate, or (gate, start, counters...), or None."""
    rows = {f: (p, None) if isinstance(p, str) else p for f, p in places.items() if p}
    return {
        "assignments": [
            {"flight": f, "gate": g, "start": None if s is None else at(s), "counters": held}
            for f, (g, s, *held) in rows.items()
        ],
        "unassigned": [{"flight": f} for f in places if f not in rows],
    }


def towed(flight_, *places):
    """A plan of one flight, from its (gate, start, counters...) in turn."""
    return {
        "assignments": [row for each in places for row in plan(**{flight_: each})["assignments"]]
    }


def towing(**fields):
    return {
        "towing": {"min_stay_minutes": 300, "disembark_minutes": 60, "board_minutes": 90, **fields}
    }


def solve(problem, *names, **request):
    objective = {"terms": [{"name": name} for name in names]}
    options = {"time_limit_seconds": 200}
    return airopt.solve(
        GATE, {"problem": problem, "objective": objective, "options": options, **request}
    )


def solve_with(methods, request, seconds=200):
    """With only these methods switched on."""
    request = {**request, "options": {"time_limit_seconds": seconds}}
    without = {each.name for each in METHODS} - set(methods)
    return run_request(GATE, parse_request(GATE, request), without=without)


def tune(patch, **values):
    for name, value in values.items():
        assert hasattr(PARAMS, name)
        patch.setitem(vars(PARAMS), name, value)


def values(solution):
    assert solution.status == "optimal"
    return [each.value for each in solution.objectives]


def gates_of(solution):
    return {each.flight: each.gate for each in solution.plan.assignments}


def _places(problem, visit):
    """Each way to place a visit, as its rows of a plan. Many break a rule."""
    yield []
    delays = range(visit.min_delay_minutes, visit.max_delay_minutes + 1)
    delays = [each for each in delays if each % problem.rules.delay_step_minutes == 0]
    for pattern, delay in product(Segments(problem).patterns(visit), delays):
        for rows in product(*(_rows(problem, segment, delay) for segment in pattern)):
            if all(a["gate"] != b["gate"] for a, b in pairwise(rows)):
                yield list(rows)


def _rows(problem, segment, delay):
    start = problem.clock.time(segment.times(delay)[0])
    for stand in problem.gates:
        own = [
            c.id for c in problem.counters if c.terminal == stand.terminal and segment.passengers
        ]
        for held in (c for size in range(len(own) + 1) for c in combinations(own, size)):
            yield {"flight": segment.flight.id, "gate": stand.id, "start": start, "counters": held}


def outcomes(problem, reference=None):
    """The checker's objective values of every valid plan."""
    problem = GateProblem.model_validate(problem)
    reference = reference and GatePlan.model_validate(reference)
    # Adding a flight can mend these, but no other rule.
    open_ended = {"terminal_balance"}
    partial = [([], [])]
    for count, visit in enumerate(problem.flights, start=1):
        so_far = problem.model_copy(update={"flights": problem.flights[:count]})
        grown, found = [], []
        for (stays, left), place in product(partial, list(_places(problem, visit))):
            both = ([*stays, *place], left) if place else (stays, [*left, {"flight": visit.id}])
            trial = GatePlan(assignments=both[0], unassigned=both[1])
            verdict = GATE.check(so_far, trial, reference)
            if all(each.code in open_ended for each in verdict.violations):
                grown.append(both)
            if not verdict.violations:
                found.append(verdict.objectives)
        partial = grown
    return found


def random_airport(seed, most_plans=500):
    """A problem with a random mix of rules, and a reference plan for it."""
    random = Random(seed)
    uses = {rule for rule in STAND_RULES if random.random() < 0.3}
    while True:
        problem = _random_problem(random)
        add_stand_rules(problem, random, uses, minutes=5)
        parsed = GateProblem.model_validate(problem)
        if prod(len(list(_places(parsed, each))) for each in parsed.flights) <= most_plans:
            ids = [*(each["id"] for each in problem["gates"]), None, "gone"]
            before = {each["id"]: random.choice(ids) for each in problem["flights"][1:]}
            reference = plan(**before)
            if "towing" in problem["rules"] and reference["assignments"]:
                towed = {**reference["assignments"][0], "gate": ids[0], "start": at(999)}
                reference["assignments"].append(towed)
            return problem, reference


def _random_problem(random):
    def sometimes(chance=0.3):
        return random.random() < chance

    ids = [f"G{n}" for n in range(random.randint(1, 4))]
    uses = {rule for rule in _RULES if sometimes()}
    unit = random.choice([5, 10, 7])
    gates = [gate(id_, terminal=random.choice("TTU"), remote=sometimes(0.2)) for id_ in ids]
    for row, each in enumerate(gates):
        for relation in sorted(uses & {"adjacent", "blocks"}):
            each[relation] = [other for other in ids[:row] if sometimes(0.6)]
        if "closures" in uses and sometimes(0.5):
            each["closures"] = closed(start := unit * random.randint(0, 8), start + unit)
        if "accepts" in uses and sometimes(0.5):
            each["accepts"] = {"size": random.sample("SML", 2)}
    flights = [
        _random_flight(random, f"F{n}", ids, uses, unit) for n in range(random.randint(2, 5))
    ]
    rules = {
        "buffer_minutes": random.choice([0, 0, unit, 3]),
        "delay_step_minutes": random.choice([5, 5, 10]),
        "allow_unassigned": not sometimes(0.2),
        "max_counters_per_flight": random.randint(1, 3),
        "charge_every_counter": sometimes(0.5),
        "congestion_period_minutes": random.choice([20, 240]),
        "comfortable_gap_minutes": random.choice([10, 45]),
        "unassigned_transfer_minutes": random.choice([None, 0, 25]),
    }
    problem = {"gates": gates, "flights": flights, "rules": rules}
    if "balance" in uses:
        period, difference = random.choice([20, 60]), random.choice([0, 1, 1])
        rules["terminal_balance"] = {"period_minutes": period, "max_difference": difference}
    if "counters" in uses:
        problem["counters"] = [
            counter(
                f"C{n}",
                random.choice([60, 100, 200]),
                random.choice(gates)["terminal"],
                **{id_: random.choice([1.5, 10, 10, 30]) for id_ in ids},
            )
            for n in range(random.randint(1, 3))
        ]
    problem["transfer_times"] = [
        {"from_terminal": a, "to_terminal": b, "minutes": random.randint(5, 40), "category": c}
        for a, b, c in product("TU", "TU", [None, "intl"])
        if c is None or sometimes(0.5)
    ]
    problem["transfers"] = [
        {
            "from_flight": random.choice(flights)["id"],
            "to_flight": random.choice(flights)["id"],
            "passengers": random.randint(1, 9),
            "category": random.choice([None, "intl"]),
        }
        for _ in range(random.randint(0, 4))
    ]
    return problem


_RULES = [
    "adjacent",
    "blocks",
    "closures",
    "accepts",
    "delays",
    "lists",
    "groups",
    "balance",
    "counters",
]


def _random_flight(random, id_, gates, uses, unit):
    arrival = unit * random.randint(0, 8)
    visit = flight(
        id_,
        arrival,
        arrival + unit * random.randint(1, 4),
        passengers=random.choice([0, 50, 90, 150]),
        attributes={"size": random.choice("SML")},
        wide_body=random.random() < 0.4,
        equipment=random.sample(["lift", "stairs"], random.choice([0, 0, 1, 2])),
        priority=random.choice([1, 2, 0.5]),
        gate_preferences={g: random.choice([-2, 1, 3, 4.25, 1 / 3]) for g in gates[::2]},
    )
    if "delays" in uses and random.random() < 0.6:
        visit.update(min_delay_minutes=random.choice([0, 0, 3]), max_delay_minutes=12)
    if "groups" in uses:
        visit["terminal_group"] = random.choice(["x", "x", "y", None])
    if "lists" in uses:
        field = random.choice(["allowed_gates", "forbidden_gates", "fixed_gate", None])
        if field:
            named = random.sample(gates, max(1, len(gates) // 2))
            visit[field] = named[0] if field == "fixed_gate" else named
    return visit
