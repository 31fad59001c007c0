"""Who stands where in a plan under construction, and what is in the way of one more stay.

The reasons, the first plan and the last pass use this. The checker's rules do not.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.schema import GateCounter, GateLane, GateProblem, GateRestriction
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.layout import closed_spans, neighbours

Span = tuple[int, int, Stay]


class Obstacle(NamedTuple):
    wait: int  # no shorter further wait could clear it
    flight: str | None
    words: str  # after the flight's id, if there is one


class Timeline:
    """The spans that one gate, counter or lane is taken for. They may overlap."""

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self._longest = 0

    def add(self, span: Span) -> None:
        insort(self.spans, span, key=itemgetter(0))
        self._longest = max(self._longest, span[1] - span[0])

    def remove(self, span: Span) -> None:
        row = bisect_left(self.spans, span[0], key=itemgetter(0))
        while self.spans[row][2] is not span[2]:
            row += 1
        del self.spans[row]

    def during(self, start: int, end: int) -> list[Span]:
        first = bisect_left(self.spans, start - self._longest, key=itemgetter(0))
        last = bisect_left(self.spans, end, first, key=itemgetter(0))
        return [span for span in self.spans[first:last] if span[1] > start]

    def has_room(self, start: int, end: int, most: int) -> bool:
        """Fewer than `most` spans cover each of these minutes."""
        spans = self.during(start, end)
        minutes = (start, *(span[0] for span in spans if span[0] > start))
        return len(spans) < most or all(
            sum(a <= m < b for a, b, _ in spans) < most for m in minutes
        )


class Occupancy:
    def __init__(self, problem: GateProblem, fit: Fit, stays: Iterable[Stay] = ()) -> None:
        self.problem, self.fit, self.towing = problem, fit, problem.rules.towing
        self.buffers = {gate.id: problem.buffer_at(gate) for gate in problem.gates}
        self.blocks, self.adjacent = neighbours(problem, "blocks"), neighbours(problem, "adjacent")
        self.closures = closed_spans(problem)
        self.lanes_of: dict[str, list[GateLane]] = defaultdict(list)
        for lane in problem.lanes:
            for gate in set(lane.gates):
                self.lanes_of[gate].append(lane)
        self._restrictions: dict[str, list[tuple[GateRestriction, str]]] = defaultdict(list)
        for each in problem.restrictions:
            for other in each.other_gates:
                self._restrictions[each.gate].append((each, other))
                self._restrictions[other].append((each, each.gate))
        self._counters: dict[tuple[str | None, str | None], list[GateCounter]] = defaultdict(list)
        for counter in problem.counters:
            self._counters[counter.terminal, counter.kind].append(counter)
        self.at_gate: dict[str, Timeline] = defaultdict(Timeline)
        self._at_counter: dict[str, Timeline] = defaultdict(Timeline)
        self._in_lane: dict[str, Timeline] = defaultdict(Timeline)
        self._tows = Timeline()
        for stay in stays:
            self.add(stay)

    def _spans(self, stay: Stay) -> Iterator[tuple[Timeline, Span]]:
        yield self.at_gate[stay.gate.id], (stay.start, stay.end, stay)
        for counter in stay.counters:
            start, end = self.fit.windows[counter.kind].span(stay.start, stay.end)
            yield self._at_counter[counter.id], (start, end, stay)
        for lane in self.lanes_of.get(stay.gate.id, ()):
            for minute in stay[:2]:
                yield self._in_lane[lane.id], (minute, minute + lane.separation_minutes, stay)
        if self.towing and self.towing.tow_minutes and not stay.segment.arrives:
            yield self._tows, (stay.start, stay.start + self.towing.tow_minutes, stay)

    def add(self, stay: Stay) -> None:
        for timeline, span in self._spans(stay):
            timeline.add(span)

    def remove(self, stay: Stay) -> None:
        for timeline, span in self._spans(stay):
            timeline.remove(span)

    def obstacles(self, stay: Stay) -> Iterator[Obstacle]:
        yield from self.stays_apart(stay)
        gate = stay.gate.id
        if self.closures[gate]:
            yield from self.closed_gates(stay)
        if self.adjacent[gate]:
            yield from self.adjacent_gates(stay)
        if gate in self._restrictions:
            yield from self.restrictions(stay)
        if gate in self.lanes_of:
            yield from self.lanes(stay)
        if self.towing:
            yield from self.tugs(stay)

    def stays_apart(self, stay: Stay) -> Iterator[Obstacle]:
        """Also `blocked_gates`."""
        gate = stay.gate.id
        for near in (gate, *self.blocks[gate]):
            gap = max(self.buffers[gate], self.buffers[near])
            for _, end, other in self.at_gate[near].during(stay.start - gap, stay.end + gap):
                yield Obstacle(end + gap - stay.start, other.flight.id, "")

    def closed_gates(self, stay: Stay) -> Iterator[Obstacle]:
        for start, end in self.closures[stay.gate.id]:
            if start < stay.end and end > stay.start:
                yield Obstacle(end - stay.start, None, "a closure")

    def beside(self, stay: Stay) -> list[Span]:
        gates = self.adjacent[stay.gate.id]
        return [span for near in gates for span in self.at_gate[near].during(stay.start, stay.end)]

    def adjacent_gates(self, stay: Stay) -> Iterator[Obstacle]:
        flight = stay.flight
        for _, end, other in self.beside(stay) if flight.wide_body or flight.equipment else ():
            both_wide = flight.wide_body and other.flight.wide_body
            if both_wide or set(flight.equipment) & set(other.flight.equipment):
                yield Obstacle(end - stay.start, other.flight.id, f" on {other.gate.id}")

    def restrictions(self, stay: Stay) -> Iterator[Obstacle]:
        aircraft = self.fit.aircraft
        for each, near in self._restrictions[stay.gate.id]:
            for _, end, other in self.at_gate[near].during(stay.start, stay.end):
                large, beside = (other, stay) if near == each.gate else (stay, other)
                if aircraft.triggers(each, large.flight) and aircraft.is_kept_out(
                    each, beside.flight
                ):
                    yield Obstacle(end - stay.start, other.flight.id, f" on {near}")

    def lanes(self, stay: Stay, soft: bool = False) -> Iterator[Obstacle]:
        for lane in (each for each in self.lanes_of.get(stay.gate.id, ()) if each.soft == soft):
            for minute in stay[:2]:
                close = self._in_lane[lane.id].during(minute, minute + lane.separation_minutes)
                for _, end, other in close:
                    if other.flight is not stay.flight:
                        yield Obstacle(end - minute, other.flight.id, f" in lane {lane.id}")

    def tugs(self, stay: Stay) -> Iterator[Obstacle]:
        rule = self.towing
        if rule and rule.tugs is not None and not stay.segment.arrives:
            span = stay.start, stay.start + (rule.tow_minutes or 0)
            if not self._tows.has_room(*span, rule.tugs):
                freed = min((end for _, end, _ in self._tows.during(*span)), default=10**9)
                yield Obstacle(freed - stay.start, None, "the lack of a tug")

    def earliest(self, stay: Stay, met: list[Obstacle]) -> Stay | None:
        """The stay after the least further wait that frees its gate. Adds what it met to `met`."""
        step = self.problem.rules.delay_step_minutes
        while found := list(self.obstacles(stay)):
            met += found
            delay = stay.delay - (-max(each.wait for each in found) // step) * step
            if delay > stay.flight.max_delay_minutes:
                return None
            stay = Stay.of(stay.segment, stay.gate, delay)
        return stay

    def counter_cover(self, stay: Stay) -> Stay | None:
        """The stay with the nearest free counters, or failing that the largest."""
        held: list[GateCounter] = []
        for kind, passengers in self.fit.needs(stay.segment).items() if self.fit.windows else ():
            span = self.fit.windows[kind].span(stay.start, stay.end)
            every = self._counters[stay.gate.terminal, kind]
            free = [c for c in every if self._at_counter[c.id].has_room(*span, c.max_flights)]
            near = sorted(free, key=lambda counter: counter.walk_meters[stay.gate.id])
            own = self._enough(near, passengers) or self._enough(_largest_first(near), passengers)
            if not own and stay.flight.on_stand:  # it may share with others on stand
                shared = [c for c in every if self._holds_only_facts(c, *span)]
                own = self._enough(_largest_first(shared), passengers)
            if not own:
                return None
            held += own
        return stay._replace(counters=held) if held else stay

    def _holds_only_facts(self, counter: GateCounter, start: int, end: int) -> bool:
        return all(s.flight.on_stand for _, _, s in self._at_counter[counter.id].during(start, end))

    def _enough(self, counters: list[GateCounter], passengers: int) -> list[GateCounter]:
        for count, counter in enumerate(counters[: self.problem.rules.max_counters_per_flight], 1):
            if (passengers := passengers - counter.capacity) <= 0:
                return counters[:count]
        return []


def _largest_first(counters: list[GateCounter]) -> list[GateCounter]:
    return sorted(counters, key=lambda counter: -counter.capacity)
