"""One function for each objective. It yields prices, each with the variable that pays it."""

from collections.abc import Iterator
from itertools import pairwise, product

from ortools.sat.python.cp_model import CpModel, IntVar

from airopt.problems.gate.model.variables import Stay, Variables, any_of, grouped
from airopt.problems.gate.validation.segments import counts_each_way

Terms = Iterator[tuple[float, IntVar]]


def unassigned(model: CpModel, x: Variables) -> Terms:
    return ((1, left_out) for left_out in x.unassigned.values())


def gates_used(model: CpModel, x: Variables) -> Terms:
    for gate in x.problem.gates:
        yield 1, any_of(model, x.at_gate[gate.id])


def added_gates(model: CpModel, x: Variables) -> Terms:
    return ((1, any_of(model, x.at_gate[gate.id])) for gate in x.problem.gates if gate.optional)


def remote_passengers(model: CpModel, x: Variables) -> Terms:
    for flight in x.flights:
        yield x.fit.segments.whole(flight).passengers, x.unassigned[flight.id]
        if counts_each_way(flight):
            yield from ((stay.segment.passengers, stay.chosen) for stay in _by_bus(x, flight.id))
        else:
            yield flight.passengers, _any_segment(model, _by_bus(x, flight.id))


def remote_flights(model: CpModel, x: Variables) -> Terms:
    for id_, left_out in x.unassigned.items():
        yield from ((1, left_out), (1, _any_segment(model, _by_bus(x, id_))))


def _by_bus(x: Variables, flight: str) -> list[Stay]:
    return [s for s in x.of_flight[flight] if s.gate.remote and s.segment.operations != "P"]


def _any_segment(model: CpModel, stays: list[Stay]) -> IntVar:
    """As `any_of`, for stays of one flight. Those that share an operation exclude each other."""
    found = model.new_bool_var("")
    for operation in "APD":
        model.add(sum(s.chosen for s in stays if operation in s.segment.operations) <= found)
    return found


def delay(model: CpModel, x: Variables) -> Terms:
    return ((stay.delay, stay.chosen) for stay in x.stays if stay.segment.arrives)


def delayed_flights(model: CpModel, x: Variables) -> Terms:
    return ((1, stay.chosen) for stay in x.stays if stay.delay and stay.segment.arrives)


def tows(model: CpModel, x: Variables) -> Terms:
    return ((1, stay.chosen) for stay in x.stays if not stay.segment.arrives)


def lane_conflicts(model: CpModel, x: Variables) -> Terms:
    for lane in (each for each in x.problem.lanes if each.soft):
        moves = grouped(x.movements(lane), lambda m: (m[0], m[1].flight.id, m[0] == m[1].start))
        made = [(key, _any_segment(model, [s for _, s in moves[key]])) for key in sorted(moves)]
        for row, ((minute, flight, _), one) in enumerate(made):
            for (later, other_flight, _), other in made[row + 1 :]:
                if later >= minute + lane.separation_minutes:
                    break
                if other_flight != flight:
                    yield 1, _both(model, one, other)


def _both(model: CpModel, one: IntVar, other: IntVar) -> IntVar:
    both = model.new_bool_var("")
    model.add_bool_or(~one, ~other, both)
    return both


def walking(model: CpModel, x: Variables) -> Terms:
    for stay in (each for each in x.stays if each.holds):
        for kind, passengers in x.fit.needs(stay.segment).items():
            served = []
            for counter, held in (each for each in stay.holds if each[0].kind == kind):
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
    for one, other in x.pairs("adjacent"):
        for a, b in product(x.at_gate[one], x.at_gate[other]):
            if a.start < b.end and b.start < a.end and a.flight is not b.flight:
                yield 1, _both(model, a.chosen, b.chosen)


def congestion(model: CpModel, x: Variables) -> Terms:
    length = x.problem.rules.congestion_period_minutes
    contact = (stay for stay in x.stays if not stay.gate.remote)
    for stays in grouped(contact, lambda s: (s.segment.start - x.midnight) // length).values():
        most = sum(stay.segment.passengers for stay in stays)
        busiest, quietest = model.new_int_var(0, most, ""), model.new_int_var(0, most, "")
        for own in grouped(stays, lambda stay: stay.gate.id).values():
            load = sum(stay.segment.passengers * stay.chosen for stay in own)
            model.add(load <= busiest)
            model.add(load >= quietest)
        yield from ((1, busiest), (-1, quietest))


def preference(model: CpModel, x: Variables) -> Terms:
    for stay in x.stays:
        score = x.fit.aircraft.score(stay.flight, stay.gate.id)
        yield -stay.flight.priority * score * stay.segment.share, stay.chosen


def transfer_time(model: CpModel, x: Variables) -> Terms:
    rows = x.problem.transfer_times
    minutes: dict[tuple[str | None, ...], int] = {
        (row.from_terminal, row.to_terminal, row.category): row.minutes for row in rows
    }
    stranded = x.problem.rules.unassigned_transfer_minutes
    stranded = max(minutes.values(), default=0) if stranded is None else stranded
    for transfer in x.problem.transfers:
        ends = transfer.from_flight, transfer.to_flight
        arriving = (stay for stay in x.of_flight[ends[0]] if stay.segment.arrives)
        departing = (stay for stay in x.of_flight[ends[1]] if stay.segment.departs)
        origins, targets = (
            grouped(own, lambda s: s.gate.terminal) for own in (arriving, departing)
        )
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
    for id_, gates in x.reference.gates_by_flight(x.problem.clock).items():
        if id_ in x.unassigned:
            yield int(bool(gates)), x.unassigned[id_]
            moved = [
                stay for stay in x.of_flight[id_] if stay.gate.id != stay.segment.gate_in(gates)
            ]
            yield 1, _any_segment(model, moved)
