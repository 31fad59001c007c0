"""Local search for plans and branch and cut for bounds, side by side."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

from airopt.documents.base import Note
from airopt.documents.validation import parse_request
from airopt.problems.hub_network import HUB_NETWORK
from airopt.problems.hub_network.generate import random_network
from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver.branch_and_cut.cutting_planes import CuttingPlanes
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.branch_and_cut.lagrangian import (
    Lagrangian,
    hub_bounds,
    probe,
)
from airopt.problems.hub_network.solver.branch_and_cut.multiple import MultipleAllocation
from airopt.problems.hub_network.solver.branch_and_cut.single import SingleAllocation
from airopt.problems.hub_network.solver.branch_and_cut.tree import Tree
from airopt.problems.hub_network.solver.construction import first_allocations, repaired_allocation
from airopt.problems.hub_network.solver.instance import (
    MEASURES,
    Network,
    network_of,
    plan_of,
    read_plan,
)
from airopt.problems.hub_network.solver.local_search.driver import multiple_walk, single_walk
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.problems.hub_network.solver.shortest_paths import floors
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, Optimiser
from airopt.solving.run import Run
from airopt.solving.search import search

NetworkRun = Run[HubNetworkProblem, HubNetworkPlan, HubNetworkKpis]
Walk = Callable[[Scorer, np.random.Generator], Iterator[None]]

_ALLOCATIONS: dict[str, tuple[Callable[[Network], Decomposition], Walk]] = {
    "single": (SingleAllocation, single_walk),
    "multiple": (MultipleAllocation, multiple_walk),
}
_OPENING_SECONDS_PER_NODE = 0.0005
_WALK_SHARE = 0.15
_HEAD_START_SECONDS = 0.02
_KEPT_TREES = 4
_EXPLORED = 20
_EXPLORE_SECONDS_PER_NODE = 0.001


def solve(run: NetworkRun) -> None:
    run.method = "branch-and-cut"
    if conflict := _conflict(run.problem):
        run.refute(conflict)
        return
    network = network_of(run.problem)
    if run.start_plan:
        allocation = repaired_allocation(network, *read_plan(run.problem, run.start_plan))
        run.offer(plan_of(run.problem, allocation))
    weights = np.array([name == run.terms[0] for name in MEASURES], dtype=float)
    for allocation in first_allocations(network, weights, run.budget.part(0.5)):
        run.offer(plan_of(run.problem, allocation))
    for name, floor in floors(run.problem, network).items():
        if name in run.names:
            run.goal({name: 1}, {}, run.budget).prove(floor)
    search(run, NetworkOptimiser(run, network))


def warm_up() -> None:
    """Takes a small network of each allocation through every kernel."""
    for allocation in ("single", "multiple"):
        request = parse_request(HUB_NETWORK, random_network(8, hubs=3, allocation=allocation))
        run = Run(HUB_NETWORK, request, Budget(math.inf))
        network = network_of(run.problem)
        run.offer(plan_of(run.problem, next(first_allocations(network, np.ones(2), run.budget))))
        scorer = Scorer(run.problem, network, run.goal({"cost": 1}, {}, run.budget))
        decomposition = _ALLOCATIONS[allocation][0](network)
        rounds = CuttingPlanes(decomposition, scorer, lambda _: None)
        root = rounds.root()
        assert root
        rounds.advance(root)
        rounds.advance(root)
        decomposition.enumerate_plans(scorer, root)
    # Hubs are probed only once a gap is small, which a warm-up cannot count on.
    hub, zero = np.zeros(1, dtype=np.int64), np.zeros(1)
    lagrangian = Lagrangian(hub, hub, zero, 0.0, hub, hub.copy(), 1, 1, np.ones(1))
    probe(lagrangian, zero, 1.0, 1, hub[:0], hub_bounds(lagrangian, zero), zero)


def _conflict(problem: HubNetworkProblem) -> list[Note]:
    """Counting decides whether there is a plan."""
    fixed = [node.id for node in problem.nodes if node.fixed_hub]
    candidates = [node.id for node in problem.nodes if node.candidate]
    if not candidates:
        return [Note(code="candidates", message="A hub is needed, but no node is a candidate.")]
    if problem.hubs is None or len(fixed) <= problem.hubs <= len(candidates):
        return []
    wanted = Note(code="hub_count", message=f"The number of hubs must be {problem.hubs}.")
    if len(fixed) > problem.hubs:
        message = f"{len(fixed)} nodes are fixed hubs."
        return [wanted, Note(code="fixed_hubs", message=message, items=fixed)]
    message = f"Only {len(candidates)} of the nodes may be a hub."
    return [wanted, Note(code="candidates", message=message, items=candidates)]


class NetworkOptimiser(Optimiser[HubNetworkPlan]):
    def __init__(self, run: NetworkRun, network: Network) -> None:
        self._run, self._network, self._size = run, network, len(network.flow)
        decomposition, self._walk = _ALLOCATIONS[run.problem.allocation]
        self._decomposition = decomposition(network)
        self._random = np.random.default_rng(run.options.seed)
        self._unfinished: dict[object, tuple[Scorer, Tree]] = {}

    def minimise(self, goal: Goal[HubNetworkPlan]) -> None:
        key = (*goal.weights.items(), None, *goal.caps.items())
        scorer, tree = self._unfinished.pop(key) if key in self._unfinished else self._start(goal)
        scorer.goal = goal
        failed = Event()
        with ThreadPoolExecutor(self._run.cores) as pool:
            randoms = self._random.spawn(self._run.cores)
            jobs = [
                pool.submit(_work, scorer, tree, self._walk(scorer, r), failed) for r in randoms
            ]
            try:
                for job in jobs:
                    job.result()
            finally:
                failed.set()
        scorer.prove(tree.bound)
        if not goal.settled:
            self._unfinished[key] = scorer, tree
            if len(self._unfinished) > _KEPT_TREES:
                del self._unfinished[next(iter(self._unfinished))]

    def _start(self, goal: Goal[HubNetworkPlan]) -> tuple[Scorer, Tree]:
        """The first cuts are made at the best plan, so a short walk comes before them."""
        scorer = Scorer(self._run.problem, self._network, goal)
        steps = self._walk(scorer, self._random)
        opening = goal.budget.part(0.1, at_most=_OPENING_SECONDS_PER_NODE * self._size)
        for _ in range(self._size // 2):
            if not opening.expired:
                next(steps)
        return scorer, Tree(self._decomposition, scorer)

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        """Walks toward the least cost under caps on detour that are spread along the front."""
        if len(self._run.names) < 2:
            return
        found = [each.values["detour"] for each in self._run.archive.within({})]
        low, high = min(found), max(found)
        limits = low + (high - low) * (np.arange(_EXPLORED) + self._random.random()) / _EXPLORED
        rounds = -(-_EXPLORED // self._run.cores)
        seconds = min(budget.remaining / rounds, _EXPLORE_SECONDS_PER_NODE * self._size)

        def walk_under(limit: float, random: np.random.Generator) -> None:
            if budget.expired:
                return
            goal = self._run.goal({"cost": 1}, {"detour": limit}, budget.part(at_most=seconds))
            for _ in self._walk(Scorer(self._run.problem, self._network, goal), random):
                if goal.done:
                    return

        with ThreadPoolExecutor(self._run.cores) as pool:
            list(pool.map(walk_under, limits.tolist(), self._random.spawn(_EXPLORED)))


def _work(scorer: Scorer, tree: Tree, steps: Iterator[None], failed: Event) -> None:
    """One thread: branches first, and the walk for its share or while none is waiting."""
    owed = -_HEAD_START_SECONDS
    try:
        while not (scorer.goal.done or tree.exhausted or failed.is_set()):
            started = time.monotonic()
            if owed <= 0 and tree.work():
                owed += _WALK_SHARE * (time.monotonic() - started)
            else:
                next(steps)
                owed = max(owed - (time.monotonic() - started), -_HEAD_START_SECONDS)
    except BaseException:
        failed.set()
        raise
