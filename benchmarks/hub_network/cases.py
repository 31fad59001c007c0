"""The hub network's targets. `findings.py` runs every row of the table of published optima."""

from airopt.problems.hub_network.generate import random_network
from benchmarks.case import Case, public_case
from benchmarks.hub_network.baseline import textbook_flow_model
from benchmarks.hub_network.published import request_of

FRONT = {"mode": "pareto", "terms": [{"name": "cost"}, {"name": "detour"}], "max_points": 10}


def scaled(factor):
    """The flows grow with the square of the nodes, and so does the request."""
    return random_network(25 * factor, hubs=5)


def _crowded(seed, _):
    """A few flows among the most nodes allowed, nearly all of them hubs that save nothing."""
    nodes = random_network(1000, seed)["problem"]["nodes"]
    demand = [
        {"origin": one["id"], "destination": two["id"], "passengers": 100}
        for one, two in zip(nodes[:50], nodes[500:], strict=False)
    ]
    problem = {"nodes": nodes, "demand": demand, "hubs": 900, "transfer": 1}
    options = {"seed": seed, "time_limit_seconds": 2}
    return {"problem": problem | {"allocation": "multiple"}, "options": options}


def _published(name, file, hubs, optimum, seconds, allocation="single", seeds=3):
    collection, alpha, distribution = (1, 1, 1) if file.startswith("cab") else (3, 0.75, 2)
    row = {"file": file, "p": hubs, "allocation": allocation}
    row |= {"collection": collection, "alpha": alpha, "distribution": distribution}

    def request(seed, data):
        return request_of(row, data) | {"options": {"seed": seed, "time_limit_seconds": seconds}}

    target = f"{optimum:,} in 10 s, proved in {seconds} s and 4 GB"
    return Case(name, request, target, _meets(optimum, seconds), needs_data=True, seeds=seeds)


def _meets(optimum, seconds):
    return lambda result: (
        abs(result.values[0] - optimum) < 0.01
        and result.best_seconds <= 10
        and result.proved
        and result.seconds <= seconds
        and result.peak_mb < 4000
    )


CASES = [
    _published("CAB25, 3 hubs", "cab/cab25.txt", 3, 1256.63, 10),
    Case(
        "AP50, 5 hubs",
        public_case("hub-network-ap50"),
        "132,366.95, proved in 10 s",
        _meets(132366.95, 10),
        needs_data=True,
        baseline_name="textbook flow model",
        baseline=textbook_flow_model,
    ),
    _published("AP50, 10 hubs, multiple", "ap/50.3", 10, 100508.95, 10, "multiple"),
    _published("AP100, 10 hubs", "ap/100ll.txt", 10, 106469.57, 120),
    _published("AP200, 5 hubs", "ap/200ll.txt", 5, 140062.65, 120, seeds=1),
    _published("AP200, 20 hubs", "ap/200ll.txt", 20, 84955.37, 120, seeds=1),
    Case("8 nodes, generated", lambda seed, _: random_network(8, seed, hubs=2)),
    Case("100 nodes, fixed costs, generated", lambda seed, _: random_network(100, seed, 15)),
    Case(
        "1,000 nodes, 900 hubs, multiple, generated",
        _crowded,
        "a plan within a limit of 2 s",
        lambda result: bool(result.values) and result.seconds <= 3,
        seeds=1,
    ),
    Case(
        "25 nodes, front, generated",
        lambda seed, _: random_network(25, seed, hubs=4) | {"objective": FRONT},
    ),
]
