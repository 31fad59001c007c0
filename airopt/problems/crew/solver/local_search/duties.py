"""How badly a crew's sequence breaks the duty rules. Those across duties are `airopt.duty.line`."""

from typing import Any

from airopt.duty import line
from airopt.duty.table import DAY
from airopt.problems.crew.solver.local_search.blame import blame_any, is_ride, leg_of, over
from airopt.problems.crew.solver.local_search.state import State
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def least_rest(s: State, crew: int, airport: int) -> int:
    away = 0 <= s.units[crew].home_base != airport
    return s.problem.rest_away if away else s.problem.rest_at_base


@inner_kernel
def ends_duty(s: State, crew: int, position: int) -> bool:
    """Without duty rules, each leg stands for a duty."""
    if position + 1 == s.units[crew].length or not s.problem.has_duty:
        return True
    leg, after = leg_of(s, crew, position), leg_of(s, crew, position + 1)
    free = after.start - s.problem.report - (leg.start + leg.minutes + s.problem.release)
    return free >= least_rest(s, crew, after.origin)


@inner_kernel
def daily_violation(s: State, crew: int, first: int, last: int, duty: Any) -> float:
    """Reads the legs at these positions as one duty, into the record, and judges that alone."""
    own, opening, closing = s.units[crew], leg_of(s, crew, first), leg_of(s, crew, last)
    duty.report = duty.flight_duty_end = opening.start - s.problem.report
    duty.release = closing.start + closing.minutes + s.problem.release
    duty.least_rest, duty.offset = least_rest(s, crew, opening.origin), opening.offset
    for shift in range(own.first_shift, own.end_shift):
        if shift == own.first_shift or s.shifts[shift].since <= duty.report:
            duty.offset = s.shifts[shift].offset
    legs = flying = ridden = 0
    for position in range(first, last + 1):
        leg = leg_of(s, crew, position)
        if is_ride(s, crew, position):
            ridden += leg.minutes
        else:
            legs, flying, duty.flight_duty_end = (
                legs + 1,
                flying + leg.minutes,
                leg.start + leg.minutes,
            )
    duty.legs = legs
    minute = (duty.report + duty.offset) % DAY if len(s.daily) > 1 else 0
    limits = s.daily[minute, min(legs, s.problem.table_legs)]
    duty_minutes = over(duty.release - duty.report - limits.longest)
    duty_minutes += over(duty.flight_duty_end - duty.report - limits.longest_flight_duty)
    duty_flight_minutes = over(flying - limits.flying)
    duty_legs = 0.7 * max(0, legs - s.problem.max_legs)
    duty_credit = over(flying + ridden // 2 - s.problem.max_credit)
    return duty_minutes + duty_flight_minutes + duty_legs + duty_credit


@inner_kernel
def duty_rules(s: State, crew: int) -> float:
    own, rules, violation, first = s.units[crew], s.line_rules, 0.0, 0
    count = past = own.end_past - own.first_past
    for k in range(past):
        s.duties[k] = s.past_duties[own.first_past + k]
    for position in range(own.length):
        if ends_duty(s, crew, position):
            found = daily_violation(s, crew, first, position, s.duties[count])
            violation += blame_any(s, crew, first, position + 1, found)
            if count and (rules.rest_matches_duty or count == past):
                short = line.rest(rules, s.duties[count - 1 : count + 1], 1)
                violation += blame_any(s, crew, max(0, first - 1), first + 1, over(short))
            first, count = position + 1, count + 1
    if s.problem.has_line_rules and own.length:
        violation += blame_any(s, crew, 0, own.length, _across_duties(s, crew, past, count))
    return violation


@inner_kernel
def _across_duties(s: State, crew: int, past: int, count: int) -> float:
    own, rules, duties = s.units[crew], s.line_rules, s.duties[:count]
    flown = past_flights = own.end_past_flight - own.first_past_flight
    for k in range(past_flights):
        s.operated[k] = s.past_flights[own.first_past_flight + k]
    for position in range(own.length):
        if not is_ride(s, crew, position):
            leg, record = leg_of(s, crew, position), s.operated[flown]
            record.start, record.end, flown = leg.start, leg.start + leg.minutes, flown + 1
    excess = line.cumulative(s.windows, duties, past, s.operated[:flown], past_flights)
    excess += line.long_rest(rules, duties, past)
    excess += line.night_duties_and_night_legs(rules, duties, past)
    return over(excess) + excess / (2 * DAY)
