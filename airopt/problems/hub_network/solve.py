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
from airopt.problems.hub_network.heuristic import first_layout, repaired_layout
from airopt.problems.hub_network.instance import MEASURES, Network, network_of, plan_of, read_plan
from airopt.problems.hub_network.model.formulation import Formulation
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
_OPENING_STEPS = 6
_WALK_SHARE = 0.15
_KEPT_TREES = 4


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
    run.offer(plan_of(run.problem, first_layout(network, weights)))
    search(run, NetworkOptimiser(run, network))


def warm_up() -> None:
    """Takes a small network of each allocation through every kernel."""
    for allocation in ("single", "multiple"):
        request = parse_request(HUB_NETWORK, random_network(8, hubs=3, allocation=allocation))
        run = Run(HUB_NETWORK, request, Budget(math.inf))
        network = network_of(run.problem)
        run.offer(plan_of(run.problem, first_layout(network, np.array([1.0, 0.0]))))
        aim = Aim(run.problem, network, run.goal({"cost": 1}, {}, run.budget))
        rounds = Rounds(_ALLOCATIONS[allocation][0](network), aim, lambda _: None)
        branch = rounds.root()
        for _ in range(4):
            branch = branch and rounds.advance(branch)[0]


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
        self._run, self._network = run, network
        formulation, self._walk = _ALLOCATIONS[run.problem.allocation]
        self._formulation = formulation(network)
        self._random = np.random.default_rng(run.options.seed)
        self._unfinished: dict[object, tuple[Aim, Tree]] = {}

    def minimise(self, goal: Goal[HubNetworkPlan]) -> None:
        key = (*goal.weights.items(), None, *goal.caps.items())
        aim, tree = self._unfinished.pop(key, None) or self._start(goal)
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
        steps, opening = self._walk(aim, self._random), goal.budget.part(0.1, at_most=0.2)
        for _ in range(min(_OPENING_STEPS, len(self._network.flow) // 5)):
            if not opening.expired:
                next(steps)
        return aim, Tree(self._formulation, aim)

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        pass


def _work(aim: Aim, tree: Tree, steps: Iterator[None], failed: Event) -> None:
    """One thread: branches first, and the walk for its share or while none is waiting."""
    started, walked = time.monotonic(), 0.0
    try:
        while not (aim.goal.done or tree.exhausted or failed.is_set()):
            if walked < _WALK_SHARE * (time.monotonic() - started - 0.05) or not tree.work():
                walked -= time.monotonic()
                next(steps)
                walked += time.monotonic()
    except BaseException:
        failed.set()
        raise
