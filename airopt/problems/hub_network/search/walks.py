"""Iterated local searches that advance in short steps and offer what they find."""

import time
from collections.abc import Iterator

import numpy as np

from airopt.problems.hub_network.aim import Aim
from airopt.problems.hub_network.instance import (
    Floats,
    Layout,
    Network,
    Rows,
    hubs_of,
    layout_around,
)
from airopt.problems.hub_network.search.hub_sets import priced_sets
from airopt.problems.hub_network.search.moves import DRAWS, clusters_of, walk

_STEP_SECONDS = 0.02
# The share by which a walk readily worsens, for one hub; it falls with the number of hubs.
_HEATS = (0.002, 0.01, 0.005, 0.02)
_PAIRS_PER_STEP = 2e7
_SWAP_CHOICES = 60


def descend(network: Network, terms: Floats, layout: Layout) -> tuple[Layout, Floats]:
    """The nearest local optimum under single allocation, with its cost and length."""
    best = layout.copy()
    walk(network, clusters_of(network, layout), terms, np.ones((1, DRAWS)), 0.0, best)
    return best, clusters_of(network, best).totals


def single_walk(aim: Aim, random: np.random.Generator) -> Iterator[None]:
    network, terms, kicks = aim.network, aim.terms, 4
    layout = aim.incumbent()
    while True:
        # Sums are counted afresh at each step, so that rounding cannot build up in them.
        clusters, best, started = clusters_of(network, layout), layout.copy(), time.monotonic()
        heat = random.choice(_HEATS) / clusters.hub_count[0]
        if walk(network, clusters, terms, random.random((kicks, DRAWS)), heat, best) < aim.value:
            aim.consider(best, clusters_of(network, best).totals)
        layout = aim.incumbent() if random.random() < 0.05 else clusters.hub_of
        if time.monotonic() - started < _STEP_SECONDS / 2:
            kicks = min(2 * kicks, 4 * layout.size)
        yield


def multiple_walk(aim: Aim, random: np.random.Generator) -> Iterator[None]:
    """Drops a hub and tries others in its place; after a round in vain, starts near the best."""
    network = aim.network
    hubs = hubs_of(aim.incumbent())
    while True:
        least, tries = np.inf, 0
        while tries <= hubs.size:
            tries += 1
            found, merit = _best_swap(aim, hubs, int(random.integers(hubs.size + 1)), random)
            if merit < least * (1 - 1e-11):
                hubs, least, tries = found, merit, 0
            yield
        # Single allocation is quick to search, and likes much the same hubs.
        layout = aim.incumbent()
        clusters = clusters_of(network, layout)
        walk(network, clusters, aim.terms, random.random((4, DRAWS)), 1.0, layout)
        hubs = hubs_of(clusters.hub_of)


def _best_swap(aim: Aim, hubs: Rows, slot: int, random: np.random.Generator) -> tuple[Rows, float]:
    """The best set that replaces or drops the hub in a slot; past the last slot, that adds one."""
    network = aim.network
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
    weights, caps, penalties = aim.terms
    merits = values @ weights + np.maximum(0, values - caps) @ penalties
    offer_sets(aim, base, added, values)
    return _hub_set(base, added[merits.argmin()]), float(merits.min())


def offer_sets(aim: Aim, base: Rows, added: Rows, values: Floats) -> None:
    """Offers the best of the priced sets, and the next should the checker find it over a cap."""
    rows = np.flatnonzero(aim.improves(values))
    for row in rows[np.argsort(values[rows] @ aim.weights)]:
        if not aim.improves(values[row]):
            return
        aim.consider(layout_around(aim.network, _hub_set(base, added[row])), values[row])


def _hub_set(base: Rows, added: Rows) -> Rows:
    return np.concatenate([base, added[added >= 0]])
