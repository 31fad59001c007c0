"""Rebuilds `assets/land.json` from Natural Earth's public-domain 1:50m countries.

    python -m airopt.reports.make_land countries-50m.json > airopt/reports/assets/land.json

The source is the TopoJSON file of that name in the npm package world-atlas 2.0.2. Each line of the
result is a flat list of longitude and latitude steps, in units of `1 / per_degree` degrees.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Line = NDArray[np.float64]

PER_DEGREE = 40
TOLERANCE_DEGREES = 0.06
SMALLEST_ISLAND_DEGREES = 0.25


def outlines(topology: dict[str, Any]) -> dict[str, Any]:
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    uses = Counter(max(arc, ~arc) for ring in _rings(topology, "countries") for arc in ring)
    coasts = (
        _unwrapped(np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring]))
        for ring in _rings(topology, "land")
    )
    return {
        "per_degree": PER_DEGREE,
        "land": [
            _steps(_closed(_simplified(coast)))
            for coast in coasts
            if np.ptp(coast, axis=0).max() >= SMALLEST_ISLAND_DEGREES and coast[:, 1].max() > -89
        ],
        "borders": [_steps(_simplified(_unwrapped(arcs[n]))) for n in uses if uses[n] > 1],
    }


def _rings(topology: dict[str, Any], name: str) -> Iterable[list[int]]:
    for shape in topology["objects"][name]["geometries"]:
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            yield from polygon


def _unwrapped(line: Line) -> Line:
    """A line that crosses the date line runs on past 180 degrees."""
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


def _closed(coast: Line) -> Line:
    """Antarctica's coast goes round the world, so it is closed by way of the pole."""
    if abs(coast[0, 0] - coast[-1, 0]) < 180:
        return coast
    return np.vstack([coast, [coast[-1, 0], -90], [coast[0, 0], -90]])


def _simplified(line: Line, tolerance: float | None = None) -> Line:
    """Douglas and Peucker's method, finer on small islands so that they keep a shape."""
    tolerance = tolerance or min(TOLERANCE_DEGREES, float(np.ptp(line, axis=0).max()) / 10)
    chord, offsets = line[-1] - line[0], line - line[0]
    if length := np.hypot(*chord):
        away = abs(chord[0] * offsets[:, 1] - chord[1] * offsets[:, 0]) / length
    else:
        away = np.hypot(*offsets.T)
    far = int(away.argmax())
    if away[far] <= tolerance:
        return line[[0, -1]]
    halves = _simplified(line[: far + 1], tolerance)[:-1], _simplified(line[far:], tolerance)
    return np.vstack(halves)


def _steps(line: Line) -> list[int]:
    steps = np.diff(np.round(line * PER_DEGREE).astype(int), axis=0, prepend=0)
    return [int(each) for each in steps.ravel()]


if __name__ == "__main__":
    print(json.dumps(outlines(json.loads(Path(sys.argv[1]).read_bytes())), separators=(",", ":")))
