"""What one unit's sequence costs, and how badly it breaks each rule.

A rule's function gives 0 for a legal sequence, and grows with the breach so that the search can
climb out. The other rules cannot be broken here: `fleet` and `pin` are infinite prices,
`departure` and `horizon` are each leg's window, and `cover` and `staffing` are counted in `energy`.
Ferries are made only from the legs under `positioning`.
"""

from math import sqrt

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.blame import blame, blame_any, is_ride, leg_of, over
from airopt.problems.crew.solver.local_search.duties import duty_rules, ends_duty
from airopt.problems.crew.solver.local_search.state import NEVER, Leg, State
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def evaluate_aircraft(s: State, unit: int, timed: bool) -> None:
    """With `timed` false, the rules that depend on departure times are taken to hold."""
    own, cost = s.units[unit], 0.0
    for position in range(own.length):
        cost += s.prices[own.price_row, leg_of(s, unit, position).listed]
    violation = aircraft_location(s, unit)
    if timed:
        violation += turn(s, unit)
        if own.first_span < own.end_span:
            violation += aircraft_unavailable(s, unit)
    if own.limit < NEVER:
        overdue, checks = check_due(s, unit, timed)
        violation, cost = violation + overdue, cost + checks * own.check_cost
    values = s.values[unit]
    values[at.COST], values[at.AIRCRAFT_VIOLATION] = cost, violation
    values[at.AIRCRAFT_USED], values[at.AIRCRAFT_ROOTS] = min(own.length, 1), sqrt(own.length)


@inner_kernel
def evaluate_crew(s: State, unit: int, timed: bool) -> None:
    own, cost, violation, tail = s.units[unit], 0.0, 0.0, -1
    work = rides = changes = 0
    for position in range(own.length):
        leg = leg_of(s, unit, position)
        if is_ride(s, unit, position):
            rides += 1
        else:
            cost += s.prices[own.price_row, leg.listed]
            work += leg.minutes
            violation += blame(s, unit, position, rating(s, unit, leg))
        changes += 1 if position and tail != leg.tail else 0
        tail = leg.tail
    violation += crew_location(s, unit) + crew_flight_minutes(s, unit, work) + base(s, unit)
    if timed:
        violation += connection(s, unit)
        if s.problem.has_duty:
            violation += duty_rules(s, unit)
        if own.first_span < own.end_span:
            violation += crew_unavailable(s, unit)
        if own.home_base >= 0 and s.problem.max_away < NEVER:
            violation += time_away(s, unit)
    values = s.values[unit]
    values[at.COST], values[at.CREW_VIOLATION] = cost + rides * s.problem.deadhead_cost, violation
    values[at.DEADHEADS], values[at.AIRCRAFT_CHANGES] = rides, changes
    values[at.CREWS_USED], values[at.CREW_ROOTS] = min(own.length, 1), sqrt(own.length)
    values[at.WORK], values[at.WORK_SQUARES] = work, work * work


@inner_kernel
def aircraft_location(s: State, unit: int) -> float:
    """Also `crew_location`."""
    airport, violation = s.units[unit].location, 0.0
    for position in range(s.units[unit].length):
        leg = leg_of(s, unit, position)
        if 0 <= airport != leg.origin:
            violation += blame(s, unit, position, 1.0)
        airport = leg.destination
    return violation


crew_location = aircraft_location


@inner_kernel
def turn(s: State, unit: int) -> float:
    own, violation = s.units[unit], 0.0
    ready = own.ready
    for position in range(own.length):
        leg = leg_of(s, unit, position)
        if leg.start < ready:
            violation += blame(s, unit, position, over(ready - leg.start))
        ready = leg.start + leg.minutes + own.ground
    return violation


@inner_kernel
def aircraft_unavailable(s: State, unit: int) -> float:
    own, violation = s.units[unit], 0.0
    airport, span = own.location, own.first_span
    for position in range(own.length):
        leg = leg_of(s, unit, position)
        airport = leg.origin if airport < 0 else airport
        while span < own.end_span and s.spans[span].start < leg.start + leg.minutes:
            booking = s.spans[span]
            if booking.end > leg.start:
                violation += blame(s, unit, position, over(booking.end - leg.start))
            elif 0 <= booking.airport != airport:
                violation += blame(s, unit, position, 1.0)
            span += 1
        airport = leg.destination
    for later in range(span, span if s.control.open_ends else own.end_span):
        airport = s.spans[later].airport if airport < 0 else airport
        if 0 <= s.spans[later].airport != airport:
            violation += blame(s, unit, own.length, 1.0)
    return violation


@inner_kernel
def check_due(s: State, unit: int, timed: bool) -> tuple[float, int]:
    """Also counts the checks. Each takes the last chance before it falls due."""
    own, violation, checks = s.units[unit], 0.0, 0
    to_check, limit = s.to_check[own.fleet], own.limit
    flown, since_chance, free = own.since_check, -1, own.ready
    for position in range(own.length):
        leg = leg_of(s, unit, position)
        has_time = not timed or leg.start - free >= own.check_minutes
        if has_time and to_check[leg.origin].airport == leg.origin:
            since_chance = 0
        flown, free = flown + leg.minutes, leg.start + leg.minutes
        since_chance += leg.minutes if since_chance >= 0 else 0
        if flown > limit and since_chance >= 0:
            flown, since_chance, checks = since_chance, -1, checks + 1
        if flown > limit:
            first = ODDS.over_a_limit[0] if flown - leg.minutes <= limit else 0.0
            late = min(leg.minutes, flown - limit) / ODDS.minutes_overdue
            violation += blame(s, unit, position, first + late)
    if s.control.open_ends and s.control.look_ahead and own.length:
        way = to_check[leg_of(s, unit, own.length - 1).destination].minutes
        needed = (flown if since_chance < 0 else since_chance) + way
        violation += blame(s, unit, own.length, over(needed - limit))
    return violation, checks


@inner_kernel
def rating(s: State, crew: int, leg: Leg) -> float:
    return 1.0 if leg.tail >= 0 and not s.rated[crew, s.units[leg.tail].fleet] else 0.0


@inner_kernel
def crew_flight_minutes(s: State, crew: int, work: int) -> float:
    own = s.units[crew]
    if work <= own.limit:
        return 0.0
    violation = ODDS.over_a_limit[0] + (work - own.limit) / ODDS.minutes_overflown
    return blame_any(s, crew, 0, own.length, violation)


@inner_kernel
def base(s: State, crew: int) -> float:
    own = s.units[crew]
    airport = leg_of(s, crew, own.length - 1).destination if own.length else own.location
    if airport >= 0 and 0 <= own.home_base != airport and not s.control.open_ends:
        return blame(s, crew, own.length, 1.0)
    return 0.0


@inner_kernel
def connection(s: State, crew: int) -> float:
    violation, free, tail = 0.0, -2 * NEVER, -1
    for position in range(s.units[crew].length):
        leg = leg_of(s, crew, position)
        ready = free + (s.problem.connection if leg.tail == tail else s.problem.change)
        if leg.start < ready:
            violation += blame(s, crew, position, over(ready - leg.start))
        free, tail = leg.start + leg.minutes, leg.tail
    return violation


@inner_kernel
def time_away(s: State, crew: int) -> float:
    own, violation, first = s.units[crew], 0.0, 0
    for position in range(own.length):
        leg = leg_of(s, crew, position)
        if leg.destination == own.home_base or position == own.length - 1:
            excess = leg.start + leg.minutes - leg_of(s, crew, first).start - s.problem.max_away
            if excess > 0:
                found = ODDS.over_a_limit[0] + excess / ODDS.minutes_away
                violation += blame_any(s, crew, first, position + 1, found)
            first = position + 1
    return violation


@inner_kernel
def crew_unavailable(s: State, crew: int) -> float:
    own, violation, first = s.units[crew], 0.0, 0
    span = own.first_span
    for position in range(own.length):
        if ends_duty(s, crew, position):
            leg, report = leg_of(s, crew, position), leg_of(s, crew, first).start - s.problem.report
            release = leg.start + leg.minutes + s.problem.release
            while span < own.end_span and s.spans[span].start < release:
                found = over(s.spans[span].end - report)
                violation += blame_any(s, crew, first, position + 1, found)
                span += 1
            first = position + 1
    return violation
