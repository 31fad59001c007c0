"""The exact model's rules for crews."""

from itertools import pairwise

import numpy as np

from airopt.problems.crew.solver.duty_table import DAY, NO_LIMIT, DutyTable
from airopt.problems.crew.solver.exact.exact import ExactModel, Leg, Stop, Term
from airopt.problems.crew.solver.exact.sequences import carried


def _legs(m: ExactModel, crew: int) -> list[tuple[Stop, Leg]]:
    return [(stop, stop.leg) for stop in m.stops[crew] if stop.leg]


def _operated_minutes(m: ExactModel, stop: Stop) -> Term:
    return sum(int(m.instance.minutes[k]) * on for k, on in stop.operates.items())


def connect_between_legs(m: ExactModel, crew: int) -> None:
    instance = m.instance
    if instance.tails < 2:
        for stop, leg in _legs(m, crew):
            m.when([stop.aboard], leg.start >= stop.last_end + instance.connection)
        return
    tails = {stop: leg.tail for stop, leg in _legs(m, crew)}
    for stop, leg in _legs(m, crew):
        last_tail, changes = carried(m, stop, tails, 0, instance.tails - 1), m.flag()
        m.when([changes], last_tail != leg.tail)
        m.when([~changes], last_tail == leg.tail)
        m.model.add_bool_and([stop.aboard, ~stop.first]).only_enforce_if(changes)
        for case, minutes in ((changes, instance.change), (~changes, instance.connection)):
            m.when([stop.aboard, case, ~stop.jump], leg.start >= stop.last_end + minutes)
        m.tally("aircraft_changes", changes)


def keep_flying_limit(m: ExactModel, crew: int) -> None:
    """Also tallies the crew's minutes, with those that it may fly in its jumps."""
    stops, hidden = m.stops[crew], 0
    if m.instance.has_ferries:
        hidden = m.number(0, NO_LIMIT)
        m.when([~stop.jump for stop in stops], hidden == 0)
        m.tally("hidden_minutes", hidden)
    minutes = m.number(0, m.instance.units[crew].limit)
    m.model.add(minutes == hidden + sum(_operated_minutes(m, stop) for stop in stops))
    m.tally("workloads", minutes)


def limit_time_away(m: ExactModel, crew: int) -> None:
    base = m.instance.units[crew].base
    if base < 0 or m.instance.max_away == NO_LIMIT:
        return
    left = {stop: m.number(m.first, m.last) for stop, _ in _legs(m, crew)}
    for stop, leg in _legs(m, crew):
        at_home = m.flag()
        m.when([at_home], stop.airport == base)
        m.when([~at_home, ~stop.jump], left[stop] <= carried(m, stop, left, m.first, m.last))
        m.model.add(left[stop] <= leg.start)
        m.when([stop.aboard], leg.end - left[stop] <= m.instance.max_away)


def keep_duties_and_absences(m: ExactModel, crew: int) -> None:
    duty = m.instance.duty
    begun = (
        _keep_duty_limits(m, crew, duty) if duty else {s: leg.start for s, leg in _legs(m, crew)}
    )
    report, release = (duty.report, duty.release) if duty else (0, 0)
    for start, end, _ in m.instance.units[crew].spans:
        for stop, leg in _legs(m, crew):
            later = m.flag()
            m.when([stop.aboard, ~later], leg.end + release <= start)
            m.when([later], begun[stop] - report >= end)


def _keep_duty_limits(m: ExactModel, crew: int, duty: DutyTable) -> dict[Stop, Term]:
    """Returns when the first leg of each stop's duty leaves."""
    legs, most_legs = _legs(m, crew), min(duty.max_legs, len(m.legs))
    most_flying = int(duty.flying.max())
    begun = {stop: m.number(m.first, m.last) for stop, _ in legs}
    count = {stop: m.number(0, most_legs) for stop, _ in legs}
    flying = {stop: m.number(0, most_flying) for stop, _ in legs}
    lengths = {stop: leg.end + duty.release + duty.report - begun[stop] for stop, leg in legs}
    rested = {stop: m.flag() for stop, _ in legs}
    for stop, leg in legs:
        fresh, going_on = [stop.aboard, rested[stop]], [stop.aboard, ~rested[stop]]
        m.when(fresh, leg.start - stop.last_end >= duty.rest_gap)
        m.when(going_on, leg.start - stop.last_end < duty.rest_gap)
        m.when(fresh, begun[stop] == leg.start)
        m.when(going_on, begun[stop] == carried(m, stop, begun, m.first, m.last))
        m.when([stop.aboard], begun[stop] <= leg.start)
        for sums, own, most in (
            (count, sum(stop.operates.values()), most_legs),
            (flying, _operated_minutes(m, stop), most_flying),
        ):
            m.when(fresh, sums[stop] == own)
            m.when(going_on, sums[stop] == own + carried(m, stop, sums, 0, most))
        m.when([stop.aboard], lengths[stop] <= int(duty.longest.max()))
    if np.ptp(duty.longest) or np.ptp(duty.flying):
        closes = _closing_stops(m, crew, rested)
        for stop, _ in legs:
            row = _band(m, duty, begun[stop] - duty.report)
            _keep_tabled_limits(
                m, duty, closes[stop], row, lengths[stop], flying[stop], count[stop]
            )
    return begun


def _closing_stops(m: ExactModel, crew: int, rested: dict[Stop, Term]) -> dict[Stop, Term]:
    """True for a duty's last leg. Not for a crew that jumps, whose report times are unknown."""
    closes, jumps = {stop: m.flag() for stop in rested}, [stop.jump for stop in m.stops[crew]]
    for stop in m.stops[crew]:
        goes_on = [~rested[stop]] if stop.leg else []
        for before, follows in stop.after:
            m.model.add_bool_or([~follows, *goes_on, *jumps, closes[before]])
    return closes


def band_starts(duty: DutyTable) -> list[int]:
    """The clock minutes at which the limits change, and 0."""
    table = np.column_stack([duty.flying, duty.longest])
    return [0, *(np.flatnonzero(np.diff(table, axis=0).any(axis=1)) + 1).tolist()]


def _band(m: ExactModel, duty: DutyTable, report: Term) -> dict[int, Term]:
    """By the clock minute that starts each band: whether the report time lies in it."""
    if not duty.by_clock:
        return {0: m.model.new_constant(1)}
    first = m.first - duty.report
    clock, day = m.number(0, DAY - 1), m.number(first // DAY - 1, m.last // DAY + 2)
    zones = [(*zone, m.flag()) for zone in duty.clock_shifts(first, m.last)]
    m.model.add_exactly_one(holds for _, _, holds in zones)
    for (begins, shift, holds), (ends, _, _) in pairwise([*zones, (NO_LIMIT, 0, None)]):
        m.model.add_linear_constraint(report, begins, ends - 1).only_enforce_if(holds)
        m.when([holds], report + shift == day * DAY + clock)
    bands = {start: m.flag() for start in band_starts(duty)}
    m.model.add_exactly_one(bands.values())
    for start, end in pairwise([*bands, DAY]):
        m.model.add_linear_constraint(clock, start, end - 1).only_enforce_if(bands[start])
    return bands


def _keep_tabled_limits(
    m: ExactModel,
    duty: DutyTable,
    closes: Term,
    bands: dict[int, Term],
    length: Term,
    flying: Term,
    count: Term,
) -> None:
    last = min(duty.longest.shape[1] - 1, len(m.legs))
    columns = [m.flag() for _ in range(last + 1)]
    m.model.add_exactly_one(columns)
    for legs, holds in enumerate(columns):
        m.when([holds], count >= legs if legs == last else count == legs)
    for start, in_band in bands.items():
        m.when([closes, in_band], flying <= int(duty.flying[start]))
        for holds, longest in zip(columns, duty.longest[start].tolist(), strict=False):
            m.when([closes, in_band, holds], length <= longest)
