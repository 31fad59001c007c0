"""A person's legs read as duties. All times are minutes since 1970."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from airopt.documents.times import Clock
from airopt.duty.schema import CrewDutyRules, CrewPastDuty

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Leg:
    id: str | None  # None for a ferry
    origin: str
    start: int
    end: int
    operated: bool = True  # or else ridden
    offset: int = 0  # from UTC, as its departure was written: see `written_offset`


@dataclass(frozen=True, slots=True)
class Person:
    """Whoever the rules protect: a crew, a member, or the unnamed crew of a pairing."""

    id: str
    name: str  # as it stands in a sentence: "crew C1"
    base: str | None = None  # with none, every rest counts as at base
    zone: str | None = None  # its own, its base's or else the problem's
    history: Sequence[CrewPastDuty] = ()


@dataclass(frozen=True, slots=True)
class Duty:
    report: int
    release: int
    flight_duty_end: int  # `report` where nothing is operated
    flying: Sequence[tuple[int, int]]
    operated_legs: int
    offset: int  # of the person's clock from UTC, at report
    legs: Sequence[Leg] = ()  # none for a past duty

    @property
    def flight_minutes(self) -> int:
        return sum(end - start for start, end in self.flying)

    @property
    def ridden_minutes(self) -> int:
        return sum(leg.end - leg.start for leg in self.legs if not leg.operated)


def written_offset(moment: datetime | None) -> int:
    """Minutes ahead of UTC. It is the clock of a duty where no zone is given."""
    return ((moment and moment.utcoffset()) or timedelta()) // _MINUTE


def least_rest(rules: CrewDutyRules, person: Person, airport: str) -> int:
    if person.base not in (None, airport) and rules.min_rest_away_minutes is not None:
        return rules.min_rest_away_minutes
    return rules.min_rest_minutes or 0


def duty_of(
    rules: CrewDutyRules, person: Person, legs: Sequence[Leg], report: int | None = None
) -> Duty:
    """These legs as one duty. `report` is for one that has already begun."""
    report = legs[0].start - rules.report_minutes if report is None else report
    flying = [(leg.start, leg.end) for leg in legs if leg.operated]
    release = legs[-1].end + rules.release_minutes
    offset = _offset(person, report, legs[0].offset)
    return Duty(
        report, release, flying[-1][1] if flying else report, flying, len(flying), offset, legs
    )


def split_duties(rules: CrewDutyRules, person: Person, legs: Iterable[Leg]) -> list[Duty]:
    """Legs in time order. A gap of release, the least rest at its place, and report ends a duty."""
    runs: list[list[Leg]] = []
    for leg in legs:
        gap = rules.release_minutes + least_rest(rules, person, leg.origin) + rules.report_minutes
        if not runs or leg.start - runs[-1][-1].end >= gap:
            runs.append([])
        runs[-1].append(leg)
    return [duty_of(rules, person, run) for run in runs]


def past_duties(person: Person, clock: Clock) -> list[Duty]:
    """In time order. Their flying counts as late as it can have been, which is the safe side."""
    found = []
    for past in person.history:
        report, release = clock.minute(past.start), clock.minute(past.end)
        landed = release if past.flight_minutes or past.legs else report
        if past.flight_duty_minutes is not None:
            landed = report + past.flight_duty_minutes
        flying = [(landed - past.flight_minutes, landed)] if past.flight_minutes else []
        offset = _offset(person, report, written_offset(past.start))
        found.append(Duty(report, release, landed, flying, past.legs, offset))
    return sorted(found, key=lambda duty: duty.report)


def _offset(person: Person, minute: int, written: int) -> int:
    return written_offset(Clock(person.zone).time(minute)) if person.zone else written
