"""A plan as the checker reads it: who stands where and when, in whole minutes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from airopt.documents.base import Note
from airopt.problems.gate.plan import GateAssignment, GatePlan
from airopt.problems.gate.schema import Gate, GateCounter, GateFlight, GateProblem


class Stay(NamedTuple):
    start: int
    end: int
    arrival: int
    flight: GateFlight
    gate: Gate
    counters: list[GateCounter]

    @property
    def delay(self) -> int:
        return self.start - self.arrival

    def later(self, minutes: int) -> "Stay":
        return self._replace(start=self.start + minutes, end=self.end + minutes)


def note(code: str, message: str, *items: str) -> Note:
    return Note(code=code, message=message, items=list(items))


class Stays:
    """`misreadings` holds what is unknown, repeated or missing; the rest is judged without it."""

    def __init__(self, problem: GateProblem, plan: GatePlan) -> None:
        self.problem = problem
        self.clock = problem.clock
        self.misreadings: list[Note] = []
        self._flights = {flight.id: flight for flight in problem.flights}
        self._gates = {gate.id: gate for gate in problem.gates}
        self._counters = {counter.id: counter for counter in problem.counters}
        self.arrivals = {f.id: self.clock.minute(f.arrival) for f in problem.flights}
        self.departures = {f.id: self.clock.minute(f.departure) for f in problem.flights}
        self.midnight = self.clock.midnight(min(self.arrivals.values(), default=0))

        self._list_each_flight_once(plan)
        self.of_flight: dict[str, Stay] = {}
        for assignment in plan.assignments:
            if assignment.flight not in self.of_flight and (stay := self._read(assignment)):
                self.of_flight[assignment.flight] = stay
        self.all = sorted(self.of_flight.values(), key=lambda stay: stay.start)
        self.left_out = [flight for flight in problem.flights if flight.id not in self.of_flight]
        self.at_gate: dict[str, list[Stay]] = defaultdict(list)
        for stay in self.all:
            self.at_gate[stay.gate.id].append(stay)
        self.side_by_side = list(self.across("adjacent", 0))

    def _list_each_flight_once(self, plan: GatePlan) -> None:
        listed = Counter(each.flight for each in plan.assignments)
        listed.update(each.flight for each in plan.unassigned)
        for id_, times in listed.items():
            if id_ not in self._flights:
                self._misread("unknown_flight", f"Flight {id_!r} is not in the problem.", id_)
            elif times > 1:
                self._misread("repeated_flight", f"Flight {id_!r} is listed {times} times.", id_)
        for id_ in self._flights:
            if id_ not in listed:
                message = f"Flight {id_!r} is neither assigned nor listed as unassigned."
                self._misread("missing_flight", message, id_)

    def _read(self, assignment: GateAssignment) -> Stay | None:
        id_, gate = assignment.flight, self._gates.get(assignment.gate)
        if id_ not in self._flights:
            return None
        if gate is None:
            message = f"Flight {id_!r} is at gate {assignment.gate!r}, which is not in the problem."
            self._misread("unknown_gate", message, id_, assignment.gate)
            return None
        arrival = self.arrivals[id_]
        start = self.clock.minute(assignment.start) if assignment.start else arrival
        end = start + self.departures[id_] - arrival
        if assignment.end and self.clock.minute(assignment.end) != end:
            message = f"Flight {id_!r} stays {end - start} minutes, until {self.clock.label(end)}."
            self._misread("stay_length", message, id_)
        counters = self._read_counters(assignment) if assignment.counters else []
        return Stay(start, end, arrival, self._flights[id_], gate, counters)

    def _read_counters(self, assignment: GateAssignment) -> list[GateCounter]:
        id_, counters = assignment.flight, []
        for name, times in Counter(assignment.counters).items():
            if name not in self._counters:
                message = f"Flight {id_!r} holds counter {name!r}, which is not in the problem."
                self._misread("unknown_counter", message, id_, name)
                continue
            if times > 1:
                message = f"Flight {id_!r} lists counter {name!r} {times} times."
                self._misread("repeated_counter", message, id_, name)
            counters.append(self._counters[name])
        return counters

    def _misread(self, code: str, message: str, *items: str) -> None:
        self.misreadings.append(note(code, message, *items))

    def across(self, relation: str, gap: int) -> Iterator[tuple[Stay, Stay]]:
        """Pairs of stays less than `gap` apart, at two gates that are so related."""
        pairs = {
            (min(gate.id, other), max(gate.id, other))
            for gate in self.problem.gates
            for other in getattr(gate, relation)
        }
        for one, other in sorted(pairs):
            if one in self.at_gate and other in self.at_gate:
                yield from _meetings(self.at_gate[one], self.at_gate[other], gap)


def _meetings(left: list[Stay], right: list[Stay], gap: int) -> Iterator[tuple[Stay, Stay]]:
    """Every close pair, provided that each list is free of clashes itself. Linear regardless."""
    i = j = 0
    while i < len(left) and j < len(right):
        a, b = left[i], right[j]
        if a.start < b.end + gap and b.start < a.end + gap:
            yield a, b
        if a.end <= b.end:
            i += 1
        else:
            j += 1


def clashes(stays: Iterable[Stay], gap: int) -> Iterator[tuple[Stay, Stay]]:
    """Each stay that starts too soon after an earlier one, with that one. Sorted by start."""
    latest = None
    for stay in stays:
        if latest and stay.start < latest.end + gap:
            yield latest, stay
        if latest is None or stay.end > latest.end:
            latest = stay
