"""One function for each rule. Those that concern one stay alone only limit the options."""

import numpy as np

from airopt.documents.phrases import listed
from airopt.problems.gate.solver.instance import PARKING
from airopt.problems.gate.solver.mip.cliques import Intervals, one_at_a_time, presence, resource_of
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Ragged
from airopt.solving.arrays import Ints
from airopt.solving.backends.program import Entries


def each_flight_once(model: GateModel) -> None:
    count, arrivals = model.instance.flights, model.options[model.arrives]
    parts = Entries(model.flight[arrivals], arrivals), Entries(np.arange(count), model.left_out)
    model.add_rows(count, *parts, lower=1, upper=1)


def required_flights(model: GateModel) -> None:
    required = np.flatnonzero(model.instance.required)
    left_out = Entries(np.arange(len(required)), model.left_out[required])
    model.required_rows = model.add_rows(len(required), left_out, upper=0)


def towing(model: GateModel) -> None:
    """Flow conservation: where a segment ends before the departure, another begins."""
    instance = model.instance
    ending = model.options[~instance.departs[model.segment]]
    starting = model.options[~model.arrives]
    options, sign = (
        np.concatenate([ending, starting]),
        np.repeat([1, -1], [len(ending), len(starting)]),
    )
    parks = instance.operations[model.segment[options]] & PARKING > 0
    after_parking = parks == (sign > 0)
    links = np.column_stack([model.flight[options], model.delay[options], after_parking])
    keys, link = np.unique(links, axis=0, return_inverse=True)
    model.add_rows(len(keys), Entries(link, options, sign), lower=0, upper=0)
    # A buffer keeps the next segment off the same gate. Without one, these rows do.
    bare = instance.buffer[model.gate[options]] == 0
    places, place = np.unique(
        (link * instance.gates + model.pool[options])[bare], return_inverse=True
    )
    model.add_rows(len(places), Entries(place, options[bare]), upper=1)


def tugs(model: GateModel) -> None:
    rule, tows = model.instance.rules.towing, model.options[~model.arrives]
    if rule is None or rule.tugs is None or rule.tow_minutes is None:
        return
    under_way = Intervals(tows, model.start[tows], model.start[tows] + rule.tow_minutes)
    peaks = under_way.peaks()
    rows = model.add_rows(len(peaks), presence(model, under_way, peaks), upper=rule.tugs)
    model.name_rule(rows, "tugs", f"There are tugs for only {rule.tugs} of the tows at once.")


def stays_apart(model: GateModel) -> None:
    intervals = model.on_stand(
        Intervals.on(model.pool, model.options, model.start, model.free_from)
    )
    peaks = intervals.peaks()
    first = model.rows
    model.limit_to_open_gates(resource_of(peaks), presence(model, intervals, peaks))
    model.stay_rows = slice(first, model.rows)


def blocked_gates(model: GateModel) -> None:
    """A stay is lengthened by its gate's buffer at its end. Where the two gates' buffers differ,
    a second set of rows lengthens it at its start instead."""
    buffer, pairs = model.instance.buffer, pairs_of(model.instance.blocks)
    pair, options = model.options_at(pairs)
    after = model.intervals(pair, options, buffer[model.gate[options]])
    before = model.intervals(pair, options)
    before = before._replace(starts=before.starts - buffer[model.gate[options]])
    differ = (buffer[pairs[:, 0]] != buffer[pairs[:, 1]])[pair]
    rows = [one_at_a_time(model, model.on_stand(each)) for each in (after, before.where(differ))]
    message = "Gates that block each other cannot be used at the same time."
    model.name_rule(np.concatenate(rows), "blocked_gate", message)


def adjacent_gates(model: GateModel) -> None:
    instance = model.instance
    pairs = pairs_of(instance.adjacent)
    # A gate is pooled only where no neighbour of it takes a tagged flight, or it takes none.
    pairs = pairs[(model.pools.sizes[model.pool_of[pairs]] == 1).all(axis=1)]
    if not len(pairs) or not len(instance.tags.items):
        return
    pair, options = model.options_at(pairs)
    tagged, tags = instance.tags.gather(model.flight[options])
    by_tag = Ragged.by_owner(tags, len(instance.equipment) + 1)
    for tag, name in enumerate(["", *instance.equipment]):
        own = tagged[by_tag.at(tag)]
        rows = one_at_a_time(model, model.on_stand(model.intervals(pair[own], options[own])))
        if name:
            message = f"Flights that need {name!r} cannot overlap on adjacent gates."
            model.name_rule(rows, "equipment_adjacent", message, name)
        else:
            message = "Wide bodies cannot overlap on adjacent gates."
            model.name_rule(rows, "wide_bodies_adjacent", message)


def restrictions(model: GateModel) -> None:
    instance = model.instance
    triggers, kept_out = instance.restriction_roles
    for row, each in enumerate(instance.problem.restrictions):
        gate, others = instance.restricting[row], instance.restricted.at(row)
        pair, options = model.options_at(np.column_stack([np.full_like(others, gate), others]))
        flight = model.flight[options]
        own = np.where(model.gate[options] == gate, triggers[row, flight], kept_out[row, flight])
        rows = one_at_a_time(model, model.on_stand(model.intervals(pair[own], options[own])))
        message = (
            f"Some aircraft at gate {each.gate!r} limit the use of {listed(each.other_gates)}."
        )
        model.name_rule(rows, "restriction", message, each.gate, *each.other_gates)


def terminal_group(model: GateModel) -> None:
    instance = model.instance
    if not instance.group_names:
        return
    member = model.options[instance.group[model.flight] >= 0]
    wanted = (
        instance.group[model.flight[member]] * instance.terminals
        + instance.terminal[model.gate[member]]
    )
    keys, home = np.unique(wanted, return_inverse=True)
    group, fact = keys // instance.terminals, model.is_fact[member]
    has_fact = np.isin(np.arange(len(keys)), home[fact])
    homes = model.add_columns(len(keys), has_fact | ~np.isin(group, group[has_fact]))
    member, home = member[~fact], home[~fact]
    places, place = np.unique(model.segment[member] * len(keys) + home, return_inverse=True)
    at_home = Entries(np.arange(len(places)), homes[places % max(1, len(keys))], -1)
    rows = model.add_rows(len(places), Entries(place, member), at_home, upper=0)
    model.add_rows(len(instance.group_names), Entries(group, homes), upper=1)
    of_group = Ragged.by_owner(group[places % max(1, len(keys))], len(instance.group_names))
    for row, name in enumerate(instance.group_names):
        message = f"The flights of group {name!r} must use one terminal."
        model.name_rule(rows[of_group.at(row)], "terminal_group", message, name)


def terminal_balance(model: GateModel) -> None:
    instance = model.instance
    balance, terminals = instance.rules.terminal_balance, instance.named_terminals
    if balance is None or terminals < 2:
        return
    options = np.flatnonzero(instance.terminal[model.gate] < terminals)
    periods, period = np.unique(model.start[options] // balance.period_minutes, return_inverse=True)
    model.expect(count := len(periods) * terminals)
    cell = period * terminals + instance.terminal[model.gate[options]]
    facts = np.bincount(cell, model.is_fact[options], count).reshape(-1, terminals)
    fewest = model.add_columns(len(periods), instance.segments // terminals)
    rows = model.add_rows(
        count,
        Entries(cell, options),
        Entries(np.arange(count), np.repeat(fewest, terminals), -1),
        lower=0,
        upper=np.repeat(np.maximum(balance.max_difference, np.ptp(facts, axis=1)), terminals),
    )
    message = (
        f"In each {balance.period_minutes}-minute period, the terminals' starts may differ by at "
        f"most {balance.max_difference}."
    )
    model.name_rule(rows, "terminal_balance", message)


def pairs_of(related: Ragged) -> Ints:
    pairs: Ints = np.column_stack([related.owners, related.items])
    return pairs[pairs[:, 0] < pairs[:, 1]]
