"""One function for each objective that needs columns of its own. `walking` is with the counters."""

import numpy as np

from airopt.problems.gate.solver.instance import ChoiceCosts
from airopt.problems.gate.solver.mip.cliques import RESOURCE, presence
from airopt.problems.gate.solver.mip.lanes import lane_conflicts
from airopt.problems.gate.solver.mip.rules import pairs_of
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Ragged, spread
from airopt.solving.arrays import Ints
from airopt.solving.backends.program import Entries


def count_objectives(model: GateModel) -> None:
    for name in model.names:
        if costs := model.instance.choice_costs(name):
            _choice_costs(model, name, costs)
        elif name in _COUNTS:
            _COUNTS[name](model)


def _choice_costs(model: GateModel, name: str, costs: ChoiceCosts) -> None:
    price = costs.of_choice[model.choice]
    once = costs.once[model.flight] & (price > 0)
    model.charge(name, model.options[~once], price[~once])
    model.charge(name, model.left_out, costs.unassigned)
    _, first = np.unique(model.flight[once], return_index=True)
    _, columns = model.any_segment(model.flight[once], model.options[once])
    model.charge(name, columns, price[once][first])


def _gates_used(model: GateModel) -> None:
    model.charge("gates_used", model.gates_open)


def _added_gates(model: GateModel) -> None:
    typical = model.pools.items[model.pools.edges[:-1]]
    model.charge("added_gates", model.gates_open[model.instance.optional[typical]])


def _delay(model: GateModel) -> None:
    model.charge("delay", model.options, model.delay * model.arrives)


def _delayed_flights(model: GateModel) -> None:
    model.charge("delayed_flights", model.options[model.arrives & (model.delay > 0)])


def _adjacent_use(model: GateModel) -> None:
    """An overlap begins at the one moment when a stay starts and the next gate is occupied."""
    pairs = pairs_of(model.instance.adjacent)
    sides = [model.intervals(*model.options_at(pairs[:, [side]])) for side in (0, 1)]
    left, right = (each.where(~model.is_fact[each.columns]) for each in sides)
    moments = np.union1d(left.starts, right.starts)
    begins, rows = model.add_columns(len(moments)), np.arange(len(moments))
    for one, other in ((left, right), (right, left)):
        starting = Entries(np.searchsorted(moments, one.starts), one.columns)
        occupied = presence(model, other, moments)
        model.add_rows(len(rows), starting, occupied, Entries(rows, begins, -1), upper=1)
    model.charge("adjacent_use", begins)
    # An overlap with an aircraft on stand is certain, and so is a cost of the option itself.
    for one, other in ((sides[0], sides[1]), (right, sides[0])):
        facts = other.where(model.is_fact[other.columns])
        over = np.searchsorted(np.sort(facts.ends), one.starts, side="right")
        model.charge(
            "adjacent_use", one.columns, np.searchsorted(np.sort(facts.starts), one.ends) - over
        )


def _congestion(model: GateModel) -> None:
    instance = model.instance
    if not (gates := int((~instance.remote).sum())):
        return
    options = np.flatnonzero(~instance.remote[model.gate])
    segment = model.segment[options]
    totals = np.bincount(instance.period, instance.passengers).astype(np.int64)
    enough = np.bincount(instance.period, instance.passengers > 0) >= gates
    busiest = model.add_columns(len(totals), totals, whole=False)
    quietest = model.add_columns(len(totals), totals // gates * enough, whole=False)
    model.expect(count := len(totals) * gates)
    rank = np.cumsum(~instance.remote)[model.gate[options]] - 1
    loads = Entries(instance.period[segment] * gates + rank, options, instance.passengers[segment])
    model.add_rows(count, loads, Entries(np.arange(count), busiest.repeat(gates), -1), upper=0)
    model.add_rows(count, loads, Entries(np.arange(count), quietest.repeat(gates), -1), lower=0)
    # A flight cannot be split between gates, as the relaxation would have it.
    own = Entries(segment, options, instance.passengers[segment])
    peak = Entries(np.arange(instance.segments), busiest[instance.period], -1)
    model.add_rows(instance.segments, own, peak, upper=0)
    model.charge("congestion", busiest)
    model.charge("congestion", quietest, -1)


def _tight_turns(model: GateModel) -> None:
    """Lengthen each stay by the comfortable gap: the minutes short are those of overlap."""
    instance, rules = model.instance, model.instance.rules
    facts = instance.on_stand.sum()
    if rules.comfortable_gap_minutes <= instance.buffer.min() and not facts:
        return
    intervals = model.intervals(model.pool, model.options, rules.comfortable_gap_minutes)
    moments = np.union1d(intervals.starts, intervals.ends)
    same_resource = np.diff(moments // RESOURCE) == 0
    moments, minutes = moments[:-1][same_resource], np.diff(moments)[same_resource]
    pools = moments // RESOURCE
    most = model.pools.sizes[pools] * rules.comfortable_gap_minutes + facts
    excess = model.add_columns(len(moments), np.minimum(most, instance.segments), whole=False)
    beyond = Entries(np.arange(len(moments)), excess, -1)
    model.limit_to_open_gates(pools, presence(model, intervals, moments), beyond)
    model.charge("tight_turns", excess, minutes)


def _whereabouts(model: GateModel) -> tuple[Ragged, Ints, Ints]:
    """The terminals of each end of a visit, the last being "no gate", and a column for each.

    End `i` is the arrival of flight `i`. Also returns the end by which each flight departs: the
    same one, unless it may be towed.
    """
    instance, side = model.instance, model.instance.terminals + 1
    towable, departure = np.flatnonzero(instance.towable), np.arange(instance.flights)
    departure[towable] = instance.flights + np.arange(len(towable))
    arriving = model.options[model.arrives]
    departing = model.options[instance.departs[model.segment] & instance.towable[model.flight]]
    ends = np.concatenate([model.flight[arriving], departure[model.flight[departing]]])
    options, count = np.concatenate([arriving, departing]), instance.flights + len(towable)
    nowhere = np.arange(count) * side + instance.terminals
    keys = np.concatenate([ends * side + instance.terminal[model.gate[options]], nowhere])
    keys, rows = np.unique(keys, return_inverse=True)
    columns = model.add_columns(len(keys))
    parts = Entries(rows, np.concatenate([options, model.left_out, model.left_out[towable]]))
    model.add_rows(len(keys), parts, Entries(np.arange(len(keys)), columns, -1), lower=0, upper=0)
    return (
        Ragged(np.searchsorted(keys, np.arange(count + 1) * side), keys % side),
        columns,
        departure,
    )


def _transfer_time(model: GateModel) -> None:
    """Two flights that share passengers get a column for each pair of their whereabouts."""
    instance = model.instance
    if not len(instance.transfer_from):
        return
    terminals, present, departure = _whereabouts(model)
    origin, target = instance.transfer_from, departure[instance.transfer_to]

    def minutes(transfer: Ints, leaving: Ints, reaching: Ints) -> Ints:
        each = instance.transfer_minutes[
            instance.transfer_category[transfer],
            terminals.items[leaving],
            terminals.items[reaching],
        ]
        total: Ints = instance.transfer_passengers[transfer] * each
        return total

    def places(one: Ints, other: Ints) -> tuple[Ints, Ints, Ints]:
        """For each pair of flights: every combination of their whereabouts, as offsets."""
        model.expect(2 * (cells := terminals.sizes[one] * terminals.sizes[other]).sum())
        pair, cell = spread(cells)
        return pair, *np.divmod(cell, terminals.sizes[other[pair]])

    within = np.flatnonzero(origin == target)
    row, offset = spread(terminals.sizes[origin[within]])
    place = terminals.edges[origin[within[row]]] + offset
    model.charge("transfer_time", present[place], minutes(within[row], place, place))

    between = np.flatnonzero(origin != target)
    low, high = np.sort([origin[between], target[between]], axis=0)
    keys, pair_of = np.unique(low * len(terminals.sizes) + high, return_inverse=True)
    ends = np.divmod(keys, len(terminals.sizes))
    pair, *offsets = places(*ends)
    together = model.add_columns(len(pair), whole=False)
    for flights, offset in zip(ends, offsets, strict=True):
        owner, own = spread(terminals.sizes[flights])
        margin = Entries(np.arange(len(own)), present[terminals.edges[flights[owner]] + own], -1)
        cells = Entries(np.searchsorted(owner, pair) + offset, together)
        model.add_rows(len(own), cells, margin, lower=0, upper=0)

    row, a, b = places(low, high)
    cell = np.searchsorted(pair, pair_of[row]) + a * terminals.sizes[high[row]] + b
    a, b = terminals.edges[low[row]] + a, terminals.edges[high[row]] + b
    forward = origin[between[row]] == low[row]
    costs = minutes(between[row], np.where(forward, a, b), np.where(forward, b, a))
    model.charge("transfer_time", together[cell], costs)


_COUNTS = {
    "gates_used": _gates_used,
    "added_gates": _added_gates,
    "lane_conflicts": lane_conflicts,
    "delay": _delay,
    "delayed_flights": _delayed_flights,
    "adjacent_use": _adjacent_use,
    "congestion": _congestion,
    "tight_turns": _tight_turns,
    "transfer_time": _transfer_time,
}
