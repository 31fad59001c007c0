"""One function for each rule, which yields its violations."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from airopt.documents.base import Note
from airopt.documents.phrases import counted, listed
from airopt.problems.gate.check.stays import Excused, Stay, Stays, breach, note, successive
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.layout import closed_spans


def each_flight_once(stays: Stays) -> Iterator[Note]:
    return iter(stays.misreadings)


def delay_limits(stays: Stays) -> Iterator[Note]:
    step = stays.problem.rules.delay_step_minutes
    for stay, *_ in stays.of_flight.values():
        flight, delay = stay.flight, stay.delay
        least, most = flight.min_delay_minutes, flight.max_delay_minutes
        if not least <= delay <= most:
            message = f"Flight {flight.id!r} is delayed {delay} minutes, not {least} to {most}."
            yield note("delay_limit", message, flight.id)
        elif delay % step:
            message = f"Flight {flight.id!r} is delayed {delay} minutes, no multiple of {step}."
            yield note("delay_step", message, flight.id)


def _misplaced(code: str, stay: Stay, cause: str) -> Note:
    message = f"Flight {stay.flight.id!r} is at gate {stay.gate.id!r}, {cause}."
    return breach(code, message, [stay], stay.gate.id)


def gate_fit(stays: Stays) -> Iterator[Note]:
    for stay in stays.all:
        flight, gate = stay.flight, stay.gate
        for name, value in stay.segment.attributes() if gate.accepts else ():
            if name in gate.accepts and value not in gate.accepts[name]:
                yield _misplaced("not_accepted", stay, f"which does not accept {name} {value!r}")
        if flight.allowed_gates is not None and gate.id not in flight.allowed_gates:
            yield _misplaced("not_allowed", stay, "which is not among its allowed gates")
        if gate.id in flight.forbidden_gates:
            yield _misplaced("forbidden_gate", stay, "which is forbidden to it")
        if flight.fixed_gate not in (None, gate.id):
            fixed = f"but is fixed to gate {flight.fixed_gate!r}"
            message = f"Flight {flight.id!r} is at gate {gate.id!r}, {fixed}."
            yield note("fixed_gate", message, flight.id, gate.id)


def aircraft_size(stays: Stays) -> Iterator[Note]:
    for stay in stays.all:
        gate = stay.gate
        if gate.max_code or gate.max_wingspan_meters or gate.max_length_meters:
            size = stays.aircraft.size(stay.flight)
            if size.too_wide_for(gate):
                yield _misplaced("too_wide", stay, f"which is too narrow for {size.wingspan:g} m")
            if size.too_long_for(gate):
                yield _misplaced("too_long", stay, f"which is too short for {size.length:g} m")


def gate_uses(stays: Stays) -> Iterator[Note]:
    for stay in stays.all:
        uses = stay.gate.uses
        if uses is not None and (lacking := [use for use in stay.segment.uses if use not in uses]):
            yield _misplaced("gate_use", stay, f"which is not for {' or '.join(lacking)}")
        if not stay.gate.automatic and stay.flight.fixed_gate is None:
            yield _misplaced("not_automatic", stay, "which takes only flights fixed to it")


def required_flights(stays: Stays) -> Iterator[Note]:
    for flight in stays.left_out:
        if flight.fixed_gate is not None:
            message = f"Flight {flight.id!r} has no gate, but is fixed to {flight.fixed_gate!r}."
            yield note("fixed_gate", message, flight.id, flight.fixed_gate)
        elif not stays.problem.rules.allow_unassigned:
            message = f"Flight {flight.id!r} has no gate, and allow_unassigned is false."
            yield note("unassigned", message, flight.id)


def stays_apart(stays: Stays) -> Iterator[Note]:
    for gate, own in stays.at_gate.items():
        buffer = stays.problem.buffer_at(stays.gates[gate])
        for a, b in successive(own):
            if b.start < a.end + buffer:
                message = f"{_too_close(a, b, buffer)} at gate {gate!r}."
                yield breach("gate_overlap", message, [a, b], gate)


def blocked_gates(stays: Stays) -> Iterator[Note]:
    for one, other in stays.pairs("blocks"):
        buffer = max(stays.problem.buffer_at(stays.gates[id_]) for id_ in (one, other))
        for a, b in stays.meetings(one, other, buffer):
            message = f"{_too_close(a, b, buffer)} at gates {one!r} and {other!r}, which block."
            yield breach("blocked_gate", message, [a, b], one, other)


def _too_close(a: Stay, b: Stay, buffer: int) -> str:
    gap = max(a.start, b.start) - min(a.end, b.end)
    how = "overlap" if gap < 0 else f"are {gap} minutes apart, not {buffer},"
    return f"Flights {a.flight.id!r} and {b.flight.id!r} {how}"


def closed_gates(stays: Stays) -> Iterator[Note]:
    for gate, spans in closed_spans(stays.problem).items():
        for stay in stays.at_gate.get(gate, ()) if spans else ():
            if meets(spans, stay):
                message = f"Flight {stay.flight.id!r} is at gate {gate!r} while it is closed."
                yield breach("closure", message, [stay], gate)


def meets(spans: list[tuple[int, int]], stay: Stay) -> bool:
    begun = bisect_left(spans, (stay.end,))
    return begun > 0 and spans[begun - 1][1] > stay.start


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
            yield breach(code, message, [a, b], a.gate.id, b.gate.id)


def restrictions(stays: Stays) -> Iterator[Note]:
    aircraft = stays.aircraft
    for each in stays.problem.restrictions:
        most = each.max_wingspan_meters
        limit = f"takes nothing wider than {most:g} m" if most else "must be empty"
        for other in dict.fromkeys(each.other_gates):
            for a, b in stays.meetings(each.gate, other):
                if aircraft.triggers(each, a.flight) and aircraft.is_kept_out(each, b.flight):
                    message = (
                        f"While flight {a.flight.id!r} is at gate {each.gate!r}, gate {other!r} "
                        f"{limit}, but flight {b.flight.id!r} is there."
                    )
                    yield breach("restriction", message, [a, b], each.gate, other)


def lanes(stays: Stays) -> Iterator[Note]:
    for lane in (each for each in stays.problem.lanes if not each.soft):
        # For aircraft on stand and for the others: the last movements of the last two flights.
        latest: dict[bool, list[tuple[int, Stay]]] = {False: [], True: []}
        for minute, stay in stays.movements(lane):
            for own in latest.values():
                before, other = next((e for e in own if e[1].flight is not stay.flight), (0, None))
                if other and minute - before < lane.separation_minutes:
                    message = (
                        f"Flights {other.flight.id!r} and {stay.flight.id!r} move "
                        f"{minute - before} minutes apart in lane {lane.id!r}, not "
                        f"{lane.separation_minutes}, at {stays.clock.label(minute)}."
                    )
                    yield breach("lane_separation", message, [other, stay], lane.id)
            own = latest[stay.flight.on_stand]
            own[:] = [(minute, stay), *(e for e in own if e[1].flight is not stay.flight)][:2]


def towing(stays: Stays) -> Iterator[Note]:
    yield from stays.wrong_tows
    reported = {each.items[0] for each in stays.wrong_tows}
    for id_, own in stays.of_flight.items():
        if len(own) == 1 and own[0].flight.tow == "required" and id_ not in reported:
            yield note("tow_required", f"Flight {id_!r} must be towed, but keeps one gate.", id_)


def tugs(stays: Stays) -> Iterator[Note]:
    rule = stays.problem.rules.towing
    if rule is None or rule.tugs is None or rule.tow_minutes is None:
        return
    tows = [stay for stay in stays.all if not stay.segment.arrives]
    for first, stay in zip(range(len(tows)), tows[rule.tugs :], strict=False):
        if stay.start < tows[first].start + rule.tow_minutes:
            ids = [each.flight.id for each in tows[first : first + min(rule.tugs, 20)]] + [
                stay.flight.id
            ]
            message = (
                f"At {stays.clock.label(stay.start)}, the tows of {listed(ids)} need more than "
                f"{counted(rule.tugs, 'tug')}."
            )
            yield note("tugs", message, *ids)


def on_stand(stays: Stays) -> Iterator[Note]:
    """What the other rules excuse, they mark as `Excused`."""
    for id_, (stay, *_) in stays.of_flight.items():
        if stay.flight.on_stand and 0 < stay.delay <= stay.flight.max_delay_minutes:
            yield note("on_stand", f"Flight {id_!r} is already on stand, so it cannot wait.", id_)


def counter_cover(stays: Stays) -> Iterator[Note]:
    if not stays.problem.counters:
        return
    most, fit = stays.problem.rules.max_counters_per_flight, Fit(stays.problem)
    for stay in stays.all:
        id_, needs = stay.flight.id, fit.needs(stay.segment)
        for kind in stays.windows:
            own, name = (
                [c for c in stay.counters if c.kind == kind],
                f"{kind or ''} counters".strip(),
            )
            if len(own) > most:
                message = f"Flight {id_!r} holds {len(own)} {name}; the most is {most}."
                yield note("too_many_counters", message, id_)
            if (capacity := sum(each.capacity for each in own)) < needs.get(kind, 0):
                message = f"Flight {id_!r} has {needs[kind]} passengers, and {name} for {capacity}."
                yield note("counter_capacity", message, id_)
        for counter in stay.counters:
            if counter.terminal != stay.gate.terminal:
                message = f"Flight {id_!r} holds counter {counter.id!r} of another terminal."
                yield note("counter_terminal", message, id_, counter.id)


def counter_overlap(stays: Stays) -> Iterator[Note]:
    spans = defaultdict(list)
    for row, stay in enumerate(stays.all):
        for counter in stay.counters:
            spans[counter.id].append((*stays.windows[counter.kind].span(stay.start, stay.end), row))
    for counter in (each for each in stays.problem.counters if each.id in spans):
        holders: dict[bool, list[tuple[int, int]]] = {False: [], True: []}  # by `on_stand`
        for start, end, row in sorted(spans[counter.id]):
            for heap in holders.values():
                while heap and heap[0][0] <= start:
                    heappop(heap)
            stay = stays.all[row]
            if len(holders[False]) + len(holders[True]) >= counter.max_flights:
                other = stays.all[(holders[False] or holders[True])[0][1]]
                both = f"Flights {other.flight.id!r} and {stay.flight.id!r} overlap"
                limit = f", which serves {counter.max_flights} at once" * (counter.max_flights > 1)
                message = f"{both} at counter {counter.id!r}{limit}."
                yield breach("counter_overlap", message, [other, stay], counter.id)
            heappush(holders[stay.flight.on_stand], (end, row))


def terminal_group(stays: Stays) -> Iterator[Note]:
    """Where a group's aircraft on stand are in several terminals, the rest join one of those."""
    groups: dict[str, list[Stay]] = defaultdict(list)
    for stay in stays.all:
        if stay.flight.terminal_group is not None:
            groups[stay.flight.terminal_group].append(stay)
    for group, own in groups.items():
        facts = {stay.gate.terminal: stay for stay in own if stay.flight.on_stand}
        first = next((stay for stay in own if not stay.flight.on_stand), own[0])
        home = facts.get(first.gate.terminal, next(iter(facts.values()), first))
        for stay in own:
            if stay.gate.terminal != home.gate.terminal:
                ids = home.flight.id, stay.flight.id
                message = f"Flights {ids[0]!r} and {ids[1]!r} of group {group!r} use two terminals."
                kind = Excused if stay.flight.on_stand else Note
                yield kind(code="terminal_group", message=message, items=[group, *ids])


def terminal_balance(stays: Stays) -> Iterator[Note]:
    """A period may be as uneven as its aircraft on stand make it."""
    balance = stays.problem.rules.terminal_balance
    terminals = sorted({gate.terminal for gate in stays.problem.gates if gate.terminal})
    if balance is None or not terminals:
        return
    periods: dict[int, list[Stay]] = defaultdict(list)
    for stay in stays.all:
        periods[(stay.start - stays.midnight) // balance.period_minutes].append(stay)
    for period, own in periods.items():
        count = Counter(stay.gate.terminal for stay in own)
        busy, quiet = max(terminals, key=count.__getitem__), min(terminals, key=count.__getitem__)
        if (difference := count[busy] - count[quiet]) > balance.max_difference:
            begins = stays.clock.label(stays.midnight + period * balance.period_minutes)
            message = (
                f"In the period from {begins}, {count[busy]} flights start in terminal {busy!r} "
                f"and {count[quiet]} in {quiet!r}; they may differ by {balance.max_difference}."
            )
            facts = Counter(stay.gate.terminal for stay in own if stay.flight.on_stand)
            given = max(facts[t] for t in terminals) - min(facts[t] for t in terminals)
            kind = Excused if difference <= given else Note
            yield kind(code="terminal_balance", message=message, items=[busy, quiet])
