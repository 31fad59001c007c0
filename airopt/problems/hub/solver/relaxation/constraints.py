"""The flights, the purchases, and the rules between them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from airopt.problems.hub.rules import AIRCRAFT_ROUNDING
from airopt.problems.hub.solver.instance import Star
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation.box import Box
from airopt.solving.backends.linear import Indices, LinearModel


def add_rows(
    model: LinearModel,
    columns: ArrayLike,
    factors: ArrayLike,
    lower: ArrayLike = -math.inf,
    upper: ArrayLike = math.inf,
) -> Indices:
    """Row r is the sum over k of factors[r, k] x the variable columns[r, k]."""
    index, values = np.broadcast_arrays(columns, np.asarray(factors, dtype=float))
    if not len(index):
        return np.empty(0, dtype=np.int32)
    kept = values != 0
    starts = np.append(0, np.cumsum(kept.sum(axis=1)))
    return model.add_packed_rows(starts, index[kept], values[kept], lower, upper)


class Variables:
    """Columns: flights by link and type, their sum on each link, and purchases by type."""

    def __init__(self, model: LinearModel, star: Star, box: Box) -> None:
        self.model, self.star, self.box = model, star, box
        self.columns = model.add_columns(np.zeros(len(box.low)), box.low, box.high, whole=True)
        self.flights, self.frequency, self.purchases = box.parts(self.columns)
        types = len(self.purchases)
        sums = np.c_[self.flights, self.frequency]
        self.sum_rows = add_rows(model, sums, [*[1] * types, -1], 0, 0)


def seats_cover_passengers(variables: Variables) -> None:
    star, seats = variables.star, variables.star.instance.seats
    offered = seats * star.in_range
    step = np.gcd.reduce(offered, axis=1).clip(1)
    wanted = -(-star.min_seats // step) * step
    add_rows(variables.model, variables.flights, offered, lower=wanted)
    # Mixed-integer rounding by each size of aircraft: the last, part-filled flight must be paid.
    for size in np.unique(seats).tolist():
        links = np.flatnonzero((wanted % size > 0) & (offered == size).any(axis=1))
        rest = (wanted[links] % size)[:, None]
        factors = offered[links] // size + np.minimum(offered[links] % size / rest, 1)
        add_rows(variables.model, variables.flights[links], factors, wanted[links] // size + 1)


def spokes_are_full_enough(variables: Variables) -> None:
    model, star = variables.model, variables.star
    first = np.flatnonzero(star.partner < np.arange(len(star.partner)))
    second, paired = star.partner[first], star.partner[first] >= 0
    offered = star.instance.seats * star.in_range[first]
    columns = np.c_[variables.flights[first], variables.flights[second]]
    factors = np.c_[offered, offered * paired[:, None]]
    step = np.gcd.reduce(offered, axis=1).clip(1)
    room = star.max_seats[first] // step * step
    # Where the exempt flights could offer more seats than the load factor allows, it is a choice.
    extra = star.exempt_flights[first] * star.largest_seats[first] * (1 + paired) - room
    plain, thin = extra <= 0, extra > 0
    add_rows(model, columns[plain], factors[plain], upper=room[plain])
    if not thin.any():
        return
    exempt = model.add_columns(np.zeros(thin.sum()), 0, 1, whole=True)
    add_rows(
        model, np.c_[columns[thin], exempt], np.c_[factors[thin], -extra[thin]], upper=room[thin]
    )
    links = np.r_[first[thin], second[thin & paired]]
    columns = np.c_[variables.frequency[links], np.r_[exempt, exempt[paired[thin]]]]
    given_up = star.most_flights[links] - star.exempt_flights[links]
    add_rows(model, columns, np.c_[np.ones(len(links)), given_up], upper=star.most_flights[links])


def aircraft_are_owned_or_for_sale(variables: Variables) -> Indices:
    """One row for each type, in hours."""
    star, instance = variables.star, variables.star.instance
    hours = star.flight_hours * star.in_range.T
    hours[hours < PARAMS.least_entry * instance.hours_each[:, None]] = 0  # only loosens the row
    return add_rows(
        variables.model,
        np.c_[variables.flights.T, variables.purchases],
        np.c_[hours, -instance.hours_each],
        upper=instance.hours_each * (instance.owned + AIRCRAFT_ROUNDING),
    )
