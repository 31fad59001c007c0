"""Gives each goal its search tree, and resumes the tree when an unsettled goal comes again."""

from functools import cached_property

from airopt.problems.hub_network.plan import HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.branch_and_cut.multiple import MultipleAllocation
from airopt.problems.hub_network.solver.branch_and_cut.single import SingleAllocation
from airopt.problems.hub_network.solver.branch_and_cut.tree import Tree
from airopt.problems.hub_network.solver.instance import Network
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer, key_of
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn


class BranchAndCut:
    _tree: Tree  # of the current goal

    def __init__(self, problem: HubNetworkProblem, network: Network) -> None:
        self._problem, self._network = problem, network
        self._trees: dict[object, Tree] = {}

    @cached_property
    def decomposition(self) -> Decomposition:
        single = self._problem.allocation == "single"
        return (SingleAllocation if single else MultipleAllocation)(self._network)

    @property
    def has_work(self) -> bool:
        return self._tree.has_waiting or self._tree.exhausted

    def open(self, goal: Goal[HubNetworkPlan]) -> None:
        resumed = self._trees.pop(key_of(goal), None)
        self._tree = resumed or Tree(self.decomposition, Scorer(self._problem, self._network, goal))
        unsettled = [each for each in self._trees.items() if not each[1].scorer.goal.settled]
        self._trees = dict([*unsettled[-PARAMS.kept_trees :], (key_of(goal), self._tree)])

    def step(self, goal: Goal[HubNetworkPlan], turn: Turn) -> None:
        self._tree.scorer.goal = goal
        self._tree.work()
        if self._tree.exhausted:
            self._tree.report_bound()
            turn.finish()
