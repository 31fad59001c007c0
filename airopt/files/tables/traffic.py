"""One airport's arrivals and departures, and which of them are the same aircraft."""

import re
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from airopt.documents.phrases import counted, listed
from airopt.files.findings import Findings, Origin
from airopt.files.options import ImportOptions, option

MIN_GROUND_MINUTES = 30
LONE_LEG_MINUTES = 45
_DAY_MINUTES = 1440
_AIRLINE = re.compile(r"([A-Z]{3}|[A-Z0-9]{2}) ?\d")


@dataclass(eq=False)
class Movement:
    source: Origin
    id: str
    arrives: bool
    time: datetime
    minute: int  # since 1970, since `time` may or may not have an offset
    other_airport: str | None = None
    block_minutes: int | None = None
    registration: str | None = None
    aircraft_type: str | None = None
    airline: str | None = None
    passengers: int | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)
    # An arrival may name its aircraft's next departure, which leaves after so many whole days.
    onward: str | None = None
    layover_days: int = 0
    # What an arrival's `onward` may call this departure.
    known_as: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stay:
    """An aircraft on the ground: a turn, or a lone leg with only one of the two movements."""

    start: datetime
    end: datetime
    arrival: Movement | None
    departure: Movement | None

    @property
    def movements(self) -> list[Movement]:
        return [each for each in (self.arrival, self.departure) if each]

    @property
    def id(self) -> str:
        return "/".join(dict.fromkeys(each.id for each in self.movements))


# The departure of each arrival that has one.
Links = dict[Movement, Movement]


class Traffic:
    """It may reach beyond the date range, so that a stay over the range's edge is whole."""

    def __init__(
        self, movements: list[Movement], options: ImportOptions, findings: Findings
    ) -> None:
        # An aircraft does not leave in the minute that it lands, so departures come first.
        self._all = sorted(movements, key=lambda each: (each.minute, each.arrives))
        self._options, self._findings = options, findings
        self.min_ground_minutes = options.min_ground_minutes or MIN_GROUND_MINUTES

    def _in_range(self, movement: Movement) -> bool:
        return self._options.covers(movement.time.date())

    @property
    def movements(self) -> list[Movement]:
        """Those of the date range, in time order."""
        return [each for each in self._all if self._in_range(each)]

    def stated_links(self) -> Links:
        """Those that the files give, by registrations or by onward flights."""
        links = dict(self._by_registration())
        self._add_onward_flights(links)
        return links

    def stays(self) -> list[Stay]:
        """Those with a movement in the date range. Warns of guessed turns and of lone legs."""
        links = self.stated_links()
        guessed = dict(self._first_in_first_out(links))
        links |= guessed
        lone_minutes = self._options.lone_leg_minutes or LONE_LEG_MINUTES
        short, taken, stays = timedelta(minutes=lone_minutes), set(links.values()), []
        for each in self._all:
            if each in links:
                stays.append(Stay(each.time, links[each].time, each, links[each]))
            elif each.arrives:
                stays.append(Stay(each.time, each.time + short, each, None))
            elif each not in taken:
                stays.append(Stay(each.time - short, each.time, None, each))
        stays = [each for each in stays if any(map(self._in_range, each.movements))]
        if ids := [each.id for each in stays if each.arrival in guessed]:
            message = (
                f"With no registration or onward flight to go by, {counted(len(ids), 'turn')} "
                f"were linked first in, first out, after {self.min_ground_minutes} minutes or "
                f"more: {listed(ids)}. Change that time with {option('min_ground_minutes')}."
            )
            self._findings.warn("guessed_turns", message, ids)
        if ids := [each.id for each in stays if len(each.movements) == 1]:
            message = (
                f"{counted(len(ids), 'lone leg')} in no turn: {listed(ids)}. Each holds a gate for "
                f"{lone_minutes} minutes. Change that time with {option('lone_leg_minutes')}."
            )
            self._findings.warn("lone_legs", message, ids, most=len(ids))
        return stays

    def _by_registration(self) -> Iterator[tuple[Movement, Movement]]:
        by_aircraft = defaultdict(list)
        for each in self._all:
            if each.registration:
                by_aircraft[each.registration.upper().replace("-", "")].append(each)
        for movements in by_aircraft.values():
            yield from ((a, b) for a, b in pairwise(movements) if a.arrives and not b.arrives)

    def _add_onward_flights(self, links: Links) -> None:
        named = defaultdict(list)
        for each in self._all:
            for name in each.known_as:
                named[name].append(each)
        taken = set(links.values())
        # Of two arrivals that name one departure, the later has it.
        for each in reversed(self._all):
            if each.onward and each not in links:
                ready = each.minute + each.layover_days * _DAY_MINUTES
                candidates = named[each.onward]
                at = bisect_right(candidates, ready, key=lambda other: other.minute)
                for onward in candidates[at : at + 1]:
                    if onward not in taken and onward.minute <= ready + _DAY_MINUTES:
                        links[each] = onward
                        taken.add(onward)

    def _first_in_first_out(self, links: Links) -> Iterator[tuple[Movement, Movement]]:
        """Within an airline and a type. Two legs that each have a registration are never linked."""
        linked = {*links, *links.values()}
        waiting: dict[object, deque[Movement]] = defaultdict(deque)
        for each in (each for each in self._all if each not in linked):
            prefix = _AIRLINE.match(each.id)
            fleet = (each.airline or (prefix and prefix[1]), each.aircraft_type)
            if each.arrives:
                waiting[fleet, bool(each.registration)].append(each)
                continue
            queues = [waiting[fleet, False]] + ([] if each.registration else [waiting[fleet, True]])
            for queue in queues:
                # Otherwise one arrival too many would lengthen every later turn of the season.
                while queue and each.minute - queue[0].minute > _DAY_MINUTES:
                    queue.popleft()
            first = min(filter(None, queues), key=lambda queue: queue[0].minute, default=None)
            if first and each.minute - first[0].minute >= self.min_ground_minutes:
                yield first.popleft(), each
