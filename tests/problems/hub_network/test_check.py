import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import airopt
from airopt.problems.hub_network import HUB_NETWORK, HubNetworkProblem
from airopt.problems.hub_network.check.routes import routes_of
from airopt.problems.hub_network.generate import random_network
from tests.problems.hub_network.networks import awkward, line, nodes, outcomes

PLAN = {"hubs": ["B", "C"], "allocation": {"A": "B", "B": "B", "C": "C", "D": "C"}}


def check(problem, plan):
    return airopt.check(HUB_NETWORK, problem, plan)


def values(result):
    return [each.value for each in result.objectives]


def allocated(**changes):
    allocation = {**PLAN["allocation"], **changes}
    return {**PLAN, "allocation": {node: hub for node, hub in allocation.items() if hub}}


def test_each_leg_is_paid_at_its_own_factor():
    """12 ride A-B and 1 D-C; 11 cross B-C; 14 ride C-D and 1 B-A."""
    problem = line(collection=3, distribution=2, nodes=nodes(B={"fixed_cost": 100}))
    result = check(problem, PLAN)
    kpis = result.kpis
    assert result.valid
    assert (kpis.collection_cost, kpis.transfer_cost, kpis.distribution_cost) == (42, 22, 58)
    assert (kpis.fixed_cost, kpis.total_flow, kpis.two_hub_share) == (100, 17, 11 / 17)
    assert values(result) == [222, 0]
    assert [tuple(load.model_dump().values()) for load in kpis.hub_loads] == [
        ("B", 2, 12, 3, 13),
        ("C", 2, 5, 14, 15),
    ]


def test_detour_counts_the_distance_beyond_the_direct_one():
    """Through A alone, the 4 from C to D travel 12 in place of 2."""
    plan = {"hubs": ["A"], "allocation": dict.fromkeys("ABCD", "A")}
    assert values(check(line(hubs=1), plan))[1] == 40


def test_the_diagonals_count_and_a_detour_can_be_negative():
    problem = {"nodes": [{"id": "A"}, {"id": "B"}], "flow": [[1, 0], [0, 0]], "hubs": 1}
    problem |= {"distance": [[9, 1], [1, 2]], "allocation": "multiple"}
    assert values(check(problem, {"hubs": ["B"]})) == [1 + 0.75 * 2 + 1, 4 - 9]


def test_under_multiple_allocation_a_flow_takes_its_cheapest_hubs():
    """The 4 from B to D go B-D-D, though B's nearest hub is A."""
    problem = line(allocation="multiple", flow=[[0] * 4, [0, 0, 0, 4], [0] * 4, [0] * 4])
    assert values(check({**problem, "transfer": 0.9}, {"hubs": ["A", "D"]})) == [24, 0]
    assert values(check(problem, {"hubs": ["A", "D"]})) == [18, 8]


def test_of_equally_cheap_routes_the_shorter_is_taken():
    """B-A-D costs 1 + 7 x 5/7, the same as B-D."""
    flow = [[0] * 4, [0, 0, 0, 1], [0] * 4, [0] * 4]
    problem = line(allocation="multiple", flow=flow, transfer=5 / 7)
    assert values(check(problem, {"hubs": ["A", "D"]})) == pytest.approx([6, 0])


@pytest.mark.parametrize(
    ("problem", "plan", "code", "items"),
    [
        (line(hubs=3), PLAN, "hub_count", ["B", "C"]),
        (line(hubs=None, allocation="multiple"), {"hubs": []}, "hub_count", []),
        (line(), {**PLAN, "hubs": ["B", "C", "B"]}, "repeated_hub", ["B"]),
        (line(hubs=3), {**PLAN, "hubs": ["B", "C", "X"]}, "unknown_node", ["X"]),
        (line(), allocated(X="B"), "unknown_node", ["X"]),
        (line(nodes=nodes(A={"fixed_hub": True})), PLAN, "fixed_hub", ["A"]),
        (line(nodes=nodes(C={"candidate": False})), PLAN, "barred_hub", ["C"]),
        (line(), allocated(D=None), "unallocated_node", ["D"]),
        (line(), allocated(D="A"), "not_a_hub", ["D", "A"]),
        (line(), allocated(D="D"), "not_a_hub", ["D", "D"]),
        (line(), allocated(C="B"), "hub_allocated_elsewhere", ["C", "B"]),
    ],
)
def test_each_broken_rule_is_named(problem, plan, code, items):
    assert [(each.code, each.items) for each in check(problem, plan).violations] == [(code, items)]


def test_an_allocation_that_is_not_read_draws_a_warning():
    result = check(line(allocation="multiple"), PLAN)
    assert result.valid
    assert [each.code for each in result.warnings] == ["allocation_ignored"]


IDS = st.sampled_from("ABCDX")


@given(st.sampled_from(["single", "multiple"]), st.lists(IDS), st.dictionaries(IDS, IDS))
def test_any_plan_gets_a_verdict(allocation, hubs, hub_of):
    result = check(line(allocation=allocation), {"hubs": hubs, "allocation": hub_of})
    assert result.kpis.total_flow == 17 or not result.valid


@pytest.mark.parametrize("seed", range(30))
def test_passing_over_far_hubs_loses_no_cheapest_route(seed):
    """Twelve hubs among fourteen nodes, against every pair of hubs for every flow."""
    problem = awkward(seed, 14, "multiple") | {"hubs": 12}
    for row, node in enumerate(problem["nodes"]):
        node.update(candidate=row < 12, fixed_hub=False)
    [expected] = outcomes(problem)
    result = airopt.check(HUB_NETWORK, problem, {"hubs": list(range(12))})
    assert {each.name: each.value for each in result.objectives} == pytest.approx(expected)


@pytest.mark.parametrize("density", [0.02, 1])
@pytest.mark.parametrize("distances", ["great circles", "given", "random"])
@pytest.mark.parametrize("transfer", [0.1, 1])
def test_a_large_network_gets_every_cheapest_route(transfer, distances, density, monkeypatch):
    monkeypatch.setitem(routes_of.__globals__, "_NEAREST_HUBS", 5)
    problem = random_network(30, hubs=25, allocation="multiple", transfer=transfer)["problem"]
    random = np.random.default_rng(0)
    distance = HubNetworkProblem(**problem).distance_matrix()
    if distances != "great circles":
        noise = random.uniform(0.8, 1.2, distance.shape)
        distance = distance * noise if distances == "given" else (100 * noise - 79).round()
        problem["distance"] = distance.tolist()
    problem["flow"] = (problem["flow"] * (random.random(distance.shape) < density)).tolist()
    for row, node in enumerate(problem["nodes"]):
        node.update(candidate=row < 25, fixed_hub=False)
    stated = {**problem, "distance": distance.tolist(), "collection": 1, "distribution": 1}
    [expected] = outcomes(stated)
    result = check(problem, {"hubs": [node["id"] for node in problem["nodes"][:25]]})
    assert {each.name: each.value for each in result.objectives} == pytest.approx(expected)


def test_rounding_is_no_detour():
    places = [{"id": row, "latitude": 3.7 * row**1.3, "longitude": 10} for row in range(9)]
    flow = [[0] * 8 + [1e15]] + [[0] * 9] * 8
    problem = {"nodes": places, "flow": flow, "hubs": 1, "allocation": "multiple"}
    assert {check(problem, {"hubs": [hub]}).kpis.detour for hub in range(9)} == {0}
