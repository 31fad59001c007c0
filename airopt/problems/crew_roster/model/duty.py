"""The duty rules for one member in the reference model: a function for each."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from ortools.sat.python import cp_model

from airopt.duty.limits import DAY, DailyLimits, night_span
from airopt.duty.reading import Duty, least_rest, past_duties
from airopt.problems.crew_roster.schema import RosterMember
from airopt.problems.crew_roster.schema.timetable import Timetable, Trip

Flies = dict[Trip, cp_model.IntVar]  # in time order
Number = cp_model.LinearExprT
# What a rule remembers at a duty, from the duty before it and what it remembered there.
Step = Callable[[Duty | None, Duty, Number], Number]


def one_at_a_time(
    model: cp_model.CpModel, spans: Sequence[tuple[int, int, cp_model.IntVar]]
) -> None:
    """Spans that overlap all hold the start of the latest."""
    for moment in {start for start, _, _ in spans}:
        model.add_at_most_one(flown for start, end, flown in spans if start <= moment < end)


class DutyModel:
    def __init__(
        self, model: cp_model.CpModel, timetable: Timetable, member: RosterMember, flies: Flies
    ) -> None:
        assert timetable.duty
        self.model, self.rules, self.flies = model, timetable.duty, flies
        self.person, self.limits = timetable.person(member), DailyLimits(timetable.duty)
        self.past = past_duties(self.person, timetable.clock)
        self.duties = {trip: timetable.duties(trip, member) for trip in flies}

    def add_rules(self) -> None:
        daily = (self.duty_minutes, self.duty_flight_minutes, self.duty_legs, self.duty_credit)
        for trip, duties in self.duties.items():
            if not all(holds(duty) for duty in duties for holds in daily):
                self.model.add(self.flies[trip] == 0)
        for rule in (
            self.rest,
            self.cumulative,
            self.long_rest,
            self.night_duties,
            self.night_legs,
        ):
            rule()

    def duty_minutes(self, duty: Duty) -> bool:
        cell = (duty.report + duty.offset) % DAY, duty.operated_legs
        whole = _within(duty.release - duty.report, self.limits.duty(*cell))
        return whole and _within(duty.flight_duty_end - duty.report, self.limits.flight_duty(*cell))

    def duty_flight_minutes(self, duty: Duty) -> bool:
        return _within(duty.flight_minutes, self.limits.flying((duty.report + duty.offset) % DAY))

    def duty_legs(self, duty: Duty) -> bool:
        return _within(duty.operated_legs, self.rules.max_legs)

    def duty_credit(self, duty: Duty) -> bool:
        credit = duty.flight_minutes + duty.ridden_minutes // 2
        return _within(credit, self.rules.max_credit_minutes)

    def rest(self) -> None:
        spans = []
        for trip, duties in self.duties.items():
            for before, duty in pairwise([*self.past[-1:], *duties]):
                if duty.report < self._rested(before, duty.legs[0].origin):
                    self.model.add(self.flies[trip] == 0)
            spans.append((duties[0].report, self._rested(duties[-1], trip.base), self.flies[trip]))
        one_at_a_time(self.model, spans)

    def _rested(self, duty: Duty, airport: str) -> int:
        matching = duty.release - duty.report if self.rules.rest_matches_duty else 0
        return duty.release + max(least_rest(self.rules, self.person, airport), matching)

    def cumulative(self) -> None:
        """The fullest window ends where some work does."""
        for row in self.rules.cumulative or ():
            past = _work(self.past, row.counts)
            work = {trip: _work(duties, row.counts) for trip, duties in self.duties.items()}
            for end in {end for spans in work.values() for _, end in spans}:
                window = end - 60 * row.window_hours, end
                planned = sum(_inside(work[t], *window) * flown for t, flown in self.flies.items())
                self.model.add(planned <= max(0, row.max_minutes - _inside(past, *window)))

    def long_rest(self) -> None:
        if not (rule := self.rules.long_rest):
            return

        def rested_until(before: Duty | None, duty: Duty, earlier: Number) -> Number:
            if before is None:
                return duty.report
            long = duty.report - before.release >= rule.minutes
            return (
                duty.report
                if long and _local_nights(before, duty) >= rule.local_nights
                else earlier
            )

        for flown, duty, rested in self._carried(rested_until):
            if rule.counted == "between_rests":
                self.model.add(duty.release - rested <= 60 * rule.every_hours).only_enforce_if(
                    flown
                )
            elif duty.flying:
                since = duty.report - rested + rule.minutes
                self.model.add(since <= 60 * rule.every_hours).only_enforce_if(flown)

    def night_duties(self) -> None:
        if (limit := self.rules.max_night_duties) is None:
            return

        def in_a_row(before: Duty | None, duty: Duty, earlier: Number) -> Number:
            if before and self._nights_in_a_row(before, duty):
                return earlier + 1
            return int(bool(self._nights(duty)))

        for flown, _, count in self._carried(in_a_row):
            self.model.add(count <= limit).only_enforce_if(flown)

    def night_legs(self) -> None:
        if (limit := self.rules.max_night_legs) is None:
            return

        def most_legs(before: Duty | None, duty: Duty, _: Number) -> Number:
            if before and self._nights_in_a_row(before, duty):
                return max(before.operated_legs, duty.operated_legs)
            return 0

        for flown, _, legs in self._carried(most_legs):
            self.model.add(legs <= limit).only_enforce_if(flown)

    def _nights(self, duty: Duty) -> list[int]:
        first, length = night_span(self.rules)
        report, release = duty.report + duty.offset, duty.release + duty.offset
        days = range(report // DAY - 1, release // DAY + 1)
        return [day for day in days if report - length < day * DAY + first < release]

    def _nights_in_a_row(self, before: Duty, duty: Duty) -> bool:
        earlier, later = self._nights(before), self._nights(duty)
        return bool(earlier and later) and later[0] <= earlier[-1] + 1

    def _carried(self, step: Step) -> Iterator[tuple[cp_model.IntVar, Duty, Number]]:
        """A number that passes from duty to duty along the line, at each planned duty."""
        last: dict[Trip | None, tuple[Duty | None, Number]] = {None: (None, 0)}
        for duty in self.past:
            last[None] = duty, step(last[None][0], duty, last[None][1])
        first = {trip: self.model.new_int_var(-(2**30), 2**30, "") for trip in self.flies}
        for trip, duties in self.duties.items():
            value: Number = first[trip]
            yield self.flies[trip], duties[0], value
            for before, duty in pairwise(duties):
                value = step(before, duty, value)
                yield self.flies[trip], duty, value
            last[trip] = duties[-1], value
        for earlier, trip, follows in self._successions:
            value = step(last[earlier][0], self.duties[trip][0], last[earlier][1])
            self.model.add(first[trip] == value).only_enforce_if(follows)

    @cached_property
    def _successions(self) -> list[tuple[Trip | None, Trip, cp_model.IntVar]]:
        """The line as a path: whether a pairing comes straight after another, or is the first."""
        arcs = []
        leaving: dict[Trip | None, list[cp_model.IntVar]] = {t: [] for t in (None, *self.flies)}
        for trip, flown in self.flies.items():
            before = [None, *(each for each in self.flies if each.end <= trip.start)]
            entering = [(each, trip, self.model.new_bool_var("")) for each in before]
            self.model.add(sum(follows for _, _, follows in entering) == flown)
            for each, _, follows in entering:
                leaving[each].append(follows)
            arcs += entering
        for each, onward in leaving.items():
            self.model.add(sum(onward) <= (self.flies[each] if each else 1))
        return arcs


def _within(value: int, limit: int | None) -> bool:
    return value <= (math.inf if limit is None else limit)


def _work(duties: Sequence[Duty], counts: str) -> list[tuple[int, int]]:
    if counts == "flight":
        return [span for duty in duties for span in duty.flying]
    return [(d.report, d.release if counts == "duty" else d.flight_duty_end) for d in duties]


def _inside(spans: Sequence[tuple[int, int]], opens: int, closes: int) -> int:
    return sum(max(0, min(end, closes) - max(start, opens)) for start, end in spans)


def _local_nights(before: Duty, duty: Duty) -> int:
    """Each is 8 hours between 22:00 and 08:00, on the clock of the later duty."""
    rest = [(before.release + duty.offset, duty.report + duty.offset)]
    midnights = range(rest[0][0] // DAY * DAY, rest[0][1] + DAY, DAY)
    return sum(_inside(rest, midnight - 120, midnight + 480) >= 480 for midnight in midnights)
