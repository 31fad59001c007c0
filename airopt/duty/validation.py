"""Errors and warnings about `rules.duty`, people's clocks and their histories."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from airopt.documents.base import Note
from airopt.documents.faults import Fault, Path, fault
from airopt.documents.geography import zone_of
from airopt.documents.phrases import listed
from airopt.documents.times import Clock
from airopt.duty.limits import DailyLimits, least, night_span
from airopt.duty.presets import NOT_COVERED, duty_in_force, preset
from airopt.duty.schema import CrewDutyRules, CrewPastDuty, CrewReportBand, minute_of_day


def duty_faults(duty: CrewDutyRules | None, needs_rest: bool = True) -> Iterator[Fault]:
    """With pointers that start at the problem. A kind of single duties needs no rest."""
    if duty is None:
        return
    if needs_rest and duty.min_rest_minutes is None and duty.preset is None:
        message = "Duty rules need min_rest_minutes or a preset, to tell where a duty ends."
        yield fault(("rules", "duty", "min_rest_minutes"), message)
    rest = duty.long_rest
    if rest and rest.counted == "before_report" and rest.minutes > 60 * rest.every_hours:
        message = f"A rest of {rest.minutes:,} minutes does not fit in {rest.every_hours} hours."
        yield fault(("rules", "duty", "long_rest", "minutes"), message)


def history_faults(
    path: Path, owner: str, history: Sequence[CrewPastDuty], clock: Clock
) -> Iterator[Fault]:
    """`path` leads to the history, and `owner` is as in "crew 'C1'"."""
    free_from = None
    for row, past in sorted(enumerate(history), key=lambda each: clock.minute(each[1].start)):
        start, end = clock.minute(past.start), clock.minute(past.end)
        subject = f"The past duty of {owner} from {clock.label(start)}"
        flight_duty = end - start if past.flight_duty_minutes is None else past.flight_duty_minutes
        if end <= start:
            yield fault((*path, row, "end"), f"{subject} must end after it starts.")
        elif free_from is not None and start < free_from:
            yield fault((*path, row, "start"), f"{subject} overlaps the one before it.")
        elif flight_duty > end - start:
            yield fault((*path, row, "flight_duty_minutes"), f"{subject} is shorter than that.")
        elif past.flight_minutes > flight_duty:
            message = f"{subject} flies {past.flight_minutes} minutes in {flight_duty}."
            yield fault((*path, row, "flight_minutes"), message)
        free_from = end


def duty_warnings(duty: CrewDutyRules | None) -> Iterator[Note]:
    if duty is None or duty.preset is None:
        return
    message = (
        f"The preset {duty.preset} is a planning aid, not a compliance check. "
        f"It does not cover {NOT_COVERED[duty.preset]}."
    )
    yield Note(code="preset_scope", message=message, items=[duty.preset])
    if looser := list(_looser(duty_in_force(duty) or duty, preset(duty.preset))):
        message = f"The duty rules allow more than {duty.preset} does, in {listed(looser, 20)}."
        yield Note(code="looser_than_preset", message=message, items=looser)


def _looser(own: CrewDutyRules, model: CrewDutyRules) -> Iterator[str]:
    if (own.min_rest_minutes or 0) < (model.min_rest_minutes or 0):
        yield "min_rest_minutes"
    away = own.min_rest_away_minutes
    if away is not None and away < (model.min_rest_away_minutes or model.min_rest_minutes or 0):
        yield "min_rest_away_minutes"
    if model.rest_matches_duty and not own.rest_matches_duty:
        yield "rest_matches_duty"
    for name in ("max_legs", "max_night_duties", "max_night_legs"):
        if _above(getattr(own, name), getattr(model, name)):
            yield name
    yield from _looser_tables(own, model)
    if not all(
        any(
            (mine.counts == row.counts or mine.counts == "duty")
            and mine.window_hours >= row.window_hours
            and mine.max_minutes <= row.max_minutes
            for mine in own.cumulative or ()
        )
        for row in model.cumulative or ()
    ):
        yield "cumulative"
    mine, theirs = own.long_rest, model.long_rest
    assert mine
    assert theirs
    if (
        mine.minutes < theirs.minutes
        or mine.local_nights < theirs.local_nights
        or mine.every_hours > theirs.every_hours
        or (mine.counted, theirs.counted) == ("between_rests", "before_report")
    ):
        yield "long_rest"
    (start, length), (model_start, model_length) = night_span(own), night_span(model)
    if (model_start - start) % 1440 + model_length > length:
        yield "night_from" if start != model_start else "night_until"


def _looser_tables(own: CrewDutyRules, model: CrewDutyRules) -> Iterator[str]:
    if all(getattr(own, n) is getattr(model, n) for n in ("flight_duty_limits", "flight_limits")):
        return
    mine, theirs = DailyLimits(own), DailyLimits(model)
    # Every band starts or ends on a quarter of an hour, or at one of the user's own edges.
    bands: list[CrewReportBand] = [*(own.limits or ()), *(own.flight_duty_limits or ())]
    bands += own.flight_limits or ()
    edges = {
        minute_of_day(edge) for each in bands for edge in (each.report_from, each.report_until)
    }
    reports = sorted(edges)[:100] + list(range(0, 1440, 15))
    if any(
        _above(
            least([mine.duty(at, legs), mine.flight_duty(at, legs)]), theirs.flight_duty(at, legs)
        )
        for at in reports
        for legs in range(1, 11)
    ):
        yield "limits" if own.flight_duty_limits is None else "flight_duty_limits"
    if any(_above(mine.flying(at), theirs.flying(at)) for at in reports):
        yield "max_flight_minutes" if own.flight_limits is None else "flight_limits"


def _above(own: int | None, limit: int | None) -> bool:
    return limit is not None and (own is None or own > limit)


def clock_warnings(
    duty: CrewDutyRules | None,
    problem_zone: str | None,
    bases: Iterable[tuple[str, str | None]],
    moments: Sequence[datetime],
) -> Iterator[Note]:
    """`bases`: the id and base of each one who has no zone. `moments`: some of the plan's times."""
    duty = duty_in_force(duty)
    if duty is None or not _reads_the_clock(duty):
        return
    if problem_zone is None and any(moment.utcoffset() for moment in moments):
        return  # each duty is then read at the offset of its first flight
    clock = Clock(problem_zone)
    minutes = [clock.minute(moment) for moment in (*moments[:1], *moments[-1:])]
    elsewhere: dict[str, list[str]] = {}
    for id_, base in bases:
        if base and (zone := zone_of(base)):
            own = Clock(zone)
            if any(own.time(at).utcoffset() != clock.time(at).utcoffset() for at in minutes):
                elsewhere.setdefault(f"{base} is in {zone}", []).append(id_)
    for place, ids in elsewhere.items():
        message = (
            f"The base {place}, but the duty rules of {listed(ids)} are read in "
            f"{problem_zone or 'UTC'}. Give a timezone for them."
        )
        yield Note(code="crew_clock", message=message, items=ids)


def _reads_the_clock(duty: CrewDutyRules) -> bool:
    nights = duty.max_night_duties is not None or duty.max_night_legs is not None
    tables = duty.limits or duty.flight_limits or duty.flight_duty_limits
    return bool(tables or nights or (duty.long_rest and duty.long_rest.local_nights))
