"""The whole day on a time-space network: the LP, then MIPs on the legs of least reduced cost.

Each MIP is built anew on its core of legs, and the last core holds every leg that a better plan
could use.

Fleets are pooled, which is exact unless swaps count. Where they do, the pooled LP is a relaxation
that rules out most copies, and each aircraft then gets a network of those that are left.
"""

import logging
import math
from dataclasses import replace

import numpy as np

from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.solver.cores import Cores, rounded
from airopt.problems.recovery.solver.exchanges import with_fewer_swaps
from airopt.problems.recovery.solver.ferries import ferries_after, longest_chain
from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.network import Scope
from airopt.problems.recovery.solver.params import PARAMS
from airopt.problems.recovery.solver.sifting import Sifting
from airopt.problems.recovery.solver.state import RecoveryGoal, Screen, State
from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.goal import PROOF_GAP
from airopt.solving.portfolio import Turn

log = logging.getLogger(__name__)


def solve(state: State, goal: RecoveryGoal, turn: Turn) -> None:
    if set(goal.weights) == {"missed_bookings"}:
        turn.lend(goal.budget.part(PARAMS.core_share, len(state.day.open) * PARAMS.booking_seconds))
    if goal.done:
        return
    search = _Search(state, goal, turn.run.options.seed)
    whole = whole_scope(state)
    scope, least = _screened(state, goal, whole)
    by_tail = state.sees_tails(goal)
    if least is None and (not by_tail or set(goal.weights) - {"swaps"}):
        least = search.relax(scope, math.inf, is_whole=scope is whole)
        if scope is whole and not goal.budget.expired:
            state.screens.append(Screen(goal.weights, goal.caps, least))
    if least is not None and not by_tail:
        search.close(scope, least, math.inf)
        return
    if least is not None:
        search.round(scope, least)
        # A plan that uses any other leg is no better than the best.
        scope = replace(scope, allowed=scope.allowed & (least <= goal.value + noise(goal.value)))
    cutoff, scope = goal.value, scope.by_tail(state.instance, PARAMS.most_arcs)
    if not goal.done:
        search.close(scope, search.relax(scope, cutoff), cutoff)


def whole_scope(state: State) -> Scope:
    instance = state.instance
    tails, legs = np.arange(len(instance.aircraft)), instance.copies
    depth, most = longest_chain(instance), PARAMS.most_ferry_times
    legs += ferries_after(instance, state.day.ferries, tails, legs, depth, most)
    flights = np.arange(len(instance.flights))
    return Scope(tails, flights, legs, instance.allows[legs.flight], pooled=True)


def _screened(state: State, goal: RecoveryGoal, scope: Scope) -> tuple[Scope, Floats | None]:
    """Without the legs that earlier LPs put beyond the caps; and such an LP of this very sum."""
    least = None
    for screen in (each for each in state.screens if each.holds_for(goal)):
        capped = sum(w * goal.caps.get(name, math.inf) for name, w in screen.weights.items())
        if capped < math.inf:
            scope = replace(scope, allowed=scope.allowed & (screen.least <= capped + noise(capped)))
        tight = screen.caps == {name: cap for name, cap in goal.caps.items() if name != "swaps"}
        if screen.weights == goal.weights and (tight or screen.caps == goal.caps):
            least = screen.least
    return scope, least


class _Search:
    """A `cutoff` goes with each scope: no plan that the scope leaves out has a lower sum."""

    def __init__(self, state: State, goal: RecoveryGoal, seed: int) -> None:
        self.state, self.goal, self.seed = state, goal, seed
        self.large = len(state.day.open) > PARAMS.large_day_flights

    @property
    def _best(self) -> list[Leg]:
        return self.state.legs_of(best) if (best := self.goal.best) else []

    def _program(self, scope: Scope, slowness: float = 1) -> TimeSpaceProgram:
        budget = self.goal.budget
        most = min(PARAMS.most_arcs, PARAMS.arcs_per_second * (budget.remaining + 2))
        if scope.allowed.sum() * slowness > most:
            raise TooLargeError
        return TimeSpaceProgram(self.state.instance, scope, budget)

    def _prove(self, bound: float, cutoff: float) -> None:
        # Holds since each plan of the scope is a solution that costs no more than the plan does.
        self.goal.prove(min(bound, cutoff))

    def _offer(self, legs: list[Leg]) -> None:
        day = self.state.day
        self.goal.offer(plan_of(day, with_fewer_swaps(day, legs, self.goal.budget)))

    def relax(self, scope: Scope, cutoff: float, is_whole: bool = False) -> Floats:
        """For each entry of `scope.allowed`, the least sum of a plan that uses it."""
        state, goal, program = self.state, self.goal, self._program(scope)
        least, working = np.full(scope.allowed.shape, -math.inf), self._first_working_set(program)
        if is_whole:
            # Sifting adds to it in place, so the next goal goes on from where this one stops.
            state.working = working = working | state.working
        pivots = PARAMS.pivots_per_flight * (scope.flights.size + 5) * scope.pooled
        if is_whole and working.all() and not state.screens:
            state.quiet_until = state.run.budget.elapsed + PARAMS.quiet_seconds
        for each in Sifting(program, goal.weights, goal.caps).rounds(working, goal.budget, pivots):
            self._prove(each.bound, cutoff)
            log.debug("time_space: the LP lies from %.10g to %.10g", each.bound, each.objective)
            least, state.quiet_until = np.maximum(least, each.least), 0
            if is_whole and "cost" in goal.weights:
                cores = Cores(state.instance, scope, each.promise)
                favoured = cores.core(cores.edge(PARAMS.guide_legs), [])
                state.guide = favoured.allowed[: len(state.instance.copies)]
            if self.large and each.bound > (1 - PARAMS.large_day_gap) * each.objective:
                break
            if self.large and not each.last and each.objective < PARAMS.worth_rounding * goal.value:
                self.round(scope, each.promise)
        return least

    def _first_working_set(self, program: TimeSpaceProgram) -> Flags:
        """The best plan, and short delays on the planned aircraft."""
        instance, network = self.state.instance, program.network
        if self.goal.best is None or network.leg.size <= PARAMS.unsifted_arcs:
            return np.ones(network.leg.size, dtype=bool)
        flown = network.scope.entries_of(instance, self._best)
        legs, step = network.legs, instance.day.rules.delay_step_minutes
        late = legs.start - np.append(instance.copies.start, 0)[instance.first_copy[legs.flight]]
        stride = step * math.ceil(PARAMS.first_delay_minutes / PARAMS.part_delays / step)
        short = (legs.flight >= 0) & (late <= PARAMS.first_delay_minutes) & (late % stride == 0)
        working: Flags = flown[network.leg, network.entry] | (short & ~network.sure_swaps())
        return working

    def round(self, scope: Scope, least: Floats) -> None:
        goal, cores = self.goal, Cores(self.state.instance, scope, least)
        if not goal.done:
            edge = cores.edge(PARAMS.large_day_dive_legs if self.large else PARAMS.dive_legs)
            core = cores.core(min(edge, goal.value), self._best)
            budget = goal.budget.part(PARAMS.dive_share)
            legs = rounded(self._program(core), goal.weights, goal.caps, goal.value, budget)
            log.debug("time_space: a dive took %.1f s, found: %s", budget.elapsed, legs is not None)
            if legs is not None:
                self._offer(legs)

    def close(self, scope: Scope, least: Floats, cutoff: float) -> None:
        """A dive, and MIPs on ever larger cores, for as long as they are solved in their time."""
        self.round(scope, least)
        goal, cores = self.goal, Cores(self.state.instance, scope, least)
        # On a large day, time goes further in neighbourhoods than in a MIP that cannot prove.
        legs, solved = PARAMS.first_core_legs, not self.large
        while not goal.done:
            edge, enough = cores.edge(legs), min(goal.value, cutoff)
            if cores.size(enough) <= PARAMS.last_core_slack * cores.size(edge):
                self._branch(cores.core(enough, self._best), enough, goal.budget)
                return
            if not solved:
                return
            budget = goal.budget.part(PARAMS.core_share)
            solved = self._branch(cores.core(edge, self._best), min(edge, cutoff), budget)
            legs *= PARAMS.core_growth

    def _branch(self, scope: Scope, cutoff: float, budget: Budget) -> bool:
        goal, program = self.goal, self._program(scope, PARAMS.mip_slowness)
        offset, network = program.offset(goal.weights), program.network
        start = network.flow_of(self._best) if goal.best else None
        log.debug("time_space: a MIP of %d arcs, up to %.10g", network.leg.size, cutoff)
        model = program.model(goal.weights, goal.caps, self.seed)
        model.configure(mip_heuristic_run_feasibility_jump=False)
        result = model.solve(
            budget,
            absolute_gap=0 if goal.whole else PARAMS.mip_gap_share * PROOF_GAP * max(goal.bound, 0),
            start=start.astype(float) if start is not None and start.size else None,
            on_solution=lambda values: self._offer(program.legs_of(values)),
            on_bound=lambda bound: self._prove(bound + offset, cutoff),
        )
        return result.status != "stopped"
