"""Counters, and the walk to them."""

import numpy as np

from airopt.problems.gate.solver.mip.cliques import Intervals, covering, presence, resource_of
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.program import Entries


def counter_cover(model: GateModel) -> None:
    for kind in range(len(model.instance.windows)):
        _cover_with(model, kind)


def _cover_with(model: GateModel, kind: int) -> None:
    """A segment has counter columns for each delay and terminal.

    Where `walking` counts it has them for each pool, so that the walk is linear.
    """
    instance, walks = model.instance, "walking" in model.names
    options = np.flatnonzero(instance.demand[model.segment, kind])
    if not len(options):
        return
    place = model.pool[options] if walks else instance.terminal[model.gate[options]]
    keys = np.column_stack([model.segment[options], model.delay[options], place])
    _, first, holder = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    typical, count = options[first], len(first)
    model.expect(
        8 * instance.nearest_counters.sizes[model.gate[typical]].sum() // len(instance.windows)
    )
    row, counter = instance.nearest_counters.gather(model.gate[typical])
    row, counter = (each[instance.kind[counter] == kind] for each in (row, counter))
    option, passengers = typical[row], instance.demand[model.segment[typical], kind]
    takes = np.minimum(instance.capacity[counter], passengers[row])
    holds = model.add_columns(len(counter))
    model.holds = np.concatenate([model.holds, holds])
    model.holder = np.concatenate([model.holder, option])
    model.held = np.concatenate([model.held, counter])
    taken = typical
    if count < len(options):
        taken = model.add_columns(count, whole=False)
        sums = Entries(holder, options), Entries(np.arange(count), taken, -1)
        model.add_rows(count, *sums, lower=0, upper=0)

    def chosen(times: Ints) -> Entries:
        return Entries(np.arange(count), taken, -times)

    fewest, most = _counters_needed(row, takes, passengers)
    exact = fewest == most  # then capacity needs no row
    most = np.minimum(most, instance.rules.max_counters_per_flight)
    held = Entries(row, holds)
    model.add_rows(count, held, chosen(fewest), lower=0, upper=np.where(exact, 0, np.inf))
    _add_where(model, ~exact, held, chosen(most), upper=0)
    _add_where(model, ~exact, Entries(row, holds, takes), chosen(passengers), lower=0)
    each = np.arange(len(holds))
    _add_where(model, most[row] > 1, Entries(each, holds), Entries(each, taken[row], -1), upper=0)

    if walks:
        meters = instance.walk[model.gate[option], counter]
        charged_fully = (most[row] == 1) | instance.rules.charge_every_counter
        model.charge("walking", holds, meters * passengers[row] * charged_fully)
        shared = np.flatnonzero(~charged_fully)
        served = model.add_columns(len(shared), takes[shared], whole=False)
        each = np.arange(len(shared))
        limits = Entries(each, served), Entries(each, holds[shared], -takes[shared])
        model.add_rows(len(shared), *limits, upper=0)
        splits = np.bincount(row[shared], minlength=count) > 0
        _add_where(
            model, splits, Entries(row[shared], served), chosen(passengers), lower=0, upper=0
        )
        model.charge("walking", served, meters[shared])


def counter_overlap(model: GateModel) -> None:
    instance = model.instance
    starts, ends = model.start[model.holder], model.end[model.holder]
    for kind, window in enumerate(instance.windows):
        own = instance.kind[model.held] == kind
        starts[own], ends[own] = window.span(starts[own], ends[own])
    held, fact = Intervals.on(model.held, model.holds, starts, ends), model.is_fact[model.holder]
    peaks = held.peaks()
    most, each = instance.max_flights[resource_of(peaks)], np.arange(len(peaks))
    others = presence(model, held.where(~fact), peaks)
    if fact.any():  # they may exceed the limit among themselves, while no other flight is there
        peak, facts = covering(held.where(fact), peaks)
        beyond, shared = np.bincount(peak, minlength=len(peaks)), model.add_columns(len(peaks))
        limit = Entries(peak, facts), Entries(each, shared, beyond)
        rows = model.add_rows(len(peaks), others, *limit, upper=most + beyond)
        rows = np.append(
            rows, model.add_rows(len(peaks), others, Entries(each, shared, -most), upper=0)
        )
    else:
        rows = model.add_rows(len(peaks), others, upper=most)
    sharing = ", or its max_flights" * bool((instance.max_flights > 1).any())
    model.name_rule(rows, "counter_overlap", f"Each counter serves one flight at a time{sharing}.")


def _counters_needed(row: Ints, takes: Ints, passengers: Ints) -> tuple[Ints, Ints]:
    """How many of the largest counters cover each option, and how many of the smallest.

    No more than that are ever of use. Where the two agree, any that many will do.
    """

    def needed(order: Ints) -> Ints:
        before = np.cumsum(takes[order]) - takes[order]
        before -= before[np.searchsorted(row, row)]
        return np.bincount(row[before < passengers[row]], minlength=len(passengers))

    return needed(np.lexsort((-takes, row))), needed(np.lexsort((takes, row)))


def _add_where(
    model: GateModel, wanted: Flags, *parts: Entries, lower: float = -np.inf, upper: float = np.inf
) -> None:
    """Adds only the wanted rows of a block."""
    renumbered, kept = np.cumsum(wanted) - 1, []
    for part in parts:
        rows, columns, factors = np.broadcast_arrays(*part)
        keep = wanted[rows]
        kept.append(Entries(renumbered[rows[keep]], columns[keep], factors[keep]))
    model.add_rows(int(wanted.sum()), *kept, lower=lower, upper=upper)
