"""The rules across a crew's line of duties. Past duties count, but are never themselves judged."""

from itertools import pairwise
from typing import NamedTuple

from airopt.duty.limits import DAY, night_span
from airopt.duty.schema import CrewLongRest
from airopt.problems.crew.model.variables import Crew, Duty, Term, Variables

_FAR = 10**9


class _Work(NamedTuple):
    start: Term
    end: Term
    happens: list[Term]
    is_past: bool


def rest(v: Variables, crew: Crew) -> None:
    for before, duty in pairwise(crew.line):
        if not duty.is_past:
            v.when([duty.exists], duty.report - before.release >= duty.least_rest)
            if v.duty and v.duty.rest_matches_duty:
                v.when(
                    [duty.exists], duty.report - before.release >= before.release - before.report
                )


def cumulative(v: Variables, crew: Crew) -> None:
    """The fullest window ends where a stretch of work ends."""
    if not (v.duty and v.duty.cumulative):
        return
    first = min([v.first - v.duty.report_minutes, *(d.report for d in crew.line if d.is_past)])
    for row in v.duty.cumulative:
        if row.max_minutes >= v.last + v.duty.release_minutes - first:
            continue
        work, window = _work(v, crew, row.counts), 60 * row.window_hours
        for last in (each for each in work if not each.is_past):
            inside = [_minutes_inside(v, each, last.end - window, last.end) for each in work]
            v.when(last.happens, sum(inside) <= row.max_minutes)


def _work(v: Variables, crew: Crew, counts: str) -> list[_Work]:
    if counts == "duty":
        return [_Work(d.report, d.release, [d.exists], d.is_past) for d in crew.line]
    if counts == "flight_duty":
        return [
            _Work(d.report, d.flight_duty_end, [d.exists, _flies(v, d)], d.is_past)
            for d in crew.line
        ]
    past = [d for d in crew.line if d.is_past]
    return [
        *(_Work(d.flight_duty_end - d.flying, d.flight_duty_end, [], True) for d in past),
        *(_Work(s.leg.start, s.leg.end, [s.aboard, ~s.rides], False) for s in crew.stops),
    ]


def _flies(v: Variables, duty: Duty) -> Term:
    return v.flag_for(duty.flight_duty_end - duty.report, 1)


def _minutes_inside(v: Variables, work: _Work, opens: Term, closes: Term) -> Term:
    """At least so many. No stretch of work straddles the window's end."""
    minutes, is_later, is_cut = v.number(0, _FAR), v.flag(), v.flag()
    v.when([is_later], work.start >= closes)
    v.when([*work.happens, ~is_later, is_cut], minutes >= work.end - opens)
    v.when([*work.happens, ~is_later, ~is_cut], minutes >= work.end - work.start)
    return minutes


def long_rest(v: Variables, crew: Crew) -> None:
    if not (v.duty and (rule := v.duty.long_rest) and crew.line):
        return
    rested_until = crew.line[0].report
    for before, duty in zip([None, *crew.line], crew.line, strict=False):
        if before is not None:
            is_long, earlier = _may_count_as_long(v, rule, before, duty), rested_until
            rested_until = v.number(-_FAR, _FAR)
            v.when([is_long], rested_until == duty.report)
            v.when([~is_long], rested_until == earlier)
        if not duty.is_past and rule.counted == "between_rests":
            v.when([duty.exists], duty.release - rested_until <= 60 * rule.every_hours)
        elif not duty.is_past:
            since = duty.report - rested_until + rule.minutes
            v.when([duty.exists, _flies(v, duty)], since <= 60 * rule.every_hours)


def _may_count_as_long(v: Variables, rule: CrewLongRest, before: Duty, duty: Duty) -> Term:
    """Local nights need a start by one midnight, an end from 06:00 after the last, and 8 hours."""
    is_long, start, end = v.flag(), before.release + duty.offset, duty.report + duty.offset
    v.when([is_long], end - start >= max(rule.minutes, 480 * bool(rule.local_nights)))
    if rule.local_nights:
        midnight = DAY * v.number(-_FAR // DAY, _FAR // DAY)
        v.when([is_long], start <= midnight)
        v.when([is_long], end >= midnight + DAY * (rule.local_nights - 1) + 360)
    return is_long


def night_duties(v: Variables, crew: Crew) -> None:
    if v.duty and (limit := v.duty.max_night_duties) is not None:
        in_a_row = 0
        for duty, (is_night, goes_on) in zip(crew.line, _nights(v, crew), strict=True):
            earlier, in_a_row = in_a_row, v.number(0, len(crew.line))
            v.when([is_night], in_a_row >= 1)
            v.when([goes_on], in_a_row >= earlier + 1)
            if not duty.is_past:
                v.when([duty.exists], in_a_row <= limit)


def night_legs(v: Variables, crew: Crew) -> None:
    if v.duty and (limit := v.duty.max_night_legs) is not None:
        for pair, (_, goes_on) in zip(pairwise(crew.line), _nights(v, crew)[1:], strict=True):
            for duty in () if pair[1].is_past else pair:
                v.when([pair[1].exists, goes_on], duty.legs <= limit)


def _nights(v: Variables, crew: Crew) -> list[tuple[Term, Term]]:
    """For each duty: whether it is a night duty, and whether it goes on with a row of them."""
    assert v.duty
    (night_from, length), found = night_span(v.duty), list[tuple[Term, Term]]()

    def day_of(minute: Term) -> Term:
        day = v.number(-_FAR // DAY, _FAR // DAY)
        v.model.add_linear_constraint(minute - DAY * day, 0, DAY - 1)
        return day

    last = 0
    for duty in crew.line:
        first = day_of(duty.report + duty.offset - night_from - length) + 1
        earlier, last = last, day_of(duty.release + duty.offset - night_from - 1)
        is_night, goes_on = v.flag_for(last - first, 0), v.flag()
        if found:
            adjoins = v.flag_for(earlier + 1 - first, 0)
            v.model.add_bool_or([~is_night, ~found[-1][0], ~adjoins, goes_on])
        found.append((is_night, goes_on))
    return found
