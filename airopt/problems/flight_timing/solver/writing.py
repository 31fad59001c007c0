"""Writes a schedule as a plan, handing out the gates."""

import heapq

import numpy as np

from airopt.problems.flight_timing.plan import FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Instance, Schedule


def plan_of(
    encoder: Encoder, instance: Instance, schedule: Schedule, in_force: FlightTimingPlan | None
) -> FlightTimingPlan:
    problem, flights = encoder.problem, instance.flights
    minutes = (schedule.slot * encoder.step).tolist()
    times = {minute: encoder.clock.time(encoder.origin + minute) for minute in set(minutes)}
    shifts = (schedule.slot * encoder.step - flights.requested_minute).tolist()
    gates = _gates(encoder, instance, schedule, in_force)
    rows = zip(problem.flights, minutes, schedule.aircraft.tolist(), gates, shifts, strict=True)
    return FlightTimingPlan(
        flights=[
            TimingAssignment(
                flight=flight.id,
                time=times[minute],
                aircraft=None if aircraft == NONE else problem.aircraft[aircraft].id,
                gate=gate,
                shift_minutes=shift if flight.requested else None,
            )
            for flight, minute, aircraft, gate, shift in rows
        ]
    )


def _gates(
    encoder: Encoder, instance: Instance, schedule: Schedule, in_force: FlightTimingPlan | None
) -> list[str | None]:
    """In order of time any free gate will do, so a flight keeps its old one where that is free."""
    problem, held = encoder.problem, encoder.problem.rules.gate_minutes
    gates: list[str | None] = [None] * len(problem.flights)
    if not problem.gates:
        return gates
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
