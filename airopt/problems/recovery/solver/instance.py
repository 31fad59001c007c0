"""The request as arrays. Flights are the open ones, and a copy is one of them at one delay."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from airopt.problems.recovery.rules.day import Day, Leg
from airopt.solving.arrays import Flags, Floats, Ints, ints

FAR = 2**29  # minutes: later than any time
_SPAN = 4 * FAR


def ranges(first: Ints, past: Ints) -> tuple[Ints, Ints]:
    """Every number from each `first` up to its `past`, and the position of its range."""
    counts = np.maximum(past - first, 0)
    owner = np.repeat(np.arange(counts.size), counts)
    return np.arange(owner.size) - (np.cumsum(counts) - counts)[owner] + first[owner], owner


def keys(group: Ints, minute: Ints) -> Ints:
    """Numbers that sort by group, and then by time."""
    return group * _SPAN + minute + _SPAN // 2


@dataclass(frozen=True)
class Legs:
    """Copies and ferries. A ferry's `flight` is -1."""

    flight: Ints
    origin: Ints
    destination: Ints
    start: Ints
    end: Ints

    def __len__(self) -> int:
        return self.flight.size

    def __getitem__(self, which: Ints | Flags) -> "Legs":
        return Legs(*(each[which] for each in vars(self).values()))

    def __add__(self, other: "Legs") -> "Legs":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Legs(*map(np.concatenate, pairs))


class Instance:
    """An array over flights has a last entry for a ferry, which the index -1 picks."""

    def __init__(self, day: Day) -> None:
        self.day, self.flights, self.aircraft = day, day.open, list(day.aircraft.values())
        self.flight_number = {each.id: at for at, each in enumerate(self.flights)}
        self.tail_number = {each.id: at for at, each in enumerate(self.aircraft)}
        codes = [code for each in self.flights for code in (each.origin, each.destination)]
        codes += (code for route in day.ferries for code in route)
        codes += (each.place for each in self.aircraft)
        self.airports = sorted(set(codes))
        self.airport_number = {code: at for at, code in enumerate(self.airports)}
        self._read_aircraft()
        self._read_flights()
        self._read_windows()
        self.copies = self._copies()
        self.first_copy = np.searchsorted(self.copies.flight, np.arange(len(self.flights) + 1))

    def _read_aircraft(self) -> None:
        fleets = {each.fleet.id: each.fleet for each in self.aircraft}
        self.fleet_number = {id_: at for at, id_ in enumerate(fleets)}
        self.fleet = ints(self.fleet_number[each.fleet.id] for each in self.aircraft)
        self.fleet_turn = ints(each.turn_minutes for each in fleets.values())
        self._seats = ints(FAR if each.seats is None else each.seats for each in fleets.values())
        self._hourly = np.array([each.cost_per_hour or 0.0 for each in fleets.values()])
        # The `facts` are in no program: an aircraft starts where its last one lands.
        self.place = ints(self.airport_number[each.place] for each in self.aircraft)
        self.landed = ints(each.landed for each in self.aircraft)

    def _read_flights(self) -> None:
        flights, given = self.flights, [each.given for each in self.flights]
        self.departure = ints([*(each.departure for each in flights), FAR])
        self.passengers = ints([*(each.passengers for each in flights), 0])
        self.planned = ints([*(self.tail_number.get(f.planned or "", -1) for f in flights), -1])
        self.fixed = ints([*(self.tail_number.get(f.fixed_aircraft or "", -1) for f in given), -1])
        self.cancel_cost = np.array([each.cancel_cost for each in flights], dtype=float)
        self._delay_cost = np.array([*(each.delay_cost for each in flights), 0.0])
        self._turn = ints([*(-1 if f.turn_minutes is None else f.turn_minutes for f in given), -1])
        self.least_turn = self.fleet_turn.clip(max=self._turn[self._turn >= 0].min(initial=FAR))
        self.allows = np.ones((len(flights) + 1, len(self.fleet_number)), dtype=bool)
        for at, each in enumerate(given):
            if each.fleets is not None:
                self.allows[at] = [fleet in each.fleets for fleet in self.fleet_number]

    def _read_windows(self) -> None:
        spans = [
            (at, 2 * self.airport_number[window.airport] + lands, window.start, window.end)
            for at, window in enumerate(self.day.windows)
            if window.airport in self.airport_number
            for lands, movement in enumerate(("departure", "arrival"))
            if window.movement in (None, movement)
        ]
        self._window, group, start, end = np.array(spans, dtype=np.int64).reshape(-1, 4).T
        self._window_keys = keys(group, start), keys(group, end)
        self.window_ends: tuple[Ints, Ints] = group, end  # a group is 2 x airport, + 1 for landings
        self.room = ints(self.day.room)

    def _copies(self) -> Legs:
        """The `allowed_delays` by flight and time, less those in a window with no room."""
        step, flights = self.day.rules.delay_step_minutes, self.flights
        counts = ints(len(each.starts) for each in flights)
        steps, flight = ranges(np.zeros_like(counts), counts)
        first = self.arrays([each.leg("", each.starts.start) for each in flights])[flight]
        late = steps * step
        copies = Legs(flight, first.origin, first.destination, first.start + late, first.end + late)
        return copies[self.fits(copies, self.room)]

    def arrays(self, legs: Sequence[Leg]) -> Legs:
        return Legs(
            ints(self.flight_number[leg.flight.id] if leg.flight else -1 for leg in legs),
            ints(self.airport_number[leg.origin] for leg in legs),
            ints(self.airport_number[leg.destination] for leg in legs),
            ints(leg.start for leg in legs),
            ints(leg.end for leg in legs),
        )

    def names(self, legs: Legs) -> Ints:
        """A number for each flight or positioning leg at each time."""
        route = len(self.flights) + legs.origin * len(self.airports) + legs.destination
        return keys(np.where(legs.flight < 0, route, legs.flight), legs.start)

    def tails(self, legs: Sequence[Leg]) -> Ints:
        return ints(self.tail_number[leg.aircraft] for leg in legs)

    def leg(self, legs: Legs, at: int, tail: int) -> Leg:
        origin, destination = self.airports[legs.origin[at]], self.airports[legs.destination[at]]
        flight = self.flights[legs.flight[at]] if legs.flight[at] >= 0 else None
        start, end = int(legs.start[at]), int(legs.end[at])
        return Leg(start, end, origin, destination, self.aircraft[tail].id, flight)

    def windows_of(self, legs: Legs) -> tuple[Ints, Ints]:
        """A pair of a window and a leg for each movement that a window counts."""
        moves = np.concatenate(
            [keys(2 * legs.origin, legs.start), keys(2 * legs.destination + 1, legs.end)]
        )
        order = np.argsort(moves)
        first, past = (np.searchsorted(moves[order], side) for side in self._window_keys)
        found, span = ranges(first, past)
        return self._window[span], order[found] % max(1, len(legs))

    def fits(self, legs: Legs, room: Ints) -> Flags:
        window, leg = self.windows_of(legs)
        return np.logical_not(np.bincount(leg[room[window] <= 0], minlength=len(legs)))

    def turn(self, flight: Ints, fleet: Ints) -> Ints:
        return np.where(self._turn[flight] < 0, self.fleet_turn[fleet], self._turn[flight])

    def may_fly(self, flight: Ints, tail: Ints | int) -> Flags:
        """`allowed_aircraft`."""
        fixed = self.fixed[flight]
        allowed: Flags = self.allows[flight, self.fleet[tail]] & ((fixed < 0) | (fixed == tail))
        return allowed

    def is_swap(self, flight: Ints, tail: Ints) -> Flags:
        swapped: Flags = (self.planned[flight] >= 0) & (self.planned[flight] != tail)
        return swapped

    def values(self, legs: Legs, fleet: Ints, swapped: Flags) -> dict[str, Floats]:
        """What each leg adds to each objective, on an aircraft of this fleet."""
        prices, flight = self.day.prices, legs.flight
        delay = np.maximum(legs.start - self.departure[flight], 0).astype(float)
        changed = (self.planned[flight] >= 0) & (self.fleet[self.planned[flight]] != fleet)
        cost = (
            self._delay_cost[flight] * delay
            + prices.spill * np.maximum(self.passengers[flight] - self._seats[fleet], 0)
            + prices.fleet_change * changed
            + prices.swap * swapped
            + prices.ferry * (flight < 0)
            + self._hourly[fleet] * (legs.end - legs.start) / 60
        )
        return {
            "cost": cost,
            "swaps": swapped.astype(float),
            "delay": delay,
            "delayed_flights": (delay > 0).astype(float),
            "passenger_delay": delay * self.passengers[flight],
        }
