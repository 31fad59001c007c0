"""The arrays that the kernels work on: the problem, and one plan with its running totals."""

from typing import Any, NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE, Instance
from airopt.problems.gate.solver.ragged import Ragged, spread
from airopt.solving.arrays import Floats, Ints

OBJECTIVES = (
    *("unassigned", "gates_used", "remote_passengers", "delay", "delayed_flights", "walking"),
    *("adjacent_use", "congestion", "preference", "transfer_time", "tight_turns", "changes"),
    *("remote_flights", "tows", "lane_conflicts", "added_gates"),
)
# Rows of `totals`. BREACHES counts how far the required flights, the groups and the balance are
# from their rules. SCATTER, the sum of the roots of the gates' flights, falls as gates empty.
UNASSIGNED, GATES_USED, REMOTE, DELAY, DELAYED, WALKING = range(6)
ADJACENT, CONGESTION, PREFERENCE, TRANSFER, TIGHT, CHANGES = range(6, 12)
REMOTE_FLIGHTS, TOWS, LANE_CONFLICTS, ADDED, BREACHES, SCATTER = range(12, 18)
TOTALS = SCATTER + 1
TRIGGERS, KEPT_OUT = 1, 2  # bits of `roles`


class State(NamedTuple):
    """Between moves a flight has all of a pattern or nothing, and only BREACHES break any rule.

    A field `x` with a field `x_end` is a slice of `lists`. The *resources* are the gates, the
    counters, the lanes and the tugs, in that order. The uses of one are rows of `queue` from its
    `first` on, in order of both their starts and their ends.
    """

    rules: Any  # one record
    flights: Any  # records
    segments: Any  # records
    resources: Any  # records
    lists: Ints  # begins with the choices
    queue: Any  # rows of start, end and flight
    held: Ints  # each segment's counters, by kind and nearest first; then the same before this move
    demand: Ints  # passengers by segment and kind of counter
    roles: Any  # by restriction and flight
    preference: Floats  # of each choice
    walk: Floats
    transfer_minutes: Ints
    loads: Ints  # passengers by congestion period and contact gate
    tallies: Ints  # stays by terminal: a row for each group, then for each balance period
    totals: Floats
    totals_when_empty: Floats


def _records(count: int, **fields: Any) -> Any:
    """With `np.record`, fields are attributes in plain Python too."""
    records = np.zeros(count, dtype=np.dtype((np.record, [(name, np.int64) for name in fields])))
    for name, values in fields.items():
        records[name] = values
    return records


class _Lists:
    def __init__(self) -> None:
        self.parts: list[Ints] = []

    def add(self, name: str, lists: Ragged, padding: int = 0) -> dict[str, Ints]:
        edges = np.pad(lists.edges + sum(map(len, self.parts)), (0, padding), "edge")
        self.parts.append(lists.items)
        return {name: edges[:-1], f"{name}_end": edges[1:]}


def _rows_by_owner(owner: Ints, owners: int, rows: Ints) -> Ragged:
    """Each owner's rows, one after another."""
    own = Ragged.by_owner(owner, owners)
    return Ragged(rows.shape[1] * own.edges, rows[own.items].ravel())


def new_state(instance: Instance) -> State:
    """It must be given a plan with `load` before any move."""
    lists, (tally_shift, tallies) = _Lists(), _balance_rows(instance)
    segments, flights = _segments(instance, lists, tally_shift), _flights(instance, lists)
    resources, queue = _resources(instance, lists)
    periods = instance.period.max(initial=0) + 1 if "congestion" in instance.names else 0
    triggers, kept_out = instance.restriction_roles
    return State(
        rules=_rules(instance),
        flights=flights,
        segments=segments,
        resources=resources,
        lists=np.concatenate(lists.parts),
        queue=np.zeros((queue, 3), dtype=np.int32),
        held=np.full((2 * instance.segments, instance.counter_slots), -1),
        demand=instance.demand,
        roles=np.int8(TRIGGERS) * triggers + np.int8(KEPT_OUT) * kept_out,
        preference=instance.preference,
        walk=instance.walk,
        transfer_minutes=instance.transfer_minutes,
        loads=np.zeros((periods, (~instance.remote).sum()), dtype=np.int64),
        tallies=np.zeros((tallies, instance.terminals), dtype=np.int64),
        totals=np.zeros(TOTALS),
        totals_when_empty=_totals_when_empty(instance),
    )


def _totals_when_empty(instance: Instance) -> Floats:
    totals = np.zeros(TOTALS)
    totals[UNASSIGNED] = totals[REMOTE_FLIGHTS] = instance.flights
    totals[REMOTE] = instance.passengers[: instance.flights].sum()
    totals[BREACHES], totals[CHANGES] = instance.required.sum(), instance.had_gate.sum()
    stranded = instance.transfer_minutes[instance.transfer_category, -1, -1]
    totals[TRANSFER] = instance.transfer_passengers @ stranded
    return totals


def _rules(instance: Instance) -> Any:
    rules, names, towing = instance.rules, set(instance.names), instance.rules.towing
    balance = rules.terminal_balance if instance.named_terminals > 1 else None
    return _records(
        1,
        gates=instance.gates,
        step=instance.step,
        charge_every_counter=rules.charge_every_counter,
        most_counters=rules.max_counters_per_flight,
        largest_counter=instance.capacity.max(initial=0),
        balance_minutes=balance.period_minutes if balance else 0,
        max_difference=balance.max_difference if balance else 0,
        named_terminals=instance.named_terminals,
        tow_minutes=towing.tow_minutes if towing and towing.tugs is not None else 0,
        comfortable_gap=rules.comfortable_gap_minutes if "tight_turns" in names else 0,
        counts_adjacent="adjacent_use" in names,
        waiting_may_pay=bool(balance or {"adjacent_use", "tight_turns", "lane_conflicts"} & names),
    )


def _flights(instance: Instance, lists: _Lists) -> Any:
    count, passengers = instance.flights, instance.passengers[: instance.flights]
    patterns = np.full((len(instance.pattern_flight), 3), -1)
    patterns[spread(instance.patterns.sizes)] = instance.patterns.items
    fits = instance.pattern_fits
    only_one_gate = instance.choices.sizes[:count] == 1
    return _records(
        count,
        **lists.add("segments", Ragged.by_owner(instance.flight_of, count)),
        **lists.add(
            "patterns", _rows_by_owner(instance.pattern_flight[fits], count, patterns[fits])
        ),
        **lists.add("tags", instance.tags),
        **lists.add("transfers", _transfers(instance)),
        least_delay=instance.least_delay,
        most_delay=instance.most_delay,
        passengers=passengers,
        passengers_once=passengers * ~instance.each_way,
        required=instance.required,
        on_stand=instance.on_stand,
        rank=instance.required * (1 + only_one_gate + instance.on_stand),  # the higher go first
        group=instance.group,
        in_reference=instance.in_reference,
        had_gate=instance.had_gate,
        by_arrival=np.argsort(instance.start[:count], kind="stable"),  # the flight of this rank
        assigned=0,
        delay=0,
        remote_ends=0,  # segments that arrive or depart at a remote stand
        moved_segments=0,  # those that differ from the reference plan
        arrival_terminal=instance.terminals,
        departure_terminal=instance.terminals,
        touched=0,
        old_delay=0,
    )


def _segments(instance: Instance, lists: _Lists, tally_shift: Ints) -> Any:
    return _records(
        instance.segments,
        **lists.add("choices", instance.choices),
        flight=instance.flight_of,
        scheduled_start=instance.start,
        scheduled_end=instance.end,
        start_slack=instance.start_slack,
        end_slack=instance.end_slack,
        arrives=instance.arrives,
        departs=instance.departs,
        passengers=instance.passengers,
        own_passengers=instance.passengers * instance.each_way[instance.flight_of],
        needs_counters=instance.demand.any(axis=1),
        kept_gate=instance.kept_gate,
        period=instance.period,
        tally_shift=tally_shift,
        lead=_leads(instance),
        gate=NO_GATE,
        choice=-1,
        old_choice=-1,
    )


def _leads(instance: Instance) -> Ints:
    """How much earlier each stay is listed at its gate, so that starts and ends sort alike.

    Only an aircraft on stand can lie within another's stay. It is listed from that one's start.
    """
    leads, earliest = np.zeros(instance.segments, dtype=np.int64), dict[int, int]()
    facts = np.flatnonzero(instance.on_stand)
    for fact in facts[np.lexsort((instance.start[facts], -instance.end[facts]))].tolist():
        gate, start = int(instance.choices.at(fact)[0]), int(instance.start[fact])
        earliest[gate] = min(start, earliest.get(gate, start))
        leads[fact] = start - earliest[gate]
    return leads


def _resources(instance: Instance, lists: _Lists) -> tuple[Any, int]:
    gates, counters, lanes = instance.gates, instance.counters, instance.problem.lanes
    count, towing = gates + counters + len(lanes) + 1, instance.rules.towing

    def field(first: int, values: Any) -> Ints:
        return np.pad(np.asarray(values, np.int64), (first, count - first - len(values)))

    users = np.bincount(instance.choices.items, minlength=gates)
    room = np.concatenate([users, np.full(count - gates, 2 * instance.segments)])
    windows = [instance.windows[kind] for kind in instance.kind.tolist()]
    # Shared stays of unlike lengths would not keep the queue in order, so those are not shared.
    shared = np.where([each.anchor is not None for each in windows], instance.max_flights, 1)
    first_lane, lane_rows = gates + counters, instance.lanes.owners[:, None]
    resources = _records(
        count,
        **lists.add("blocks", instance.blocks, count - gates),
        **lists.add("adjacent", instance.adjacent, count - gates),
        **lists.add("closures", instance.closures, count - gates),
        **lists.add("counters", instance.nearest_counters, count - gates),
        **lists.add("lanes", _rows_by_owner(instance.lanes.items, count, first_lane + lane_rows)),
        **lists.add("restrictions", _restrictions(instance), count - gates),
        terminal=field(0, instance.terminal),
        contact_rank=field(0, np.where(instance.remote, -1, np.cumsum(~instance.remote) - 1)),
        buffer=field(0, instance.buffer),
        optional=field(0, instance.optional),
        capacity=field(gates, instance.capacity),
        kind=field(gates, instance.kind),
        opens_at_end=field(gates, [each.anchor == "departure" for each in windows]),
        closes_at_start=field(gates, [each.anchor == "arrival" for each in windows]),
        opens_after=field(gates, [each.first for each in windows]),
        closes_after=field(gates, [each.last for each in windows]),
        at_once=field(gates, shared) + field(count - 1, [(towing and towing.tugs) or 0]),
        separation=field(first_lane, [lane.separation_minutes for lane in lanes]),
        soft=field(first_lane, [lane.soft for lane in lanes]),
        first=np.cumsum(room) - room,
        stays=0,
    )
    return resources, int(room.sum())


def _restrictions(instance: Instance) -> Ragged:
    """For each gate, three numbers for each limit: other gate, restriction and its own role."""
    row, others = instance.restricted.owners, instance.restricted.items
    gates = instance.restricting[row]
    roles = np.repeat([TRIGGERS, KEPT_OUT], len(row))
    links = np.column_stack([np.concatenate([others, gates]), np.tile(row, 2), roles])
    return _rows_by_owner(np.concatenate([gates, others]), instance.gates, links)


def _transfers(instance: Instance) -> Ragged:
    """For each flight, four numbers for each of its transfers: from, to, passengers, category."""
    origin, target = instance.transfer_from, instance.transfer_to
    rows = np.column_stack(
        [origin, target, instance.transfer_passengers, instance.transfer_category]
    )
    between = origin != target
    owners = np.concatenate([origin, target[between]])
    return _rows_by_owner(owners, instance.flights, np.concatenate([rows, rows[between]]))


def _balance_rows(instance: Instance) -> tuple[Ints, int]:
    """What to add to a segment's period to get its row of `tallies`, and the number of rows."""
    shift, rows = np.zeros(instance.segments, dtype=np.int64), len(instance.group_names)
    if balance := instance.rules.terminal_balance:
        first, last = (
            instance.times(np.arange(instance.segments), delay[instance.flight_of])[0]
            // balance.period_minutes
            for delay in (instance.least_delay, instance.most_delay)
        )
        reached = offset = -1
        for segment in np.argsort(first).tolist():
            if first[segment] > reached:  # periods that no stay can start in get no row
                offset = rows - first[segment]
            reached = max(reached, last[segment])
            shift[segment], rows = offset, int(reached + offset + 1)
    return shift, rows
