"""How badly a crew's sequence breaks the duty rules. Those across duties are `airopt.duty.line`."""

from typing import Any

from airopt.duty import line
from airopt.duty.table import DAY
from airopt.problems.crew.solver.local_search.blame import blame_any, is_ride, leg_of, over
from airopt.problems.crew.solver.local_search.state import DailyLimits, State
from airopt.problems.crew.solver.params import ODDS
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
            legs, flying = legs + 1, flying + leg.minutes
            duty.flight_duty_end = leg.start + leg.minutes
    duty.legs = legs
    minute = (duty.report + duty.offset) % DAY if len(s.daily) > 1 else 0
    limits = s.daily[minute, min(legs, s.problem.table_legs)]
    violation = duty_minutes(duty, limits) + duty_flight_minutes(flying, limits)
    return violation + duty_legs(s, legs) + duty_credit(s, flying, ridden)


@inner_kernel
def duty_minutes(duty: Any, limits: DailyLimits) -> float:
    in_all = over(duty.release - duty.report - limits.longest)
    return in_all + over(duty.flight_duty_end - duty.report - limits.longest_flight_duty)


@inner_kernel
def duty_flight_minutes(flying: int, limits: DailyLimits) -> float:
    return over(flying - limits.flying)


@inner_kernel
def duty_legs(s: State, legs: int) -> float:
    return ODDS.leg_too_many * max(0, legs - s.problem.max_legs)


@inner_kernel
def duty_credit(s: State, flying: int, ridden: int) -> float:
    return over(flying + ridden // 2 - s.problem.max_credit)


@inner_kernel
def duty_rules(s: State, crew: int) -> float:
    """The daily rules of each duty, the `rest` before it, and the rules across duties."""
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
    """`cumulative`, `long_rest`, `night_duties` and `night_legs`."""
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
