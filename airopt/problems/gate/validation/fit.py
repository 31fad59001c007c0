"""Which gates take which segment. A set of gates is an integer with one bit for each gate."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from operator import and_, or_

from airopt.problems.gate.rules import AIRCRAFT_SIZE, GATE_USES
from airopt.problems.gate.schema import Gate, GateFlight, GateProblem
from airopt.problems.gate.validation.aircraft import Aircraft, Size
from airopt.problems.gate.validation.layout import windows_of
from airopt.problems.gate.validation.segments import Segment, Segments

Demand = tuple[str, int]  # in words, with the gates that meet it


def members(gates: int) -> Iterator[int]:
    """The positions of the gates in a set."""
    while gates:
        lowest = gates & -gates
        yield lowest.bit_length() - 1
        gates ^= lowest


class Fit:
    def __init__(self, problem: GateProblem) -> None:
        self.gates, self.windows = problem.gates, windows_of(problem)
        self.segments, self.aircraft = Segments(problem), Aircraft(problem)
        self.position = {gate.id: row for row, gate in enumerate(problem.gates)}
        self.everywhere = (1 << len(problem.gates)) - 1
        self.by_terminal: dict[str | None, int] = defaultdict(int)
        self._listing: dict[str, int] = defaultdict(int)
        self._accepting: dict[tuple[str, str], int] = defaultdict(int)
        self._by_limits: dict[object, int] = defaultdict(int)
        for row, gate in enumerate(problem.gates):
            self.by_terminal[gate.terminal] |= 1 << row
            self._by_limits[gate.max_wingspan_meters, gate.max_length_meters, gate.max_code] |= (
                1 << row
            )
            for name, values in gate.accepts.items():
                self._listing[name] |= 1 << row
                for value in values:
                    self._accepting[name, value] |= 1 << row
        self._limits_size, self._limits_use = (r.used(problem) for r in (AIRCRAFT_SIZE, GATE_USES))
        self._automatic = self._where(lambda gate: gate.automatic)
        self._serving = cache(lambda use: self._where(lambda g: g.uses is None or use in g.uses))
        self._large_enough = cache(self._gates_that_take)
        seats = defaultdict(list)
        for counter in problem.counters:
            seats[counter.kind, counter.terminal].append(counter.capacity)
        most = problem.rules.max_counters_per_flight
        self._seats = {key: sum(sorted(each)[-most:]) for key, each in seats.items()}
        self._seating = cache(self._gates_that_seat)
        self._fitting: dict[tuple[str, str], int] = {}

    def _where(self, suits: Callable[[Gate], object]) -> int:
        return sum(1 << row for row, gate in enumerate(self.gates) if suits(gate))

    def _gates_that_take(self, size: Size) -> int:
        alike = ((self.gates[each.bit_length() - 1], each) for each in self._by_limits.values())
        return sum(
            each for g, each in alike if not size.too_wide_for(g) and not size.too_long_for(g)
        )

    def _gates_that_seat(self, kind: str | None, passengers: int) -> int:
        return sum(
            self.by_terminal.get(terminal, 0)
            for (own, terminal), seats in self._seats.items()
            if own == kind and seats >= passengers
        )

    def gates_for(self, segment: Segment) -> int:
        """The gates where it could stay if it were alone and nothing were closed."""
        if (key := (segment.flight.id, segment.operations)) not in self._fitting:
            demands = (gates for _, gates in self.demands(segment))
            self._fitting[key] = reduce(and_, demands, self.everywhere)
        return self._fitting[key]

    def patterns(self, flight: GateFlight) -> list[list[Segment]]:
        """The flight's patterns in which every segment fits some gate."""
        return [each for each in self.segments.patterns(flight) if all(map(self.gates_for, each))]

    def needs(self, segment: Segment) -> dict[str | None, int]:
        """Its passengers for each kind of counter. On stand, it does without what is not there."""
        needs = {kind: n for kind, each in self.windows.items() if (n := each.passengers(segment))}
        if segment.flight.on_stand:
            own = self.set_of([segment.flight.fixed_gate or ""])
            return {kind: n for kind, n in needs.items() if self._seating(kind, n) & own}
        return needs

    def demands(self, segment: Segment) -> Iterator[Demand]:
        flight = segment.flight
        if flight.fixed_gate is not None:
            yield f"its fixed gate {flight.fixed_gate!r}", self.set_of([flight.fixed_gate])
            if segment.operations != "APD":
                yield "a tow away from its fixed gate", 0
        if flight.on_stand:
            return
        if flight.tow == "required" and segment.operations == "APD":
            yield "a stay without its required tow", 0
        yield from self.gate_fit(segment)
        if self._limits_size:
            yield from self.aircraft_size(flight)
        if self._limits_use:
            yield from self.gate_uses(segment)
        for kind, passengers in self.needs(segment).items() if self.windows else ():
            counters = f"{kind} counters" if kind else "counters"
            yield f"{counters} for {passengers} passengers", self._seating(kind, passengers)

    def gate_fit(self, segment: Segment) -> Iterator[Demand]:
        flight = segment.flight
        for name, value in segment.attributes():
            if name in self._listing:
                refusing = self._listing[name] & ~self._accepting.get((name, value), 0)
                yield f"{name} {value!r}", self.everywhere & ~refusing
        if flight.allowed_gates is not None:
            yield "its allowed_gates", self.set_of(flight.allowed_gates)
        if flight.forbidden_gates:
            yield "its forbidden_gates", self.everywhere & ~self.set_of(flight.forbidden_gates)

    def aircraft_size(self, flight: GateFlight) -> Iterator[Demand]:
        wingspan, length = self.aircraft.size(flight)
        if wingspan:
            yield f"a wingspan of {wingspan:g} m", self._large_enough(Size(wingspan=wingspan))
        if length:
            yield f"a length of {length:g} m", self._large_enough(Size(length=length))

    def gate_uses(self, segment: Segment) -> Iterator[Demand]:
        for use in segment.uses:
            yield use, self._serving(use)
        if segment.flight.fixed_gate is None:
            yield "a flight with no fixed gate", self._automatic

    def misfit(self, flight: GateFlight) -> str:
        """For a flight that fits no gate: a smallest set of its demands that no gate meets."""
        finest = self.segments.patterns(flight)[0 if flight.fixed_gate else -1]
        needed = list(self.demands(next(each for each in finest if not self.gates_for(each))))
        for demand in list(needed):
            rest = [each for each in needed if each is not demand]
            if not reduce(and_, (gates for _, gates in rest), self.everywhere):
                needed = rest
        return "no gate suits " + " together with ".join(words for words, _ in needed)

    def set_of(self, ids: Iterable[str]) -> int:
        return reduce(or_, (1 << self.position[i] for i in ids if i in self.position), 0)
