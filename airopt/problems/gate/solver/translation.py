"""Between the solver's placements and the planner's plans."""

import numpy as np

from airopt.problems.gate.check.reasons import PlanWriter
from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import NO_GATE, Instance, Placement


class Translator:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.writer = instance, PlanWriter(instance.problem, instance.fit)
        self._counter_row = {
            counter.id: row for row, counter in enumerate(instance.problem.counters)
        }
        self._in_order = np.lexsort((instance.start, instance.flight_of))
        self._last_read: tuple[GatePlan | None, Placement] = None, instance.empty_placement()

    def plan_of(self, placement: Placement) -> GatePlan:
        return self.writer.plan_of(self.stays_of(placement))

    def stays_of(self, placement: Placement) -> list[Stay]:
        instance, problem = self.instance, self.instance.problem
        rows = self._in_order[placement.gate[self._in_order] != NO_GATE]
        starts, ends = instance.times(rows, placement.delay[rows])
        columns = (
            rows,
            starts + instance.midnight,
            ends + instance.midnight,
            *(a[rows] for a in placement),
        )
        stays = []
        for row, start, end, gate, delay, own in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            segment, counters = (
                instance.segment_list[row],
                [problem.counters[c] for c in own if c >= 0],
            )
            stays.append(
                Stay(start, end, delay, segment.flight, segment, problem.gates[gate], counters)
            )
        return stays

    def placement_of(self, plan: GatePlan | None) -> Placement:
        """Reads what it can of any plan. Delays are moved into their limits; clashes stay."""
        known, placement = self._last_read
        if plan is not known:
            placement = self._read(plan or GatePlan())
            self._last_read = plan, placement
        return Placement(*(each.copy() for each in placement))

    def _read(self, plan: GatePlan) -> Placement:
        instance, placement = self.instance, self.instance.empty_placement()
        for stay in Stays(instance.problem, plan).all:
            row = instance.segment_row[stay.flight.id, stay.segment.operations]
            placement.gate[row], placement.delay[row] = (
                instance.fit.position[stay.gate.id],
                stay.delay,
            )
            if stay.counters:
                held = [self._counter_row[c.id] for c in stay.counters][: instance.counter_slots]
                placement.counters[row, : len(held)] = held
        least, most = (
            instance.least_delay[instance.flight_of],
            instance.most_delay[instance.flight_of],
        )
        delay = placement.delay.clip(least, most)
        return placement._replace(delay=delay - (delay - least) % instance.step)
