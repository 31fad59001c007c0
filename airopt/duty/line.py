"""The rules across a person's duties, compiled for searches. Each gives its excess in minutes.

`duties` holds `DUTY_RECORD`s in time order, of which the first `past` are history. `flights` holds
the operated `FLIGHT_RECORD`s likewise, with one for the flying of each past duty that flew.
"""

from typing import Any

from airopt.duty.table import DAY, DUTY, FLIGHT, Records, record_type
from airopt.solving.backends.compiled import inner_kernel

DUTY_RECORD = record_type(
    "report",
    "release",
    "flight_duty_end",  # `report` where nothing is operated
    "legs",  # operated
    "offset",  # added to a time, it gives the person's clock, with midnight at multiples of a day
    "least_rest",  # before it, at its first airport
)
FLIGHT_RECORD = record_type("start", "end")

# A night or a leg too many weighs as much as this many minutes.
_MINUTES_OF_A_BREACH = 120


@inner_kernel
def rest(rules: Any, duties: Records, past: int) -> int:
    excess = 0
    for k in range(max(past, 1), len(duties)):
        before, needed = duties[k - 1], duties[k].least_rest
        if rules.rest_matches_duty:
            needed = max(needed, before.release - before.report)
        excess += max(0, needed - (duties[k].report - before.release))
    return excess


@inner_kernel
def _span(counts: int, duties: Records, flights: Records, k: int) -> tuple[int, int]:
    if counts == FLIGHT:
        return flights[k].start, flights[k].end
    return duties[k].report, duties[k].release if counts == DUTY else duties[k].flight_duty_end


@inner_kernel
def cumulative(
    windows: Records, duties: Records, past: int, flights: Records, past_flights: int
) -> int:
    """A sliding window for each limit. Only its fullest place counts."""
    excess = 0
    for row in range(len(windows)):
        window = windows[row]
        flown = window.counts == FLIGHT
        count, planned_from = (len(flights), past_flights) if flown else (len(duties), past)
        first = total = fullest = 0
        for last in range(count):
            start, end = _span(window.counts, duties, flights, last)
            total += end - start
            opens = end - window.minutes
            oldest_start, oldest_end = _span(window.counts, duties, flights, first)
            while first < last and oldest_end <= opens:
                total -= oldest_end - oldest_start
                first += 1
                oldest_start, oldest_end = _span(window.counts, duties, flights, first)
            if last >= planned_from and end > start:
                fullest = max(fullest, total - max(0, opens - oldest_start))
        excess += max(0, fullest - window.most_minutes)
    return excess


@inner_kernel
def is_long_rest(rules: Any, release: int, report: int, offset: int) -> bool:
    # A local night holds 8 hours if the rest begins by its midnight and ends from 06:00 on, or
    # anywhere that 8 hours fit between the two.
    start, end, nights = release + offset, report + offset, 0
    midnight = (start + DAY - 1) // DAY * DAY
    while nights < rules.long_rest_nights and max(start, midnight - 120) + 480 <= end:
        nights += 1
        midnight += DAY
    return bool(end - start >= rules.long_rest_minutes and nights >= rules.long_rest_nights)


@inner_kernel
def long_rest(rules: Any, duties: Records, past: int) -> int:
    excess = rested_until = 0
    for k in range(len(duties) if rules.long_rest_minutes else 0):
        duty = duties[k]
        if k == 0 or is_long_rest(rules, duties[k - 1].release, duty.report, duty.offset):
            rested_until = duty.report
        if k >= past and rules.between_rests:
            excess += max(0, duty.release - rested_until - rules.long_rest_every_minutes)
        elif k >= past and duty.legs:
            since = duty.report - rested_until + rules.long_rest_minutes
            excess += max(0, since - rules.long_rest_every_minutes)
    return excess


@inner_kernel
def nights_touched(rules: Any, report: int, release: int, offset: int) -> tuple[int, int]:
    """The first and last, by the day on which a night starts. For none, the last is less."""
    first = (report + offset - rules.night_from - rules.night_minutes) // DAY + 1
    return first, (release + offset - rules.night_from - 1) // DAY


@inner_kernel
def night_duties_and_night_legs(rules: Any, duties: Records, past: int) -> int:
    breaches = in_a_row = last_night = 0
    for k in range(len(duties)):
        duty = duties[k]
        first, last = nights_touched(rules, duty.report, duty.release, duty.offset)
        if last < first:
            in_a_row = 0
            continue
        in_a_row = in_a_row + 1 if in_a_row and first <= last_night + 1 else 1
        last_night = last
        if k >= past and in_a_row > rules.most_night_duties:
            breaches += 1
        if k >= past and in_a_row > 1:
            breaches += max(0, max(duty.legs, duties[k - 1].legs) - rules.most_night_legs)
    return breaches * _MINUTES_OF_A_BREACH


@inner_kernel
def line_excess(
    line_rules: Records,
    windows: Records,
    duties: Records,
    past: int,
    flights: Records,
    past_flights: int,
) -> int:
    """0 exactly where the duties keep every rule across duties. Arrays are a `DutyTable`'s."""
    rules = line_rules[0]
    return (
        rest(rules, duties, past)
        + cumulative(windows, duties, past, flights, past_flights)
        + long_rest(rules, duties, past)
        + night_duties_and_night_legs(rules, duties, past)
    )
