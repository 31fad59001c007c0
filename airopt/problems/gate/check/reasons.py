"""Writes stays as a plan, with the reason why each other flight has no gate."""

from collections.abc import Collection
from functools import cache
from itertools import islice

from airopt.documents.phrases import listed
from airopt.problems.gate.check.occupancy import Obstacle, Occupancy
from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GateAssignment, GatePlan, GateUnassigned
from airopt.problems.gate.schema import GateFlight, GateProblem
from airopt.problems.gate.validation.fit import Fit, members

_MOST_BLOCKERS = 50
# For all unassigned flights together, so that writing a plan stays quick however many there are.
_MOST_GATES_TRIED = 40_000


def complete(problem: GateProblem, plan: GatePlan) -> GatePlan:
    """Fills in what a planner's own valid plan may lack."""
    return PlanWriter(problem).plan_of(Stays(problem, plan).of_flight.values())


class PlanWriter:
    def __init__(self, problem: GateProblem) -> None:
        self.problem, self.fit, self.time = problem, Fit(problem), cache(problem.clock.time)

    def plan_of(self, stays: Collection[Stay]) -> GatePlan:
        """The stays keep the rules."""
        assignments = [
            GateAssignment(
                flight=stay.flight.id,
                gate=stay.gate.id,
                start=self.time(stay.start),
                end=self.time(stay.end),
                counters=[counter.id for counter in stay.counters],
            )
            for stay in stays
        ]
        placed = {stay.flight.id for stay in stays}
        left_out = [flight for flight in self.problem.flights if flight.id not in placed]
        occupancy = Occupancy(self.problem, stays if left_out else ())
        most = _MOST_GATES_TRIED // max(1, len(left_out))
        unassigned = [self._reason(flight, occupancy, most) for flight in left_out]
        return GatePlan(assignments=assignments, unassigned=unassigned)

    def _reason(self, flight: GateFlight, occupancy: Occupancy, most: int) -> GateUnassigned:
        if not (gates := self.fit.gates_for(flight)):
            reason = f"It fits no gate: {self.fit.misfit(flight)}."
            return GateUnassigned(flight=flight.id, code="fits_no_gate", reason=reason)
        arrival, departure = map(self.problem.clock.minute, (flight.arrival, flight.departure))
        wait = self.problem.delays_of(flight)[0]
        causes, blockers = [], []
        for gate in (self.problem.gates[row] for row in islice(members(gates), most)):
            met: list[Obstacle] = []
            stay = Stay(arrival + wait, departure + wait, arrival, flight, gate, [])
            if occupancy.earliest(stay, met):
                reason = self._free(gate.id)
                return GateUnassigned(flight=flight.id, code="gate_free", reason=reason)
            blockers += [who for who, _ in met if who]
            holders = dict.fromkeys(who or "a closure" for who, _ in met)
            causes.append(f"{gate.id} by {' and '.join(list(holders)[:3])}")
        which = "Every gate" if gates.bit_count() <= most else f"Each of the first {most} gates"
        return GateUnassigned(
            flight=flight.id,
            code="gates_taken",
            reason=f"{which} that fits is taken: {listed(causes, 8)}.",
            blocked_by=list(dict.fromkeys(blockers))[:_MOST_BLOCKERS],
        )

    def _free(self, gate: str) -> str:
        problem = self.problem
        rules = {
            "the counters": bool(problem.counters),
            "terminal groups": any(flight.terminal_group for flight in problem.flights),
            "terminal balance": problem.rules.terminal_balance is not None,
        }
        causes = [*(name for name, applies in rules.items() if applies), "the objective"]
        return f"Gate {gate} is free, but the plan leaves it out for {' or '.join(causes)}."
