"""The decisions: a Boolean for each segment, gate and delay, and for each counter it may hold."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from ortools.sat.python.cp_model import CpModel, IntVar

from airopt.problems.gate.plan import GateAssignment, GatePlan, GateUnassigned
from airopt.problems.gate.schema import Gate, GateCounter, GateFlight, GateLane, GateProblem
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.segments import Segment
from airopt.solving.backends.cpsat import Values
from airopt.solving.reference import Decisions

ItemT = TypeVar("ItemT")
KeyT = TypeVar("KeyT", bound=Hashable)


@dataclass(eq=False)
class Stay:
    """One that a plan may choose."""

    flight: GateFlight
    segment: Segment
    gate: Gate
    delay: int
    start: int
    end: int
    chosen: IntVar
    holds: list[tuple[GateCounter, IntVar]]


class Variables:
    def __init__(self, model: CpModel, problem: GateProblem, reference: GatePlan | None) -> None:
        self.problem, self.reference, self.minute = problem, reference, problem.clock.minute
        self.flights = sorted(problem.flights, key=lambda flight: self.minute(flight.arrival))
        self.midnight = (
            problem.clock.midnight(self.minute(self.flights[0].arrival)) if self.flights else 0
        )
        self.fit = Fit(problem)
        self.gates = {gate.id: gate for gate in problem.gates}
        self.unassigned = {flight.id: model.new_bool_var("") for flight in self.flights}
        self.stays = [stay for flight in self.flights for stay in self._stays(model, flight)]
        self.of_flight = grouped(self.stays, lambda stay: stay.flight.id)
        self.at_gate = grouped(self.stays, lambda stay: stay.gate.id)

    def _stays(self, model: CpModel, flight: GateFlight) -> Iterator[Stay]:
        delays = range(0, flight.max_delay_minutes + 1, self.problem.rules.delay_step_minutes)
        for segment in self.fit.segments.of(flight):
            kinds = self.fit.needs(segment)
            for gate, delay in product(self.problem.gates, delays):
                holds = [
                    (counter, model.new_bool_var(""))
                    for counter in self.problem.counters
                    if counter.terminal == gate.terminal and counter.kind in kinds
                ]
                chosen = model.new_bool_var("")
                yield Stay(flight, segment, gate, delay, *segment.times(delay), chosen, holds)

    def movements(self, lane: GateLane) -> list[tuple[int, Stay]]:
        stays = (stay for gate in set(lane.gates) for stay in self.at_gate[gate])
        return [(minute, stay) for stay in stays for minute in (stay.start, stay.end)]

    def pairs(self, relation: str) -> list[list[str]]:
        """The pairs of gates that are `adjacent`, or of which one `blocks` the other."""
        gates = self.problem.gates
        pairs = {frozenset((g.id, other)) for g in gates for other in getattr(g, relation)}
        return sorted(map(sorted, pairs))

    def read_plan(self, values: Values) -> GatePlan:
        time = self.problem.clock.time
        assignments = [
            GateAssignment(
                flight=stay.flight.id,
                gate=stay.gate.id,
                start=time(stay.start),
                end=time(stay.end),
                counters=[counter.id for counter, held in stay.holds if values[held.index]],
            )
            for own in self.of_flight.values()
            for stay in sorted(own, key=lambda stay: stay.start)
            if values[stay.chosen.index]
        ]
        left_out = [id_ for id_, variable in self.unassigned.items() if values[variable.index]]
        return GatePlan(
            assignments=assignments, unassigned=[GateUnassigned(flight=id_) for id_ in left_out]
        )

    def decisions(self, plan: GatePlan) -> Decisions:
        rows = grouped(plan.assignments, lambda row: row.flight)
        decided = {id_: [(each, int(not rows[id_]))] for id_, each in self.unassigned.items()}
        for stay in self.stays:
            same = [
                row
                for row in rows[stay.flight.id]
                if row.gate == stay.gate.id
                and self.minute(row.start or stay.flight.arrival) == stay.start
                and (self.minute(row.end) == stay.end if row.end else stay.segment.departs)
            ]
            held = same[0].counters if same else []
            decided[stay.flight.id].append((stay.chosen, int(bool(same))))
            decided[stay.flight.id] += [(each, int(c.id in held)) for c, each in stay.holds]
        return decided


def grouped(items: Iterable[ItemT], key: Callable[[ItemT], KeyT]) -> dict[KeyT, list[ItemT]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def at_once(spans: Iterable[tuple[int, int, ItemT]]) -> Iterator[list[ItemT]]:
    """Each largest set of items whose spans, from a start up to an end, share a minute."""
    present: list[tuple[int, ItemT]] = []
    for start, end, item in sorted(spans, key=lambda span: span[0]):
        if any(until <= start for until, _ in present):
            yield [each for _, each in present]
            present = [(until, each) for until, each in present if until > start]
        present.append((end, item))
    if present:
        yield [each for _, each in present]


def any_of(model: CpModel, stays: Iterable[Stay]) -> IntVar:
    """True at least where one of the stays is chosen."""
    found = model.new_bool_var("")
    for stay in stays:
        model.add_implication(stay.chosen, found)
    return found
