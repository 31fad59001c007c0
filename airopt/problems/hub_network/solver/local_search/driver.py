"""Iterated local searches that advance in short steps and offer what they find."""

import time
from collections.abc import Iterator

import numpy as np

from airopt.problems.hub_network.solver.instance import (
    Allocation,
    Network,
    allocation_around,
    hubs_of,
)
from airopt.problems.hub_network.solver.local_search.hub_sets import priced_sets
from airopt.problems.hub_network.solver.local_search.moves import DRAWS, clusters_of, walk
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints

_STEP_SECONDS = 0.02
# The share by which a walk readily worsens, for one hub; it falls with the number of hubs.
_HEATS = (0.002, 0.01, 0.005, 0.02)
_PAIRS_PER_STEP = 2e7
_SWAP_CHOICES = 60


def descend(network: Network, terms: Floats, allocation: Allocation) -> tuple[Allocation, Floats]:
    """The nearest local optimum under single allocation, with its cost and length."""
    best = allocation.copy()
    walk(network, clusters_of(network, allocation), terms, np.ones((1, DRAWS)), 0.0, best)
    return best, clusters_of(network, best).totals


def single_walk(scorer: Scorer, random: np.random.Generator) -> Iterator[None]:
    network, terms, kicks = scorer.network, scorer.terms, 4
    allocation = scorer.incumbent()
    while True:
        # Sums are counted afresh at each step, so that rounding cannot build up in them.
        clusters, best, started = (
            clusters_of(network, allocation),
            allocation.copy(),
            time.monotonic(),
        )
        temperature = random.choice(_HEATS) / clusters.hub_count[0]
        if (
            walk(network, clusters, terms, random.random((kicks, DRAWS)), temperature, best)
            < scorer.value
        ):
            scorer.consider(best, clusters_of(network, best).totals)
        allocation = scorer.incumbent() if random.random() < 0.05 else clusters.hub_of
        if time.monotonic() - started < _STEP_SECONDS / 2:
            kicks = min(2 * kicks, 4 * allocation.size)
        yield


def multiple_walk(scorer: Scorer, random: np.random.Generator) -> Iterator[None]:
    """Drops a hub and tries others in its place; after a round in vain, starts near the best."""
    network = scorer.network
    hubs = hubs_of(scorer.incumbent())
    while True:
        least, tries = np.inf, 0
        while tries <= hubs.size:
            tries += 1
            found, merit = _best_swap(scorer, hubs, int(random.integers(hubs.size + 1)), random)
            if merit < least * (1 - 1e-11):
                hubs, least, tries = found, merit, 0
            yield
        # Single allocation is quick to search, and likes much the same hubs.
        allocation = scorer.incumbent()
        clusters = clusters_of(network, allocation)
        walk(network, clusters, scorer.terms, random.random((4, DRAWS)), 1.0, allocation)
        hubs = hubs_of(clusters.hub_of)


def _best_swap(
    scorer: Scorer, hubs: Ints, slot: int, random: np.random.Generator
) -> tuple[Ints, float]:
    """The best set that replaces or drops the hub in a slot; past the last slot, that adds one."""
    network = scorer.network
    dropped = hubs[slot : slot + 1][~network.fixed[hubs[slot : slot + 1]]]
    base = np.setdiff1d(hubs, dropped)
    others = random.permutation(np.setdiff1d(np.flatnonzero(network.candidate), hubs))
    room = int(min(_SWAP_CHOICES, max(4, _PAIRS_PER_STEP / network.flow.size)))
    if dropped.size and others.size > room:
        near = np.argsort(network.distance[dropped[0], others] * random.random(others.size))
        others = others[near]
    choices = np.concatenate([dropped, others[:room]])
    fewest, most = network.fewest - base.size, min(1, network.most - base.size)
    added, values = priced_sets(network, base, choices, fewest, most)
    weights, caps, penalties = scorer.terms
    merits = values @ weights + np.maximum(0, values - caps) @ penalties
    offer_sets(scorer, base, added, values)
    return _hub_set(base, added[merits.argmin()]), float(merits.min())


def offer_sets(scorer: Scorer, base: Ints, added: Ints, values: Floats) -> None:
    """Offers the best of the priced sets, and the next should the checker find it over a cap."""
    rows = np.flatnonzero(scorer.improves(values))
    for row in rows[np.argsort(values[rows] @ scorer.weights)]:
        if not scorer.improves(values[row]):
            return
        scorer.consider(allocation_around(scorer.network, _hub_set(base, added[row])), values[row])


def _hub_set(base: Ints, added: Ints) -> Ints:
    return np.concatenate([base, added[added >= 0]])
