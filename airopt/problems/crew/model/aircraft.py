"""The rules for each aircraft's route."""

from ortools.sat.python.cp_model import Domain

from airopt.problems.crew.model.sequences import follow_on
from airopt.problems.crew.model.variables import Aircraft, Stop, Variables, allows_for_jumps


@allows_for_jumps
def aircraft_location(v: Variables, tail: Aircraft) -> None:
    follow_on(v, tail)


@allows_for_jumps
def turn(v: Variables, tail: Aircraft) -> None:
    for stop in tail.stops:
        v.when([stop.aboard], stop.leg.start >= stop.last_end + tail.fleet.turn_minutes)


@allows_for_jumps
def aircraft_unavailable(v: Variables, tail: Aircraft) -> None:
    for stop in tail.stops if tail.ready is not None else ():
        v.when([stop.aboard], stop.leg.start >= tail.ready)
    for booking in tail.given.unavailable:
        start, end = v.minute(booking.start), v.minute(booking.end)
        for place in tail.places:
            waits_here = [~place.jump]
            if isinstance(place, Stop):
                leaves_after = v.flag()
                v.when([place.aboard, ~leaves_after], place.leg.end <= start)
                v.when([leaves_after], place.leg.start >= end)
                waits_here += [place.aboard, leaves_after]
            if booking.airport is not None:
                came_after = v.flag()
                v.when([came_after], place.last_end >= max(end, v.first))
                v.when([*waits_here, ~came_after], place.airport == v.airports[booking.airport])


@allows_for_jumps
def check_due(v: Variables, tail: Aircraft) -> None:
    """A check ends just as the next leg leaves."""
    fleet = tail.fleet
    if (limit := fleet.max_minutes_between_checks) is None:
        return
    names = v.airports if fleet.check_airports is None else fleet.check_airports
    bases = Domain.from_values([v.airports[name] for name in names if name in v.airports])
    flown = {stop: v.number(0, limit) for stop in tail.stops}  # since the last check, on landing
    for stop in tail.stops:
        leg, before = stop.leg, v.carried(stop, flown.get, 0, limit)
        checked = stop.checked = v.flag()
        v.when([stop.first], before == tail.given.minutes_since_check)
        v.when([stop.aboard, ~checked], flown[stop] == before + stop.hop + leg.minutes)
        v.when([checked], flown[stop] == leg.minutes)
        v.model.add_implication(checked, stop.aboard)
        for free in (stop.last_end, tail.ready, v.first if v.bounded else None):
            if free is not None:
                v.when([checked], leg.start - fleet.check_minutes >= free)
        at_base = v.model.add_linear_expression_in_domain(stop.airport, bases)
        at_base.only_enforce_if([checked] if bases.is_empty() else [checked, ~stop.jump])
