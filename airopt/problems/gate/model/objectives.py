"""One function for each objective. It yields prices, each with the variable that pays it."""

from collections.abc import Iterator
from itertools import pairwise, product

from ortools.sat.python.cp_model import CpModel, IntVar

from airopt.problems.gate.model.variables import Stay, Variables, grouped

Terms = Iterator[tuple[float, IntVar]]


def unassigned(model: CpModel, x: Variables) -> Terms:
    return ((1, left_out) for left_out in x.unassigned.values())


def gates_used(model: CpModel, x: Variables) -> Terms:
    for gate in x.problem.gates:
        yield 1, _any_of(model, x.at_gate[gate.id])


def remote_passengers(model: CpModel, x: Variables) -> Terms:
    yield from ((flight.passengers, x.unassigned[flight.id]) for flight in x.flights)
    yield from ((stay.flight.passengers, stay.chosen) for stay in x.stays if stay.gate.remote)


def delay(model: CpModel, x: Variables) -> Terms:
    return ((stay.delay, stay.chosen) for stay in x.stays)


def delayed_flights(model: CpModel, x: Variables) -> Terms:
    return ((1, stay.chosen) for stay in x.stays if stay.delay)


def walking(model: CpModel, x: Variables) -> Terms:
    for stay in (each for each in x.stays if each.holds):
        passengers, served = stay.flight.passengers, []
        for counter, held in stay.holds:
            meters = counter.walk_meters[stay.gate.id]
            if x.problem.rules.charge_every_counter:
                yield passengers * meters, held
            else:
                served.append(model.new_int_var(0, passengers, ""))
                model.add(served[-1] <= counter.capacity * held)
                yield meters, served[-1]
        if served:
            model.add(sum(served) == passengers * stay.chosen)


def adjacent_use(model: CpModel, x: Variables) -> Terms:
    """An overlap begins at the one minute when a stay starts and the next gate is occupied."""
    for one, other in x.pairs("adjacent"):
        for minute in {stay.start for stay in x.at_gate[one] + x.at_gate[other]}:
            begins = model.new_bool_var("")
            for here, beside in ((one, other), (other, one)):
                starting = sum(s.chosen for s in x.at_gate[here] if s.start == minute)
                occupied = sum(s.chosen for s in x.at_gate[beside] if s.start <= minute < s.end)
                model.add(starting + occupied <= 1 + begins)
            yield 1, begins


def congestion(model: CpModel, x: Variables) -> Terms:
    length = x.problem.rules.congestion_period_minutes
    contact = (stay for stay in x.stays if not stay.gate.remote)
    for stays in grouped(contact, lambda s: (s.start - s.delay - x.midnight) // length).values():
        most = sum(flight.passengers for flight in x.flights)
        busiest, quietest = model.new_int_var(0, most, ""), model.new_int_var(0, most, "")
        for own in grouped(stays, lambda stay: stay.gate.id).values():
            load = sum(stay.flight.passengers * stay.chosen for stay in own)
            model.add(load <= busiest)
            model.add(load >= quietest)
        yield from ((1, busiest), (-1, quietest))


def preference(model: CpModel, x: Variables) -> Terms:
    for stay in x.stays:
        yield -stay.flight.priority * stay.flight.gate_preferences.get(stay.gate.id, 0), stay.chosen


def transfer_time(model: CpModel, x: Variables) -> Terms:
    rows = x.problem.transfer_times
    minutes: dict[tuple[str | None, ...], int] = {
        (row.from_terminal, row.to_terminal, row.category): row.minutes for row in rows
    }
    stranded = x.problem.rules.unassigned_transfer_minutes
    stranded = max(minutes.values(), default=0) if stranded is None else stranded
    for transfer in x.problem.transfers:
        ends = transfer.from_flight, transfer.to_flight
        origins, targets = (grouped(x.of_flight[id_], lambda s: s.gate.terminal) for id_ in ends)
        no_gate = model.new_bool_var("")
        model.add_max_equality(no_gate, [x.unassigned[id_] for id_ in ends])
        yield transfer.passengers * stranded, no_gate
        for a, b in product(origins, targets):
            both = model.new_bool_var("")
            model.add(sum(stay.chosen for stay in origins[a] + targets[b]) <= 1 + both)
            each = minutes.get((a, b, transfer.category), minutes.get((a, b, None), stranded))
            yield transfer.passengers * each, both


def tight_turns(model: CpModel, x: Variables) -> Terms:
    """Lengthen each stay by the comfortable gap: the minutes short are those of overlap."""
    gap = x.problem.rules.comfortable_gap_minutes
    for stays in x.at_gate.values():
        minutes = sorted({minute for stay in stays for minute in (stay.start, stay.end + gap)})
        for minute, following in pairwise(minutes):
            present = [stay.chosen for stay in stays if stay.start <= minute < stay.end + gap]
            if len(present) > 1:
                excess = model.new_int_var(0, len(present), "")
                model.add(sum(present) <= 1 + excess)
                yield following - minute, excess


def changes(model: CpModel, x: Variables) -> Terms:
    if x.reference is None:
        return
    before: dict[str, str | None] = {row.flight: None for row in x.reference.unassigned}
    before.update((row.flight, row.gate) for row in x.reference.assignments)
    for id_ in before.keys() & x.unassigned.keys():
        yield int(before[id_] is not None), x.unassigned[id_]
        yield from ((1, stay.chosen) for stay in x.of_flight[id_] if stay.gate.id != before[id_])


def _any_of(model: CpModel, stays: list[Stay]) -> IntVar:
    found = model.new_bool_var("")
    for stay in stays:
        model.add_implication(stay.chosen, found)
    return found


OBJECTIVES = (
    unassigned,
    gates_used,
    remote_passengers,
    delay,
    delayed_flights,
    walking,
    adjacent_use,
    congestion,
    preference,
    transfer_time,
    tight_turns,
    changes,
)
