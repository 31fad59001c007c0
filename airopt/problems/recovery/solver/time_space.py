"""The whole day on a time-space network: the LP, then MIPs on the arcs of least reduced cost.

Fleets are pooled, which is exact unless swaps count. Where they do, the pooled LP is a relaxation
that rules out most copies, and each aircraft then gets a network of those that are left.
"""

import math
from dataclasses import replace

import numpy as np

from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.solver.ferries import ferries_after, longest_chain
from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.network import Scope
from airopt.problems.recovery.solver.params import PARAMS
from airopt.problems.recovery.solver.state import RecoveryGoal, Screen, State
from airopt.solving.archive import noise
from airopt.solving.arrays import Floats
from airopt.solving.backends.linear import LinearResult
from airopt.solving.budget import TooLargeError
from airopt.solving.goal import PROOF_GAP
from airopt.solving.portfolio import Turn


def solve(state: State, goal: RecoveryGoal, turn: Turn) -> None:
    scope = whole_scope(state)
    allowed = scope.allowed.copy()
    for screen in (each for each in state.screens if each.holds_for(goal)):
        capped = sum(w * goal.caps.get(name, math.inf) for name, w in screen.weights.items())
        allowed &= screen.least <= capped + noise(capped)
    screened = (allowed != scope.allowed).any()
    scope, by_tail = replace(scope, allowed=allowed), state.sees_tails(goal)
    own = (s.least for s in state.screens if s.holds_for(goal) and s.weights == goal.weights)
    least = next(own, None)
    if not by_tail or (least is None and set(goal.weights) - {"swaps"}):
        pooled = _Search(state, goal, turn, scope)
        if not pooled.relax():
            return
        least = pooled.least_by_leg()
        if not screened:
            state.screens.append(Screen(goal.weights, goal.caps, least))
        if not by_tail:
            pooled.branch()
            return
    _by_tail(state, goal, turn, replace(scope, pooled=False), least)


def whole_scope(state: State) -> Scope:
    instance = state.instance
    tails, legs = np.arange(len(instance.aircraft)), instance.copies
    legs += ferries_after(instance, tails, legs, longest_chain(instance), PARAMS.most_ferry_times)
    flights = np.arange(len(instance.flights))
    return Scope(tails, flights, legs, instance.allows[legs.flight], pooled=True)


def _by_tail(
    state: State, goal: RecoveryGoal, turn: Turn, scope: Scope, least: Floats | None
) -> None:
    size = PARAMS.first_core_legs * scope.flights.size
    while not goal.done:
        allowed, cutoff = scope.allowed, math.inf
        if least is not None:
            cutoff = _cutoff(least[allowed], size, goal)
            allowed = allowed & (least <= cutoff)
        last = cutoff >= goal.value
        budget = goal.budget.part(1 if last else PARAMS.core_share)
        part = replace(goal, budget=budget)
        search = _Search(state, part, turn, replace(scope, allowed=allowed), cutoff)
        if search.relax():
            search.branch()
        if last:
            return
        size *= PARAMS.core_growth


def _cutoff(least: Floats, size: float, goal: RecoveryGoal) -> float:
    """The sum up to which about `size` legs are in, or all that could be in a better plan."""
    everything = goal.value + noise(goal.value)
    if (least <= everything).sum() <= 1.5 * size + 100:
        return everything
    return float(np.partition(least, int(size))[int(size)])


class _Search:
    """One program. No plan that its scope leaves out has a sum below `cutoff`."""

    def __init__(
        self, state: State, goal: RecoveryGoal, turn: Turn, scope: Scope, cutoff: float = math.inf
    ) -> None:
        self.state, self.goal, self.cutoff = state, goal, cutoff
        instance = state.instance
        aircraft = 1 if scope.pooled else np.bincount(instance.fleet)
        arcs = (scope.allowed.sum(axis=0) * aircraft).sum()
        if arcs > min(PARAMS.most_legs, PARAMS.legs_per_second * (goal.budget.remaining + 1)):
            raise TooLargeError
        self.program = TimeSpaceProgram(instance, scope, goal.budget)
        self.model = self.program.model(goal.weights, goal.caps, turn.run.options.seed)
        self.offset = self.program.offset(goal.weights)
        self.relaxation = LinearResult("stopped", -math.inf)

    def _prove(self, bound: float) -> None:
        # Holds since each plan of the scope is a solution that costs no more than it does.
        self.goal.prove(min(bound + self.offset, self.cutoff))

    def _offer(self, values: Floats) -> None:
        self.goal.offer(plan_of(self.state.day, self.program.legs_of(values)))

    def relax(self) -> bool:
        """True where the LP was solved, and left something to do."""
        self.relaxation = result = self.model.solve_relaxation(self.goal.budget)
        self._prove(result.bound)
        if result.values is not None and np.abs(result.values - result.values.round()).max() < 1e-7:
            self._offer(result.values)
        return result.reduced_costs is not None and result.bound > -math.inf

    def _least_by_arc(self) -> Floats:
        assert self.relaxation.reduced_costs is not None
        rise = self.relaxation.reduced_costs[self.program.network.columns].clip(min=0)
        least: Floats = rise + self.relaxation.bound + self.offset
        return least

    def least_by_leg(self) -> Floats:
        network = self.program.network
        least = np.full(network.scope.allowed.shape, math.inf)
        np.minimum.at(least, (network.leg, network.fleet), self._least_by_arc())
        return least

    def branch(self) -> None:
        goal, network, least = self.goal, self.program.network, self._least_by_arc()
        size = PARAMS.first_core_legs * network.scope.flights.size
        while not goal.done and goal.bound < self.cutoff:
            cutoff = _cutoff(least, size, goal)
            last = cutoff >= goal.value
            start = network.flow_of(self.state.legs_of(goal.best)) if goal.best else None
            out = np.flatnonzero((least > cutoff) & (start is None or start == 0))
            # Reduced-cost fixing: a solution with one of these arcs costs more than the cutoff.
            with self.model.restricted(out, 0, 0, cutoff - self.offset):
                self.model.solve(
                    goal.budget.part(1 if last else PARAMS.core_share),
                    absolute_gap=0 if goal.whole else 0.1 * PROOF_GAP * max(goal.bound, 0),
                    start=None if start is None or not start.size else start.astype(float),
                    on_solution=self._offer,
                    on_bound=self._prove,
                )
            if last:
                return
            size = max(size, (least <= cutoff).sum()) * PARAMS.core_growth
