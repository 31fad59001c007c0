"""Why a valid plan delays, swaps, cancels or ferries, as sentences for a controller."""

from airopt.documents.phrases import counted
from airopt.problems.recovery.check.obstacles import EditableOperation
from airopt.problems.recovery.rules.day import Flight, Leg


def delay_cause(operation: EditableOperation, flight: Flight, leg: Leg) -> str:
    sooner, least = (
        leg.start - operation.day.rules.delay_step_minutes,
        flight.given.min_delay_minutes,
    )
    if sooner < flight.departure + least:
        return f"A delay of at least {counted(least, 'minute')} is known."
    if sooner < operation.day.now:
        return f"It had not left by {operation.time(operation.day.now)}."
    return operation.obstacle_to_moving(leg, sooner) or "No rule stops it from leaving sooner."


def cancel_reason(operation: EditableOperation, flight: Flight) -> str:
    if flight.given.cancelled:
        return "It was already cancelled."
    if not flight.starts:
        return f"It cannot leave within its longest delay, {counted(flight.max_delay, 'minute')}."
    if not any(each.may_fly(flight) for each in operation.day.aircraft.values()):
        return "No aircraft may fly it."
    legs = [flight.leg(flight.planned or "", start) for start in flight.starts]
    free = next((leg for leg in legs if not operation.airport_obstacle(leg)), None)
    if free is None:
        return f"{operation.airport_obstacle(legs[0])} No later time within its limit has room."
    if flight.planned is None:
        return "It has no planned aircraft, and the plan spares none for it."
    crews = [each for each in operation.duties_of.get(flight.id, ()) if not operation.breach(each)]
    causes = [
        operation.airport_obstacle(legs[0]),
        _planned_aircraft_obstacle(operation, flight, free.start)
        or operation.crew_obstacle(free, crews),
    ]
    return " ".join(filter(None, causes)) or _needed_elsewhere(operation, flight, free.start)


def swap_cause(operation: EditableOperation, flight: Flight, leg: Leg) -> str:
    if flight.given.fixed_aircraft:
        return f"{flight.id} is fixed to {leg.aircraft}."
    if obstacle := _planned_aircraft_obstacle(operation, flight, leg.start):
        return obstacle
    before = operation.day.aircraft[flight.planned or ""].fleet.seats
    after = operation.day.aircraft[leg.aircraft].fleet.seats
    if before is not None and before < flight.passengers and (after is None or after > before):
        return f"{flight.planned} has {before:,} seats for {flight.passengers:,} passengers."
    return _needed_elsewhere(operation, flight, leg.start)


def ferry_cause(operation: EditableOperation, ferry: Leg) -> str:
    aircraft = operation.day.aircraft[ferry.aircraft]
    onward = next(
        (x for x in operation.routes[aircraft.id] if x.flight and x.start > ferry.start), None
    )
    for start, _, airport in aircraft.bookings:
        if airport and ferry.end <= start and (onward is None or start < onward.start):
            return f"{aircraft.id} is booked at {airport} from {operation.time(start)}."
    if onward:
        return f"{aircraft.id} is needed at {onward.origin} for {onward.name}."
    return f"{aircraft.id} is to end the day at {operation.routes[aircraft.id][-1].destination}."


def _planned_aircraft_obstacle(
    operation: EditableOperation, flight: Flight, start: int
) -> str | None:
    aircraft = operation.day.aircraft[flight.planned or ""]
    if not aircraft.may_fly(flight):
        return f"{aircraft.id} may not fly {flight.id}."
    leg, previous = flight.leg(aircraft.id, start), operation.previous(aircraft, start)
    if booked := operation.aircraft_obstacle(leg, None):
        return booked
    place = previous.destination if previous else aircraft.place
    if place == flight.origin:
        return operation.aircraft_obstacle(leg, previous)
    if previous and previous.end > start:
        return f"{aircraft.id} is then flying {previous.name} to {place}."
    return f"{aircraft.id} is then at {place}, not at {flight.origin}."


def _needed_elsewhere(operation: EditableOperation, flight: Flight, start: int) -> str:
    aircraft = operation.day.aircraft[flight.planned or ""]
    onward = next((leg for leg in operation.routes[aircraft.id] if leg.start >= start), None)
    for begins, _, airport in aircraft.bookings:
        if begins >= start and (onward is None or begins < onward.start):
            where = f" at {airport}" if airport else ""
            return f"{aircraft.id} is booked{where} from {operation.time(begins)}."
    if onward:
        return f"{aircraft.id} is needed for {onward.name} at {operation.time(onward.start)}."
    return f"{aircraft.id} ends the day at {flight.origin} instead."
