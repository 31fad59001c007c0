"""Lists of lists as flat arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from airopt.solving.arrays import Ints, ints


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For counts (2, 3): the owners (0, 0, 1, 1, 1) and the offsets (0, 1, 0, 1, 2)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


class Ragged(NamedTuple):
    """List `i` is `items[edges[i] : edges[i + 1]]`."""

    edges: Ints
    items: Ints

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Ragged":
        return cls(np.cumsum([0, *map(len, lists)]), ints(chain.from_iterable(lists)))

    @classmethod
    def by_owner(cls, owner: Ints, owners: int) -> "Ragged":
        """The positions in `owner` of each of its values."""
        order = np.argsort(owner, kind="stable")
        return cls(np.searchsorted(owner[order], np.arange(owners + 1)), order)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.edges)

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.edges) - 1), self.sizes)

    def at(self, row: int) -> Ints:
        return self.items[self.edges[row] : self.edges[row + 1]]

    def gather(self, rows: Ints) -> tuple[Ints, Ints]:
        """The items of these lists, each with the position in `rows` that asked for it."""
        asker, offset = spread(self.sizes[rows])
        return asker, self.items[self.edges[rows][asker] + offset]
