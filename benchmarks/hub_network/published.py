"""Reads the Australia Post and CAB instances, and their published optima."""

import csv

import numpy as np


def optima(data):
    with (data / "data" / "hub-optima.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def request_of(row, data):
    """The request for one row of the table of optima."""
    numbers = np.array((data / "data" / row["file"]).read_text().split(), dtype=float)
    flow, distance = (_read_cab if row["file"].startswith("cab") else _read_ap)(numbers)
    return {
        "problem": {
            "nodes": [{"id": str(node + 1)} for node in range(len(flow))],
            "flow": flow.tolist(),
            "distance": distance.tolist(),
            "hubs": int(row["p"]),
            "allocation": row["allocation"],
            "collection": float(row["collection"]),
            "transfer": float(row["alpha"]),
            "distribution": float(row["distribution"]),
        }
    }


def _read_ap(numbers):
    size = int(numbers[0])
    points = numbers[1 : 1 + 2 * size].reshape(size, 2)
    flow = numbers[1 + 2 * size :][: size * size].reshape(size, size)
    return flow, np.linalg.norm(points[:, None] - points, axis=2) / 1000


def _read_cab(numbers):
    rows = numbers.reshape(-1, 4)
    size = int(rows[:, 0].max())
    return rows[:, 2].reshape(size, size) / rows[:, 2].sum(), rows[:, 3].reshape(size, size)
