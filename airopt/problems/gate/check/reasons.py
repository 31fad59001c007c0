"""Writes stays as a plan, with the reason why each other flight has no gate."""

from collections.abc import Sequence
from functools import cache
from itertools import islice, pairwise

from airopt.documents.phrases import listed
from airopt.problems.gate.check.occupancy import Obstacle, Occupancy
from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GateAssignment, GatePlan, GateTow, GateUnassigned
from airopt.problems.gate.schema import GateFlight, GateProblem
from airopt.problems.gate.validation.fit import Fit, members
from airopt.problems.gate.validation.segments import Segment

_MOST_BLOCKERS = 50
# For all unassigned flights together, so that writing a plan stays quick however many there are.
_MOST_GATES_TRIED = 40_000


def complete(problem: GateProblem, plan: GatePlan) -> GatePlan:
    """Fills in what a planner's own valid plan may lack."""
    stays = Stays(problem, plan).of_flight.values()
    return PlanWriter(problem, Fit(problem)).plan_of([stay for own in stays for stay in own])


class PlanWriter:
    def __init__(self, problem: GateProblem, fit: Fit) -> None:
        self.problem, self.fit, self.time = problem, fit, cache(problem.clock.time)

    def plan_of(self, stays: Sequence[Stay]) -> GatePlan:
        """The stays keep the rules, and those of one flight follow each other in order."""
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
        tows = [
            GateTow(
                flight=b.flight.id, from_gate=a.gate.id, to_gate=b.gate.id, time=self.time(b.start)
            )
            for a, b in pairwise(stays)
            if a.flight is b.flight
        ]
        tows.sort(key=lambda tow: tow.time)
        return GatePlan(
            assignments=assignments,
            unassigned=self._unassigned(stays),
            tows=tows if self.problem.rules.towing else None,
        )

    def _unassigned(self, stays: Sequence[Stay]) -> list[GateUnassigned]:
        placed = {stay.flight.id for stay in stays}
        if not (left_out := [flight for flight in self.problem.flights if flight.id not in placed]):
            return []
        occupancy = Occupancy(self.problem, self.fit, stays)
        most = _MOST_GATES_TRIED // len(left_out)
        return [self._reason(flight, occupancy, most) for flight in left_out]

    def _reason(self, flight: GateFlight, occupancy: Occupancy, most: int) -> GateUnassigned:
        if not (patterns := self.fit.patterns(flight)):
            reason = f"It fits no gate: {self.fit.misfit(flight)}."
            return GateUnassigned(flight=flight.id, code="fits_no_gate", reason=reason)
        for pattern in patterns:
            free = []
            for segment in pattern:
                taken: dict[str, list[Obstacle]] = {}
                if not (gate := self._free_gate(segment, occupancy, most, taken)):
                    break
                free.append(gate)
            else:
                return GateUnassigned(flight=flight.id, code="gate_free", reason=self._free(free))
        # The last pattern has the shortest segments, so its obstacles say the most.
        causes = [f"{gate} by {_holders(met)}" for gate, met in taken.items()]
        every = self.fit.gates_for(segment).bit_count() <= most
        which = "Every gate that fits" if every else f"Each of the first {most} gates that fit"
        part = f" its {segment.uses[0]}" * (len(pattern) > 1)
        blockers = dict.fromkeys(o.flight for met in taken.values() for o in met if o.flight)
        return GateUnassigned(
            flight=flight.id,
            code="gates_taken",
            reason=f"{which}{part} is taken: {listed(causes, 8)}.",
            blocked_by=list(blockers)[:_MOST_BLOCKERS],
        )

    def _free_gate(
        self, segment: Segment, occupancy: Occupancy, most: int, taken: dict[str, list[Obstacle]]
    ) -> str | None:
        wait = self.problem.delays_of(segment.flight)[0]
        for row in islice(members(self.fit.gates_for(segment)), most):
            gate = self.problem.gates[row]
            if occupancy.earliest(Stay.of(segment, gate, wait), taken.setdefault(gate.id, [])):
                return gate.id
        return None

    def _free(self, gates: list[str]) -> str:
        problem = self.problem
        rules = {
            "the counters": bool(problem.counters),
            "terminal groups": any(flight.terminal_group for flight in problem.flights),
            "terminal balance": problem.rules.terminal_balance is not None,
            "the rules between its tows": len(gates) > 1,
        }
        causes = [*(name for name, applies in rules.items() if applies), "the objective"]
        free = (
            f"Gates {listed(gates)} are free in turn" if gates[1:] else f"Gate {gates[0]} is free"
        )
        return f"{free}, but the plan leaves it out for {' or '.join(causes)}."


def _holders(met: list[Obstacle]) -> str:
    return " and ".join(list(dict.fromkeys((each.flight or "") + each.words for each in met))[:3])
