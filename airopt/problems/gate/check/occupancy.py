"""Who stands where in a plan under construction, and what is in the way of one more stay.

The reasons, the first plan and the last pass use this. The checker's rules do not.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator

from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation.fit import neighbours

# The flight in the way, or None for a closure; and the least further wait that could clear it.
Obstacle = tuple[str | None, int]


class Occupancy:
    def __init__(self, problem: GateProblem, stays: Iterable[Stay] = ()) -> None:
        self.problem, self.buffer = problem, problem.rules.buffer_minutes
        ids, minute = [gate.id for gate in problem.gates], problem.clock.minute
        self.blocks, self.adjacent = (
            {id_: [ids[row] for row in own] for id_, own in zip(ids, lists, strict=True)}
            for lists in (neighbours(problem, "blocks"), neighbours(problem, "adjacent"))
        )
        self.closures = {
            gate.id: [(minute(each.start), minute(each.end)) for each in gate.closures]
            for gate in problem.gates
        }
        self.at_gate: dict[str, list[Stay]] = defaultdict(list)
        self.at_counter: dict[str, list[Stay]] = defaultdict(list)
        for stay in stays:
            self.add(stay)

    def add(self, stay: Stay) -> None:
        for own in (self.at_gate[stay.gate.id], *(self.at_counter[c.id] for c in stay.counters)):
            insort(own, stay, key=lambda each: each.end)

    def remove(self, stay: Stay) -> None:
        for own in (self.at_gate[stay.gate.id], *(self.at_counter[c.id] for c in stay.counters)):
            del own[bisect_right(own, stay.start, key=lambda each: each.end)]

    def obstacles(self, stay: Stay) -> Iterator[Obstacle]:
        gate, flight = stay.gate.id, stay.flight
        for near in (gate, *self.blocks[gate]):
            for other in during(self.at_gate[near], stay.start, stay.end, self.buffer):
                yield other.flight.id, other.end + self.buffer - stay.start
        for near in self.adjacent[gate] if flight.wide_body or flight.equipment else ():
            for other in during(self.at_gate[near], stay.start, stay.end):
                both_wide = flight.wide_body and other.flight.wide_body
                if both_wide or set(flight.equipment) & set(other.flight.equipment):
                    yield other.flight.id, other.end - stay.start
        for start, end in self.closures[gate]:
            if start < stay.end and end > stay.start:
                yield None, end - stay.start

    def earliest(self, stay: Stay, met: list[Obstacle]) -> Stay | None:
        """The stay after the least further wait that frees its gate. Adds what it met to `met`."""
        step = self.problem.rules.delay_step_minutes
        while stay.delay <= stay.flight.max_delay_minutes:
            if not (found := list(self.obstacles(stay))):
                return stay
            met += found
            stay = stay.later(-(-max(wait for _, wait in found) // step) * step)
        return None


def during(stays: list[Stay], start: int, end: int, gap: int = 0) -> Iterator[Stay]:
    for row in range(bisect_right(stays, start - gap, key=lambda stay: stay.end), len(stays)):
        if stays[row].start >= end + gap:
            return
        yield stays[row]
