"""The first plan, by first fit: each flight in order of arrival takes the best gate that is free.

It is plain Python, so that a solve has a plan before anything is compiled.
"""

from collections import Counter, defaultdict

import numpy as np

from airopt.problems.gate.check.occupancy import Occupancy
from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.problems.gate.validation.segments import Segment
from airopt.solving.budget import Budget


class FirstFit:
    def __init__(self, translator: Translator) -> None:
        self.translator, self.instance = translator, translator.instance
        self.problem = self.instance.problem
        self.occupancy = Occupancy(self.problem, self.instance.fit)
        self.placed: dict[str, list[Stay]] = {}
        costs = map(self.instance.choice_costs, self.instance.names)
        self._costs = [each.of_choice for each in costs if each and each.of_choice.any()]
        self._free_from = np.zeros(self.instance.gates, dtype=np.int64)
        self._groups: dict[str | None, list[Stay]] = defaultdict(list)
        self._starts: dict[int, Counter[str | None]] = defaultdict(Counter)
        self._terminals = {gate.terminal for gate in self.problem.gates} - {None}

    def plan(self, start: GatePlan | None, budget: Budget) -> GatePlan | None:
        """Keeps what still fits of `start`. None where a required flight found no place."""
        instance, translator, before = self.instance, self.translator, defaultdict(list)
        for stay in translator.stays_of(translator.placement_of(start)):
            before[stay.flight.id].append(stay._replace(counters=()))
        only_one_gate = instance.choices.sizes[: instance.flights] == 1
        rank = instance.required * (1 + only_one_gate + instance.on_stand)
        order = np.argsort(instance.earliest, kind="stable")
        for rows in (order[rank[order] == each].tolist() for each in (3, 2, 1, 0)):
            self._free_from[:] = 0
            flights = [self.problem.flights[row] for row in rows]
            for flight in (each for each in flights if each.id in before and not budget.expired):
                self._keep(before[flight.id])
            for row, flight in zip(rows, flights, strict=True):
                if flight.id in self.placed:
                    continue
                patterns = [] if budget.expired else instance.fit.segments.patterns(flight)
                if not any(map(self._place, patterns)) and instance.required[row]:
                    return None
        return translator.writer.plan_of([stay for own in self.placed.values() for stay in own])

    def _keep(self, stays: list[Stay]) -> None:
        fit = self.instance.fit
        for stay in stays:
            if not fit.gates_for(stay.segment) >> fit.position[stay.gate.id] & 1 or not self._take(
                stay
            ):
                self._undo(stay.flight.id)
                return

    def _place(self, pattern: list[Segment]) -> bool:
        id_ = pattern[0].flight.id
        if not all(map(self._place_segment, pattern)):
            self._undo(id_)
        return id_ in self.placed

    def _place_segment(self, segment: Segment) -> bool:
        """Tries gates by least wait, then by the objectives in order, then longest idle first."""
        instance, earlier = self.instance, self.placed.get(segment.flight.id)
        row = instance.segment_row[segment.flight.id, segment.operations]
        delay = earlier[-1].delay if earlier else self.problem.delays_of(segment.flight)[0]
        own = slice(*instance.choices.edges[row : row + 2])
        gates = instance.choices.items[own]
        free_from = self._free_from[gates]
        start = np.maximum(free_from, segment.times(delay)[0] - instance.midnight)
        order = np.lexsort((free_from, *(each[own] for each in reversed(self._costs)), start))
        tried = 0
        for gate in gates[order].tolist():
            stay = Stay.of(segment, self.problem.gates[gate], delay)
            if not self.terminal_group(stay) or (earlier and earlier[-1].gate is stay.gate):
                continue
            may_wait = not earlier and not stay.flight.on_stand
            if (free := self.occupancy.earliest(stay, []) if may_wait else stay) and self._take(
                free
            ):
                self._free_from[gate] = free.end + instance.buffer[gate] - instance.midnight
                return True
            if (tried := tried + 1) == PARAMS.gates_tried:
                break
        return False

    def _take(self, stay: Stay) -> bool:
        if not stay.flight.on_stand and (
            any(self.occupancy.obstacles(stay))
            or not (self.terminal_group(stay) and self.terminal_balance(stay))
        ):
            return False
        if (served := self.occupancy.counter_cover(stay)) is None:
            return False
        self.occupancy.add(served)
        self.placed.setdefault(stay.flight.id, []).append(served)
        self._groups[stay.flight.terminal_group].append(served)
        self._period(stay)[stay.gate.terminal] += 1
        return True

    def _undo(self, flight: str) -> None:
        """Takes back the latest stays, which are this flight's."""
        for stay in self.placed.pop(flight, ()):
            self.occupancy.remove(stay)
            self._groups[stay.flight.terminal_group].pop()
            self._period(stay)[stay.gate.terminal] -= 1

    def terminal_group(self, stay: Stay) -> bool:
        group = self._groups[stay.flight.terminal_group]
        if stay.flight.terminal_group is None or stay.flight.on_stand or not group:
            return True
        return group[0].gate.terminal == stay.gate.terminal

    def terminal_balance(self, stay: Stay) -> bool:
        balance, starts = self.problem.rules.terminal_balance, self._period(stay)
        if not balance or stay.gate.terminal is None or len(self._terminals) < 2:
            return True
        fewest = min(starts[terminal] for terminal in self._terminals)
        return starts[stay.gate.terminal] - fewest < balance.max_difference

    def _period(self, stay: Stay) -> Counter[str | None]:
        balance, minute = self.problem.rules.terminal_balance, stay.start - self.instance.midnight
        return self._starts[minute // balance.period_minutes if balance else 0]
