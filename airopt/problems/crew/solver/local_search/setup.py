"""Lays an instance out as the fixed arrays of a board."""

from collections.abc import Hashable

import numpy as np

from airopt.problems.crew.solver.instance import Instance, ints
from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.layout import Array


def fixed_arrays(instance: Instance) -> dict[str, Array]:
    rules, duty, fleets = instance.rules, instance.duty, instance.problem.fleets
    numbers = np.arange(len(instance.listed))
    timing = instance.minutes, instance.earliest, instance.latest
    spans = [span for unit in instance.units for span in unit.spans]
    limits = np.column_stack([duty.flying, duty.longest]) if duty else np.full((1, 2), at.NEVER)
    shifts = duty.clock_shifts(instance.first - duty.report, instance.last) if duty else [(0, 0)]
    return {
        "rules": _rules(instance),
        "listed": np.column_stack([instance.origin, instance.destination, *timing, numbers]),
        "owners": np.hstack([instance.pins, instance.reference]),
        "prices": instance.prices,
        "fees": np.array(
            [rules.ferry_cost, rules.deadhead_cost, *(f.check_cost for f in fleets)], dtype=float
        ),
        "spans": np.array(spans, dtype=np.int64).reshape(-1, 3),
        "rated": instance.rated,
        "to_check": _to_check(instance),
        "duty": limits if duty and duty.by_clock else limits[:1],
        "shifts": np.array(shifts),
        **_links(instance),
        **_events(instance),
        **_units(instance),
    }


def _rules(instance: Instance) -> Array:
    rules, duty = np.zeros(at.RULE_COUNT, dtype=np.int64), instance.duty
    widths = (instance.latest - instance.earliest)[: instance.flights]
    for index, value in {
        at.FLIGHTS: instance.flights,
        at.TAILS: instance.tails,
        at.CREWS: instance.crews,
        at.LEAD: not instance.tails,
        at.CONNECTION: instance.connection,
        at.CHANGE: instance.change,
        at.MAX_AWAY: instance.max_away,
        at.HAS_DUTY: duty is not None,
        at.REPORT: duty.report if duty else 0,
        at.RELEASE: duty.release if duty else 0,
        at.REST_GAP: duty.rest_gap if duty else -at.NEVER,
        at.MAX_LEGS: duty.max_legs if duty else at.NEVER,
        at.MOVABLE: instance.has_ferries or widths.any(),
        at.HAS_FERRIES: instance.has_ferries,
        at.UNTIMED: instance.untimed,
        at.WIDEST: widths.max(initial=0),
        at.FERRY_SLACK: max(240, widths.max(initial=0)),
        at.ALL_REQUIRED: not instance.rules.allow_uncovered,
    }.items():
        rules[index] = value
    return rules


def _to_check(instance: Instance) -> Array:
    """An airport that reaches no check airport gets -1, at no distance."""
    table = np.zeros((*instance.checkable.shape, 2), dtype=np.int64)
    for fleet, bases in enumerate(instance.checkable):
        minutes = np.where(bases, instance.ferry_paths[0], np.inf)
        found = np.isfinite(least := minutes.min(axis=1))
        table[fleet, :, 0] = np.where(found, minutes.argmin(axis=1), -1)
        table[fleet, :, 1] = np.where(found, least, 0)
    return table


def _links(instance: Instance) -> dict[str, Array]:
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
    links = np.zeros((size, size, 4), dtype=np.int32)
    links[..., at.FIRST_FERRY] = np.where(direct >= 0, direct, first)
    links[..., at.FERRY_MINUTES] = np.where(np.isfinite(minutes), minutes, 0)
    links[..., at.FIRST_OF_PAIR] = bounds[:-1].reshape(size, size)
    links[..., at.END_OF_PAIR] = bounds[1:].reshape(size, size)
    return {"links": links, "by_pair": np.column_stack([instance.earliest[order], order])}


def _events(instance: Instance) -> dict[str, Array]:
    flights = np.arange(instance.flights)
    leaves = instance.earliest[flights]
    times = np.concatenate([leaves, leaves + instance.minutes[flights]])
    airports = np.concatenate([instance.origin[flights], instance.destination[flights]])
    order = np.lexsort((times, airports))
    return {
        "events": np.column_stack([times[order], np.tile(flights, 2)[order]]),
        "first_event": np.searchsorted(airports[order], np.arange(len(instance.airports) + 1)),
    }


def _units(instance: Instance) -> dict[str, Array]:
    units = instance.units
    table = np.zeros((len(units), at.UNIT_COLUMNS), dtype=np.int64)
    check_minutes = [*(fleet.check_minutes for fleet in instance.problem.fleets), 0]
    ends = np.cumsum([len(unit.spans) for unit in units])
    for column, values in {
        at.LOCATION: [unit.location for unit in units],
        at.BASE: [unit.base for unit in units],
        at.GROUND: [unit.ground for unit in units],
        at.LIMIT: [unit.limit for unit in units],
        at.FLEET: [unit.fleet for unit in units],
        at.READY: [max(u.ready, instance.first) if instance.bounded else u.ready for u in units],
        at.SINCE_CHECK: [unit.since_check for unit in units],
        at.CHECK_MINUTES: [check_minutes[unit.fleet] for unit in units],
    }.items():
        table[:, column] = values
    table[:, at.PRICE_ROW], table[:, at.END_SPAN] = instance.price_row, ends
    table[1:, at.FIRST_SPAN] = ends[:-1]
    table[:, [at.TROUBLE, at.TROUBLED_AT]] = -1

    def sort(k: int) -> tuple[Hashable, ...]:
        unit = units[k]
        return (
            k >= instance.tails,
            unit.fleet,
            instance.rated[k].tobytes(),
            unit.base,
            unit.location,
        )

    kin = ints(sorted(range(len(units)), key=sort))
    table[kin, at.RANK] = np.arange(len(units))
    return {"units": table, "kin": kin}
