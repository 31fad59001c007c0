"""Writes a schedule as a plan, handing out the gates."""

import heapq

import numpy as np

from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Instance, Schedule


def plan_of(
    encoder: Encoder, instance: Instance, schedule: Schedule, in_force: FlightTimingPlan | None
) -> FlightTimingPlan:
    problem, flights = encoder.problem, instance.flights
    minutes = (schedule.slot * encoder.step).tolist()
    times = {minute: encoder.clock.time(encoder.origin + minute) for minute in set(minutes)}
    shifts = (schedule.slot * encoder.step - flights.requested_minute).tolist()
    rows = [
        {"flight": flight.id, "time": times[minute]}
        for flight, minute in zip(problem.flights, minutes, strict=True)
    ]
    # Fields that are None are left out: a document takes twice as long to read with them.
    for flight in np.flatnonzero(flights.has_request).tolist():
        rows[flight]["shift_minutes"] = shifts[flight]
    for flight in np.flatnonzero(schedule.aircraft != NONE).tolist():
        rows[flight]["aircraft"] = problem.aircraft[schedule.aircraft[flight]].id
    for row, gate in zip(rows, _gates(encoder, instance, schedule, in_force), strict=False):
        row["gate"] = gate
    return FlightTimingPlan.model_validate({"flights": rows})


def _gates(
    encoder: Encoder, instance: Instance, schedule: Schedule, in_force: FlightTimingPlan | None
) -> list[str | None]:
    """In order of time any free gate will do, so a flight keeps its old one where that is free."""
    problem, held = encoder.problem, encoder.problem.rules.gate_minutes
    gates: list[str | None] = [None] * len(problem.flights)
    if not problem.gates:
        return []
    old = {row.flight: row.gate for row in in_force.flights} if in_force else {}
    starts = schedule.slot * encoder.step + (instance.flights.movement - 1) * held
    free: dict[str | None, None] = dict.fromkeys(gate.id for gate in reversed(problem.gates))
    busy: list[tuple[int, int]] = []
    for flight in np.argsort(starts, kind="stable").tolist():
        while busy and busy[0][0] <= starts[flight]:
            free[gates[heapq.heappop(busy)[1]]] = None
        wanted = old.get(problem.flights[flight].id)
        gates[flight] = wanted if wanted in free else next(reversed(free))
        del free[gates[flight]]
        heapq.heappush(busy, (int(starts[flight]) + held, flight))
    return gates
