"""Lays an instance out as the fixed part of the search's state."""

from collections.abc import Hashable, Iterator
from functools import cache
from typing import Any

import numpy as np

from airopt.duty.line import DUTY_RECORD, FLIGHT_RECORD
from airopt.duty.reading import Duty
from airopt.duty.schema import CrewDutyRules
from airopt.duty.table import DAY, DutyTable, clock_offsets
from airopt.problems.crew.schema.timetable import written_offsets
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import state
from airopt.problems.crew.solver.local_search.state import NEVER, dtype_of, records
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import ints

Fixed = dict[str, Any]  # by field of `State`


def fixed_arrays(instance: Instance) -> Fixed:
    count = len(instance.listed)
    duty = instance.duty or DutyTable(CrewDutyRules())
    columns = ("origin", "destination", "minutes", "earliest", "latest")
    listed = {name: getattr(instance, name) for name in columns}
    offsets = ints(written_offsets(instance.problem)) + instance.epoch % DAY
    return {
        "problem": _problem(instance, duty),
        "listed": records(state.Leg, count, listed=np.arange(count), offset=offsets, **listed),
        "flights": records(
            state.Flight,
            instance.flights,
            required=instance.required,
            fixed_tail=instance.pins[:, 0],
            fixed_crew=instance.pins[:, 1],
            former_tail=instance.reference[:, 0],
            wanted=instance.wanted,
            former_crew=instance.reference[:, 1],
        ),
        "prices": instance.prices,
        "rated": instance.rated,
        "to_check": _to_check(instance),
        **_duty_limits(instance, duty),
        **_links(instance),
        **_events(instance),
        **_units(instance),
    }


def _problem(instance: Instance, duty: DutyTable) -> Any:
    rules = duty.line_rules[0]
    nights = min(rules.most_night_duties, rules.most_night_legs) < NEVER
    widest = (instance.latest - instance.earliest)[: instance.flights].max(initial=0)
    return records(
        state.Problem,
        1,
        flights=instance.flights,
        tails=instance.tails,
        crews=instance.crews,
        lead=not instance.tails,
        connection=instance.connection,
        change=instance.change,
        max_away=instance.max_away,
        has_duty=instance.duty is not None,
        has_line_rules=bool(len(duty.windows) or rules.long_rest_minutes or nights),
        report=duty.report,
        release=duty.release,
        rest_at_base=duty.rest_at_base,
        rest_away=duty.rest_away,
        rest_gap=instance.rest_gap,
        max_legs=duty.max_legs,
        max_credit=duty.max_credit,
        table_legs=duty.longest.shape[1] - 1,
        movable=instance.has_ferries or widest > 0,
        has_ferries=instance.has_ferries,
        untimed=instance.untimed,
        widest_window=widest,
        ferry_slack=max(PARAMS.ferry_slack_minutes, widest),
        ferry_cost=instance.rules.ferry_cost,
        deadhead_cost=instance.rules.deadhead_cost,
    )[0]


def _duty_limits(instance: Instance, duty: DutyTable) -> Fixed:
    tables = {"longest": duty.longest, "longest_flight_duty": duty.longest_flight_duty}
    daily = records(state.DailyLimits, duty.longest.shape, flying=duty.flying[:, None], **tables)
    pasts = (unit.history[0].report - instance.epoch for unit in instance.units if unit.history)
    extent = instance.last + duty.release - min([instance.first - duty.report, *pasts])
    return {
        "daily": daily[:1] if (daily == daily[:1]).all() else daily,
        "line_rules": duty.line_rules[0],
        "windows": duty.windows[duty.windows["most_minutes"] < extent],
    }


def _to_check(instance: Instance) -> Any:
    """An airport that reaches no check airport gets -1, at no distance."""
    table = records(state.NearestCheck, instance.checkable.shape)
    for fleet, bases in enumerate(instance.checkable):
        minutes = np.where(bases, instance.ferry_paths[0], np.inf)
        found = np.isfinite(least := minutes.min(axis=1))
        table.airport[fleet] = np.where(found, minutes.argmin(axis=1), -1)
        table.minutes[fleet] = np.where(found, least, 0)
    return table


def _links(instance: Instance) -> Fixed:
    size, flights = len(instance.airports), instance.flights
    pairs = instance.origin * size + instance.destination
    direct = np.full((size, size), -1)
    direct.flat[pairs[flights:]] = np.arange(flights, len(pairs))
    minutes, stops = instance.ferry_paths
    first = np.where(stops >= 0, direct[np.arange(size)[:, None], np.maximum(stops, 0)], -1)
    # One ferry costs less than two, even where two are quicker.
    minutes = np.where(direct >= 0, np.append(instance.minutes, 0)[direct], minutes)
    order = np.lexsort((instance.earliest[:flights], pairs[:flights]))
    bounds = np.searchsorted(pairs[order], np.arange(size * size + 1))
    links = records(
        state.Link,
        (size, size),
        first_ferry=np.where(direct >= 0, direct, first),
        ferry_minutes=np.where(np.isfinite(minutes), minutes, 0),
        first_of_pair=bounds[:-1].reshape(size, size),
        end_of_pair=bounds[1:].reshape(size, size),
    )
    by_pair = records(state.Event, flights, time=instance.earliest[order], flight=order)
    return {"links": links, "by_pair": by_pair}


def _events(instance: Instance) -> Fixed:
    flights = np.arange(instance.flights)
    leaves = instance.earliest[flights]
    times = np.concatenate([leaves, leaves + instance.minutes[flights]])
    airports = np.concatenate([instance.origin[flights], instance.destination[flights]])
    order = np.lexsort((times, airports))
    events = records(state.Event, len(order), time=times[order], flight=np.tile(flights, 2)[order])
    first = np.searchsorted(airports[order], np.arange(len(instance.airports) + 1))
    return {"events": events, "first_event": first}


def _rows_of_each_unit(instance: Instance) -> Iterator[tuple[str, Any, list[list[Any]]]]:
    """For each array in which a unit has a run of rows: its field, its record type and the rows."""
    units, epoch = instance.units, instance.epoch

    @cache
    def shifts(zone: str | None) -> list[tuple[int, int]]:
        first, last = epoch + instance.first - instance.report, epoch + instance.last
        found = clock_offsets(zone, first, last) if zone and instance.duty else []
        return [(since - epoch, offset + epoch % DAY) for since, offset in found]

    def past(duty: Duty) -> tuple[int, ...]:
        times = (time - epoch for time in (duty.report, duty.release, duty.flight_duty_end))
        return *times, duty.operated_legs, duty.offset + epoch % DAY, 0

    flown = [[(a - epoch, b - epoch) for d in u.history for a, b in d.flying] for u in units]
    yield "spans", dtype_of(state.Span), [list(unit.spans) for unit in units]
    yield "shifts", dtype_of(state.Shift), [shifts(unit.zone) for unit in units]
    yield "past_duties", DUTY_RECORD, [list(map(past, unit.history)) for unit in units]
    yield "past_flights", FLIGHT_RECORD, flown


def _units(instance: Instance) -> Fixed:
    units, fleets = instance.units, instance.problem.fleets

    def likeness(k: int) -> tuple[Hashable, ...]:
        unit, ratings = units[k], instance.rated[k].tobytes()
        return k >= instance.tails, unit.fleet, ratings, unit.base, unit.location

    order = ints(sorted(range(len(units)), key=likeness))
    columns = ("location", "ground", "limit", "fleet", "since_check")
    table = records(
        state.Unit,
        len(units),
        **{name: [getattr(unit, name) for unit in units] for name in columns},
        home_base=[unit.base for unit in units],
        ready=[max(u.ready, instance.first) if instance.bounded else u.ready for u in units],
        check_minutes=[fleets[u.fleet].check_minutes if u.fleet >= 0 else 0 for u in units],
        check_cost=[fleets[u.fleet].check_cost if u.fleet >= 0 else 0 for u in units],
        price_row=instance.price_row,
        rank=np.argsort(order),
        trouble=-1,
        troubled_at=-1,
    )
    found = {"units": table, "by_likeness": order}
    names = ("span", "shift", "past", "past_flight")
    for name, (field, dtype, rows) in zip(names, _rows_of_each_unit(instance), strict=True):
        counts = ints(map(len, rows))
        table[f"end_{name}"], table[f"first_{name}"] = np.cumsum(counts), np.cumsum(counts) - counts
        found[field] = np.array([row for own in rows for row in own], dtype)
    return found
