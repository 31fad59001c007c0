"""The problem as arrays. Minutes count from the midnight before the first arrival."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from airopt.documents.rules import in_use
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.solver.ragged import Ragged
from airopt.problems.gate.validation.aircraft import matches
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.layout import closed_spans, neighbours
from airopt.problems.gate.validation.segments import counts_each_way
from airopt.solving.arrays import Flags, Floats, Ints, ints

NO_GATE = -1
ARRIVAL, PARKING, DEPARTURE = OPERATIONS = 1, 2, 4  # bits of a segment's `operations`


class Placement(NamedTuple):
    """A plan: each segment's gate or NO_GATE, its flight's delay, and its counters or -1."""

    gate: Ints
    delay: Ints
    counters: Ints


class ChoiceCosts(NamedTuple):
    of_choice: Floats
    unassigned: Floats  # by flight
    once: Flags  # by flight: its segments that cost anything cost the same, and it pays that once


class Instance:
    """Segment `i` is the whole stay of flight `i`; the parts of towable stays come after those.

    A *choice* is a segment and a gate that fits it: an entry of `choices`.
    """

    def __init__(
        self, problem: GateProblem, names: Sequence[str], reference: GatePlan | None = None
    ) -> None:
        self.problem, self.rules, self.names = problem, problem.rules, list(names)
        self.flights, self.gates = len(problem.flights), len(problem.gates)
        self.fit, self.rules_in_use = Fit(problem), in_use(RULES, problem)
        self._read_segments()
        self._read_flights()
        self._read_gates()
        self._read_choices()
        self._read_counters()
        self._read_transfers()
        self._read_reference(reference or GatePlan())

    def _read_segments(self) -> None:
        patterns = [self.fit.segments.patterns(flight) for flight in self.problem.flights]
        self.segment_list = [own[0][0] for own in patterns]
        owners, rows = list(range(self.flights)), []
        self.segment_row: dict[tuple[str, str], int] = {}
        for flight, own in enumerate(patterns):
            for pattern in own:
                for each in pattern:
                    if (key := (each.flight.id, each.operations)) not in self.segment_row:
                        self.segment_row[key] = flight if len(pattern) == 1 else len(owners)
                        if len(pattern) > 1:
                            self.segment_list.append(each)
                            owners.append(flight)
                rows.append([self.segment_row[each.flight.id, each.operations] for each in pattern])
        segments = self.segment_list
        self.segments, self.flight_of = len(segments), ints(owners)
        self.patterns = Ragged.of(rows)
        self.pattern_flight = self.flight_of[self.patterns.items[self.patterns.edges[:-1]]]
        self.towable = np.array([len(own) > 1 for own in patterns], dtype=bool)
        first = min((each.start for each in segments), default=None)
        self.midnight = 0 if first is None else self.problem.clock.midnight(first)
        self.start = ints(each.start for each in segments) - self.midnight
        self.end = ints(each.end for each in segments) - self.midnight
        self.start_slack = ints(each.start_slack for each in segments)
        self.end_slack = ints(each.end_slack for each in segments)
        bit = dict(zip("APD", OPERATIONS, strict=True))
        self.operations = ints(sum(bit[name] for name in each.operations) for each in segments)
        self.arrives, self.departs = self.operations & ARRIVAL > 0, self.operations & DEPARTURE > 0
        self.passengers = ints(each.passengers for each in segments)
        periods = self.start // self.rules.congestion_period_minutes
        self.period = np.unique(periods, return_inverse=True)[1]

    def times(self, segments: Ints, delays: Ints) -> tuple[Ints, Ints]:
        start = self.start[segments] + np.maximum(delays - self.start_slack[segments], 0)
        return start, self.end[segments] + np.maximum(delays - self.end_slack[segments], 0)

    def _read_flights(self) -> None:
        """The methods keep `delay_limits` by taking only delays from the least to the most."""
        flights = self.problem.flights
        delays = [self.problem.delays_of(flight) for flight in flights]
        self.step, self.delay_count = self.rules.delay_step_minutes, ints(map(len, delays))
        self.least_delay, self.most_delay = (ints(each[end] for each in delays) for end in (0, -1))
        self.on_stand = np.array([each.on_stand for each in flights], dtype=bool)
        self.each_way = np.array([counts_each_way(each) for each in flights], dtype=bool)
        self.required = np.array([each.fixed_gate is not None for each in flights], dtype=bool)
        self.required |= not self.rules.allow_unassigned
        self.group_names = sorted({each.terminal_group for each in flights if each.terminal_group})
        groups: dict[str | None, int] = {name: row for row, name in enumerate(self.group_names)}
        self.group = ints(groups.get(each.terminal_group, -1) for each in flights)
        # Flights that share a tag keep off adjacent gates. Tag 0 is a wide body.
        self.equipment = sorted({name for each in flights for name in each.equipment})
        tag = {name: row for row, name in enumerate(self.equipment, start=1)}
        self.tags = Ragged.of(
            [[0] * each.wide_body + sorted({tag[n] for n in each.equipment}) for each in flights]
        )

    def _read_gates(self) -> None:
        gates = self.problem.gates
        # Gates with no terminal come last, as one more.
        named = sorted({gate.terminal for gate in gates if gate.terminal is not None})
        self.named_terminals = len(named)
        self.terminals = len(named) + any(gate.terminal is None for gate in gates)
        self.terminal_row: dict[str | None, int] = {name: row for row, name in enumerate(named)}
        self.terminal = ints(self.terminal_row.get(gate.terminal, len(named)) for gate in gates)
        self.remote = np.array([gate.remote for gate in gates])
        self.optional = np.array([gate.optional for gate in gates])
        self.buffer = ints(map(self.problem.buffer_at, gates))
        self.adjacent, self.blocks = (
            self._gate_lists(neighbours(self.problem, relation).values())
            for relation in ("adjacent", "blocks")
        )
        self.lanes = self._gate_lists(lane.gates for lane in self.problem.lanes)
        self.restricted = self._gate_lists(each.other_gates for each in self.problem.restrictions)
        self.restricting = ints(self.fit.position[each.gate] for each in self.problem.restrictions)
        # The minutes at which each gate closes and opens, in turn.
        spans = closed_spans(self.problem).values()
        self.closures = Ragged.of(
            [[m - self.midnight for span in own for m in span] for own in spans]
        )

    def _gate_lists(self, lists: Iterable[list[str]]) -> Ragged:
        return Ragged.of([sorted({self.fit.position[id_] for id_ in ids}) for ids in lists])

    @cached_property
    def restriction_roles(self) -> tuple[Flags, Flags]:
        """By restriction and flight: which flights trigger it, and which it keeps out."""
        problem, aircraft = self.problem, self.fit.aircraft
        shape = len(problem.restrictions), self.flights
        wingspan = np.array([aircraft.size(flight).wingspan for flight in problem.flights])
        triggers, kept_out = np.ones(shape, dtype=bool), np.ones(shape, dtype=bool)
        for row, each in enumerate(problem.restrictions):
            if each.when:
                triggers[row] = [matches(each.when, flight) for flight in problem.flights]
            triggers[row] &= wingspan > (each.above_wingspan_meters or -1)
            kept_out[row] = wingspan > (each.max_wingspan_meters or -1)
        return triggers, kept_out

    def _read_choices(self) -> None:
        """Only gates that keep `gate_fit`, `aircraft_size` and `gate_uses` become choices."""
        size, sets = (self.gates + 7) // 8, list(map(self.fit.gates_for, self.segment_list))
        rows = {}
        for gates in set(sets):
            packed = np.frombuffer(gates.to_bytes(size, "little"), dtype=np.uint8)
            rows[gates] = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        self.choices = Ragged(
            np.cumsum([0, *(gates.bit_count() for gates in sets)]),
            np.concatenate([ints(()), *(rows[gates] for gates in sets)]),
        )
        lacking = np.bincount(self.patterns.owners, self.choices.sizes[self.patterns.items] == 0)
        self.pattern_fits = lacking == 0
        self.fits = np.bincount(self.pattern_flight, self.pattern_fits) > 0
        self.preference: Floats = np.zeros(len(self.choices.items))
        preferred = self._gate_lists(each.gates for each in self.problem.preferences)
        for row, segment in enumerate(self.segment_list if "preference" in self.names else ()):
            flight, scores = segment.flight, np.zeros(self.gates)
            for number, each in reversed(list(enumerate(self.problem.preferences))):
                if matches(each.when, flight):
                    scores[preferred.at(number)] = each.score
            for gate, score in flight.gate_preferences.items():
                scores[self.fit.position[gate]] = score
            own = flight.priority * scores[rows[sets[row]]] * segment.share
            self.preference[slice(*self.choices.edges[row : row + 2])] = own

    def _read_counters(self) -> None:
        counters, kinds = self.problem.counters, list(self.fit.windows)
        self.counters, self.windows = len(counters), list(self.fit.windows.values())
        self.capacity = ints(each.capacity for each in counters)
        self.max_flights = ints(each.max_flights for each in counters)
        self.kind = ints(kinds.index(each.kind) for each in counters)
        needs = map(self.fit.needs, self.segment_list) if kinds else ()
        demand = ints(own.get(kind, 0) for own in needs for kind in kinds)
        self.demand = demand.reshape(self.segments, len(kinds))  # passengers, by kind of counter
        self.walk = np.zeros((self.gates, self.counters))
        of_terminal: dict[str | None, list[int]] = {}
        for row, counter in enumerate(counters):
            of_terminal.setdefault(counter.terminal, []).append(row)
            gates = [self.fit.position[gate] for gate in counter.walk_meters]
            self.walk[gates, row] = list(counter.walk_meters.values())
        self.nearest_counters = Ragged.of(
            [
                sorted(of_terminal.get(gate.terminal, []), key=self.walk[row].tolist().__getitem__)
                for row, gate in enumerate(self.problem.gates)
            ]
        )
        most = self.rules.max_counters_per_flight * len(kinds)
        self.counter_slots = min(most, int(self.nearest_counters.sizes.max()))

    def _read_transfers(self) -> None:
        """`transfer_minutes[category, from, to]`, where the last terminal stands for no gate."""
        problem = self.problem
        transfers = problem.transfers if "transfer_time" in self.names else []
        row_of = {flight.id: row for row, flight in enumerate(problem.flights)}
        categories = {c: row for row, c in enumerate(dict.fromkeys(t.category for t in transfers))}
        self.transfer_from = ints(row_of[each.from_flight] for each in transfers)
        self.transfer_to = ints(row_of[each.to_flight] for each in transfers)
        self.transfer_passengers = ints(each.passengers for each in transfers)
        self.transfer_category = ints(categories[each.category] for each in transfers)
        stranded = self.rules.unassigned_transfer_minutes
        if stranded is None:
            stranded = max((each.minutes for each in problem.transfer_times), default=0)
        side = self.terminals + 1
        self.transfer_minutes = np.full((len(categories), side, side), stranded)
        for each in sorted(problem.transfer_times, key=lambda row: row.category is not None):
            a, b = map(self.terminal_row.get, (each.from_terminal, each.to_terminal))
            if a is None or b is None:
                continue
            if each.category is None:
                self.transfer_minutes[:, a, b] = each.minutes
            elif each.category in categories:
                self.transfer_minutes[categories[each.category], a, b] = each.minutes

    def _read_reference(self, reference: GatePlan) -> None:
        """`kept_gate`: where a segment must be for its flight to be unchanged, if it can be."""
        before, flights = reference.gates_by_flight(self.problem.clock), self.problem.flights
        self.in_reference = np.array([flight.id in before for flight in flights], dtype=bool)
        self.had_gate = np.array([bool(before.get(flight.id)) for flight in flights], dtype=bool)
        kept = (
            s.gate_in(before[s.flight.id]) if s.flight.id in before else ""
            for s in self.segment_list
        )
        self.kept_gate = ints(self.fit.position.get(gate or "", NO_GATE) for gate in kept)

    def with_delays(self, step: int, most_delay: float = math.inf) -> "Instance":
        """Only the delays that lie whole steps above the least, and within this limit."""
        fewer = copy(self)
        slack = np.minimum(self.most_delay, most_delay).astype(np.int64) - self.least_delay
        fewer.step, fewer.delay_count = step, np.maximum(slack // step + 1, 0)
        fewer.most_delay = self.least_delay + np.maximum(fewer.delay_count - 1, 0) * step
        return fewer

    @cached_property
    def choices_by_gate(self) -> Ragged:
        return Ragged.by_owner(self.choices.items, self.gates)

    @property
    def earliest(self) -> Ints:
        """When each flight can first take a gate."""
        return self.start[: self.flights] + self.least_delay

    def empty_placement(self) -> Placement:
        counters = np.full((self.segments, self.counter_slots), -1)
        return Placement(
            np.full(self.segments, NO_GATE), self.least_delay[self.flight_of], counters
        )

    def choice_costs(self, name: str) -> ChoiceCosts | None:
        """Of an objective that only gates decide."""
        segment, gate = self.choices.owners, self.choices.items
        if name == "unassigned":
            return ChoiceCosts(
                np.zeros(len(gate)), np.ones(self.flights), np.zeros(self.flights, bool)
            )
        if name in ("preference", "tows"):
            each = (
                -self.preference if name == "preference" else (~self.arrives[segment]).astype(float)
            )
            return ChoiceCosts(each, np.zeros(self.flights), np.zeros(self.flights, bool))
        if name == "remote_passengers":
            whole, once = (
                self.passengers[: self.flights].astype(float),
                self.towable & ~self.each_way,
            )
            return ChoiceCosts(1.0 * self.passengers[segment] * self.remote[gate], whole, once)
        if name == "remote_flights":
            by_bus = (self.arrives | self.departs)[segment] & self.remote[gate]
            return ChoiceCosts(1.0 * by_bus, np.ones(self.flights), self.towable)
        if name == "changes":
            moved = self.in_reference[self.flight_of[segment]] & (self.kept_gate[segment] != gate)
            return ChoiceCosts(1.0 * moved, 1.0 * self.had_gate, self.towable)
        return None
