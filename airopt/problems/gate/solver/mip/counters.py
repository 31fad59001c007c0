"""Counters, and the walk to them."""

import numpy as np

from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.mip.cliques import one_at_a_time
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.program import Entries


def counter_cover(model: GateModel) -> None:
    """Each option has its own counter columns, which keeps the walk linear and the bound tight."""
    instance = model.instance
    options = np.flatnonzero(instance.needs_counters[model.flight])
    if not len(options):
        return
    model.expect(8 * instance.nearest_counters.sizes[model.gate[options]].sum())
    row, counter = instance.nearest_counters.gather(model.gate[options])
    option, count = options[row], len(options)
    passengers = instance.passengers[model.flight[options]]
    takes = np.minimum(instance.capacity[counter], passengers[row])
    holds = model.add_columns(len(counter))
    model.holds, model.holder, model.held = holds, option, counter

    def chosen(times: Ints) -> Entries:
        return Entries(np.arange(count), options, -times)

    fewest, most = _counters_needed(instance, row, takes, passengers)
    exact = fewest == most  # then capacity needs no row
    most = np.minimum(most, instance.most_counters)
    held = Entries(row, holds)
    model.add_rows(count, held, chosen(fewest), lower=0, upper=np.where(exact, 0, np.inf))
    _add_where(model, ~exact, held, chosen(most), upper=0)
    _add_where(model, ~exact, Entries(row, holds, takes), chosen(passengers), lower=0)
    each = np.arange(len(holds))
    _add_where(model, most[row] > 1, Entries(each, holds), Entries(each, option, -1), upper=0)

    if "walking" in model.names:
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
    intervals = model.intervals(model.held, model.holder)._replace(columns=model.holds)
    message = "Each counter serves one flight at a time."
    model.name_rule(one_at_a_time(model, intervals), "counter_overlap", message)


def _counters_needed(
    instance: Instance, row: Ints, takes: Ints, passengers: Ints
) -> tuple[Ints, Ints]:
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
