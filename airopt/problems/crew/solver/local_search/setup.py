"""Lays an instance out as the fixed part of the search's state."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from airopt.problems.crew.solver.instance import Instance, ints
from airopt.problems.crew.solver.local_search import state
from airopt.problems.crew.solver.local_search.state import NEVER, records
from airopt.problems.crew.solver.params import PARAMS

Fixed = dict[str, Any]  # by field of `State`


def fixed_arrays(instance: Instance) -> Fixed:
    duty, count = instance.duty, len(instance.listed)
    spans = np.array([span for unit in instance.units for span in unit.spans]).reshape(-1, 3)
    limits = np.column_stack([duty.flying, duty.longest]) if duty else np.full((1, 2), NEVER)
    shifts = duty.clock_shifts(instance.first - duty.report, instance.last) if duty else [(0, 0)]
    columns = ("origin", "destination", "minutes", "earliest", "latest")
    listed = {name: getattr(instance, name) for name in columns}
    return {
        "problem": _problem(instance),
        "listed": records(state.Leg, count, listed=np.arange(count), **listed),
        "flights": records(
            state.Flight,
            instance.flights,
            required=instance.required,
            fixed_tail=instance.pins[:, 0],
            fixed_crew=instance.pins[:, 1],
            former_tail=instance.reference[:, 0],
            former_crew=instance.reference[:, 1],
        ),
        "prices": instance.prices,
        "spans": records(
            state.Span, len(spans), start=spans[:, 0], end=spans[:, 1], airport=spans[:, 2]
        ),
        "rated": instance.rated,
        "to_check": _to_check(instance),
        "duty": np.ascontiguousarray(limits if duty and duty.by_clock else limits[:1]),
        "shifts": np.array(shifts),
        **_links(instance),
        **_events(instance),
        **_units(instance),
    }


def _problem(instance: Instance) -> Any:
    duty = instance.duty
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
        has_duty=duty is not None,
        report=duty.report if duty else 0,
        release=duty.release if duty else 0,
        rest_gap=duty.rest_gap if duty else -NEVER,
        max_legs=duty.max_legs if duty else NEVER,
        movable=instance.has_ferries or widest > 0,
        has_ferries=instance.has_ferries,
        untimed=instance.untimed,
        widest_window=widest,
        ferry_slack=max(PARAMS.ferry_slack_minutes, widest),
        ferry_cost=instance.rules.ferry_cost,
        deadhead_cost=instance.rules.deadhead_cost,
    )[0]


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


def _units(instance: Instance) -> Fixed:
    units, fleets = instance.units, instance.problem.fleets

    def likeness(k: int) -> tuple[Hashable, ...]:
        unit, ratings = units[k], instance.rated[k].tobytes()
        return k >= instance.tails, unit.fleet, ratings, unit.base, unit.location

    order = ints(sorted(range(len(units)), key=likeness))
    counts = ints(len(unit.spans) for unit in units)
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
        first_span=np.cumsum(counts) - counts,
        end_span=np.cumsum(counts),
        rank=np.argsort(order),
        trouble=-1,
        troubled_at=-1,
    )
    return {"units": table, "by_likeness": order}
