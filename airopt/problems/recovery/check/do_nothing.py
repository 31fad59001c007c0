"""Doing nothing: each flight keeps its aircraft, and leaves as early as the rules allow."""

from airopt.problems.recovery.check.obstacles import Board
from airopt.problems.recovery.rules.day import Day, Flight, Leg


def do_nothing(day: Day) -> Board:
    """Flights take their turn in the published order. One that finds no time is cancelled."""
    board = Board(day)
    for flight in sorted(day.open, key=lambda each: (each.departure, each.id)):
        if leg := _first_chance(board, flight):
            board.add(leg)
    return board


def _first_chance(board: Board, flight: Flight) -> Leg | None:
    aircraft = board.day.aircraft.get(flight.given.fixed_aircraft or flight.planned or "")
    if aircraft is None or not aircraft.may_fly(flight):
        return None
    route = board.routes[aircraft.id]
    if (route[-1].destination if route else aircraft.place) != flight.origin:
        return None
    ready = (route[-1].end if route else aircraft.landed) + aircraft.turn_before(flight)
    crews = [duty for duty in board.duties_of.get(flight.id, ()) if duty.replacement_cost is None]
    for start in flight.starts:
        if start >= ready:
            leg = flight.leg(aircraft.id, start)
            if not (
                board.aircraft_obstacle(leg, None)
                or board.airport_obstacle(leg)
                or board.crew_obstacle(leg, crews)
            ):
                return leg
    return None
