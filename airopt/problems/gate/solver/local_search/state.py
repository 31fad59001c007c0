"""The arrays that the kernels work on: the problem, and one plan with its running totals."""

from typing import Any, NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE, Instance
from airopt.problems.gate.solver.ragged import Ragged
from airopt.solving.arrays import Floats, Ints

OBJECTIVES = (
    "unassigned",
    "gates_used",
    "remote_passengers",
    "delay",
    "delayed_flights",
    "walking",
    "adjacent_use",
    "congestion",
    "preference",
    "transfer_time",
    "tight_turns",
    "changes",
)
# Rows of `totals`. BREACHES counts how far the required flights, the groups and the balance are
# from their rules. SCATTER, the sum of the roots of the gates' flights, falls as gates empty.
UNASSIGNED, GATES_USED, REMOTE, DELAY, DELAYED, WALKING, ADJACENT = range(7)
CONGESTION, PREFERENCE, TRANSFER, TIGHT, CHANGES, BREACHES, SCATTER = range(7, 14)
TOTALS = 14


class State(NamedTuple):
    """Stays never clash, at gates or at counters; only the rules of BREACHES may be broken.

    A field `x` with a field `x_end` is a slice of `lists`. A *resource* is a gate or, after the
    gates, a counter; its stays are rows of `queue` from `first` on, in order of time.
    """

    rules: Any  # one record
    flights: Any  # records
    resources: Any  # records
    lists: Ints  # begins with the choices
    queue: Any  # rows of start, end and flight
    held: Ints  # each flight's counters, then the same before this move
    preference: Floats  # of each choice
    walk: Floats
    transfer_minutes: Ints
    loads: Ints  # passengers by congestion period and contact gate
    tallies: Ints  # flights by terminal: a row for each group, then for each balance period
    totals: Floats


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


def new_state(instance: Instance) -> State:
    """A state that must be given a plan with `load` before any move."""
    lists, (tally_shift, tallies) = _Lists(), _balance_rows(instance)
    flights = _flights(instance, lists, tally_shift)
    resources, queue = _resources(instance, lists)
    periods = instance.period.max(initial=0) + 1 if "congestion" in instance.names else 0
    return State(
        rules=_rules(instance),
        flights=flights,
        resources=resources,
        lists=np.concatenate(lists.parts),
        queue=np.zeros((queue, 3), dtype=np.int32),
        held=np.full((2 * instance.flights, instance.most_counters), -1),
        preference=instance.preference,
        walk=instance.walk,
        transfer_minutes=instance.transfer_minutes,
        loads=np.zeros((periods, (~instance.remote).sum()), dtype=np.int64),
        tallies=np.zeros((tallies, instance.terminals), dtype=np.int64),
        totals=np.zeros(TOTALS),
    )


def _rules(instance: Instance) -> Any:
    rules, names = instance.rules, instance.names
    balance = rules.terminal_balance if instance.named_terminals > 1 else None
    return _records(
        1,
        gates=instance.gates,
        buffer=rules.buffer_minutes,
        step=instance.step,
        charge_every_counter=rules.charge_every_counter,
        largest_counter=instance.capacity.max(initial=0),
        balance_minutes=balance.period_minutes if balance else 0,
        max_difference=balance.max_difference if balance else 0,
        named_terminals=instance.named_terminals,
        comfortable_gap=rules.comfortable_gap_minutes if "tight_turns" in names else 0,
        counts_adjacent="adjacent_use" in names,
        waiting_may_pay=bool(balance) or bool({"adjacent_use", "tight_turns"} & set(names)),
    )


def _flights(instance: Instance, lists: _Lists, tally_shift: Ints) -> Any:
    return _records(
        instance.flights,
        **lists.add("choices", instance.choices),
        **lists.add("tags", instance.tags),
        **lists.add("transfers", _transfers(instance)),
        arrival=instance.arrival,
        length=instance.length,
        earliest=instance.earliest,
        latest=instance.latest,
        passengers=instance.passengers,
        required=instance.required,
        needs_counters=instance.needs_counters,
        group=instance.group,
        period=instance.period,
        tally_shift=tally_shift,
        reference=instance.reference,
        by_arrival=np.argsort(instance.arrival, kind="stable"),  # the flight of this rank
        gate=NO_GATE,
        choice=-1,
        start=0,
        touched=0,
        old_choice=-1,
        old_start=0,
    )


def _resources(instance: Instance, lists: _Lists) -> tuple[Any, int]:
    counters = instance.counters
    ends = instance.latest + instance.length
    most = ends.max(initial=0) // instance.length.min(initial=2**40) + 1
    users = np.bincount(instance.choices.items, minlength=instance.gates)
    room = np.minimum(np.pad(users, (0, counters), constant_values=instance.flights), most)
    contact_rank = np.where(instance.remote, -1, np.cumsum(~instance.remote) - 1)
    resources = _records(
        instance.gates + counters,
        **lists.add("blocks", instance.blocks, counters),
        **lists.add("adjacent", instance.adjacent, counters),
        **lists.add("closures", instance.closures, counters),
        **lists.add("counters", instance.nearest_counters, counters),
        terminal=np.pad(instance.terminal, (0, counters)),
        contact_rank=np.pad(contact_rank, (0, counters)),
        capacity=np.pad(instance.capacity, (instance.gates, 0)),
        first=np.cumsum(room) - room,
        stays=0,
    )
    return resources, int(room.sum())


def _transfers(instance: Instance) -> Ragged:
    """For each flight, four numbers for each of its transfers: from, to, passengers, category."""
    origin, target = instance.transfer_from, instance.transfer_to
    rows = np.column_stack(
        [origin, target, instance.transfer_passengers, instance.transfer_category]
    )
    between = origin != target
    own = Ragged.by_owner(np.concatenate([origin, target[between]]), instance.flights)
    return Ragged(4 * own.edges, np.concatenate([rows, rows[between]])[own.items].ravel())


def _balance_rows(instance: Instance) -> tuple[Ints, int]:
    """What to add to a flight's period to get its row of `tallies`, and the number of rows."""
    shift, rows = np.zeros(instance.flights, dtype=np.int64), len(instance.group_names)
    if balance := instance.rules.terminal_balance:
        first, last = (m // balance.period_minutes for m in (instance.earliest, instance.latest))
        reached = offset = -1
        for flight in np.argsort(first).tolist():
            if first[flight] > reached:  # periods that no flight can start in get no row
                offset = rows - first[flight]
            reached = max(reached, last[flight])
            shift[flight], rows = offset, int(reached + offset + 1)
    return shift, rows
