"""Between the solver's placements and the planner's plans."""

from airopt.problems.gate.check.reasons import PlanWriter
from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import NO_GATE, Instance, Placement


class Translator:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        problem = instance.problem
        self.writer = PlanWriter(problem)
        self._flight_row = {flight.id: row for row, flight in enumerate(problem.flights)}
        self._counter_row = {counter.id: row for row, counter in enumerate(problem.counters)}

    def plan_of(self, placement: Placement) -> GatePlan:
        return self.writer.plan_of(self.stays_of(placement))

    def stays_of(self, placement: Placement) -> list[Stay]:
        instance, problem = self.instance, self.instance.problem
        starts = placement.start + instance.midnight
        rows = zip(
            starts.tolist(),
            (starts + instance.length).tolist(),
            (instance.arrival + instance.midnight).tolist(),
            problem.flights,
            placement.gate.tolist(),
            placement.counters.tolist(),
            strict=True,
        )
        counters = problem.counters
        return [
            Stay(start, end, due, flight, problem.gates[gate], [counters[c] for c in own if c >= 0])
            for start, end, due, flight, gate, own in rows
            if gate != NO_GATE
        ]

    def placement_of(self, plan: GatePlan | None) -> Placement:
        """Reads what it can of any plan. Starts are moved into their limits; clashes stay."""
        instance, minute = self.instance, self.instance.problem.clock.minute
        placement = instance.empty_placement()
        for each in plan.assignments if plan else ():
            if (row := self._flight_row.get(each.flight)) is None:
                continue
            placement.gate[row] = instance.fit.position.get(each.gate, NO_GATE)
            if each.start:
                placement.start[row] = minute(each.start) - instance.midnight
            known = [self._counter_row[c] for c in each.counters if c in self._counter_row]
            held = list(dict.fromkeys(known))[: instance.most_counters]
            placement.counters[row] = held + [-1] * (instance.most_counters - len(held))
        start = placement.start.clip(instance.earliest, instance.latest)
        return placement._replace(start=start - (start - instance.earliest) % instance.step)
