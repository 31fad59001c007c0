"""A time-space network with flight copies (Thengvall, Bard and Yu, 2000), as columns and rows.

A commodity is one aircraft, or the pool of a fleet. An aircraft has its own commodity for as long
as a booking or a fixed flight sets it apart, and then joins its pool. A leg reaches its
destination's timeline when it lands, and leaves its origin's one turn before it departs.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.solver.instance import FAR, Instance, Legs, keys, ranges
from airopt.solving.arrays import Flags, Ints, ints
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import TooLargeError


@dataclass(frozen=True)
class Scope:
    """What a program decides. The other aircraft fly `kept`, and any other flight is cancelled."""

    tails: Ints
    flights: Ints
    legs: Legs  # the copies of those flights, and the ferries, to choose from
    allowed: Flags  # by leg, and by fleet if it is pooled or else by position in `tails`
    pooled: bool  # pools do not see a swap within a fleet
    kept: list[Leg] = field(default_factory=list)

    def column(self, instance: Instance, tail: Ints) -> Ints:
        """Of `allowed`, for each of these aircraft."""
        return instance.fleet[tail] if self.pooled else np.searchsorted(self.tails, tail)

    def by_tail(self, instance: Instance, most_arcs: int = FAR) -> "Scope":
        """A pooled scope with a commodity for each aircraft. Raises `TooLargeError`."""
        fleets = instance.fleet[self.tails]
        if self.allowed.sum(axis=0)[fleets].sum() > most_arcs:
            raise TooLargeError
        used = np.flatnonzero(self.allowed.any(axis=1))
        allowed = self.allowed[used][:, fleets]
        return replace(self, legs=self.legs[used], allowed=allowed, pooled=False)

    def entries_of(self, instance: Instance, legs: list[Leg]) -> Flags:
        """Shaped as `allowed`: true for those of these legs that it has, on their aircraft."""
        entries = np.zeros_like(self.allowed)
        own, found = _matches(instance.names(self.legs), instance.names(instance.arrays(legs)))
        entries[own, self.column(instance, instance.tails(legs)[found])] = True
        return entries


def _matches(known: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Each pair of positions at which the two hold the same number."""
    order = np.argsort(known)
    at, asked = ranges(*(np.searchsorted(known[order], wanted, side) for side in ("left", "right")))
    return order[at], asked


@dataclass(frozen=True)
class Graph:
    """The network's arcs are the program's first columns, and its nodes the first rows."""

    tail: Ints
    head: Ints  # one past the last node for the end of the day
    supply: Ints
    line: Ints  # each node's timeline
    minute: Ints  # of each node, and of the end of the day. No arc leads back in it

    def merged_nodes(self, working: Flags) -> Ints:
        """Each node's number in the network that has only these of the legs."""
        nodes, legs = self.supply.size, working.size
        line = np.append(self.line, -1)
        joining = self.head[legs:][line[self.head[legs:]] != line[self.tail[legs:]]]
        landing = np.concatenate([self.head[:legs][working], joining])
        arrives = np.bincount(landing, minlength=nodes + 1)[:nodes] + self.supply > 0
        leaves = np.bincount(self.tail[:legs][working], minlength=nodes) > 0
        opens = line[:-1] != np.roll(line, 1)[:-1]
        latest = np.maximum.accumulate(np.where(opens | arrives | leaves, np.arange(nodes), 0))
        opens[1:] |= arrives[1:] & leaves[latest[:-1]]
        merged: Ints = np.cumsum(opens) - 1
        return merged


class Network:
    """Its first columns are the arcs of legs: `leg` is each one's position in the scope."""

    def __init__(self, instance: Instance, scope: Scope, program: Program) -> None:
        self.instance, self.scope = instance, scope
        self._pools = len(instance.aircraft)  # the first pool's number
        self.joins = self._joining_times()
        parts = [(self._own_legs(tail), tail) for tail in scope.tails if self.joins[tail] > -FAR]
        pooled = scope.tails[self.joins[scope.tails] < FAR]
        parts += ((self._pool_legs(f), self._pools + f) for f in np.unique(instance.fleet[pooled]))
        program.expect(4 * sum(legs.size for legs, _ in parts))
        self.leg = np.concatenate([ints([]), *(legs for legs, _ in parts)])
        self.commodity = np.repeat(ints(c for _, c in parts), [legs.size for legs, _ in parts])
        self._fleet_of = np.concatenate([instance.fleet, np.arange(instance.fleet_turn.size)])
        self.legs, self.fleet = scope.legs[self.leg], self._fleet_of[self.commodity]
        # With `leg`, each arc's entry in `scope.allowed`.
        self.entry = self.fleet if scope.pooled else scope.column(instance, self.commodity)
        self._leaves = self.legs.start - instance.turn(self.legs.flight, self.fleet)
        sizes = np.bincount(instance.fleet[scope.tails], minlength=instance.fleet_turn.size)
        self._size = np.concatenate([np.ones(self._pools, dtype=np.int64), sizes])
        most = np.where(self.legs.flight < 0, self._size[self.commodity], 1)
        self.columns = program.add_columns(self.leg.size, most)
        self.end_columns, self.end_fleet, self.end_airport = self.continuity(program)

    def _joining_times(self) -> Ints:
        """For each aircraft, the time on the timelines from which it is in its pool."""
        instance, scope = self.instance, self.scope
        joins = np.full(len(instance.aircraft), FAR)
        if not scope.pooled:
            return joins
        apart = np.full(joins.size + 1, -FAR)  # a departure before this may be its own matter
        np.maximum.at(apart, instance.fixed[scope.legs.flight], scope.legs.start + 1)
        fleet_sizes = np.bincount(instance.fleet[scope.tails])
        for tail in scope.tails[fleet_sizes[instance.fleet[scope.tails]] > 1]:
            aircraft = instance.aircraft[tail]
            until = max(apart[tail], aircraft.available_from, *(b.end for b in aircraft.bookings))
            joining = until - instance.least_turn[instance.fleet[tail]]
            is_apart = until > instance.day.now and joining > aircraft.landed
            joins[tail] = joining if is_apart else -FAR
        return joins

    def _own_legs(self, tail: int) -> Ints:
        instance, scope = self.instance, self.scope
        aircraft, fleet = instance.aircraft[tail], instance.fleet[tail]
        found = np.flatnonzero(scope.allowed[:, scope.column(instance, ints([tail]))[0]])
        legs = scope.legs[found]
        leaves = legs.start - instance.turn(legs.flight, fleet)
        fits = instance.may_fly(legs.flight, tail) & (legs.start >= aircraft.available_from)
        fits &= (leaves >= aircraft.landed) & (leaves < self.joins[tail])
        for start, end, _ in aircraft.bookings:
            fits &= (legs.end <= start) | (legs.start >= end)
        reached: Ints = found[fits][self._reachable(tail, legs[fits], leaves[fits])]
        return reached

    def _reachable(self, tail: int, legs: Legs, leaves: Ints) -> Flags:
        """The legs that an aircraft can get to at all (Bellman and Ford)."""
        first = np.full(len(self.instance.airports), FAR)
        first[self.instance.place[tail]] = -FAR
        count, reached = -1, np.zeros(0, dtype=bool)
        while count < (count := int((reached := first[legs.origin] <= leaves).sum())):
            np.minimum.at(first, legs.destination[reached], legs.end[reached])
        return reached

    def _pool_legs(self, fleet: int) -> Ints:
        instance, flight = self.instance, self.scope.legs.flight
        free = instance.allows[flight, fleet] & (instance.fixed[flight] < 0)
        return np.flatnonzero(self.scope.allowed[:, fleet] & free)

    def continuity(self, program: Program) -> tuple[Ints, Ints, Ints]:
        """Flow balance, with turns. Returns the columns, fleets and airports of the day's ends."""
        instance, legs, tails = self.instance, self.legs, self.scope.tails
        airports = len(instance.airports)
        joins = np.concatenate([self.joins, np.full(instance.fleet_turn.size, FAR)])

        def line(commodity: Ints, airport: Ints, minute: Ints) -> Ints:
            pool = self._pools + self._fleet_of[commodity]
            owner: Ints = np.where(minute >= joins[commodity], pool, commodity)
            return owner * airports + airport

        origins = self.commodity * airports + legs.origin
        destinations = line(self.commodity, legs.destination, legs.end)
        starts = line(tails, instance.place[tails], instance.landed[tails])
        used = np.unique(np.concatenate([origins, destinations, starts]))
        joining = used[joins[used // airports] < FAR]
        joined_at = joins[joining // airports]
        joined = line(joining // airports, joining % airports, joined_at)
        lines = np.union1d(used, joined)
        # Each timeline has one way out: into the pool, or to the end of the day.
        exits = program.add_columns(lines.size, self._size[lines // airports], whole=False)
        into_pool = np.isin(lines, joining)

        arriving = np.concatenate([destinations, joined, starts])
        on_line = np.concatenate([arriving, origins, lines])
        minute = np.concatenate(
            [legs.end, joined_at, instance.landed[tails], self._leaves, np.full(lines.size, FAR)]
        )
        node, node_line = _nodes(on_line, minute, np.arange(on_line.size) >= arriving.size)
        cuts = np.cumsum([destinations.size, joined.size, starts.size, origins.size])
        lands, joins_at, begins, leaves, ends = np.split(node, cuts)
        waits = np.flatnonzero(node_line[1:] == node_line[:-1])
        ground = program.add_columns(
            waits.size, self._size[node_line[waits] // airports], whole=False
        )
        supply = np.bincount(begins, minlength=node_line.size)
        program.add_rows(
            node_line.size,
            Entries(leaves, self.columns),
            Entries(lands, self.columns, -1),
            Entries(waits, ground),
            Entries(waits + 1, ground, -1),
            Entries(ends, exits),
            Entries(joins_at, exits[into_pool], -1),
            lower=supply,
            upper=supply,
        )
        onward = np.full(lines.size, node_line.size)
        onward[into_pool] = joins_at
        # A node stands at its last arrival, or before them all.
        times = np.full(node_line.size + 1, self._leaves.min(initial=instance.day.now))
        np.maximum.at(times, node[: arriving.size], minute[: arriving.size])
        times[-1] = times.max() + 60
        tail, head = (
            np.concatenate([leaves, ends, waits]),
            np.concatenate([lands, onward, waits + 1]),
        )
        self.graph = Graph(tail, head, supply, node_line, times)
        last = lines[~into_pool]
        return exits[~into_pool], self._fleet_of[last // airports], last % airports

    def sure_swaps(self) -> Flags:
        """For a pool's arc: the planned aircraft cannot be the one that flies it."""
        instance, flight = self.instance, self.legs.flight
        planned = instance.planned[flight]
        joins = np.maximum(self.joins, instance.landed)[planned]
        in_pool = (instance.fleet[planned] == self.fleet) & (joins <= self._leaves)
        in_pool &= np.isin(planned, self.scope.tails)
        own = self.commodity < self._pools
        swapped: Flags = (planned >= 0) & np.where(own, planned != self.commodity, ~in_pool)
        return swapped

    def flow_of(self, legs: list[Leg]) -> Ints | None:
        """The arcs' values for these legs of the scope's aircraft, if it has an arc for each."""
        instance = self.instance
        given, tail = instance.arrays(legs), instance.tails(legs)
        fleet = instance.fleet[tail]
        own = given.start - instance.turn(given.flight, fleet) < self.joins[tail]
        arc, leg = _matches(instance.names(self.legs), instance.names(given))
        same = self.commodity[arc] == np.where(own, tail, self._pools + fleet)[leg]
        arcs = arc[same][np.unique(leg[same], return_index=True)[1]]
        return np.bincount(arcs, minlength=self.leg.size) if arcs.size == len(legs) else None

    def legs_of(self, flow: Ints) -> list[Leg]:
        """Splits the flow into routes. A pool's leg takes its planned aircraft if that is there."""
        instance, legs = self.instance, self.legs
        arcs = np.repeat(np.arange(flow.size), flow)
        arcs = arcs[np.argsort(self._leaves[arcs], kind="stable")]
        planned = instance.planned[legs.flight]
        ahead: dict[int, list[int]] = defaultdict(list)  # each aircraft's planned arcs, last first
        for arc in arcs[::-1]:
            ahead[planned[arc]].append(arc)
        place, free = instance.place.copy(), np.maximum(instance.landed, self.joins)
        members = np.isin(np.arange(place.size), self.scope.tails)

        def regret(tail: int, arc: int) -> int:
            """Least for the planned aircraft, and most for one that has its next flight here."""
            if tail == planned[arc]:
                return 0
            wanted_at = legs.origin[ahead[tail][-1]] if ahead[tail] else -1
            return 1 if wanted_at == legs.destination[arc] else 3 if wanted_at == place[tail] else 2

        found = []
        for arc in arcs.tolist():
            ahead[planned[arc]].pop()
            if (tail := self.commodity[arc]) >= self._pools:
                there = members & (instance.fleet == self.fleet[arc]) & (place == legs.origin[arc])
                waiting = np.flatnonzero(there & (free <= self._leaves[arc])).tolist()
                tail = waiting[np.argmin([regret(each, arc) for each in waiting])]
            place[tail], free[tail] = legs.destination[arc], max(legs.end[arc], self.joins[tail])
            found.append(instance.leg(legs, arc, tail))
        return found


def _nodes(line: Ints, minute: Ints, leaves: Flags) -> tuple[Ints, Ints]:
    """Each event's node, and each node's timeline. A node is arrivals, and then departures."""
    order = np.argsort(2 * keys(line, minute) + leaves)
    line, leaves = line[order], leaves[order]
    opens = np.ones(order.size, dtype=bool)
    opens[1:] = (line[1:] != line[:-1]) | (leaves[:-1] & ~leaves[1:])
    node = np.empty_like(order)
    node[order] = np.cumsum(opens) - 1
    return node, line[opens]
