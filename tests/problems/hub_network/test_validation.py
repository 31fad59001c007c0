import pytest

import airopt
from airopt.problems.hub_network import HUB_NETWORK, HubNetworkProblem
from tests.problems.hub_network.networks import line, nodes


def trip(origin, destination, passengers=1):
    return {"origin": origin, "destination": destination, "passengers": passengers}


def airports(*rows):
    return {"nodes": list(rows), "demand": [trip(rows[0]["id"], rows[-1]["id"])], "hubs": 1}


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (line(nodes=[]), "/nodes", "at least one node"),
        (line(nodes=[{"id": id_} for id_ in "ABCA"]), "/nodes/3/id", "'A' is listed twice"),
        (line(hubs=0), "/hubs", "greater than or equal to 1"),
        (line(hubs=5), "/hubs", "only 4"),
        (line(flow=None), "/flow", "no traffic"),
        (line(demand=[trip("A", "B")]), "/demand", "not both"),
        (line(flow=[[0] * 4] * 3), "/flow", "rows (3)"),
        (line(distance=[[0] * 4] * 3 + [[0]]), "/distance/3", "node 'D'"),
        (line(flow=[[0] * 4] * 3 + [[0, 0, -1, 0]]), "/flow/3/2", "-1"),
        (line(flow=[[0] * 4] * 3 + [[0, None, 0, 0]]), "/flow/3/1", "must be a number"),
        (line(distance=[[0] * 4] * 3 + [[float("inf"), 0, 0, 0]]), "/distance/3/0", "finite"),
        (line(flow=None, demand=[trip("A", "X")]), "/demand/0/destination", "'X'"),
        (line(flow=None, demand=[trip("A", "B")] * 2), "/demand/1", "listed twice"),
        (line(transfer=-1), "/transfer", "greater than or equal to 0"),
        (
            line(nodes=nodes(B={"fixed_hub": True, "candidate": False})),
            "/nodes/1/fixed_hub",
            "'B' is a fixed_hub",
        ),
        (airports({"id": "JFK"}, {"id": "ZZ9"}), "/nodes/1/id", "'ZZ9' has an unknown"),
        (airports({"id": "JFK", "latitude": 40}), "/nodes/0/longitude", "no longitude"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(problem, pointer, words):
    with pytest.raises(airopt.InputError) as refusal:
        airopt.check(HUB_NETWORK, problem)
    [fault] = refusal.value.faults
    assert fault.pointer == "/problem" + pointer
    assert words in fault.message


def test_distances_come_from_codes_and_coordinates():
    equator = {"id": "Gulf", "latitude": 0, "longitude": 0}
    pole = {"id": "Pole", "latitude": 90, "longitude": 0}
    problem = HubNetworkProblem(**airports({"id": "JFK"}, {"id": "LAX"}, equator, pole))
    distance = problem.distance_matrix()
    assert (distance[0, 1], distance[2, 3]) == pytest.approx((3974, 10008), abs=2)


def test_demand_rows_count_in_their_own_direction_only():
    problem = HubNetworkProblem(**line(flow=None, demand=[trip("B", "A", 3), trip("C", "C", 2)]))
    assert problem.flow_matrix().tolist() == [[0] * 4, [3, 0, 0, 0], [0, 0, 2, 0], [0] * 4]


def test_hubs_that_nothing_limits_draw_a_warning():
    assert [each.code for each in airopt.check(HUB_NETWORK, line(hubs=None)).warnings] == [
        "free_hubs"
    ]
    assert not airopt.check(HUB_NETWORK, line()).warnings


def at(id_, latitude, longitude):
    return {"id": id_, "latitude": latitude, "longitude": longitude}


def codes(text):
    return [{"id": id_} for id_ in text.split()]


@pytest.mark.parametrize(
    ("problem", "warnings"),
    [
        (airports(*codes("BER MUN HAM COL")), {"far_airport": ["MUN"]}),
        (airports(*codes("BER HAM"), at("MUN", 48.1, 11.6)), {"position_unlike_airport": ["MUN"]}),
        (airports(*codes("LHR JFK SIN SYD DXB GRU")), {}),
        (airports(at("FRA", 0, 0), *codes("MUC HAM")), {"zero_position": ["FRA"]}),
        (airports(at("FRA", 8.57, 50.03), *codes("MUC")), {"position_unlike_airport": ["FRA"]}),
        (airports(at("FRA", 50.11, 8.68), *codes("MUC")), {}),
        (airports(at("muc", 48.35, 11.79), *codes("MUC")), {"ids_differ_in_case": ["muc", "MUC"]}),
        (
            airports(*codes("FRA MUC")) | {"distance": [[0, 0], [300, 0]]},
            {"zero_distance": ["FRA", "MUC"]},
        ),
        (airports(*codes("BER MUN HAM")) | {"distance": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}, {}),
    ],
)
def test_places_and_distances_that_are_probably_not_meant_draw_a_warning(problem, warnings):
    found = airopt.check(HUB_NETWORK, problem).warnings
    assert {each.code: each.items for each in found} == warnings


@pytest.mark.parametrize("name", HUB_NETWORK.examples)
def test_no_example_has_a_doubtful_place(name):
    found = airopt.check(HUB_NETWORK, airopt.example(HUB_NETWORK, name)["problem"]).warnings
    assert {each.code for each in found} <= {"free_hubs"}


def test_a_node_has_a_name_only_where_one_was_given():
    rows = HubNetworkProblem(**line(nodes=nodes(A={"name": "Aachen"}))).model_dump()["nodes"]
    assert (rows[0]["name"], "name" in rows[1]) == ("Aachen", False)
