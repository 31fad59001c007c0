"""The independent checker of a person's duties: a function for each rule."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from airopt.documents.base import Note
from airopt.documents.times import Clock
from airopt.duty.limits import DAY, DailyLimits, night_span
from airopt.duty.presets import duty_in_force
from airopt.duty.reading import Duty, Leg, Person, duty_of, least_rest, past_duties, split_duties
from airopt.duty.schema import CrewDutyRules

# A duty this far over its limit, with a break of half a rest in it, was meant as two duties.
_FAR_TOO_LONG_MINUTES = 240
_LOCAL_NIGHT_FROM, _LOCAL_NIGHT_SPAN, _LOCAL_NIGHT_MINUTES = 22 * 60, 10 * 60, 8 * 60
_COUNTED = {"flight": "flying", "flight_duty": "flight duty", "duty": "duty"}


class DutyChecker:
    """`clock` is the problem's. `deadhead_credit` is the share of a ride that counts as credit."""

    def __init__(self, rules: CrewDutyRules, clock: Clock, deadhead_credit: float = 0.5) -> None:
        self.rules = duty_in_force(rules) or rules
        self.clock, self.deadhead_credit = clock, deadhead_credit
        self.limits = DailyLimits(self.rules)

    def duties(self, person: Person, legs: Iterable[Leg]) -> list[Duty]:
        return split_duties(self.rules, person, legs)

    def violations(self, person: Person, duties: Sequence[Duty]) -> Iterator[Note]:
        """Of all the rules, for a person's planned duties in time order."""
        planned = [part for duty in duties for part in self._as_meant(person, duty)]
        for duty in planned:
            yield from self.daily_violations(person, duty)
        yield from self.line_violations(person, planned)

    def line_violations(self, person: Person, planned: Sequence[Duty]) -> Iterator[Note]:
        """Of the rules across duties only."""
        line = [*past_duties(person, self.clock), *planned] if planned else []
        for rule in (
            self.rest,
            self.cumulative,
            self.long_rest,
            self.night_duties,
            self.night_legs,
        ):
            yield from rule(person, line)

    def daily_violations(self, person: Person, duty: Duty) -> Iterator[Note]:
        for rule in (self.duty_minutes, self.duty_flight_minutes, self.duty_legs, self.duty_credit):
            yield from rule(person, duty)

    def _as_meant(self, person: Person, duty: Duty) -> list[Duty]:
        """Splits a duty at what was meant as a rest, which `rest` then reports as too short."""
        legs, rules = duty.legs, self.rules
        over = max(value - limit for value, _, limit in self._lengths(duty))
        if len(legs) > 1 and over > _FAR_TOO_LONG_MINUTES:
            at = max(range(1, len(legs)), key=lambda k: legs[k].start - legs[k - 1].end)
            first, second = duty_of(rules, person, legs[:at]), duty_of(rules, person, legs[at:])
            needed = least_rest(rules, person, legs[at].origin)
            if needed / 2 <= second.report - first.release < needed:
                return [*self._as_meant(person, first), *self._as_meant(person, second)]
        return [duty]

    def _lengths(self, duty: Duty) -> list[tuple[int, str, float]]:
        cell = (duty.report + duty.offset) % DAY, duty.operated_legs
        whole, to_landing = self.limits.duty(*cell), self.limits.flight_duty(*cell)
        return [
            (duty.release - duty.report, "minutes", _or_endless(whole)),
            (duty.flight_duty_end - duty.report, "minutes of flight duty", _or_endless(to_landing)),
        ]

    def duty_minutes(self, person: Person, duty: Duty) -> Iterator[Note]:
        for value, unit, limit in self._lengths(duty):
            yield from self._over("duty_minutes", person, duty, value, unit, limit)

    def duty_flight_minutes(self, person: Person, duty: Duty) -> Iterator[Note]:
        flown, limit = duty.flight_minutes, self.limits.flying((duty.report + duty.offset) % DAY)
        return self._over("duty_flight_minutes", person, duty, flown, "flying minutes", limit)

    def duty_legs(self, person: Person, duty: Duty) -> Iterator[Note]:
        return self._over(
            "duty_legs", person, duty, duty.operated_legs, "legs", self.rules.max_legs
        )

    def duty_credit(self, person: Person, duty: Duty) -> Iterator[Note]:
        credit = duty.flight_minutes + math.floor(self.deadhead_credit * duty.ridden_minutes + 1e-9)
        limit = self.rules.max_credit_minutes
        return self._over("duty_credit", person, duty, credit, "minutes of credit", limit)

    def rest(self, person: Person, line: Sequence[Duty]) -> Iterator[Note]:
        for before, duty in pairwise(line):
            if not duty.legs:
                continue
            airport, length = duty.legs[0].origin, before.release - before.report
            needed, why = least_rest(self.rules, person, airport), ""
            if self.rules.rest_matches_duty and length > needed:
                needed, why = length, ", the length of the duty before"
            if (rested := duty.report - before.release) < needed:
                cause = f"follows a rest of {rested} minutes at {airport}; it needs {needed}{why}"
                yield self._note("rest", person, duty, cause, [before, duty])

    def cumulative(self, person: Person, line: Sequence[Duty]) -> Iterator[Note]:
        """The fullest window ends where a stretch of work ends. Each limit is reported once."""
        for row in self.rules.cumulative or ():
            work = [(*span, duty) for duty in line for span in _spans(duty, row.counts)]
            ends = [end for _, end, _ in work]
            totals = [0, *accumulate(end - start for start, end, _ in work)]
            for last, (_, end, duty) in enumerate(work):
                opens = end - 60 * row.window_hours
                first = bisect_right(ends, opens, hi=last)
                total = totals[last + 1] - totals[first] - max(0, opens - work[first][0])
                if duty.legs and total > row.max_minutes:
                    cause = (
                        f"makes {total:,} minutes of {_COUNTED[row.counts]} in "
                        f"{row.window_hours:,} hours; the limit is {row.max_minutes:,}"
                    )
                    yield self._note("cumulative", person, duty, cause, [duty])
                    break

    def long_rest(self, person: Person, line: Sequence[Duty]) -> Iterator[Note]:
        """The time before the first known duty counts as a long rest."""
        if not (rule := self.rules.long_rest) or not line:
            return
        rested_until, reported = line[0].report, False
        for before, duty in pairwise([line[0], *line]):
            long_enough = duty.report - before.release >= rule.minutes
            if long_enough and _local_nights(before, duty, rule.local_nights):
                rested_until, reported = duty.report, False
            if rule.counted == "between_rests":
                late = duty.release - rested_until > 60 * rule.every_hours
            else:
                rest_began = rested_until - rule.minutes
                late = bool(duty.flying) and duty.report - rest_began > 60 * rule.every_hours
            if late and duty.legs and not reported:
                nights = f" with {rule.local_nights} local nights" if rule.local_nights else ""
                cause = (
                    f"needs a rest of {rule.minutes:,} minutes{nights} every {rule.every_hours} "
                    f"hours; the last ended at {self.clock.label(rested_until)}"
                )
                reported = True
                yield self._note("long_rest", person, duty, cause, [duty])

    def night_duties(self, person: Person, line: Sequence[Duty]) -> Iterator[Note]:
        if (limit := self.rules.max_night_duties) is not None:
            for run in self._night_runs(line):
                if len(run) > limit and run[-1].legs:
                    cause = f"is night duty number {len(run)} in a row; the limit is {limit}"
                    yield self._note("night_duties", person, run[-1], cause, run)

    def night_legs(self, person: Person, line: Sequence[Duty]) -> Iterator[Note]:
        if (limit := self.rules.max_night_legs) is not None:
            for pair in (pair for run in self._night_runs(line) for pair in pairwise(run)):
                if (legs := max(duty.operated_legs for duty in pair)) > limit and pair[1].legs:
                    cause = (
                        f"follows another night duty, and one of the two has {legs} legs; "
                        f"the limit is {limit}"
                    )
                    yield self._note("night_legs", person, pair[1], cause, pair)

    def _night_runs(self, line: Sequence[Duty]) -> list[list[Duty]]:
        """A day duty ends a run of night duties, and so does a night off."""
        first, length = night_span(self.rules)
        runs: list[list[Duty]] = []
        last_night = None
        for duty in line:
            report, release = duty.report + duty.offset, duty.release + duty.offset
            nights = [
                day
                for day in range(report // DAY - 1, release // DAY + 1)
                if day * DAY + first < release and report < day * DAY + first + length
            ]
            if nights and last_night is not None and nights[0] <= last_night + 1:
                runs[-1].append(duty)
            elif nights:
                runs.append([duty])
            last_night = nights[-1] if nights else None
        return runs

    def _over(
        self, code: str, person: Person, duty: Duty, value: int, unit: str, limit: float | None
    ) -> Iterator[Note]:
        if limit is not None and value > limit:
            yield self._note(
                code, person, duty, f"has {value} {unit}; the limit is {limit}", [duty]
            )

    def _note(
        self, code: str, person: Person, duty: Duty, cause: str, involved: Iterable[Duty]
    ) -> Note:
        flights = [leg.id for each in involved for leg in each.legs if leg.id]
        message = f"The duty of {person.name} from {self.clock.label(duty.report)} {cause}."
        return Note(code=code, message=message, items=[person.id, *flights])


def _or_endless(limit: int | None) -> float:
    return math.inf if limit is None else limit


def _spans(duty: Duty, counts: str) -> Sequence[tuple[int, int]]:
    if counts == "flight":
        return duty.flying
    end = duty.release if counts == "duty" else duty.flight_duty_end
    return [(duty.report, end)] if end > duty.report else []


def _local_nights(before: Duty, after: Duty, needed: int) -> bool:
    """The rest between two duties holds so many, on the clock of the second."""
    start, end = before.release + after.offset, after.report + after.offset
    days = range(start // DAY - 1, min(end // DAY, start // DAY + needed + 1) + 1)
    evenings = (day * DAY + _LOCAL_NIGHT_FROM for day in days)
    slept = (min(end, at + _LOCAL_NIGHT_SPAN) - max(start, at) for at in evenings)
    return sum(minutes >= _LOCAL_NIGHT_MINUTES for minutes in slept) >= needed
