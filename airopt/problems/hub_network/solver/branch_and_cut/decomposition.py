"""A Benders decomposition: what branch and cut needs to know about one way of allocating."""

from abc import ABC, abstractmethod

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch, Cuts
from airopt.problems.hub_network.solver.instance import Allocation, Network
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats


class Decomposition(ABC):
    """Each objective is linear in the options and in some estimates.

    An estimate is the master's variable for the value of a subproblem. It is never negative.
    """

    allocates: bool  # every node takes exactly one option
    estimate_factors: Floats  # [measure, estimate]

    def __init__(self, network: Network) -> None:
        self.network = network

    @abstractmethod
    def option_values(self, branch: Branch) -> Floats:
        """[measure, option]: what taking it adds."""

    @abstractmethod
    def cuts_at(self, scorer: Scorer, branch: Branch, point: Floats) -> Cuts:
        """Cuts that hold throughout the branch, and are as high as can be at this point."""

    @abstractmethod
    def try_allocation(self, scorer: Scorer, allocation: Allocation) -> None:
        """Offers this allocation, or a better one near it, if it beats the best."""

    @abstractmethod
    def enumerate_plans(self, scorer: Scorer, branch: Branch) -> bool:
        """Tries every plan of a branch that has few enough. True where it did."""
