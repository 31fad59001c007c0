"""What is known of a flight's aircraft: its size, and whether it matches a `when`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from airopt.problems.gate.schema import (
    Gate,
    GateFlight,
    GatePreference,
    GateProblem,
    GateRestriction,
)
from airopt.problems.gate.schema.fields import When

# An ICAO code letter takes wingspans under these.
CODE_METERS = {"A": 15, "B": 24, "C": 36, "D": 52, "E": 65, "F": 80}

# ICAO and IATA codes: nominal wingspan and length in metres, with winglets where a type has any.
_AIRLINERS = {
    "A318 318": (34.1, 31.44),
    "A319 319 A19N 31N": (35.8, 33.84),
    "A320 320 32A A20N 32N": (35.8, 37.57),
    "A321 321 32B A21N 32Q": (35.8, 44.51),
    "BCS1 221": (35.1, 35.0),
    "BCS3 223": (35.1, 38.7),
    "A306 AB6": (44.84, 54.08),
    "A310 310 313": (43.9, 46.66),
    "A332 332": (60.3, 58.82),
    "A333 333 330": (60.3, 63.67),
    "A338 338": (64.0, 58.82),
    "A339 339": (64.0, 63.66),
    "A342 342": (60.3, 59.4),
    "A343 343": (60.3, 63.69),
    "A345 345": (63.45, 67.93),
    "A346 346 340": (63.45, 75.36),
    "A359 359": (64.75, 66.8),
    "A35K 351 350": (64.75, 73.79),
    "A388 388 380": (79.75, 72.72),
    "B712 717": (28.45, 37.8),
    "B733 733 73C": (31.22, 33.4),
    "B734 734": (28.88, 36.45),
    "B735 735 73E": (31.22, 31.01),
    "B736 736": (34.32, 31.24),
    "B737 73G 73W": (35.79, 33.63),
    "B738 738 73H": (35.79, 39.47),
    "B739 739 73J": (35.79, 42.11),
    "B37M 7M7": (35.92, 35.56),
    "B38M 7M8": (35.92, 39.52),
    "B39M 7M9": (35.92, 42.16),
    "B3XM 7MJ": (35.92, 43.8),
    "B744 744 74Y": (64.44, 70.66),
    "B748 748 74H 74N": (68.4, 76.25),
    "B752 752 75W": (41.1, 47.32),
    "B753 753 75T": (41.1, 54.43),
    "B762 762": (47.57, 48.51),
    "B763 763 76W": (50.9, 54.94),
    "B764 764": (51.92, 61.37),
    "B772 772": (60.93, 63.73),
    "B77L 77L 77F 77X": (64.8, 63.73),
    "B773 773": (60.93, 73.86),
    "B77W 77W": (64.8, 73.86),
    "B788 788": (60.12, 56.72),
    "B789 789": (60.12, 62.81),
    "B78X 781": (60.12, 68.28),
    "MD11 M11 M1F": (51.97, 61.6),
    "MD82 MD83 MD88 M80 M82 M83 M88": (32.87, 45.06),
    "MD90 M90": (32.87, 46.5),
    "E135 ER3": (20.04, 26.33),
    "E145 ER4": (20.04, 29.87),
    "E170 E70": (26.0, 29.9),
    "E75S": (26.0, 31.68),
    "E75L E75 E7W": (28.65, 31.68),
    "E190 E90": (28.72, 36.24),
    "E195 E95": (28.72, 38.65),
    "E290 290": (33.72, 36.25),
    "E295 295": (35.12, 41.5),
    "CRJ2 CR2": (21.21, 26.77),
    "CRJ7 CR7": (23.24, 32.51),
    "CRJ9 CR9": (24.85, 36.2),
    "CRJX CRK": (26.18, 39.13),
    "AT43 AT45 AT46 AT4 AT5": (24.57, 22.67),
    "AT72 AT75 AT76 AT7": (27.05, 27.17),
    "DH8A DH8B DH1 DH2": (25.91, 22.25),
    "DH8C DH3": (27.43, 25.68),
    "DH8D DH4": (28.42, 32.83),
    "F70": (28.08, 30.91),
    "F100 100": (28.08, 35.53),
    "RJ85 AR8": (26.34, 28.6),
    "SF34 SF3": (21.44, 19.73),
    "SU95 SU9": (27.8, 29.94),
    "AJ27 C27": (27.28, 33.46),
    "C919 919": (35.8, 38.9),
}


class Size(NamedTuple):
    """In metres; 0 where it is not known, so that it fits everywhere."""

    wingspan: float = 0
    length: float = 0

    def too_wide_for(self, gate: Gate) -> bool:
        if gate.max_code and self.wingspan >= CODE_METERS[gate.max_code]:
            return True
        return self.wingspan > (gate.max_wingspan_meters or self.wingspan)

    def too_long_for(self, gate: Gate) -> bool:
        return self.length > (gate.max_length_meters or self.length)


_BUNDLED = {code: Size(*size) for codes, size in _AIRLINERS.items() for code in codes.split()}


class Aircraft:
    def __init__(self, problem: GateProblem) -> None:
        self.types = dict(_BUNDLED)
        for row in problem.aircraft_types:
            usual = _BUNDLED.get(row.id.upper(), Size())
            size = Size(row.wingspan_meters or usual.wingspan, row.length_meters or usual.length)
            self.types[row.id.upper()] = size
        self._preferences: dict[str, list[GatePreference]] = defaultdict(list)
        for preference in problem.preferences:
            for gate in preference.gates:
                self._preferences[gate].append(preference)

    def size(self, flight: GateFlight) -> Size:
        usual = self.types.get((flight.aircraft_type or "").upper(), Size())
        return Size(flight.wingspan_meters or usual.wingspan, flight.length_meters or usual.length)

    def triggers(self, restriction: GateRestriction, flight: GateFlight) -> bool:
        above = restriction.above_wingspan_meters
        return (not above or self.size(flight).wingspan > above) and matches(
            restriction.when, flight
        )

    def is_kept_out(self, restriction: GateRestriction, flight: GateFlight) -> bool:
        most = restriction.max_wingspan_meters
        return not most or self.size(flight).wingspan > most

    def score(self, flight: GateFlight, gate: str) -> float:
        """Its own score for the gate, or else that of the first preference that applies."""
        if gate in flight.gate_preferences:
            return flight.gate_preferences[gate]
        rows = self._preferences.get(gate, ())
        return next((row.score for row in rows if matches(row.when, flight)), 0) if rows else 0


def matches(when: When, flight: GateFlight) -> bool:
    return all(
        any(
            value == wanted or (wanted.endswith("*") and value.startswith(wanted[:-1]))
            for value in values_of(flight, name)
            for wanted in listed
        )
        for name, listed in when.items()
    )


def values_of(flight: GateFlight, name: str) -> Iterator[str]:
    """Its `id` and `aircraft_type` count as attributes here."""
    for attributes in (flight.attributes, flight.arrival_attributes, flight.departure_attributes):
        if name in attributes:
            yield attributes[name]
    if name in ("id", "aircraft_type") and (value := getattr(flight, name)):
        yield value
