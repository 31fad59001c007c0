"""Small networks, and every plan's objectives counted straight from the definitions."""

from itertools import combinations, product

import numpy as np

import airopt
from airopt.problems.hub_network import HUB_NETWORK

ALLOCATIONS = ["single", "multiple"]
PATIENT = {"time_limit_seconds": 250}


def line(**changes):
    """Four nodes on a road at 0, 1, 5 and 7, with traffic between the ends and next door."""
    places = [0, 1, 5, 7]
    return {
        "nodes": [{"id": id_} for id_ in "ABCD"],
        "flow": [[0, 2, 0, 10], [0, 0, 0, 0], [0, 0, 0, 4], [1, 0, 0, 0]],
        "distance": [[abs(one - two) for two in places] for one in places],
        "hubs": 2,
        "transfer": 0.5,
        **changes,
    }


def nodes(**extras):
    """The nodes of `line`, with extra fields by id."""
    return [{"id": id_, **extras.get(id_, {})} for id_ in "ABCD"]


def solve(problem, **request):
    return airopt.solve(HUB_NETWORK, {"problem": problem, **request})


def awkward(seed, size, allocation):
    """Whole numbers, so ties abound; distances of every shape; any of the rules."""
    random = np.random.default_rng(seed)
    distance = random.integers(0, random.choice([4, 30]), (size, size))
    shape = random.choice(["metric", "symmetric", "any"])
    if shape == "metric":
        points = random.integers(0, 20, (size, 2))
        distance = np.abs(points[:, None] - points).sum(axis=2)
    elif shape == "symmetric":
        distance = distance + distance.T
    if random.random() < 0.5:
        np.fill_diagonal(distance, 0)
    flow = random.integers(0, 10, (size, size)) * (random.random((size, size)) < 0.8)
    roles = random.choice(["free", "barred", "fixed"], size, p=[0.8, 0.12, 0.08]).tolist()
    costs = random.integers(0, random.choice([1, 100, 600]), size).tolist()
    return {
        "nodes": [
            {"id": row, "fixed_cost": cost, "candidate": r != "barred", "fixed_hub": r == "fixed"}
            for row, (cost, r) in enumerate(zip(costs, roles, strict=True))
        ],
        "flow": flow.tolist(),
        "distance": distance.tolist(),
        "hubs": None if random.random() < 0.35 else int(random.integers(1, min(size, 4) + 1)),
        "allocation": allocation,
        "collection": float(random.choice([0, 1, 1, 3])),
        "transfer": float(random.choice([0, 0.25, 0.75, 1, 2])),
        "distribution": float(random.choice([0.5, 1, 1, 2])),
    }


def outcomes(problem):
    everyone = range(len(problem["nodes"]))
    fixed = {row for row in everyone if problem["nodes"][row]["fixed_hub"]}
    candidates = [row for row in everyone if problem["nodes"][row]["candidate"]]
    costs, lengths = _all_routes(problem)
    flow = np.array(problem["flow"])
    origin, end = np.indices(flow.shape)
    for count in [problem["hubs"]] if problem["hubs"] else range(1, len(candidates) + 1):
        for hubs in (each for each in combinations(candidates, count) if fixed <= set(each)):
            fixed_cost = sum(problem["nodes"][hub]["fixed_cost"] for hub in hubs)
            for first, last in _ways_to_route(problem, hubs, costs, lengths):
                route = (origin, end, first, last)
                yield {
                    "cost": fixed_cost + (flow * costs[route]).sum(),
                    "detour": (flow * (lengths[route] - problem["distance"])).sum(),
                }


def _all_routes(problem):
    """Cost and length by origin, destination, first hub and last hub."""
    distance = np.array(problem["distance"], dtype=float)
    legs = distance[:, None, :, None], distance[None, None], distance.T[None, :, None, :]
    factors = (problem[name] for name in ("collection", "transfer", "distribution"))
    return sum(factor * leg for factor, leg in zip(factors, legs, strict=True)), sum(legs)


def _ways_to_route(problem, hubs, costs, lengths):
    size = len(costs)
    if problem["allocation"] == "single":
        for hub_of in product(*([node] if node in hubs else hubs for node in range(size))):
            yield np.array(hub_of)[:, None], np.array(hub_of)
        return
    first, last = np.array(list(product(hubs, repeat=2))).T
    cheapest = np.lexsort((lengths[:, :, first, last], costs[:, :, first, last]))[..., 0]
    yield first[cheapest], last[cheapest]
