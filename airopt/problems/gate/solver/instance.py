"""The problem as arrays. Minutes count from the midnight before the first arrival."""

import math
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from airopt.documents.rules import in_use
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.solver.ragged import Ragged, ints
from airopt.problems.gate.validation.fit import Fit, neighbours
from airopt.solving.arrays import Floats, Ints

NO_GATE = -1
NEW_FLIGHT = -2  # as a reference gate: the reference plan does not mention the flight
LOST_GATE = -3  # as a reference gate: it is no longer in the problem


class Placement(NamedTuple):
    """A plan: each flight's gate or NO_GATE, its start, and its counters padded with -1."""

    gate: Ints
    start: Ints
    counters: Ints


class Instance:
    """A *choice* is a flight and a gate that fits it: an entry of `choices`."""

    def __init__(
        self, problem: GateProblem, names: Sequence[str], reference: GatePlan | None = None
    ) -> None:
        self.problem, self.rules, self.names = problem, problem.rules, list(names)
        self.flights, self.gates = len(problem.flights), len(problem.gates)
        self.fit, self.rules_in_use = Fit(problem), in_use(RULES, problem)
        self._read_flights()
        self._read_gates()
        self._read_choices()
        self._read_counters()
        self._read_transfers()
        self._read_delays()
        self.reference = self._reference_gates(reference or GatePlan())

    def _read_flights(self) -> None:
        flights, clock = self.problem.flights, self.problem.clock
        arrival = ints(clock.minute(each.arrival) for each in flights)
        self.midnight = clock.midnight(int(arrival.min())) if flights else 0
        self.arrival = arrival - self.midnight
        self.length = ints(clock.minute(each.departure) for each in flights) - arrival
        self.passengers = ints(each.passengers for each in flights)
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
        periods = self.arrival // self.rules.congestion_period_minutes
        self.period = np.unique(periods, return_inverse=True)[1]

    def _read_gates(self) -> None:
        gates = self.problem.gates
        # Gates with no terminal come last, as one more.
        named = sorted({gate.terminal for gate in gates if gate.terminal is not None})
        self.named_terminals = len(named)
        self.terminals = len(named) + any(gate.terminal is None for gate in gates)
        self.terminal_row: dict[str | None, int] = {name: row for row, name in enumerate(named)}
        self.terminal = ints(self.terminal_row.get(gate.terminal, len(named)) for gate in gates)
        self.remote = np.array([gate.remote for gate in gates])
        self.adjacent = Ragged.of(neighbours(self.problem, "adjacent"))
        self.blocks = Ragged.of(neighbours(self.problem, "blocks"))
        # The minutes at which each gate closes and opens, in turn.
        self.closures = Ragged.of([self._closure_minutes(row) for row in range(self.gates)])

    def _closure_minutes(self, gate: int) -> list[int]:
        minute, turns = self.problem.clock.minute, list[int]()
        spans = [(minute(c.start), minute(c.end)) for c in self.problem.gates[gate].closures]
        for start, end in sorted(spans):
            if turns and start <= turns[-1]:
                turns[-1] = max(turns[-1], end)
            else:
                turns += [start, end]
        return [each - self.midnight for each in turns]

    def _read_choices(self) -> None:
        flights, size = self.problem.flights, (self.gates + 7) // 8
        sets = [self.fit.gates_for(flight) for flight in flights]
        rows = {}
        for gates in set(sets):
            packed = np.frombuffer(gates.to_bytes(size, "little"), dtype=np.uint8)
            rows[gates] = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        self.choices = Ragged(
            np.cumsum([0, *(gates.bit_count() for gates in sets)]),
            np.concatenate([ints(()), *(rows[gates] for gates in sets)]),
        )
        self.preference: Floats = np.zeros(len(self.choices.items))
        for row, flight in enumerate(flights if "preference" in self.names else ()):
            scores = np.zeros(self.gates)
            for gate, score in flight.gate_preferences.items():
                scores[self.fit.position[gate]] = flight.priority * score
            self.preference[slice(*self.choices.edges[row : row + 2])] = scores[rows[sets[row]]]

    def _read_counters(self) -> None:
        counters = self.problem.counters
        self.counters = len(counters)
        self.capacity = ints(each.capacity for each in counters)
        self.needs_counters = (self.passengers > 0) & bool(counters)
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
        most = self.rules.max_counters_per_flight
        self.most_counters = min(most, int(self.nearest_counters.sizes.max()))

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

    def _read_delays(self) -> None:
        delays = [self.problem.delays_of(flight) for flight in self.problem.flights]
        self.earliest = self.arrival + ints(each[0] for each in delays)
        self.step = self.rules.delay_step_minutes
        self.latest = self.arrival + ints(each[-1] for each in delays)
        self.start_count = ints(map(len, delays))

    def _reference_gates(self, reference: GatePlan) -> Ints:
        before = {each.flight: NO_GATE for each in reference.unassigned}
        for each in reference.assignments:
            before[each.flight] = self.fit.position.get(each.gate, LOST_GATE)
        return ints(before.get(flight.id, NEW_FLIGHT) for flight in self.problem.flights)

    def with_starts(self, step: int, most_delay: float = math.inf) -> "Instance":
        """Only the starts that lie whole steps after the earliest, and within this delay."""
        fewer = copy(self)
        slack = np.minimum(self.latest, self.arrival + most_delay).astype(np.int64) - self.earliest
        fewer.step, fewer.start_count = step, np.maximum(slack // step + 1, 0)
        fewer.latest = self.earliest + np.maximum(fewer.start_count - 1, 0) * step
        return fewer

    @cached_property
    def choices_by_gate(self) -> Ragged:
        return Ragged.by_owner(self.choices.items, self.gates)

    def empty_placement(self) -> Placement:
        counters = np.full((self.flights, self.most_counters), -1)
        return Placement(np.full(self.flights, NO_GATE), self.earliest.copy(), counters)

    def choice_costs(self, name: str) -> tuple[Floats, Floats] | None:
        """Of an objective that only gates decide: its part in each choice, and in having none."""
        flight, gate = self.choices.owners, self.choices.items
        if name == "unassigned":
            return np.zeros(len(gate)), np.ones(self.flights)
        if name == "remote_passengers":
            passengers = self.passengers.astype(float)
            return passengers[flight] * self.remote[gate], passengers
        if name == "preference":
            return -self.preference, np.zeros(self.flights)
        if name == "changes":
            known = self.reference != NEW_FLIGHT
            moved = known[flight] & (self.reference[flight] != gate)
            return moved.astype(float), (known & (self.reference != NO_GATE)).astype(float)
        return None
