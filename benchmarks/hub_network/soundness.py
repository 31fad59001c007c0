"""Hostile requests for `python -m benchmarks.soundness hub-network`."""

import numpy as np

SHUFFLED = ("demand",)  # the order of the nodes is that of the distance matrix


def request(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(7, 13))

    def spread(shape):
        """Ordinary values, a few that are far out, or every magnitude at once."""
        wild = random.random(shape) < random.choice([0, 0.03, 0.15, 1], p=[0.4, 0.3, 0.2, 0.1])
        return np.where(wild, 10 ** random.uniform(-3, 12, shape), random.uniform(1, 99, shape))

    costs = spread(size) * random.choice([0, 1, 300])
    roles = random.choice(["free", "barred", "fixed"], size, p=[0.85, 0.1, 0.05]).tolist()
    nodes = [
        {"id": f"N{row}", "fixed_cost": cost, "candidate": r != "barred", "fixed_hub": r == "fixed"}
        for row, (cost, r) in enumerate(zip(costs.tolist(), roles, strict=True))
    ]
    flow = spread((size, size))
    pairs = [[0, 1], *np.argwhere(random.random(flow.shape) < random.choice([0.2, 0.6])).tolist()]
    problem = {
        "nodes": nodes,
        "demand": [
            {"origin": f"N{one}", "destination": f"N{two}", "passengers": float(flow[one, two])}
            for one, two in sorted(set(map(tuple, pairs)))
        ],
        "hubs": None if random.random() < 0.3 else int(random.integers(2, 6)),
        "allocation": ("single", "multiple")[seed % 2],
        "collection": float(random.choice([0, 1e-3, 1, 1, 3, 1e6])),
        "transfer": float(random.choice([0, 0.2, 0.75, 0.75, 1, 2])),
        "distribution": float(random.choice([1, 1, 2, 1e3])),
    }
    shape = random.choice(["globe", "meridian", "plane", "any"])
    if shape in ("globe", "meridian"):
        for node in nodes:
            node["latitude"] = random.uniform(-80, 80)
            node["longitude"] = random.uniform(-180, 180) if shape == "globe" else 10
    else:
        points = random.uniform(0, 100, (size, 2))
        distance = np.linalg.norm(points[:, None] - points, axis=2)
        distance[random.random(flow.shape) < random.choice([0, 0.05])] = 999_999_999
        problem["distance"] = (distance if shape == "plane" else spread(flow.shape)).tolist()

    names = random.permutation(["cost", "detour"]).tolist()[: random.integers(1, 3)]
    objective = {
        "mode": str(random.choice(["lexicographic", "weighted", "pareto"])),
        "terms": [{"name": name, "weight": 10 ** random.uniform(-3, 9)} for name in names],
        "normalize": bool(random.integers(2)),
    }
    old = {"hubs": [f"N{row}" for row in random.choice(size, 3, replace=False)]}
    reference = {"reference_plan": old} if random.random() < 0.3 else {}
    return {"problem": problem, "objective": objective, **reference}
