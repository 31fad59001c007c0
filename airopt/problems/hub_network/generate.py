"""Seeded requests with generated demand, for examples, tests and benchmarks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airopt.documents.geography import great_circle_km, position_of

Json = dict[str, Any]


def airport_network(sizes: Mapping[str, float], seed: int = 0, **settings: Any) -> Json:
    """Gravity demand between IATA airports of the given relative sizes."""
    positions = [position for code in sizes if (position := position_of(code))]
    flow = _gravity(np.array(list(sizes.values())), positions, np.random.default_rng(seed))
    return {"problem": {"nodes": [{"id": code} for code in sizes], "flow": flow, **settings}}


def random_network(nodes: int, seed: int = 0, fixed_cost: float = 0, **settings: Any) -> Json:
    """Cities in clusters over a continent. `fixed_cost` is the mean, for each unit of flow."""
    random = np.random.default_rng(seed)
    regions = random.uniform((28, -120), (48, -72), size=(max(2, nodes // 8), 2))
    points = random.choice(regions, nodes) + random.normal(0, 2.5, size=(nodes, 2))
    positions = [(latitude, longitude) for latitude, longitude in points.round(3).tolist()]
    flow = _gravity(random.lognormal(1, 0.8, nodes), positions, random)
    costs = (fixed_cost * np.sum(flow) * random.uniform(0.5, 1.5, nodes)).round().tolist()
    rows = [
        {"id": f"N{row + 1}", "latitude": latitude, "longitude": longitude, "fixed_cost": cost}
        for row, ((latitude, longitude), cost) in enumerate(zip(positions, costs, strict=True))
    ]
    return {"problem": {"nodes": rows, "flow": flow, **settings}, "options": {"seed": seed}}


def _gravity(
    sizes: NDArray[np.float64], positions: list[tuple[float, float]], random: np.random.Generator
) -> list[list[int]]:
    km = great_circle_km(positions)
    # Short trips go by road; long ones thin out slowly.
    appeal = (1 - np.exp(-((km / 400) ** 2))) / np.sqrt(1 + km / 1000)
    flow = 20 * np.outer(sizes, sizes) * appeal * random.lognormal(0, 0.2, km.shape)
    rounded: list[list[int]] = flow.round().astype(int).tolist()
    return rounded
