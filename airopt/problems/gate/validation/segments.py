"""The ways in which a visit can be split between gates.

A visit has three operations: arrival (A), parking (P) and departure (D). A *segment* is a run of
them at one gate, and a *pattern* is a list of segments that holds each operation once.
"""

from collections.abc import Iterator
from typing import NamedTuple

from airopt.problems.gate.schema import GateFlight, GateProblem


class Segment(NamedTuple):
    flight: GateFlight
    operations: str
    start: int  # as scheduled
    end: int
    start_slack: int  # the wait that leaves its start where it is
    end_slack: int

    @property
    def arrives(self) -> bool:
        return self.operations[0] == "A"

    @property
    def departs(self) -> bool:
        return self.operations[-1] == "D"

    def times(self, delay: int) -> tuple[int, int]:
        """Its start and end, if the flight takes its first gate so late."""
        start = self.start + delay - min(max(delay, 0), self.start_slack)
        return start, self.end + delay - min(max(delay, 0), self.end_slack)

    @property
    def uses(self) -> list[str]:
        """What its gate must allow."""
        return ["arrival"] * self.arrives + ["departure"] * self.departs or ["parking"]

    def attributes(self) -> Iterator[tuple[str, str]]:
        """What its gate must accept."""
        flight = self.flight
        yield from flight.attributes.items()
        if flight.aircraft_type and "aircraft_type" not in flight.attributes:
            yield "aircraft_type", flight.aircraft_type
        if flight.arrival_attributes and self.arrives:
            yield from flight.arrival_attributes.items()
        if flight.departure_attributes and self.departs:
            yield from flight.departure_attributes.items()

    @property
    def arriving(self) -> int:
        own = self.flight.arrival_passengers
        return self.arrives * (self.flight.passengers if own is None else own)

    @property
    def departing(self) -> int:
        own = self.flight.departure_passengers
        return self.departs * (self.flight.passengers if own is None else own)

    @property
    def passengers(self) -> int:
        """Those who pass its gate. Plain `passengers` count once."""
        if counts_each_way(self.flight):
            return self.arriving + self.departing
        return self.flight.passengers if self.operations != "P" else 0

    @property
    def share(self) -> float:
        """Of the flight's score: half goes by its arrival, and half by its departure."""
        return (self.arrives + self.departs) / 2

    def gate_in(self, gates: list[str]) -> str | None:
        """Where it must be, if its flight is to use just these gates in this order."""
        parts = {1: [["APD"]], 2: [["A", "AP"], ["PD", "D"]], 3: [["A"], ["P"], ["D"]]}
        places = zip(gates, parts.get(len(gates), ()), strict=False)
        return next((gate for gate, own in places if self.operations in own), None)


def counts_each_way(flight: GateFlight) -> bool:
    return flight.arrival_passengers is not None or flight.departure_passengers is not None


class Segments:
    def __init__(self, problem: GateProblem) -> None:
        self._minute, self._towing = problem.clock.minute, problem.rules.towing
        self._wholes: dict[str, Segment] = {}

    def is_towable(self, flight: GateFlight) -> bool:
        if self._towing is None or flight.tow is not None:
            return self._towing is not None and flight.tow != "never"
        length = self._minute(flight.departure) - self._minute(flight.arrival)
        return length >= self._towing.min_stay_minutes

    def whole(self, flight: GateFlight) -> Segment:
        known = self._wholes.get(flight.id)
        if known is None or known.flight is not flight:  # ids may repeat until they are validated
            start, end = self._minute(flight.arrival), self._minute(flight.departure)
            slack = max(0, end - start - (flight.min_ground_minutes or end - start))
            known = self._wholes[flight.id] = Segment(flight, "APD", start, end, 0, slack)
        return known

    def patterns(self, flight: GateFlight) -> list[list[Segment]]:
        """Fewest tows first. The whole stay is among them even where a tow is required."""
        whole = self.whole(flight)
        if self._towing is None or not self.is_towable(flight):
            return [[whole]]
        emptied = whole.start + self._towing.disembark_minutes
        boarding = whole.end - self._towing.board_minutes
        # A wait shortens only the parking, and a segment that ends with it keeps a minute of it.
        slack = min(whole.end_slack, max(0, boarding - emptied))
        arrival = Segment(flight, "A", whole.start, emptied, 0, 0)
        rest = Segment(flight, "PD", emptied, whole.end, 0, slack)
        if boarding <= emptied:
            return [[whole], [arrival, rest]]
        slack = min(slack, boarding - emptied - 1)
        parking = Segment(flight, "P", emptied, boarding, 0, slack)
        first = Segment(flight, "AP", whole.start, boarding, 0, slack)
        departure = Segment(flight, "D", boarding, whole.end, slack, slack)
        return [[whole], [arrival, rest], [first, departure], [arrival, parking, departure]]

    def of(self, flight: GateFlight) -> list[Segment]:
        """Each of its segments once, the whole stay first."""
        patterns = self.patterns(flight)
        return list({each.operations: each for pattern in patterns for each in pattern}.values())
