"""The stays that each lane could take, in the order that dynamic programming needs."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.model.timeline import LANE
from airopt.problems.gate.ragged import Ints


class Sequences(NamedTuple):
    """Positions `edges[lane]:edges[lane + 1]` are one lane's stays, by their ends."""

    order: Ints  # the stay at each position
    edges: Ints
    previous: Ints  # the last position of the lane whose stay ends before this one starts, or -1

    @classmethod
    def of(cls, lane: Ints, lanes: int, starts: Ints, ends: Ints) -> "Sequences":
        order = np.argsort(lane * LANE + ends, kind="stable")
        lane, starts, ends = lane[order], starts[order], ends[order]
        edges = np.searchsorted(lane, np.arange(lanes + 1))
        previous = np.searchsorted(lane * LANE + ends, lane * LANE + starts, side="right") - 1
        return cls(order, edges, np.where(previous >= edges[lane], previous, -1))
