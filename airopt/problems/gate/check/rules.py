"""One function for each rule, which yields its violations."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from airopt.documents.base import Note
from airopt.problems.gate.check.stays import Stay, Stays, clashes, note


def each_flight_once(stays: Stays) -> Iterator[Note]:
    return iter(stays.misreadings)


def delay_limits(stays: Stays) -> Iterator[Note]:
    step = stays.problem.rules.delay_step_minutes
    for stay in stays.all:
        flight, delay = stay.flight, stay.delay
        least, most = flight.min_delay_minutes, flight.max_delay_minutes
        if not least <= delay <= most:
            message = f"Flight {flight.id!r} is delayed {delay} minutes, not {least} to {most}."
            yield note("delay_limit", message, flight.id)
        elif delay % step:
            message = f"Flight {flight.id!r} is delayed {delay} minutes, no multiple of {step}."
            yield note("delay_step", message, flight.id)


def gate_fit(stays: Stays) -> Iterator[Note]:
    for stay in stays.all:
        for code, cause in _objections(stay):
            message = f"Flight {stay.flight.id!r} is at gate {stay.gate.id!r}, {cause}."
            yield note(code, message, stay.flight.id, stay.gate.id)


def _objections(stay: Stay) -> Iterator[tuple[str, str]]:
    flight, gate = stay.flight, stay.gate
    for name, value in flight.attributes.items():
        if name in gate.accepts and value not in gate.accepts[name]:
            yield "not_accepted", f"which does not accept {name} {value!r}"
    if flight.allowed_gates is not None and gate.id not in flight.allowed_gates:
        yield "not_allowed", "which is not among its allowed gates"
    if gate.id in flight.forbidden_gates:
        yield "forbidden_gate", "which is forbidden to it"
    if flight.fixed_gate not in (None, gate.id):
        yield "fixed_gate", f"but is fixed to gate {flight.fixed_gate!r}"


def required_flights(stays: Stays) -> Iterator[Note]:
    for flight in stays.left_out:
        if flight.fixed_gate is not None:
            message = f"Flight {flight.id!r} has no gate, but is fixed to {flight.fixed_gate!r}."
            yield note("fixed_gate", message, flight.id, flight.fixed_gate)
        elif not stays.problem.rules.allow_unassigned:
            message = f"Flight {flight.id!r} has no gate, and allow_unassigned is false."
            yield note("unassigned", message, flight.id)


def stays_apart(stays: Stays) -> Iterator[Note]:
    buffer = stays.problem.rules.buffer_minutes
    for gate, own in stays.at_gate.items():
        for a, b in clashes(own, buffer):
            message = f"{_too_close(a, b, buffer)} at gate {gate!r}."
            yield note("gate_overlap", message, a.flight.id, b.flight.id, gate)


def blocked_gates(stays: Stays) -> Iterator[Note]:
    buffer = stays.problem.rules.buffer_minutes
    for a, b in stays.across("blocks", buffer):
        where = f"at gates {a.gate.id!r} and {b.gate.id!r}, which block"
        message = f"{_too_close(a, b, buffer)} {where}."
        yield note("blocked_gate", message, a.flight.id, b.flight.id, a.gate.id, b.gate.id)


def _too_close(a: Stay, b: Stay, buffer: int) -> str:
    gap = max(a.start, b.start) - min(a.end, b.end)
    how = "overlap" if gap < 0 else f"are {gap} minutes apart, not {buffer},"
    return f"Flights {a.flight.id!r} and {b.flight.id!r} {how}"


def closed_gates(stays: Stays) -> Iterator[Note]:
    minute = stays.clock.minute
    for gate in (each for each in stays.problem.gates if each.closures):
        closures = sorted((minute(each.start), minute(each.end)) for each in gate.closures)
        reopens = list(accumulate((end for _, end in closures), max))
        for stay in stays.at_gate.get(gate.id, ()):
            begun = bisect_left(closures, (stay.end,))
            if begun and reopens[begun - 1] > stay.start:
                message = f"Flight {stay.flight.id!r} is at gate {gate.id!r} while it is closed."
                yield note("closure", message, stay.flight.id, gate.id)


def adjacent_gates(stays: Stays) -> Iterator[Note]:
    for a, b in stays.side_by_side:
        causes = []
        if a.flight.wide_body and b.flight.wide_body:
            causes.append(("wide_bodies_adjacent", "are wide bodies"))
        if shared := [name for name in a.flight.equipment if name in b.flight.equipment]:
            causes.append(("equipment_adjacent", f"need {shared[0]!r}"))
        for code, cause in causes:
            message = (
                f"Flights {a.flight.id!r} and {b.flight.id!r} both {cause}, and overlap on "
                f"adjacent gates {a.gate.id!r} and {b.gate.id!r}."
            )
            yield note(code, message, a.flight.id, b.flight.id, a.gate.id, b.gate.id)


def counter_cover(stays: Stays) -> Iterator[Note]:
    most = stays.problem.rules.max_counters_per_flight
    for stay in stays.all if stays.problem.counters else ():
        id_, passengers = stay.flight.id, stay.flight.passengers
        if len(stay.counters) > most:
            message = f"Flight {id_!r} holds {len(stay.counters)} counters; the most is {most}."
            yield note("too_many_counters", message, id_)
        if (capacity := sum(each.capacity for each in stay.counters)) < passengers:
            message = f"Flight {id_!r} has {passengers} passengers, and counters for {capacity}."
            yield note("counter_capacity", message, id_)
        for counter in stay.counters:
            if counter.terminal != stay.gate.terminal:
                message = f"Flight {id_!r} holds counter {counter.id!r} of another terminal."
                yield note("counter_terminal", message, id_, counter.id)


def counter_overlap(stays: Stays) -> Iterator[Note]:
    at_counter = defaultdict(list)
    for stay in stays.all:
        for counter in stay.counters:
            at_counter[counter.id].append(stay)
    for id_, own in at_counter.items():
        for a, b in clashes(own, 0):
            message = f"Flights {a.flight.id!r} and {b.flight.id!r} overlap at counter {id_!r}."
            yield note("counter_overlap", message, a.flight.id, b.flight.id, id_)


def terminal_group(stays: Stays) -> Iterator[Note]:
    first_of: dict[str, Stay] = {}
    for stay in stays.all:
        if (group := stay.flight.terminal_group) is not None:
            first = first_of.setdefault(group, stay)
            if first.gate.terminal != stay.gate.terminal:
                ids = first.flight.id, stay.flight.id
                message = f"Flights {ids[0]!r} and {ids[1]!r} of group {group!r} use two terminals."
                yield note("terminal_group", message, group, *ids)


def terminal_balance(stays: Stays) -> Iterator[Note]:
    balance = stays.problem.rules.terminal_balance
    terminals = sorted({gate.terminal for gate in stays.problem.gates if gate.terminal})
    if balance is None or not terminals:
        return
    starts: dict[int, Counter[str | None]] = defaultdict(Counter)
    for stay in stays.all:
        starts[(stay.start - stays.midnight) // balance.period_minutes][stay.gate.terminal] += 1
    for period, count in starts.items():
        busy, quiet = max(terminals, key=count.__getitem__), min(terminals, key=count.__getitem__)
        if count[busy] - count[quiet] > balance.max_difference:
            begins = stays.clock.label(stays.midnight + period * balance.period_minutes)
            message = (
                f"In the period from {begins}, {count[busy]} flights start in terminal {busy!r} "
                f"and {count[quiet]} in {quiet!r}; they may differ by {balance.max_difference}."
            )
            yield note("terminal_balance", message, busy, quiet)
