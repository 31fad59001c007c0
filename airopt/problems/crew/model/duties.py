"""Splits each crew's legs into duties, and limits each duty."""

from collections.abc import Callable
from itertools import pairwise

from airopt.duty.limits import DAY, DailyLimits
from airopt.duty.reading import Person, past_duties
from airopt.duty.schema import CrewDutyRules, CrewReportBand, minute_of_day
from airopt.duty.table import NO_LIMIT, clock_offsets, limit_of
from airopt.problems.crew.model.variables import Crew, Duty, Stop, Term, Variables, allows_for_jumps

Table = Callable[[int, int], int | None]  # a limit, by minute of report and legs operated


def split_into_duties(v: Variables, crew: Crew) -> None:
    """Gives each stop its duty so far, and the crew its line: its history, then empty slots."""
    if (rules := v.duty) is None:
        return
    for stop in crew.stops:
        stop.duty = _new_duty(v, rules, stop.leg.end + rules.release_minutes)
    opens = {stop: _opens_a_duty(v, rules, crew, stop) for stop in crew.stops}
    for stop in crew.stops:
        _add_the_leg(v, rules, stop, opens[stop])
    person = Person(crew.id, "", crew.base, crew.zone, crew.given.history)
    for past in past_duties(person, v.clock):
        times = past.report - v.epoch, past.release - v.epoch, past.flight_duty_end - v.epoch
        sums = past.operated_legs, past.flight_minutes, 0
        crew.line.append(Duty(*times, *sums, past.offset, 0, ~v.false, is_past=True))
    across = rules.rest_matches_duty or rules.cumulative or rules.long_rest or crew.line
    nights = rules.max_night_duties is not None or rules.max_night_legs is not None
    if _bands(rules) or across or nights:
        crew.line += _number_the_duties(v, rules, crew, opens)


def _new_duty(v: Variables, rules: CrewDutyRules, release: Term) -> Duty:
    times = v.first - rules.report_minutes, v.last
    sums = v.number(0, len(v.legs)), v.number(0, v.last - v.first), v.number(0, v.last - v.first)
    offset, rest = v.number(-DAY, DAY), v.number(*sorted(_rests(rules)))
    return Duty(v.number(*times), release, v.number(*times), *sums, offset, rest, v.flag())


def _rests(rules: CrewDutyRules) -> tuple[int, int]:
    """At base, and away."""
    at_base, away = rules.min_rest_minutes or 0, rules.min_rest_away_minutes
    return at_base, at_base if away is None else away


def _opens_a_duty(v: Variables, rules: CrewDutyRules, crew: Crew, stop: Stop) -> Term:
    """A jump may hide a rest of either length."""
    at_base, away = _rests(rules)
    opens, is_home, needed = v.flag(), ~v.false, v.number(*sorted((at_base, away)))
    if crew.home is not None and at_base != away:
        is_home, home = v.flag(), v.airports.get(crew.home, -1)
        v.when([is_home], stop.leg.origin == home)
        v.when([~is_home], stop.leg.origin != home)
    v.when([stop.jump], needed == min(at_base, away))
    v.when([~stop.jump, is_home], needed == at_base)
    v.when([~stop.jump, ~is_home], needed == away)
    free = stop.leg.start - rules.report_minutes - stop.last_end - rules.release_minutes
    v.when([stop.aboard, opens], free >= needed)
    v.when([stop.aboard, ~opens], free < needed)
    v.when([stop.aboard, opens], stop.duty.least_rest == needed)
    return opens


def _add_the_leg(v: Variables, rules: CrewDutyRules, stop: Stop, opens: Term) -> None:
    duty, leg, report = stop.duty, stop.leg, stop.leg.start - rules.report_minutes
    ridden = v.number(0, v.last - v.first)
    v.when([stop.rides], ridden == leg.minutes)
    v.when([~stop.rides], ridden == 0)
    v.when([stop.aboard, ~stop.rides], duty.flight_duty_end == leg.end)
    v.when([stop.aboard], duty.report <= report)
    start = Duty(report, 0, report, 0, 0, 0, leg.offset, duty.least_rest, 1)
    cases = [([stop.aboard, opens], start), *(([on, ~opens], s.duty) for s, on in stop.after)]
    for holds, before in cases:
        v.when(holds, duty.report == before.report)
        v.when(holds, duty.offset == before.offset)
        v.when(holds, duty.least_rest == before.least_rest)
        v.when(holds, duty.legs == before.legs + sum(stop.operates.values()))
        v.when(holds, duty.flying == before.flying + stop.operated_minutes)
        v.when(holds, duty.ridden == before.ridden + ridden)
        v.when([*holds, stop.rides], duty.flight_duty_end == before.flight_duty_end)
    for before, follows in stop.after:
        v.when([follows], before.duty.exists == opens)


def _number_the_duties(
    v: Variables, rules: CrewDutyRules, crew: Crew, opens: dict[Stop, Term]
) -> list[Duty]:
    """Each slot copies the duty so far of the leg that closes it."""
    gap = rules.release_minutes + min(_rests(rules)) + rules.report_minutes
    count = min(len(v.legs), 1 + (v.last - v.first) // (gap + 1))
    releases = [v.number(v.first, v.last + rules.release_minutes) for _ in range(count)]
    slots = [_new_duty(v, rules, release) for release in releases]
    number = {stop: v.number(0, count - 1) for stop in crew.stops}
    closes = {stop: [v.flag() for _ in slots] for stop in crew.stops}
    for before, is_last in crew.end.after:
        v.model.add_implication(is_last, before.duty.exists)
    for stop in crew.stops:
        v.when([stop.first], number[stop] == 0)
        for before, follows in stop.after:
            v.when([follows], number[stop] == number[before] + opens[stop])
        v.model.add(sum(closes[stop]) == stop.duty.exists)
        v.model.add_implication(stop.duty.exists, stop.aboard)
        for k, slot in enumerate(slots):
            v.when([closes[stop][k]], number[stop] == k)
            for name in ("report", "release", "flight_duty_end", "legs", "flying", "least_rest"):
                v.when([closes[stop][k]], getattr(slot, name) == getattr(stop.duty, name))
            if crew.zone is None:
                v.when([closes[stop][k]], slot.offset == stop.duty.offset)
    for k, slot in enumerate(slots):
        v.model.add(slot.exists == sum(closes[stop][k] for stop in crew.stops))
        if crew.zone is not None:
            _follow_the_zone(v, rules, crew.zone, slot)
    for earlier, slot in pairwise(slots):
        v.model.add_implication(slot.exists, earlier.exists)
    return slots


def _follow_the_zone(v: Variables, rules: CrewDutyRules, zone: str, duty: Duty) -> None:
    offsets = clock_offsets(zone, v.epoch + v.first - rules.report_minutes, v.epoch + v.last)
    holds = _one_of(v, duty.report, [since - v.epoch for since, _ in offsets])
    v.model.add(duty.offset == sum(o * on for (_, o), on in zip(offsets, holds, strict=True)))


def _one_of(v: Variables, value: Term, starts: list[int]) -> list[Term]:
    """For each start: whether the value lies from there until the next."""
    flags = [v.flag() for _ in starts]
    v.model.add_exactly_one(flags)
    for (start, end), flag in zip(pairwise([*starts, NO_LIMIT]), flags, strict=True):
        v.model.add_linear_constraint(value, start, end - 1).only_enforce_if(flag)
    return flags


def _bands(rules: CrewDutyRules) -> list[int]:
    """The minutes of the day at which a table may change; none without tables."""
    rows: list[CrewReportBand] = [*(rules.limits or ()), *(rules.flight_duty_limits or ())]
    rows += rules.flight_limits or ()
    edges = {minute_of_day(edge) for row in rows for edge in (row.report_from, row.report_until)}
    return sorted(edges | {0}) if rows else []


def _keep_table(
    v: Variables, rules: CrewDutyRules, crew: Crew, table: Table, value: Callable[[Duty], Term]
) -> None:
    """Every duty so far keeps the loosest cell. Without jumps, each whole duty keeps its own."""
    bands = _bands(rules) or [0]
    rows = [row.legs for row in rules.limits or ()] + [
        r.legs for r in rules.flight_duty_limits or ()
    ]
    columns = 1 + min(max(rows, default=0), len(v.legs))
    cells = [limit_of(table(band, legs)) for band in bands for legs in range(columns)]
    for stop in crew.stops if max(cells) < NO_LIMIT else ():
        v.when([stop.aboard], value(stop.duty) <= max(cells))
    for duty in crew.line if min(cells) < max(cells) else ():
        if duty.is_past:
            continue
        minute, day = v.number(0, DAY - 1), v.number(v.never // DAY - 2, v.last // DAY + 2)
        v.model.add(duty.report + duty.offset == day * DAY + minute)
        band = sum(k * holds for k, holds in enumerate(_one_of(v, minute, bands)))
        column = sum(k * on for k, on in enumerate(_one_of(v, duty.legs, list(range(columns)))))
        cell, limit = v.number(0, len(cells) - 1), v.number(min(cells), max(cells))
        v.model.add(cell == band * columns + column)
        v.model.add_element(cell, cells, limit)
        v.when([duty.exists, ~crew.jumps], value(duty) <= limit)


@allows_for_jumps
def duty_minutes(v: Variables, crew: Crew) -> None:
    if rules := v.duty:
        limits = DailyLimits(rules)
        _keep_table(v, rules, crew, limits.duty, lambda duty: duty.release - duty.report)
        _keep_table(v, rules, crew, limits.flight_duty, lambda d: d.flight_duty_end - d.report)


@allows_for_jumps
def duty_flight_minutes(v: Variables, crew: Crew) -> None:
    if rules := v.duty:
        flying = DailyLimits(rules).flying
        _keep_table(v, rules, crew, lambda report, _: flying(report), lambda duty: duty.flying)


@allows_for_jumps
def duty_legs(v: Variables, crew: Crew) -> None:
    if v.duty and v.duty.max_legs is not None:
        for stop in crew.stops:
            v.when([stop.aboard], stop.duty.legs <= v.duty.max_legs)


@allows_for_jumps
def duty_credit(v: Variables, crew: Crew) -> None:
    """Half of the minutes ridden count, rounded down."""
    if v.duty and (limit := v.duty.max_credit_minutes) is not None:
        for stop in crew.stops:
            v.when([stop.aboard], 2 * stop.duty.flying + stop.duty.ridden <= 2 * limit + 1)
