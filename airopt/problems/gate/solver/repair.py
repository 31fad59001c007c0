"""The fewest changes to the reference plan, by a bounded search tree with iterative deepening.

A flight whose place no longer holds takes any gate, or none, and displaces the flights in its way,
which do the same in turn. The tree is small where few changes are needed, as after one delay.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from airopt.problems.gate import rules
from airopt.problems.gate.check.occupancy import Occupancy
from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import NO_GATE, Instance
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.budget import TooLargeError
from airopt.solving.goal import Goal

# Those that concern one stay, or two: there, moving one of two flights is the only remedy.
HANDLES = (
    rules.EACH_FLIGHT_ONCE,
    rules.DELAY_LIMITS,
    rules.GATE_FIT,
    rules.REQUIRED_FLIGHTS,
    rules.STAYS_APART,
    rules.BLOCKED_GATES,
    rules.CLOSED_GATES,
    rules.ADJACENT_GATES,
    rules.AIRCRAFT_SIZE,
    rules.GATE_USES,
    rules.RESTRICTIONS,
    rules.LANES,
    rules.ON_STAND,
)


def applies(instance: Instance, goal: Goal[GatePlan]) -> bool:
    """A wait is no change, so a choice of waits would leave the tree with no limit."""
    comes_next = list(goal.weights) == ["unassigned"] and list(goal.then[:1]) == ["changes"]
    return (
        (comes_next or list(goal.weights) == ["changes"])
        and instance.rules_in_use.issubset(HANDLES)
        and bool((instance.delay_count == 1).all())
    )


class Repair:
    """Flights are rows. A flight that is `settled` keeps its place in that branch of the tree."""

    def __init__(self, translator: Translator) -> None:
        self.writer, instance = translator.writer, translator.instance
        self.instance, self.occupancy = instance, Occupancy(instance.problem, instance.fit)
        self.row_of = {flight.id: row for row, flight in enumerate(instance.problem.flights)}
        self.stays: dict[int, Stay] = {}
        self.settled: set[int] = set()
        self.unplaced: list[int] = []  # new, or with a place that no longer holds
        self.left_out: list[int] = []  # as in the reference
        self.forced = 0  # changes that every plan has
        self._fewest: dict[int, int] = {}  # by the most unassigned: no plan has fewer changes
        self._read_reference()

    def _read_reference(self) -> None:
        instance = self.instance
        for row in np.flatnonzero(instance.on_stand).tolist():
            gate = int(instance.choices.at(row)[0])
            self._put(row, self._stay(row, gate))
            self.settled.add(row)
            self.forced += self._is_change(row, gate)
        flights, gates = instance.choices.owners, instance.choices.items
        still_fits = np.bincount(flights, gates == instance.kept_gate[flights], instance.flights)
        stays_out = instance.in_reference & ~instance.had_gate & ~instance.required
        for row in np.flatnonzero(~instance.on_stand).tolist():
            gate = int(instance.kept_gate[row])
            stay = self._stay(row, gate) if still_fits[row] else None
            if stay and not any(self.occupancy.obstacles(stay)):
                self._put(row, stay)
            else:
                (self.left_out if stays_out[row] else self.unplaced).append(row)

    def pursue(self, goal: Goal[GatePlan]) -> None:
        """While `unassigned` is the goal, it aims to leave out no more than the reference did."""
        instance = self.instance
        as_before = max(len(self.left_out), int((~instance.fits).sum()))
        cap = goal.caps.get("unassigned", instance.flights)
        most_out = (
            int(min(cap + 1e-6, instance.flights)) if "changes" in goal.weights else as_before
        )
        if len(self.unplaced) > PARAMS.most_repairs:
            return
        self._tries, self._budget = PARAMS.repair_tries, goal.budget
        for changes in count(self._fewest.get(most_out, self.forced)):
            self._fewest[most_out] = changes
            if "changes" in goal.weights:
                # Holds since `changes` is the goal's only term, and the trees for fewer were
                # searched whole without a plan.
                goal.prove(goal.weights["changes"] * changes)
            if goal.done or changes > min(PARAMS.most_repairs, instance.flights):
                return
            waiting = [(row, False) for row in self.unplaced]
            spare = most_out - len(self.left_out)
            if plan := self._search(waiting, changes - self.forced, spare):
                goal.offer(plan)
                return

    def _search(self, waiting: list[tuple[int, bool]], left: int, spare: int) -> GatePlan | None:
        """A plan within `left` more changes that leaves out at most `spare` more flights.

        Each waiting flight comes with whether its change has been counted already.
        """
        if left < max(0, -spare):  # to give a gate to a flight that had none is a change too
            return None
        if waiting:
            return self._place(*waiting[-1], waiting[:-1], left, spare)
        if spare >= 0:
            return self.writer.plan_of([self.stays[row] for row in sorted(self.stays)])
        others = (row for row in self.left_out if row not in self.settled)
        plans = (self._place(row, False, [], left, spare + 1) for row in others)
        return next(filter(None, plans), None)

    def _place(
        self, row: int, counted: bool, waiting: list[tuple[int, bool]], left: int, spare: int
    ) -> GatePlan | None:
        self.settled.add(row)
        try:
            for gate, stay, rivals in self._moves(row):
                cost = len(rivals) + (not counted and self._is_change(row, gate))
                if cost > left:
                    continue
                displaced = {each: self._lift(each) for each in rivals}
                self._put(row, stay)
                try:
                    more = [*waiting, *((each, True) for each in rivals)]
                    if plan := self._search(more, left - cost, spare):
                        return plan
                finally:
                    self._lift(row)
                    for each in displaced.items():
                        self._put(*each)
            if self.instance.required[row] or row in self.left_out:
                return None
            cost = not counted and self._is_change(row, NO_GATE)
            return self._search(waiting, left - cost, spare - 1)
        finally:
            self.settled.remove(row)

    def _moves(self, row: int) -> Iterator[tuple[int, Stay, set[int]]]:
        """Each gate that it could have, with the flights that would have to leave for it."""
        for gate in self.instance.choices.at(row).tolist():
            self._tries -= 1
            if self._tries < 0 or (self._tries % 256 == 0 and self._budget.expired):
                raise TooLargeError
            stay = self._stay(row, gate)
            met = [each.flight for each in self.occupancy.obstacles(stay)]
            rivals = {self.row_of[id_] for id_ in met if id_ is not None}
            if None not in met and self.settled.isdisjoint(rivals):
                yield gate, stay, rivals

    def _is_change(self, row: int, gate: int) -> bool:
        instance = self.instance
        if gate == NO_GATE:
            return bool(instance.had_gate[row])
        return bool(instance.in_reference[row] and instance.kept_gate[row] != gate)

    def _stay(self, row: int, gate: int) -> Stay:
        instance = self.instance
        delay = int(instance.least_delay[row])
        return Stay.of(instance.segment_list[row], instance.problem.gates[gate], delay)

    def _put(self, row: int, stay: Stay) -> None:
        self.stays[row] = stay
        self.occupancy.add(stay)

    def _lift(self, row: int) -> Stay:
        self.occupancy.remove(stay := self.stays.pop(row))
        return stay
