"""Says why each unassigned flight has no gate, and fills in what a planner's own plan may lack."""

from bisect import bisect_right
from collections.abc import Iterator

from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GateAssignment, GatePlan, GateUnassigned
from airopt.problems.gate.schema import GateFlight, GateProblem
from airopt.problems.gate.validation import listing
from airopt.problems.gate.validation.fit import Fit, members, neighbours

_MOST_BLOCKERS = 50

# It rules out the starts strictly between its two minutes. The flight is None for a closure.
Obstacle = tuple[int, int, str | None]


def complete(problem: GateProblem, plan: GatePlan) -> GatePlan:
    stays, time = Stays(problem, plan), problem.clock.time
    assignments = [
        GateAssignment(
            flight=stay.flight.id,
            gate=stay.gate.id,
            start=time(stay.start),
            end=time(stay.end),
            counters=[counter.id for counter in stay.counters],
        )
        for stay in stays.of_flight.values()
    ]
    return GatePlan(assignments=assignments, unassigned=Reasons(problem).of(stays.all))


class Reasons:
    def __init__(self, problem: GateProblem) -> None:
        self.problem = problem
        self.fit = Fit(problem)
        self.blocks = neighbours(problem, "blocks")
        self.adjacent = neighbours(problem, "adjacent")
        minute = problem.clock.minute
        self.closures = [
            [(minute(each.start), minute(each.end)) for each in gate.closures]
            for gate in problem.gates
        ]

    def of(self, stays: list[Stay]) -> list[GateUnassigned]:
        """Every flight that has none of these stays, which keep the rules."""
        placed = {stay.flight.id for stay in stays}
        left_out = [flight for flight in self.problem.flights if flight.id not in placed]
        at_gate: list[list[Stay]] = [[] for _ in self.problem.gates]
        for stay in sorted(stays, key=lambda stay: stay.start) if left_out else ():
            at_gate[self.fit.position[stay.gate.id]].append(stay)
        return [self._reason(flight, at_gate) for flight in left_out]

    def _reason(self, flight: GateFlight, at_gate: list[list[Stay]]) -> GateUnassigned:
        gates = self.fit.gates_for(flight)
        if not gates:
            reason = f"It fits no gate: {self.fit.misfit(flight)}."
            return GateUnassigned(flight=flight.id, code="fits_no_gate", reason=reason)
        minute, delays = self.problem.clock.minute, self.problem.delays_of(flight)
        arrival = minute(flight.arrival)
        length = minute(flight.departure) - arrival
        starts = range(arrival + delays.start, arrival + delays.stop, delays.step)
        causes, blockers = [], []
        for gate in members(gates):
            obstacles = list(self._obstacles(flight, gate, starts, length, at_gate))
            id_ = self.problem.gates[gate].id
            if _leaves_a_start(obstacles, starts):
                return GateUnassigned(flight=flight.id, code="gate_free", reason=self._free(id_))
            blockers += [who for _, _, who in obstacles if who]
            holders = dict.fromkeys(who or "a closure" for _, _, who in obstacles)
            causes.append(f"{id_} by {' and '.join(list(holders)[:3])}")
        return GateUnassigned(
            flight=flight.id,
            code="gates_taken",
            reason=f"Every gate that fits is taken: {listing(causes)}.",
            blocked_by=list(dict.fromkeys(blockers))[:_MOST_BLOCKERS],
        )

    def _obstacles(
        self, flight: GateFlight, gate: int, starts: range, length: int, at_gate: list[list[Stay]]
    ) -> Iterator[Obstacle]:
        first, last = starts[0], starts[-1] + length
        buffer = self.problem.rules.buffer_minutes
        for other in (gate, *self.blocks[gate]):
            for stay in _during(at_gate[other], first - buffer, last + buffer):
                yield stay.start - buffer - length, stay.end + buffer, stay.flight.id
        for other in self.adjacent[gate] if flight.wide_body or flight.equipment else ():
            for stay in _during(at_gate[other], first, last):
                both_wide = flight.wide_body and stay.flight.wide_body
                if both_wide or set(flight.equipment) & set(stay.flight.equipment):
                    yield stay.start - length, stay.end, stay.flight.id
        for start, end in self.closures[gate]:
            if start < last and end > first:
                yield start - length, end, None

    def _free(self, gate: str) -> str:
        problem = self.problem
        rules = {
            "the counters": bool(problem.counters),
            "terminal groups": any(flight.terminal_group for flight in problem.flights),
            "terminal balance": problem.rules.terminal_balance is not None,
        }
        causes = [*(name for name, applies in rules.items() if applies), "the objective"]
        return f"Gate {gate} is free, but the plan leaves it out for {' or '.join(causes)}."


def _during(stays: list[Stay], start: int, end: int) -> Iterator[Stay]:
    for row in range(bisect_right(stays, start, key=lambda stay: stay.end), len(stays)):
        if stays[row].start >= end:
            return
        yield stays[row]


def _leaves_a_start(obstacles: list[Obstacle], starts: range) -> bool:
    start = starts[0]
    for after, before, _ in sorted(obstacles, key=lambda obstacle: obstacle[0]):
        if after < start < before:
            start = before + (starts[0] - before) % starts.step
    return start <= starts[-1]
