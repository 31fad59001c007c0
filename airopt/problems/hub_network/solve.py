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
from airopt.problems.hub_network.aim import Aim
from airopt.problems.hub_network.generate import random_network
from airopt.problems.hub_network.heuristic import first_layouts, repaired_layout
from airopt.problems.hub_network.instance import (
    MEASURES,
    Network,
    network_of,
    plan_of,
    read_plan,
)
from airopt.problems.hub_network.model.floors import floors
from airopt.problems.hub_network.model.formulation import Formulation
from airopt.problems.hub_network.model.median import Median, hub_bounds, probe
from airopt.problems.hub_network.model.multiple import MultipleAllocation
from airopt.problems.hub_network.model.rounds import Rounds
from airopt.problems.hub_network.model.single import SingleAllocation
from airopt.problems.hub_network.model.tree import Tree
from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.search.walks import multiple_walk, single_walk
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, Optimiser
from airopt.solving.run import Run
from airopt.solving.search import search

NetworkRun = Run[HubNetworkProblem, HubNetworkPlan, HubNetworkKpis]
Walk = Callable[[Aim, np.random.Generator], Iterator[None]]

_ALLOCATIONS: dict[str, tuple[Callable[[Network], Formulation], Walk]] = {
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
        layout = repaired_layout(network, *read_plan(run.problem, run.start_plan))
        run.offer(plan_of(run.problem, layout))
    weights = np.array([name == run.terms[0] for name in MEASURES], dtype=float)
    for layout in first_layouts(network, weights, run.budget.part(0.5)):
        run.offer(plan_of(run.problem, layout))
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
        run.offer(plan_of(run.problem, next(first_layouts(network, np.ones(2), run.budget))))
        aim = Aim(run.problem, network, run.goal({"cost": 1}, {}, run.budget))
        formulation = _ALLOCATIONS[allocation][0](network)
        rounds = Rounds(formulation, aim, lambda _: None)
        root = rounds.root()
        assert root
        rounds.advance(root)
        rounds.advance(root)
        formulation.exhaust(aim, root)
    # Hubs are probed only once a gap is small, which a warm-up cannot count on.
    hub, zero = np.zeros(1, dtype=np.int64), np.zeros(1)
    median = Median(hub, hub, zero, 0.0, hub, hub.copy(), 1, 1, np.ones(1))
    probe(median, zero, 1.0, 1, hub[:0], hub_bounds(median, zero), zero)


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
        formulation, self._walk = _ALLOCATIONS[run.problem.allocation]
        self._formulation = formulation(network)
        self._random = np.random.default_rng(run.options.seed)
        self._unfinished: dict[object, tuple[Aim, Tree]] = {}

    def minimise(self, goal: Goal[HubNetworkPlan]) -> None:
        key = (*goal.weights.items(), None, *goal.caps.items())
        aim, tree = self._unfinished.pop(key) if key in self._unfinished else self._start(goal)
        aim.goal = goal
        failed = Event()
        with ThreadPoolExecutor(self._run.cores) as pool:
            randoms = self._random.spawn(self._run.cores)
            jobs = [pool.submit(_work, aim, tree, self._walk(aim, r), failed) for r in randoms]
            try:
                for job in jobs:
                    job.result()
            finally:
                failed.set()
        aim.prove(tree.bound)
        if not goal.settled:
            self._unfinished[key] = aim, tree
            if len(self._unfinished) > _KEPT_TREES:
                del self._unfinished[next(iter(self._unfinished))]

    def _start(self, goal: Goal[HubNetworkPlan]) -> tuple[Aim, Tree]:
        """The first cuts are made at the best plan, so a short walk comes before them."""
        aim = Aim(self._run.problem, self._network, goal)
        steps = self._walk(aim, self._random)
        opening = goal.budget.part(0.1, at_most=_OPENING_SECONDS_PER_NODE * self._size)
        for _ in range(self._size // 2):
            if not opening.expired:
                next(steps)
        return aim, Tree(self._formulation, aim)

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
            for _ in self._walk(Aim(self._run.problem, self._network, goal), random):
                if goal.done:
                    return

        with ThreadPoolExecutor(self._run.cores) as pool:
            list(pool.map(walk_under, limits.tolist(), self._random.spawn(_EXPLORED)))


def _work(aim: Aim, tree: Tree, steps: Iterator[None], failed: Event) -> None:
    """One thread: branches first, and the walk for its share or while none is waiting."""
    owed = -_HEAD_START_SECONDS
    try:
        while not (aim.goal.done or tree.exhausted or failed.is_set()):
            started = time.monotonic()
            if owed <= 0 and tree.work():
                owed += _WALK_SHARE * (time.monotonic() - started)
            else:
                next(steps)
                owed = max(owed - (time.monotonic() - started), -_HEAD_START_SECONDS)
    except BaseException:
        failed.set()
        raise
