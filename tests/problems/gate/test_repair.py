"""The search tree for few changes, against the reference model."""

from random import Random

import pytest

from tests.problems.gate.airport import closed, flight, gate, gates_of, plan, solve_with, values

CHANGES = {"terms": [{"name": "changes"}]}


def disturbed_day(seed):
    """Any places at all are the reference: they may clash, be missing, or name a lost gate."""
    random = Random(seed)
    ids = "ABCD"[: random.randint(2, 4)]
    gates = [gate(id_, buffer_minutes=random.choice([0, 10])) for id_ in ids]
    for field, value in (("blocks", ["B"]), ("adjacent", ["B"]), ("closures", closed(60, 90))):
        if random.random() < 0.25:
            gates[0][field] = value
    flights, places = [], {}
    for number in range(random.randint(2, 8)):
        start, own = random.randrange(0, 200, 10), random.choice(ids)
        fields = random.choice(
            [
                *[{}] * 4,
                {"wide_body": True},
                {"forbidden_gates": [own]},
                {"fixed_gate": own},
                {"fixed_gate": own, "on_stand": True},
                {"min_delay_minutes": 10, "max_delay_minutes": 10},
            ]
        )
        flights.append(flight(f"F{number}", start, start + random.randrange(20, 90, 10), **fields))
        if random.random() < 0.9:
            places[f"F{number}"] = random.choice([*ids, *ids, None, "lost"])
    problem = {"gates": gates, "flights": flights}
    if random.random() < 0.25:
        problem["lanes"] = [{"id": "L", "gates": list(ids[-2:]), "separation_minutes": 5}]
    if random.random() < 0.25:
        problem["restrictions"] = [{"gate": "B", "other_gates": ["A"], "when": {"id": ["F1"]}}]
    return {"problem": problem, "objective": CHANGES, "reference_plan": plan(**places)}


@pytest.mark.parametrize("seed", range(40))
def test_it_has_the_reference_models_optimum(seed):
    request = disturbed_day(seed)
    plain = solve_with(["reference"], request)
    both = solve_with(["repair", "reference"], request)
    assert both.status == plain.status
    if plain.status != "infeasible":
        assert (both.kpis.unassigned, values(both)) == (plain.kpis.unassigned, values(plain))


def test_it_finds_and_proves_a_chain_of_displacements_alone():
    flights = [
        flight("on time", 100, 160, allowed_gates=["A"]),
        flight("late", 60, 120, allowed_gates=["A", "B"]),
        flight("next", 60, 120, allowed_gates=["B", "C"]),
        flight("last", 60, 120, allowed_gates=["C", "D"]),
    ]
    before = plan(**{"on time": "A", "late": "A", "next": "B", "last": "C"})
    problem = {"gates": [gate(id_) for id_ in "ABCD"], "flights": flights}
    request = {"problem": problem, "objective": CHANGES, "reference_plan": before}
    solution = solve_with(["repair", "counting"], request)
    assert values(solution) == [3]
    assert gates_of(solution) == {"on time": "A", "late": "B", "next": "C", "last": "D"}


def test_its_bound_on_changes_is_no_bound_on_a_sum_with_a_gain():
    flights = [flight("F", gate_preferences={"A": 1, "B": 9})]
    terms = [{"name": name} for name in ("unassigned", "changes", "preference")]
    request = {
        "problem": {"gates": [gate("A"), gate("B")], "flights": flights},
        "objective": {"mode": "weighted", "terms": terms},
        "reference_plan": plan(F="A"),
    }
    assert values(solve_with(["repair", "reference"], request)) == [0, 1, 9]
