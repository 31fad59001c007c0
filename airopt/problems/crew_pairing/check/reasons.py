"""Why a flight is uncovered."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from airopt.documents.phrases import listed
from airopt.duty.pairings import PairingFlight
from airopt.problems.crew_pairing.check.trips import Schedule


class _Hop(NamedTuple):
    start: int
    end: int
    origin: str
    destination: str


class Reasons:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.connection = schedule.rules.min_connection_minutes

    def of(self, flight: PairingFlight, impossible: Collection[str] = ()) -> str:
        """`impossible`: flights that a search has shown no legal pairing to operate."""
        leg, bases = self.schedule.leg(flight), self.schedule.bases
        out = {base for base in bases if self._earliest[base][flight.origin] <= leg.start}
        back = {base for base in bases if self._latest[base][flight.destination] <= -leg.end}
        if not out:
            return f"No flights bring a crew from a base to {flight.origin} before it leaves."
        if not back:
            return f"No later flights take a crew from {flight.destination} to a base."
        if not out & back:
            return "No base from which a crew can reach it can be reached again afterwards."
        checker = self.schedule.checker
        crews = [self.schedule.crew("", base) for base in out & back]
        breaches = [list(checker.daily_violations(c, checker.duties(c, [leg])[0])) for c in crews]
        if all(breaches):
            codes = sorted({note.code for each in breaches for note in each})
            return f"A duty of this flight alone breaks the limit on {listed(codes)}."
        if flight.id in impossible:
            return "Every trip from a base and back that operates it breaks a duty or trip limit."
        limited = [
            airport
            for airport, base in bases.items()
            if airport in out & back
            and (base.max_credit_minutes is not None or base.max_duties_per_day is not None)
        ]
        within = f" and the limits of {listed(limited)}" if limited else ""
        return f"No pairing for it was chosen within the duty and trip limits{within}."

    @cached_property
    def _hops(self) -> list[_Hop]:
        legs = ((self.schedule.leg(each), each) for each in self.schedule.problem.flights)
        return [_Hop(leg.start, leg.end, each.origin, each.destination) for leg, each in legs]

    @cached_property
    def _earliest(self) -> dict[str, dict[str, float]]:
        return self._ready_times(self._hops)

    @cached_property
    def _latest(self) -> dict[str, dict[str, float]]:
        """The same with time running backwards."""
        return self._ready_times(
            _Hop(-hop.end, -hop.start, hop.destination, hop.origin) for hop in self._hops
        )

    def _ready_times(self, hops: Iterable[_Hop]) -> dict[str, dict[str, float]]:
        """By base and airport: when a crew can first leave there, whatever the duty rules."""
        in_order, found = sorted(hops), dict[str, dict[str, float]]()
        for base in self.schedule.bases:
            ready = found[base] = defaultdict(lambda: math.inf, {base: -math.inf})
            for start, end, origin, destination in in_order:
                if ready[origin] <= start:
                    ready[destination] = min(ready[destination], end + self.connection)
        return found
