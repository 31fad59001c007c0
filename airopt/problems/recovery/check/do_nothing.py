"""Doing nothing: each flight keeps its aircraft, and leaves as early as the rules allow."""

from collections.abc import Collection
from dataclasses import replace

from airopt.problems.recovery.check.obstacles import EditableOperation
from airopt.problems.recovery.rules.day import Day, Duty, Flight, Leg


def do_nothing(day: Day) -> EditableOperation:
    """Flights take their turn in the published order. One that finds no time is cancelled.

    A duty may have a fact after flights that are still to take their turn. It is first trusted to
    reach that fact, and is judged whole at every step only if it does not.
    """
    binding = [duty for duty in day.duties if duty.replacement_cost is None]
    operation = _propagated(day, strict=())
    if broken := set(filter(operation.breach, binding)):
        operation = _propagated(day, broken)
        if any(map(operation.breach, binding)):
            operation = _propagated(day, set(binding))
    return operation


def _propagated(day: Day, strict: Collection[Duty]) -> EditableOperation:
    operation, waiting = EditableOperation(day), set(day.open)
    for flight in sorted(day.open, key=lambda each: (each.departure, each.id)):
        waiting.remove(flight)
        crews = [
            duty if duty in strict else _so_far(duty, flight, waiting)
            for duty in operation.duties_of.get(flight.id, ())
            if duty.replacement_cost is None
        ]
        if leg := _first_chance(operation, flight, crews):
            operation.add(leg)
    return operation


def _so_far(duty: Duty, flight: Flight, waiting: Collection[Flight]) -> Duty:
    """Up to the next flight that has not had its turn."""
    later = range(duty.flights.index(flight), len(duty.flights))
    end = next((at for at in later if duty.flights[at] in waiting), len(duty.flights))
    return replace(duty, flights=duty.flights[:end])


def _first_chance(operation: EditableOperation, flight: Flight, crews: list[Duty]) -> Leg | None:
    aircraft = operation.day.aircraft.get(flight.given.fixed_aircraft or flight.planned or "")
    if aircraft is None or not aircraft.may_fly(flight):
        return None
    route = operation.routes[aircraft.id]
    if (route[-1].destination if route else aircraft.place) != flight.origin:
        return None
    ready = (route[-1].end if route else aircraft.landed) + aircraft.turn_before(flight)
    for start in flight.starts:
        if start >= ready:
            leg = flight.leg(aircraft.id, start)
            if not (
                operation.aircraft_obstacle(leg, None)
                or operation.airport_obstacle(leg)
                or operation.crew_obstacle(leg, crews)
            ):
                return leg
    return None
