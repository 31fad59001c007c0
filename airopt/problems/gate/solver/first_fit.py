"""The first plan, by first fit: each flight in order of arrival takes the best gate that is free.

It is plain Python, so that a solve has a plan before anything is compiled.
"""

from collections import Counter, defaultdict

import numpy as np

from airopt.problems.gate.check.occupancy import Occupancy, during
from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.arrays import Floats
from airopt.solving.budget import Budget


class FirstFit:
    def __init__(self, translator: Translator) -> None:
        self.translator, self.instance = translator, translator.instance
        self.problem = self.instance.problem
        self.occupancy = Occupancy(self.problem)
        self.placed: dict[str, Stay] = {}
        self._free_from = np.zeros(self.instance.gates, dtype=np.int64)
        self._homes: dict[str, str | None] = {}
        self._starts: dict[int, Counter[str | None]] = defaultdict(Counter)
        self._terminals = {gate.terminal for gate in self.problem.gates} - {None}

    def plan(self, start: GatePlan | None, budget: Budget) -> GatePlan | None:
        """Keeps what still fits of `start`. None where a required flight found no place."""
        instance, translator = self.instance, self.translator
        before = {s.flight.id: s for s in translator.stays_of(translator.placement_of(start))}
        costs = [each[0] for name in instance.names if (each := instance.choice_costs(name))]
        rank = instance.required * (1 + (instance.choices.sizes == 1))
        order = np.argsort(instance.earliest, kind="stable")
        for rows in (order[rank[order] == each].tolist() for each in (2, 1, 0)):
            self._free_from[:] = 0
            for row in rows:
                stay = before.get(self.problem.flights[row].id)
                if stay and instance.fit.position[stay.gate.id] in instance.choices.at(row):
                    self._take(stay)
            for row in rows:
                if self.problem.flights[row].id in self.placed:
                    continue
                if (budget.expired or not self._place(row, costs)) and instance.required[row]:
                    return None
        return translator.writer.plan_of(self.placed.values())

    def _place(self, row: int, costs: list[Floats]) -> bool:
        """Tries gates by least wait, then by the objectives in order, then longest idle first."""
        instance, flight = self.instance, self.problem.flights[row]
        own = slice(*instance.choices.edges[row : row + 2])
        gates = instance.choices.items[own]
        free_from = self._free_from[gates]
        start = np.maximum(free_from, instance.earliest[row])
        order = np.lexsort((free_from, *(each[own] for each in reversed(costs)), start))
        arrival, first = (
            int(m[row]) + instance.midnight for m in (instance.arrival, instance.earliest)
        )
        for gate in gates[order[: PARAMS.gates_tried]].tolist():
            end = first + int(instance.length[row])
            stay = Stay(first, end, arrival, flight, self.problem.gates[gate], [])
            if (free := self.occupancy.earliest(stay, [])) and self._take(free):
                self._free_from[gate] = free.end + self.occupancy.buffer - instance.midnight
                return True
        return False

    def _take(self, stay: Stay) -> bool:
        if any(self.occupancy.obstacles(stay)):
            return False
        stay = stay._replace(counters=[])
        if not (
            self.terminal_group(stay) and self.terminal_balance(stay) and self.counter_cover(stay)
        ):
            return False
        self.occupancy.add(stay)
        self.placed[stay.flight.id] = stay
        self._period(stay)[stay.gate.terminal] += 1
        if stay.flight.terminal_group:
            self._homes[stay.flight.terminal_group] = stay.gate.terminal
        return True

    def terminal_group(self, stay: Stay) -> bool:
        terminal = stay.gate.terminal
        return self._homes.get(stay.flight.terminal_group or "", terminal) == terminal

    def terminal_balance(self, stay: Stay) -> bool:
        balance, starts = self.problem.rules.terminal_balance, self._period(stay)
        if not balance or stay.gate.terminal is None or len(self._terminals) < 2:
            return True
        fewest = min(starts[terminal] for terminal in self._terminals)
        return starts[stay.gate.terminal] - fewest < balance.max_difference

    def _period(self, stay: Stay) -> Counter[str | None]:
        balance = self.problem.rules.terminal_balance
        return self._starts[
            (stay.start - self.instance.midnight) // balance.period_minutes if balance else 0
        ]

    def counter_cover(self, stay: Stay) -> bool:
        """Gives the stay the nearest free counters, or failing that the largest."""
        if not self.problem.counters or not stay.flight.passengers:
            return True
        rows = self.instance.nearest_counters.at(self.instance.fit.position[stay.gate.id])
        near = (self.problem.counters[row] for row in rows.tolist())
        free = [c for c in near if not any(during(self.occupancy.at_counter[c.id], *stay[:2]))]
        for order in (free, sorted(free, key=lambda counter: -counter.capacity)):
            stay.counters.clear()
            for counter in order[: self.instance.most_counters]:
                stay.counters.append(counter)
                if sum(each.capacity for each in stay.counters) >= stay.flight.passengers:
                    return True
        return False
