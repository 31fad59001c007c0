"""The stays that each resource could take, in the order that dynamic programming needs."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.mip.cliques import RESOURCE
from airopt.solving.arrays import Ints


class Sequences(NamedTuple):
    """Positions `edges[resource]:edges[resource + 1]` are one resource's stays, by their ends."""

    order: Ints  # the stay at each position
    edges: Ints
    previous: (
        Ints  # the last position of the resource whose stay ends before this one starts, or -1
    )

    @classmethod
    def of(cls, resource: Ints, resources: int, starts: Ints, ends: Ints) -> "Sequences":
        order = np.argsort(resource * RESOURCE + ends, kind="stable")
        resource, starts, ends = resource[order], starts[order], ends[order]
        edges = np.searchsorted(resource, np.arange(resources + 1))
        previous = (
            np.searchsorted(resource * RESOURCE + ends, resource * RESOURCE + starts, side="right")
            - 1
        )
        return cls(order, edges, np.where(previous >= edges[resource], previous, -1))
