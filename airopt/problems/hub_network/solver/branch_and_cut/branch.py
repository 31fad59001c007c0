"""A node of the search tree: the options still open, and the cuts that hold for them."""

from dataclasses import dataclass, replace

import numpy as np

from airopt.problems.hub_network.solver.instance import Network
from airopt.solving.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Cuts:
    """Each row says: its estimate >= constant + slopes . the options taken."""

    estimate: Ints
    constant: Floats
    slopes: Floats
    weight: Floats  # its dual in the last linear program
    idle: Ints  # rounds since that was above zero

    @classmethod
    def fresh(cls, estimate: Ints, constant: Floats, slopes: Floats) -> "Cuts":
        return cls(estimate, constant, slopes, np.zeros(estimate.size), np.zeros_like(estimate))

    def rows(self, kept: Flags) -> "Cuts":
        return Cuts(*(column[kept] for column in vars(self).values()))

    def joined(self, more: "Cuts") -> "Cuts":
        pairs = zip(vars(self).values(), vars(more).values(), strict=True)
        return Cuts(*(np.concatenate(pair) for pair in pairs))


@dataclass(eq=False)
class Branch:
    """An option allocates a node to a hub; a hub's own option opens it. Sorted by node.

    Under multiple allocation there are only the hubs' own options. Branches share arrays, so
    these are replaced and never changed in place.
    """

    node: Ints
    hub: Ints
    forced: Flags  # by node: must be a hub
    cuts: Cuts
    centre: Floats  # by option: the stability centre, where the last cuts were made
    duals: Floats  # by node: the dual of "has exactly one hub"
    cap_duals: Floats  # by measure
    bound: float = 0.0
    rounds: int = 0  # its own and its ancestors'

    @property
    def own(self) -> Flags:
        return np.asarray(self.node == self.hub)

    @property
    def free_hubs(self) -> Ints:
        return self.hub[self.own & ~self.forced[self.hub]]

    @property
    def size_bytes(self) -> int:
        return 2000 + self.cuts.slopes.nbytes + 3 * self.node.nbytes + self.duals.nbytes

    def narrowed(
        self, network: Network, allocates: bool, kept: Flags, forced: Flags
    ) -> "Branch | None":
        """Keeps only these options, and propagates the rules. None where no plan is left."""
        kept, forced = kept.copy(), forced.copy()
        while True:
            before = kept.sum(), forced.sum()
            if not self._propagate(network, allocates, kept, forced):
                return None
            if before == (kept.sum(), forced.sum()):
                break
        if kept.all():
            return replace(self, forced=forced)
        return replace(
            self,
            node=self.node[kept],
            hub=self.hub[kept],
            forced=forced,
            cuts=replace(self.cuts, slopes=self.cuts.slopes.compress(kept, axis=1)),
            centre=self.centre[kept],
        )

    def _propagate(self, network: Network, allocates: bool, kept: Flags, forced: Flags) -> bool:
        own, possible = self.own, np.zeros_like(forced)
        possible[self.hub[own & kept]] = True
        if (forced & ~possible).any() or possible.sum() < network.fewest:
            return False
        if forced.sum() > network.most:
            return False
        if forced.sum() == network.most:
            possible = forced.copy()
        elif possible.sum() == network.fewest:
            forced |= possible
        kept &= possible[self.hub] & (own | ~forced[self.node])
        if not allocates:
            return True
        choices = np.bincount(self.node[kept], minlength=forced.size)
        forced[self.hub[kept & (choices[self.node] == 1)]] = True
        return bool(choices.all())
