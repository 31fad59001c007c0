"""Runs the local searches in short steps, and offers what they find."""

import time
from collections.abc import Collection, Iterator

import numpy as np

from airopt.documents.rules import Rule
from airopt.problems.hub_network.plan import HubNetworkPlan
from airopt.problems.hub_network.solver.instance import Allocation, Network, NetworkRun, hubs_of
from airopt.problems.hub_network.solver.local_search.hub_sets import (
    hub_set,
    offer_sets,
    priced_sets,
)
from airopt.problems.hub_network.solver.local_search.moves import DRAWS, clusters_of, iterate
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer, key_of
from airopt.solving.arrays import Floats, Ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn


class LocalSearch:
    """Keeps each thread's search between its turns."""

    def __init__(self, run: NetworkRun, network: Network, handles: Collection[Rule]) -> None:
        self._run, self._network, self._handles = run, network, handles
        self._random = np.random.default_rng(run.options.seed)
        self._searches: dict[int, tuple[Scorer, Iterator[None]]] = {}

    def open(self, goal: Goal[HubNetworkPlan]) -> None:
        """A few steps, before anything else works on a goal."""
        size, (_, steps) = len(self._network.flow), self._start(goal)
        opening = goal.budget.part(PARAMS.opening_share, PARAMS.opening_seconds_per_node * size)
        for _ in range(size // 2):
            if not opening.expired:
                next(steps)

    def step(self, goal: Goal[HubNetworkPlan], turn: Turn) -> None:
        kept = self._searches.get(turn.thread)
        if not kept or key_of(kept[0].goal) != key_of(goal):
            kept = self._searches[turn.thread] = self._start(goal)
        kept[0].goal = goal
        next(kept[1])

    def explore(self, front: Goal[HubNetworkPlan], turn: Turn) -> bool:
        """Minimises cost under the next of some caps on detour that are spread along the front."""
        if (left := PARAMS.front_caps - turn.number) <= 0:
            return False
        found = [each.values["detour"] for each in front.archive.within({})]
        place = (turn.number + self._random.random()) / PARAMS.front_caps
        caps = {"detour": min(found) + (max(found) - min(found)) * place}
        seconds = PARAMS.front_seconds_per_node * len(self._network.flow)
        budget = front.budget.part(self._run.cores / left, seconds)
        goal = self._run.goal({"cost": 1}, caps, budget)
        goal = self._run.goal_for(goal, front.method, self._handles, budget)
        return any(goal.done for _ in self._start(goal)[1])

    def _start(self, goal: Goal[HubNetworkPlan]) -> tuple[Scorer, Iterator[None]]:
        scorer = Scorer(self._run.problem, self._network, goal)
        steps = _single_steps if scorer.problem.allocation == "single" else _multiple_steps
        return scorer, steps(scorer, self._random.spawn(1)[0])


def descend(scorer: Scorer, start: Allocation, budget: Budget) -> tuple[Allocation, Floats]:
    """The nearest local optimum under single allocation, with its cost and length."""
    network, best, least = scorer.network, start.copy(), np.inf
    draws, random = np.zeros((1, DRAWS)), np.random.default_rng(0)
    while True:
        clusters = clusters_of(network, best)
        merit = iterate(network, clusters, scorer.terms, draws, 0.0, best)
        if clusters.work[0] <= PARAMS.max_step_work or merit >= least or budget.expired:
            return best, clusters_of(network, best).totals
        # The kernel ran out of work. It goes on from another node.
        draws, least = random.random((1, DRAWS)), merit


def _single_steps(scorer: Scorer, random: np.random.Generator) -> Iterator[None]:
    network, terms, kicks = scorer.network, scorer.terms, 4
    start = scorer.incumbent()
    while True:
        # Sums are counted afresh at each step, so that rounding cannot build up in them.
        clusters, best, started = clusters_of(network, start), start.copy(), time.monotonic()
        temperature = random.choice(PARAMS.temperatures) / clusters.hub_count[0]
        merit = iterate(network, clusters, terms, random.random((kicks, DRAWS)), temperature, best)
        if merit < scorer.value:
            scorer.consider(best, clusters_of(network, best).totals)
        start = scorer.incumbent() if random.random() < PARAMS.restart_chance else clusters.hub_of
        if time.monotonic() - started < PARAMS.step_seconds:
            kicks = min(2 * kicks, 4 * start.size)
        yield


def _multiple_steps(scorer: Scorer, random: np.random.Generator) -> Iterator[None]:
    """Swaps hubs until a round finds nothing better, then restarts near the incumbent."""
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
        # Single allocation is quick to search, and favours much the same hubs.
        allocation = scorer.incumbent()
        clusters = clusters_of(network, allocation)
        iterate(network, clusters, scorer.terms, random.random((4, DRAWS)), 1.0, allocation)
        hubs = hubs_of(clusters.hub_of)


def _best_swap(
    scorer: Scorer, hubs: Ints, slot: int, random: np.random.Generator
) -> tuple[Ints, float]:
    """The best set that replaces or drops the hub in a slot; past the last slot, that adds one."""
    network = scorer.network
    dropped = hubs[slot : slot + 1][~network.fixed[hubs[slot : slot + 1]]]
    base = np.setdiff1d(hubs, dropped)
    others = random.permutation(np.setdiff1d(np.flatnonzero(network.candidate), hubs))
    room = int(min(PARAMS.max_swap_choices, max(4, PARAMS.max_step_work / network.flow.size)))
    if dropped.size and others.size > room:
        near = np.argsort(network.distance[dropped[0], others] * random.random(others.size))
        others = others[near]
    choices = np.concatenate([dropped, others[:room]])
    fewest, most = network.fewest - base.size, min(1, network.most - base.size)
    added, values = priced_sets(scorer, base, choices, fewest, most)
    if not values.size:
        return hubs, np.inf
    weights, caps, penalties = scorer.terms
    merits = values @ weights + np.maximum(0, values - caps) @ penalties
    offer_sets(scorer, base, added, values)
    return hub_set(base, added[merits.argmin()]), float(merits.min())
