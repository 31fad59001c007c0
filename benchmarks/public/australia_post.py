"""Ernst and Krishnamoorthy's Australia Post instance of 50 nodes."""

import math

from benchmarks.public.source import Source, request


def _five_hubs(folder):
    """The file has the number of nodes, their positions in metres, and the flows."""
    size, *numbers = folder.text("50.3").split()
    size, numbers = int(size), [float(each) for each in numbers]
    points, flows = [numbers[2 * at : 2 * at + 2] for at in range(size)], numbers[2 * size :]
    problem = {
        "nodes": [{"id": str(node + 1)} for node in range(size)],
        "flow": [flows[size * at : size * (at + 1)] for at in range(size)],
        "distance": [[round(math.dist(a, b) / 1000, 8) for b in points] for a in points],
        "hubs": 5,
        "allocation": "single",
        "collection": 3,
        "transfer": 0.75,
        "distribution": 2,
    }
    return request(problem, ["cost"], 30)


SOURCE = Source("ap", "github.com/yassibra/HLP_Dataset", {"hub-network-ap50": _five_hubs})
