"""What one unit's sequence costs, and how badly it breaks the rules.

A fault is 0 for a legal sequence and grows with the breach, so that the search can climb out.
With `timed` false, the rules that depend on departure times are taken to hold.
"""

from math import sqrt
from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _over(minutes: int) -> float:
    return 0.0 if minutes <= 0 else 0.5 + minutes / (minutes + 180.0) * 1.5


@inner_kernel
def _blame(b: Board, unit: int, position: int, fault: float) -> float:
    """Remembers one of the places where the unit breaks a rule."""
    if fault > 0 and (b.units[unit, at.TROUBLE] < 0 or random() < 0.4):
        b.units[unit, at.TROUBLE] = position
    return fault


@inner_kernel
def measure_aircraft(b: Board, unit: int, timed: bool) -> None:
    own, legs, spans, sequence = b.units[unit], b.legs, b.spans, b.sequences[unit]
    prices, to_check = b.prices[own[at.PRICE_ROW]], b.to_check[own[at.FLEET]]
    length, airport, free, span = (
        own[at.LENGTH],
        own[at.LOCATION],
        own[at.READY],
        own[at.FIRST_SPAN],
    )
    flown, since_chance, limit = own[at.SINCE_CHECK], -1, own[at.LIMIT]
    cost = faults = 0.0
    for position in range(length):
        leg = legs[sequence[position] >> 1]
        start, minutes = leg[at.START], leg[at.MINUTES]
        cost += prices[leg[at.LISTED]]
        airport = leg[at.ORIGIN] if airport < 0 else airport
        fault = 0.0 if airport == leg[at.ORIGIN] else 1.0
        if timed:
            fault += _over(free + (own[at.GROUND] if position else 0) - start)
            while span < own[at.END_SPAN] and spans[span, 0] < start + minutes:
                if spans[span, 1] > start:
                    fault += _over(spans[span, 1] - start)
                elif 0 <= spans[span, 2] != airport:
                    fault += 1
                span += 1
        if limit < at.NEVER:
            # Each check takes the last chance before it falls due.
            has_time = not timed or start - free >= own[at.CHECK_MINUTES]
            if has_time and to_check[leg[at.ORIGIN], 0] == leg[at.ORIGIN]:
                since_chance = 0
            flown += minutes
            since_chance += minutes if since_chance >= 0 else 0
            if flown > limit and since_chance >= 0:
                cost += b.fees[at.CHECK_FEES + own[at.FLEET]]
                flown, since_chance = since_chance, -1
            if flown > limit:
                fault += (0.5 if flown - minutes <= limit else 0) + min(
                    minutes, flown - limit
                ) / 400
        if fault > 0:
            faults += _blame(b, unit, position, fault)
        airport, free = leg[at.DESTINATION], start + minutes
    if not b.sizes[at.OPEN_ENDS]:
        for later in range(span, own[at.END_SPAN] if timed else span):
            airport = spans[later, 2] if airport < 0 else airport
            faults += _blame(b, unit, length, 1.0 if 0 <= spans[later, 2] != airport else 0.0)
    elif b.sizes[at.LOOK_AHEAD] and length:
        needed = (flown if since_chance < 0 else since_chance) + to_check[airport, 1]
        faults += _blame(b, unit, length, _over(needed - limit))
    values = b.values[unit]
    values[at.COST], values[at.AIRCRAFT_FAULTS] = cost, faults
    values[at.AIRCRAFT_USED], values[at.AIRCRAFT_ROOTS] = min(length, 1), sqrt(length)


@inner_kernel
def duty_fault(b: Board, first_start: int, last_end: int, legs: int, flying: int) -> float:
    report, clock = first_start - b.rules[at.REPORT], 0
    for shift in range(len(b.shifts)):
        if b.shifts[shift, 0] <= report:
            clock = report + b.shifts[shift, 1]
    limits = b.duty[clock % 1440 if len(b.duty) > 1 else 0]
    longest = limits[min(1 + legs, len(limits) - 1)]
    fault = _over(last_end + b.rules[at.RELEASE] - report - longest) + _over(flying - limits[0])
    extra_legs: int = max(0, legs - b.rules[at.MAX_LEGS])
    return fault + 0.7 * extra_legs


@inner_kernel
def measure_crew(b: Board, unit: int, timed: bool) -> None:
    own, legs, rules, sequence = b.units[unit], b.legs, b.rules, b.sequences[unit]
    prices, length, airport = b.prices[own[at.PRICE_ROW]], own[at.LENGTH], own[at.LOCATION]
    cost = faults = 0.0
    work = rides = changes = 0
    tail = -1
    for position in range(length):
        leg = legs[sequence[position] >> 1]
        fault = 1.0 if 0 <= airport != leg[at.ORIGIN] else 0.0
        if sequence[position] & 1:
            rides += 1
        else:
            cost += prices[leg[at.LISTED]]
            work += leg[at.MINUTES]
            if leg[at.TAIL] >= 0 and not b.rated[unit, b.units[leg[at.TAIL], at.FLEET]]:
                fault += 1
        changes += 1 if position and tail != leg[at.TAIL] else 0
        if fault > 0:
            faults += _blame(b, unit, position, fault)
        airport, tail = leg[at.DESTINATION], leg[at.TAIL]
    if work > own[at.LIMIT]:
        excess = work - own[at.LIMIT]
        faults += _blame(b, unit, int(random() * length), 0.5 + excess / 150)
    if airport >= 0 and 0 <= own[at.BASE] != airport and not b.sizes[at.OPEN_ENDS]:
        faults += _blame(b, unit, length, 1.0)
    if timed:
        faults += _time_faults(b, unit)
        if own[at.BASE] >= 0 and rules[at.MAX_AWAY] < at.NEVER:
            faults += _away_faults(b, unit)
    values = b.values[unit]
    values[at.COST], values[at.CREW_FAULTS] = cost + rides * b.fees[at.DEADHEAD_FEE], faults
    values[at.DEADHEADS], values[at.AIRCRAFT_CHANGES] = rides, changes
    values[at.CREWS_USED], values[at.CREW_ROOTS] = min(length, 1), sqrt(length)
    values[at.WORK], values[at.WORK_SQUARES] = work, work * work


@inner_kernel
def _time_faults(b: Board, unit: int) -> float:
    """Connections, duties and absences. Without duty rules, each leg stands for a duty."""
    own, legs, rules, sequence = b.units[unit], b.legs, b.rules, b.sequences[unit]
    length, span, spans = own[at.LENGTH], own[at.FIRST_SPAN], b.spans
    faults, first, operated, flying = 0.0, 0, 0, 0
    for position in range(length):
        leg = legs[sequence[position] >> 1]
        end, gap, fault = leg[at.START] + leg[at.MINUTES], at.NEVER, 0.0
        if not sequence[position] & 1:
            operated, flying = operated + 1, flying + leg[at.MINUTES]
        if position + 1 < length:
            after = legs[sequence[position + 1] >> 1]
            gap = after[at.START] - end
            needed = rules[at.CONNECTION if after[at.TAIL] == leg[at.TAIL] else at.CHANGE]
            if gap < needed:
                faults += _blame(b, unit, position + 1, _over(needed - gap))
        if gap < rules[at.REST_GAP]:
            continue
        start = legs[sequence[first] >> 1, at.START]
        if rules[at.HAS_DUTY]:
            fault = duty_fault(b, start, end, operated, flying)
        while span < own[at.END_SPAN] and spans[span, 0] < end + rules[at.RELEASE]:
            fault += _over(spans[span, 1] - (start - rules[at.REPORT]))
            span += 1
        if fault > 0:
            faults += _blame(b, unit, first + int(random() * (position + 1 - first)), fault)
        first, operated, flying = position + 1, 0, 0
    return faults


@inner_kernel
def _away_faults(b: Board, unit: int) -> float:
    length, base = b.units[unit, at.LENGTH], b.units[unit, at.BASE]
    faults, first, sequence = 0.0, 0, b.sequences[unit]
    for position in range(length):
        leg = b.legs[sequence[position] >> 1]
        if leg[at.DESTINATION] == base or position == length - 1:
            away = leg[at.START] + leg[at.MINUTES] - b.legs[sequence[first] >> 1, at.START]
            excess = away - b.rules[at.MAX_AWAY]
            if excess > 0:
                place = first + int(random() * (position + 1 - first))
                faults += _blame(b, unit, place, 0.5 + excess / 1440)
            first = position + 1
    return faults
