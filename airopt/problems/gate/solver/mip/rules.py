"""One function for each rule. `delay_limits`, `gate_fit` and `closed_gates` limit the options."""

import numpy as np

from airopt.problems.gate.solver.mip.cliques import RESOURCE, one_at_a_time, presence
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Ragged
from airopt.solving.arrays import Ints
from airopt.solving.backends.program import Entries


def each_flight_once(model: GateModel) -> None:
    count = model.instance.flights
    parts = Entries(model.flight, model.options), Entries(np.arange(count), model.left_out)
    model.add_rows(count, *parts, lower=1, upper=1)


def required_flights(model: GateModel) -> None:
    required = np.flatnonzero(model.instance.required)
    left_out = Entries(np.arange(len(required)), model.left_out[required])
    model.required_rows = model.add_rows(len(required), left_out, upper=0)


def stays_apart(model: GateModel) -> None:
    intervals = model.intervals(model.pool, model.options, model.instance.rules.buffer_minutes)
    peaks = intervals.peaks()
    first = model.rows
    model.limit_to_open_gates(peaks // RESOURCE, presence(model, intervals, peaks))
    model.stay_rows = slice(first, model.rows)


def blocked_gates(model: GateModel) -> None:
    intervals = model.intervals_at(
        pairs_of(model.instance.blocks), model.instance.rules.buffer_minutes
    )
    message = "Gates that block each other cannot be used at the same time."
    model.name_rule(one_at_a_time(model, intervals), "blocked_gate", message)


def adjacent_gates(model: GateModel) -> None:
    instance = model.instance
    pairs = pairs_of(instance.adjacent)
    # A gate is pooled only where no neighbour of it takes a tagged flight, or it takes none.
    pairs = pairs[(model.pools.sizes[model.pool_of[pairs]] == 1).all(axis=1)]
    if not len(pairs) or not len(instance.tags.items):
        return
    beside = model.intervals_at(pairs)
    interval, tags = instance.tags.gather(model.flight[beside.columns])
    for tag, own in enumerate(_by_tag(tags, len(instance.equipment) + 1)):
        options = beside.columns[interval[own]]
        rows = one_at_a_time(
            model, model.intervals(beside.starts[interval[own]] // RESOURCE, options)
        )
        if tag == 0:
            message = "Wide bodies cannot overlap on adjacent gates."
            model.name_rule(rows, "wide_bodies_adjacent", message)
        else:
            name = instance.equipment[tag - 1]
            message = f"Flights that need {name!r} cannot overlap on adjacent gates."
            model.name_rule(rows, "equipment_adjacent", message, name)


def _by_tag(tags: Ints, count: int) -> list[Ints]:
    return list(map(Ragged.by_owner(tags, count).at, range(count)))


def terminal_group(model: GateModel) -> None:
    instance = model.instance
    if not instance.group_names:
        return
    terminals, present = model.whereabouts
    group = instance.group[terminals.owners]
    member = np.flatnonzero((group >= 0) & (terminals.items < instance.terminals))
    keys = group[member] * instance.terminals + terminals.items[member]
    keys, home = np.unique(keys, return_inverse=True)
    homes, rows = model.add_columns(len(keys)), np.arange(len(member))
    model.add_rows(
        len(rows), Entries(rows, present[member]), Entries(rows, homes[home], -1), upper=0
    )
    one_home = Entries(keys // instance.terminals, homes)
    limits = model.add_rows(len(instance.group_names), one_home, upper=1)
    for row, name in enumerate(instance.group_names):
        message = f"The flights of group {name!r} must use one terminal."
        model.name_rule(limits[row : row + 1], "terminal_group", message, name)


def terminal_balance(model: GateModel) -> None:
    instance = model.instance
    balance, terminals = instance.rules.terminal_balance, instance.named_terminals
    if balance is None or terminals < 2:
        return
    options = np.flatnonzero(instance.terminal[model.gate] < terminals)
    periods, period = np.unique(model.start[options] // balance.period_minutes, return_inverse=True)
    model.expect(len(periods) * terminals)
    fewest = model.add_columns(len(periods), instance.flights // terminals)
    rows = model.add_rows(
        len(periods) * terminals,
        Entries(period * terminals + instance.terminal[model.gate[options]], options),
        Entries(np.arange(len(periods) * terminals), np.repeat(fewest, terminals), -1),
        lower=0,
        upper=balance.max_difference,
    )
    message = (
        f"In each {balance.period_minutes}-minute period, the terminals' starts may differ by at "
        f"most {balance.max_difference}."
    )
    model.name_rule(rows, "terminal_balance", message)


def pairs_of(related: Ragged) -> Ints:
    pairs: Ints = np.column_stack([related.owners, related.items])
    return pairs[pairs[:, 0] < pairs[:, 1]]
