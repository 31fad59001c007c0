"""Splits each crew's legs into duties, and limits each duty."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from airopt.problems.crew.model.variables import DAY, Crew, Term, Variables, allows_for_jumps
from airopt.problems.crew.schema.duty_table import NO_LIMIT, DutyTable


@dataclass(eq=False)
class DutySoFar:
    """A crew's duty up to and including one leg."""

    opens: Term  # the leg is its first
    closes: Term  # the leg is its last
    report: Term
    release: Term
    legs: Term
    flying: Term


def split_into_duties(v: Variables, crew: Crew) -> None:
    if (rules := v.duty) is None:
        return
    rest_gap = rules.release_minutes + (rules.min_rest_minutes or 0) + rules.report_minutes
    times = v.first - rules.report_minutes, v.last
    ranges = {"legs": (0, len(v.legs)), "flying": (0, v.last - v.first)}
    for stop in crew.stops:
        release, sums = (
            stop.leg.end + rules.release_minutes,
            [v.number(*r) for r in ranges.values()],
        )
        stop.duty = DutySoFar(v.flag(), v.flag(), v.number(*times), release, *sums)
    for stop in crew.stops:
        duty, leg = stop.duty, stop.leg
        opens, goes_on = [stop.aboard, duty.opens], [stop.aboard, ~duty.opens]
        v.when(opens, leg.start - stop.last_end >= rest_gap)
        v.when(goes_on, leg.start - stop.last_end < rest_gap)
        v.when(opens, duty.report == leg.start - rules.report_minutes)
        v.when([stop.aboard], duty.report <= leg.start - rules.report_minutes)
        own = sum(stop.operates.values()), stop.operated_minutes
        v.when(opens, duty.legs == own[0])
        v.when(opens, duty.flying == own[1])
        for before, follows in stop.after:
            v.when([follows, ~duty.opens], duty.report == before.duty.report)
            v.when([follows, ~duty.opens], duty.legs == before.duty.legs + own[0])
            v.when([follows, ~duty.opens], duty.flying == before.duty.flying + own[1])
            v.when([follows], before.duty.closes == duty.opens)
    for before, last in crew.end.after:
        v.model.add_implication(last, before.duty.closes)


@allows_for_jumps
def duty_limits(v: Variables, crew: Crew) -> None:
    if v.duty is None:
        return
    table = DutyTable(v.duty, v.clock, v.epoch)
    for stop in crew.stops:
        duty = stop.duty
        v.when([stop.aboard], duty.release - duty.report <= int(table.longest.max()))
        v.when([stop.aboard], duty.flying <= int(table.flying.max()))
        v.when([stop.aboard], duty.legs <= table.max_legs)
        if not (np.ptp(table.longest) or np.ptp(table.flying)):
            continue
        last = min(table.longest.shape[1] - 1, len(v.legs))
        columns = [v.flag() for _ in range(last + 1)]
        v.model.add_exactly_one(columns)
        for legs, holds in enumerate(columns):
            v.when([holds], duty.legs >= legs if legs == last else duty.legs == legs)
        for start, in_band in _bands(v, table, duty.report).items():
            judged = [stop.aboard, duty.closes, ~crew.jumps, in_band]
            v.when(judged, duty.flying <= int(table.flying[start]))
            for holds, longest in zip(columns, table.longest[start].tolist(), strict=False):
                v.when([*judged, holds], duty.release - duty.report <= longest)


def _bands(v: Variables, table: DutyTable, report: Term) -> dict[int, Term]:
    """By the clock minute that starts each band: whether the report time lies in it."""
    first = v.first - table.report
    clock, day = v.number(0, DAY - 1), v.number(first // DAY - 1, v.last // DAY + 2)
    zones = [(*zone, v.flag()) for zone in table.clock_shifts(first, v.last)]
    v.model.add_exactly_one(holds for _, _, holds in zones)
    for (begins, shift, holds), (ends, _, _) in pairwise([*zones, (NO_LIMIT, 0, None)]):
        v.model.add_linear_constraint(report, begins, ends - 1).only_enforce_if(holds)
        v.when([holds], report + shift == day * DAY + clock)
    bands = {start: v.flag() for start in table.band_starts()}
    v.model.add_exactly_one(bands.values())
    for start, end in pairwise([*bands, DAY]):
        v.model.add_linear_constraint(clock, start, end - 1).only_enforce_if(bands[start])
    return bands
