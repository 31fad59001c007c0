"""The rules for each crew's legs and duties."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import Note
from airopt.problems.crew.check.aircraft import follow_on
from airopt.problems.crew.check.reading import FlownLeg, Reading, note
from airopt.problems.crew.schema import CrewDutyRules, CrewReportBand, CrewTeam
from airopt.problems.crew.schema.presets import minute_of_day


def violations(reading: Reading, crew: CrewTeam) -> Iterator[Note]:
    for rule in RULES:
        yield from rule(reading, crew, reading.rosters[crew.id])


def crew_location(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    return follow_on("Crew", crew.id, crew.location, legs)


def connection(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    rules = reading.problem.rules
    for before, after in pairwise(legs):
        code, needed, why = "connection", rules.min_connection_minutes, ""
        if before.aircraft != after.aircraft and rules.aircraft_change_minutes is not None:
            code, needed = "aircraft_change", rules.aircraft_change_minutes
            why = " to change aircraft"
        if (gap := after.start - before.end) < needed:
            message = (
                f"Crew {crew.id} has {gap} minutes between {before.name} and {after.name}, "
                f"and needs {needed}{why}."
            )
            yield note(code, message, crew.id, before, after)


def crew_flight_minutes(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    flown = sum(leg.minutes for leg in legs if leg.crew == crew.id)
    if crew.max_flight_minutes is not None and flown > crew.max_flight_minutes:
        message = f"Crew {crew.id} flies {flown} minutes; its limit is {crew.max_flight_minutes}."
        yield note("crew_flight_minutes", message, crew.id)


def base(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    airport = legs[-1].destination if legs else crew.location
    if crew.base is not None and airport not in (None, crew.base):
        yield note("base", f"Crew {crew.id} ends at {airport}, not at {crew.base}.", crew.id)


def time_away(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    if (limit := reading.problem.rules.max_away_minutes) is None or crew.base is None:
        return
    left = None
    for leg in legs:
        left = leg.start if left is None else left
        if leg.destination == crew.base:
            if leg.end - left > limit:
                message = (
                    f"Crew {crew.id} is away from {crew.base} for {leg.end - left} minutes from "
                    f"{reading.clock.label(left)}; the limit is {limit}."
                )
                yield note("time_away", message, crew.id)
            left = None


def crew_unavailable(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    if not crew.unavailable:
        return
    work = reading.duties(crew.id) if reading.duty else [[leg] for leg in legs]
    spans = [reading.report_and_release(each) for each in work]
    starts = [start for start, _ in spans]
    for absence in crew.unavailable:
        start, end = reading.clock.minute(absence.start), reading.clock.minute(absence.end)
        if (earlier := bisect_left(starts, end)) and spans[earlier - 1][1] > start:
            message = (
                f"Crew {crew.id} is unavailable from {reading.clock.label(start)} to "
                f"{reading.clock.label(end)}, but is then at work on {work[earlier - 1][0].name}."
            )
            yield note("crew_unavailable", message, crew.id, *work[earlier - 1])


class _DutyLimits:
    """The limits that apply to a duty, by its report time on the local clock and its legs."""

    def __init__(self, rules: CrewDutyRules) -> None:
        self.rules = rules
        self._known: dict[tuple[int, int], tuple[int | None, int | None]] = {}

    def duty_and_flying(self, report: int, legs: int) -> tuple[int | None, int | None]:
        if (report, legs) not in self._known:
            rules = self.rules
            rows = [row for row in rules.limits or () if _holds(row, report)]
            counts = [row.legs for row in rows]
            column = min((n for n in counts if n >= legs), default=max(counts, default=0))
            duty = [row.max_duty_minutes for row in rows if row.legs == column]
            flying = [r.max_flight_minutes for r in rules.flight_limits or () if _holds(r, report)]
            self._known[report, legs] = (
                _least(rules.max_duty_minutes, *duty),
                _least(rules.max_flight_minutes, *flying),
            )
        return self._known[report, legs]


def _least(*limits: int | None) -> int | None:
    return min((each for each in limits if each is not None), default=None)


def _holds(band: CrewReportBand, report: int) -> bool:
    first, until = minute_of_day(band.report_from), minute_of_day(band.report_until)
    return first <= report < until if first < until else report >= first or report < until


def _keep_duty_limits(
    reading: Reading, limits: _DutyLimits, crew: CrewTeam, duty: list[FlownLeg]
) -> Iterator[Note]:
    report, release = reading.report_and_release(duty)
    operated = [leg.minutes for leg in duty if leg.crew == crew.id]
    local = reading.clock.time(report)
    longest, most_flown = limits.duty_and_flying(local.hour * 60 + local.minute, len(operated))
    for code, value, unit, limit in (
        ("duty_minutes", release - report, "minutes", longest),
        ("duty_flight_minutes", sum(operated), "flying minutes", most_flown),
        ("duty_legs", len(operated), "legs", limits.rules.max_legs),
    ):
        if limit is not None and value > limit:
            message = (
                f"The duty of crew {crew.id} from {reading.clock.label(report)} has {value} "
                f"{unit}; the limit is {limit}."
            )
            yield note(code, message, crew.id, *duty)


def duty_limits(reading: Reading, crew: CrewTeam, _: list[FlownLeg]) -> Iterator[Note]:
    if reading.duty:
        limits = vars(reading).setdefault("duty_limits", _DutyLimits(reading.duty))
        for duty in reading.duties(crew.id):
            yield from _keep_duty_limits(reading, limits, crew, duty)


RULES = [
    crew_location,
    connection,
    crew_flight_minutes,
    base,
    time_away,
    crew_unavailable,
    duty_limits,
]
