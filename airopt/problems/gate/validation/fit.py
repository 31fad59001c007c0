"""Which gates take which flight. A set of gates is an integer with one bit for each gate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import and_, or_

from airopt.problems.gate.schema import GateFlight, GateProblem


def members(gates: int) -> Iterator[int]:
    """The positions of the gates in a set."""
    while gates:
        lowest = gates & -gates
        yield lowest.bit_length() - 1
        gates ^= lowest


class Fit:
    def __init__(self, problem: GateProblem) -> None:
        self.position = {gate.id: row for row, gate in enumerate(problem.gates)}
        self.everywhere = (1 << len(problem.gates)) - 1
        self.by_terminal: dict[str | None, int] = defaultdict(int)
        self._listing: dict[str, int] = defaultdict(int)
        self._accepting: dict[tuple[str, str], int] = defaultdict(int)
        for row, gate in enumerate(problem.gates):
            self.by_terminal[gate.terminal] |= 1 << row
            for name, values in gate.accepts.items():
                self._listing[name] |= 1 << row
                for value in values:
                    self._accepting[name, value] |= 1 << row
        self._seats: dict[str, list[int]] = defaultdict(list)
        for counter in problem.counters:
            self._seats[counter.terminal].append(counter.capacity)
        most = problem.rules.max_counters_per_flight
        self._largest_flight = {t: sum(sorted(each)[-most:]) for t, each in self._seats.items()}

    def gates_for(self, flight: GateFlight) -> int:
        """The gates where the flight could stay if it were alone and nothing were closed."""
        return reduce(and_, (gates for _, gates in self.demands(flight)), self.everywhere)

    def demands(self, flight: GateFlight) -> Iterator[tuple[str, int]]:
        """Each thing that a flight asks of a gate, in words, with the gates that offer it."""
        for name, value in flight.attributes.items():
            if name in self._listing:
                refusing = self._listing[name] & ~self._accepting.get((name, value), 0)
                yield f"{name} {value!r}", self.everywhere & ~refusing
        if flight.allowed_gates is not None:
            yield "its allowed_gates", self.set_of(flight.allowed_gates)
        if flight.forbidden_gates:
            yield "its forbidden_gates", self.everywhere & ~self.set_of(flight.forbidden_gates)
        if flight.fixed_gate is not None:
            yield f"its fixed gate {flight.fixed_gate!r}", self.set_of([flight.fixed_gate])
        if self._seats and flight.passengers:
            roomy = (t for t, most in self._largest_flight.items() if most >= flight.passengers)
            gates = reduce(or_, (self.by_terminal.get(terminal, 0) for terminal in roomy), 0)
            yield f"counters for {flight.passengers} passengers", gates

    def misfit(self, flight: GateFlight) -> str:
        """For a flight that fits no gate: a smallest set of its demands that no gate meets."""
        needed = list(self.demands(flight))
        for demand in list(needed):
            rest = [each for each in needed if each is not demand]
            if not reduce(and_, (gates for _, gates in rest), self.everywhere):
                needed = rest
        return "no gate suits " + " together with ".join(words for words, _ in needed)

    def set_of(self, ids: Iterable[str]) -> int:
        return reduce(or_, (1 << self.position[i] for i in ids if i in self.position), 0)


def neighbours(problem: GateProblem, relation: str) -> list[list[int]]:
    """For each gate, the gates that it is `adjacent` to or `blocks`, whichever side says so."""
    position = {gate.id: row for row, gate in enumerate(problem.gates)}
    found: list[set[int]] = [set() for _ in problem.gates]
    for row, gate in enumerate(problem.gates):
        for other in getattr(gate, relation):
            found[row].add(position[other])
            found[position[other]].add(row)
    return [sorted(each) for each in found]
