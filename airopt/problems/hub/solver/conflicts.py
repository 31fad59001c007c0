"""Why no candidate has a plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from airopt.documents.base import Note
from airopt.documents.rules import valid_under
from airopt.problems.hub.solver.instance import KNOWN, Instance, Star
from airopt.problems.hub.solver.local_search.driver import cheapest_types
from airopt.problems.hub.solver.objective import Objective
from airopt.problems.hub.solver.relaxation import Box, StarModel
from airopt.solving.arrays import Flags
from airopt.solving.budget import Budget

_MOST_NAMED = 8


@valid_under(*KNOWN)
def why_infeasible(instance: Instance, hubs: Sequence[str], budget: Budget) -> list[Note]:
    """One reason for each candidate that is left out, and for `hubs`, which have no plan."""
    left_out = instance.out_of_range.values() if hubs is instance.hubs else ()
    return [*left_out, *(_reason(instance.star(hub), budget) for hub in hubs)]


def _reason(star: Star, budget: Budget) -> Note:
    if not star.in_range.any():
        message = f"{star.hub} has flights to fly, but no type is owned or has a price."
        return Note(code="no_aircraft", message=message, items=[star.hub])
    reason = not budget.expired and (
        next(_too_few_hours(star), None) or next(_unfillable_spokes(star, budget), None)
    )
    if reason:
        return reason
    limited = _type_ids(star, ~star.instance.for_sale & star.in_range.any(axis=0))
    fleet = f" with only the owned aircraft of {', '.join(limited)}" if limited else ""
    return Note(
        code="fleet_too_small" if limited else "infeasible",
        message=f"From {star.hub}, no flights give every spoke its seats, frequency and load "
        f"factor{fleet}.",
        items=[star.hub, *limited],
    )


def _type_ids(star: Star, chosen: Flags) -> list[str]:
    return [star.instance.problem.fleet[type_].id for type_ in np.flatnonzero(chosen)]


def _too_few_hours(star: Star) -> Iterator[Note]:
    """Counts the hours on spokes that only types without a price can reach."""
    instance = star.instance
    for types in sorted(np.unique(star.in_range, axis=0), key=np.sum):
        if (types & instance.for_sale).any():
            continue
        links = ~star.in_range[:, ~types].any(axis=1)
        owned_hours = (instance.owned * instance.hours_each) * types
        counts = {
            "flying hours": (star.fewest_flights, owned_hours.sum()),
            "seat-hours": (star.min_seats, owned_hours @ instance.seats),
        }
        for unit, (amounts, owned) in counts.items():
            if (needed := star.flight_hours[links] @ amounts[links]) > owned * (1 + 1e-8):
                airports = [instance.ids[row] for row in np.unique(star.airport[links])]
                named = ", ".join(airports) if len(airports) <= _MOST_NAMED else None
                yield Note(
                    code="fleet_too_small",
                    message=f"From {star.hub}, serving {named or f'{len(airports)} airports'} "
                    f"takes at least {needed:,.1f} {unit}. The types with the range "
                    f"({', '.join(_type_ids(star, types))}) have {owned:,.1f}, and no price.",
                    items=[star.hub, *_type_ids(star, types), *airports],
                )


def _unfillable_spokes(star: Star, budget: Budget) -> Iterator[Note]:
    for airport in np.unique(star.airport[star.broken_links(cheapest_types(star, budget))]):
        if budget.expired:
            return
        own = star.airport == airport
        alone = replace(
            star,
            min_seats=star.min_seats * own,
            min_flights=star.min_flights * own,
            flown_km=0 * star.flown_km,  # so that the fleet's size plays no part
        )
        model = StarModel(
            alone,
            Box.around(alone),
            Objective(np.zeros(2), np.full(2, np.inf)),
            np.ones(2),
            star.flown_km,
        )
        if model.model.solve(budget).bound == np.inf:
            name, sizes = star.instance.ids[airport], star.instance.seats[star.in_range[own][0]]
            yield Note(
                code="load_factor_unreachable",
                message=f"Between {star.hub} and {name}, no whole flights of "
                f"{' or '.join(map(str, np.unique(sizes)))} seats carry the "
                f"{star.min_seats[own].max():,} passengers of the busier direction, as often as "
                f"required, at a load factor of {star.instance.rules.min_load_factor:g} or more.",
                items=[star.hub, name],
            )
