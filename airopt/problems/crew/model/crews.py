"""The rules for each crew's legs."""

from airopt.problems.crew.model.sequences import follow_on
from airopt.problems.crew.model.variables import Crew, Variables, allows_for_jumps


@allows_for_jumps
def crew_location(v: Variables, crew: Crew) -> None:
    follow_on(v, crew)


@allows_for_jumps
def connection(v: Variables, crew: Crew) -> None:
    for stop in crew.stops:
        gap, changes = stop.leg.start - stop.last_end, v.false
        if len(v.aircraft) > 1:
            changes = stop.changes_aircraft = v.flag()
            last_tail = v.carried(stop, lambda before: before.leg.tail, 0, len(v.aircraft) - 1)
            v.when([changes], last_tail != stop.leg.tail)
            v.when([~changes], last_tail == stop.leg.tail)
            v.model.add_bool_and([stop.aboard, ~stop.first]).only_enforce_if(changes)
        v.when([stop.aboard], gap >= crew.ground)
        v.when([stop.aboard, ~stop.jump, changes], gap >= v.change)
        v.when([stop.aboard, ~stop.jump, ~changes], gap >= v.connection)


@allows_for_jumps
def crew_flight_minutes(v: Variables, crew: Crew) -> None:
    if crew.given.max_flight_minutes is not None:
        v.model.add(crew.workload <= crew.given.max_flight_minutes)


@allows_for_jumps
def base(v: Variables, crew: Crew) -> None:
    if crew.base is not None:
        v.when([~crew.end.jump], crew.end.airport == v.airports[crew.base])


@allows_for_jumps
def time_away(v: Variables, crew: Crew) -> None:
    if crew.base is None or (limit := v.problem.rules.max_away_minutes) is None:
        return
    left = {stop: v.number(v.first, v.last) for stop in crew.stops}  # when it last left its base
    for stop in crew.stops:
        at_home = v.flag()
        v.when([at_home], stop.airport == v.airports[crew.base])
        v.when([~at_home, ~stop.jump], left[stop] <= v.carried(stop, left.get, v.first, v.last))
        v.model.add(left[stop] <= stop.leg.start)
        v.when([stop.aboard], stop.leg.end - left[stop] <= limit)


@allows_for_jumps
def crew_unavailable(v: Variables, crew: Crew) -> None:
    for absence in crew.given.unavailable:
        for stop in crew.stops:
            duty, later = stop.duty, v.flag()
            start, end = (duty.report, duty.release) if duty else (stop.leg.start, stop.leg.end)
            v.when([stop.aboard, ~later], end <= v.minute(absence.start))
            v.when([later], start >= v.minute(absence.end))
