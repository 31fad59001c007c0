"""What the tables imply about gates and counters: neighbours, closures and windows."""

from collections import defaultdict
from typing import Any, NamedTuple, TypeVar

from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation.segments import Segment

MinuteT = TypeVar("MinuteT", bound=Any)  # a minute, or an array of them


def neighbours(problem: GateProblem, relation: str) -> dict[str, list[str]]:
    """For each gate, the gates that it is `adjacent` to or `blocks`, whichever side says so."""
    found: dict[str, dict[str, None]] = {gate.id: {} for gate in problem.gates}
    for gate in problem.gates:
        for other in getattr(gate, relation):
            found[gate.id][other] = found[other][gate.id] = None
    return {id_: list(others) for id_, others in found.items()}


def closed_spans(problem: GateProblem) -> dict[str, list[tuple[int, int]]]:
    """For each gate, when it is closed: in order, and with overlapping closures joined."""
    minute, spans = problem.clock.minute, defaultdict(list)
    blocks = neighbours(problem, "blocks") if any(gate.closures for gate in problem.gates) else {}
    for gate in problem.gates:
        for closure in gate.closures:
            for id_ in (gate.id, *(blocks[gate.id] if closure.blocks else ())):
                spans[id_].append((minute(closure.start), minute(closure.end)))
    joined: dict[str, list[tuple[int, int]]] = {gate.id: [] for gate in problem.gates}
    for id_, own in spans.items():
        for start, end in sorted(own):
            if joined[id_] and start <= joined[id_][-1][1]:
                earlier = joined[id_].pop()
                joined[id_].append((earlier[0], max(earlier[1], end)))
            else:
                joined[id_].append((start, end))
    return joined


class Window(NamedTuple):
    """When a stay holds the counters of one kind."""

    anchor: str | None = None  # None: for the whole stay
    first: int = 0  # minutes after the anchor
    last: int = 0

    def span(self, start: MinuteT, end: MinuteT) -> tuple[MinuteT, MinuteT]:
        opens = end if self.anchor == "departure" else start
        closes = start if self.anchor == "arrival" else end
        return opens + self.first, closes + self.last

    def passengers(self, segment: Segment) -> int:
        arriving = segment.arriving * (self.anchor != "departure")
        return max(arriving, segment.departing * (self.anchor != "arrival"))


def windows_of(problem: GateProblem) -> dict[str | None, Window]:
    """For each kind that has counters."""
    given: dict[str | None, Window] = {
        row.kind: Window(row.anchor, *row.offsets) for row in problem.rules.counter_windows
    }
    return {counter.kind: given.get(counter.kind, Window()) for counter in problem.counters}
