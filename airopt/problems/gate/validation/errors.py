"""What can be wrong with a gate problem beyond its field types."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import product
from operator import or_

from airopt.documents.faults import Fault, duplicate_ids, fault, suggestion, unknown_ids
from airopt.documents.request import Request
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.schema import GateFlight, GateProblem
from airopt.problems.gate.validation.aircraft import Aircraft
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.segments import Segments

MOST_ON_ONE_STAND = 8
_MOST_DAYS = 400
_MOST_GENES = 2_000_000


def faults(problem: GateProblem) -> Iterator[Fault]:
    yield from duplicate_ids("gates", "gate", (each.id for each in problem.gates))
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from duplicate_ids("counters", "counter", (each.id for each in problem.counters))
    yield from duplicate_ids("lanes", "lane", (each.id for each in problem.lanes))
    types = (each.id.upper() for each in problem.aircraft_types)
    yield from duplicate_ids("aircraft_types", "aircraft type", types)
    yield from _gate_faults(problem)
    gates = {gate.id for gate in problem.gates}
    for row, flight in enumerate(problem.flights):
        yield from _flight_gate_faults(row, flight, gates)
        yield from _flight_time_faults(row, flight, problem)
    yield from _named_gate_faults(problem, gates)
    yield from _type_faults(problem)
    yield from _towing_faults(problem)
    yield from _on_stand_faults(problem)
    yield from _counter_faults(problem)
    yield from _window_faults(problem)
    yield from _transfer_time_faults(problem)
    yield from _transfer_faults(problem)


def _gate_faults(problem: GateProblem) -> Iterator[Fault]:
    known, clock = {gate.id for gate in problem.gates}, problem.clock
    for row, gate in enumerate(problem.gates):
        owner = f"Gate {gate.id!r}"
        for field, ids in (("adjacent", gate.adjacent), ("blocks", gate.blocks)):
            yield from unknown_ids(("gates", row, field), owner, "gate", ids, known)
            if gate.id in ids:
                yield fault(("gates", row, field), f"{owner} lists itself in {field}.")
        for position, closure in enumerate(gate.closures):
            if clock.minute(closure.end) <= clock.minute(closure.start):
                message = f"{owner} has a closure that does not end after it starts."
                yield fault(("gates", row, "closures", position, "end"), message)


def _flight_gate_faults(row: int, flight: GateFlight, gates: set[str]) -> Iterator[Fault]:
    owner, fixed = f"Flight {flight.id!r}", flight.fixed_gate
    for field in ("allowed_gates", "forbidden_gates", "fixed_gate", "gate_preferences"):
        if named := getattr(flight, field):
            yield from unknown_ids(("flights", row, field), owner, "gate", named, gates)
    path = ("flights", row, "fixed_gate")
    if fixed in flight.forbidden_gates:
        yield fault(path, f"{owner} is fixed to gate {fixed!r}, which it also forbids.")
    elif fixed and flight.allowed_gates is not None and fixed not in flight.allowed_gates:
        yield fault(path, f"{owner} is fixed to gate {fixed!r}, which its allowed_gates lack.")


def _flight_time_faults(row: int, flight: GateFlight, problem: GateProblem) -> Iterator[Fault]:
    owner, clock = f"Flight {flight.id!r}", problem.clock
    arrival, departure = clock.minute(flight.arrival), clock.minute(flight.departure)
    if departure <= arrival:
        yield fault(
            ("flights", row, "departure"),
            f"{owner}: its departure ({clock.label(departure)}) is not after its arrival "
            f"({clock.label(arrival)}).",
        )
    elif departure - arrival > _MOST_DAYS * 24 * 60:
        message = f"{owner} stays longer than {_MOST_DAYS} days; check the year of its departure."
        yield fault(("flights", row, "departure"), message)
    elif flight.max_delay_minutes and clock.day(departure + flight.max_delay_minutes).year > 2199:
        yield fault(("flights", row, "departure"), f"{owner} could be delayed beyond 2199.")
    least, most = flight.min_delay_minutes, flight.max_delay_minutes
    if least > most:
        message = f"{owner}: min_delay_minutes ({least}) is above max_delay_minutes ({most})."
        yield fault(("flights", row, "min_delay_minutes"), message)
    elif not flight.on_stand and not problem.delays_of(flight):
        yield fault(
            ("flights", row, "min_delay_minutes"),
            f"{owner}: no delay from {least} to {most} minutes is a multiple of "
            f"delay_step_minutes ({problem.rules.delay_step_minutes}).",
        )


def _named_gate_faults(problem: GateProblem, gates: set[str]) -> Iterator[Fault]:
    for row, lane in enumerate(problem.lanes):
        yield from unknown_ids(
            ("lanes", row, "gates"), f"Lane {lane.id!r}", "gate", lane.gates, gates
        )
    for row, preference in enumerate(problem.preferences):
        path, owner = ("preferences", row, "gates"), f"Preference {row + 1}"
        yield from unknown_ids(path, owner, "gate", preference.gates, gates)
    for row, each in enumerate(problem.restrictions):
        owner, others = (
            f"The restriction of gate {each.gate!r}",
            ("restrictions", row, "other_gates"),
        )
        path = ("restrictions", row, "gate")
        yield from unknown_ids(path, f"Restriction {row + 1}", "gate", each.gate, gates)
        yield from unknown_ids(others, owner, "gate", each.other_gates, gates)
        if each.gate in each.other_gates:
            yield fault(others, f"{owner} lists that gate among its other_gates.")


def limited_sizes(problem: GateProblem) -> list[str]:
    """Which of "wingspan" and "length" some gate or restriction limits."""
    wide = any(gate.max_wingspan_meters or gate.max_code for gate in problem.gates) or any(
        each.above_wingspan_meters or each.max_wingspan_meters for each in problem.restrictions
    )
    return ["wingspan"] * wide + ["length"] * any(gate.max_length_meters for gate in problem.gates)


def _type_faults(problem: GateProblem) -> Iterator[Fault]:
    """An unknown type is a fault where its size is needed. Elsewhere it is only a label."""
    aircraft, limited = Aircraft(problem), limited_sizes(problem)
    seen = set(aircraft.types)
    for row, flight in enumerate(problem.flights):
        name = flight.aircraft_type
        lacks = any(not getattr(flight, f"{each}_meters") for each in limited)
        if name and lacks and name.upper() not in seen:
            seen.add(name.upper())
            message = (
                f"Flight {flight.id!r} has the unknown aircraft_type {name!r}. Add it to "
                "aircraft_types, or give the flight's dimensions."
            )
            yield fault(
                ("flights", row, "aircraft_type"), message + suggestion(name, aircraft.types)
            )


def _towing_faults(problem: GateProblem) -> Iterator[Fault]:
    towing, segments = problem.rules.towing, Segments(problem)
    if towing and towing.tugs is not None and towing.tow_minutes is None:
        message = "Towing has tugs, so it needs tow_minutes: how long a tow holds one."
        yield fault(("rules", "towing", "tow_minutes"), message)
    for row, flight in enumerate(problem.flights):
        owner, path = f"Flight {flight.id!r}", ("flights", row, "tow")
        if flight.tow == "required" and flight.fixed_gate is not None:
            yield fault(path, f"{owner} must be towed, but is fixed to gate {flight.fixed_gate!r}.")
        if towing is None:
            if flight.tow in ("allowed", "required"):
                yield fault(path, f"{owner} has tow {flight.tow!r}, but there is no rules.towing.")
        elif segments.is_towable(flight):
            whole = segments.whole(flight)
            stay, handling = (
                whole.end - whole.start,
                towing.disembark_minutes + towing.board_minutes,
            )
            may = f"{owner} may be towed, but its stay of {stay} minutes is shorter than"
            if 0 < stay < handling:
                yield fault(
                    path, f"{may} disembark_minutes and board_minutes together ({handling})."
                )
            elif 0 < stay < (towing.tow_minutes or 0):
                yield fault(path, f"{may} tow_minutes ({towing.tow_minutes}).")


def _on_stand_faults(problem: GateProblem) -> Iterator[Fault]:
    minute, ends = problem.clock.minute, defaultdict[str, list[int]](list)
    facts = [(row, flight) for row, flight in enumerate(problem.flights) if flight.on_stand]
    for row, flight in sorted(facts, key=lambda each: minute(each[1].arrival)):
        owner, path = f"Flight {flight.id!r} is on_stand", ("flights", row, "on_stand")
        if (gate := flight.fixed_gate) is None:
            yield fault(path, f"{owner}, so it needs a fixed_gate.")
            continue
        if flight.min_delay_minutes:
            yield fault(path, f"{owner}, so it cannot wait. Give its real arrival instead.")
        ends[gate] = [end for end in ends[gate] if end > minute(flight.arrival)]
        ends[gate].append(minute(flight.departure))
        if len(ends[gate]) > MOST_ON_ONE_STAND:
            yield fault(
                path, f"{owner} at gate {gate!r}, with {len(ends[gate]) - 1} others at once."
            )


def _window_faults(problem: GateProblem) -> Iterator[Fault]:
    kinds: set[str] = set()
    for row, window in enumerate(problem.rules.counter_windows):
        owner, path = f"The window of kind {window.kind!r}", ("rules", "counter_windows", row)
        if window.kind in kinds:
            yield fault((*path, "kind"), f"{owner} is listed twice.")
        kinds.add(window.kind)
        if window.offsets[1] <= window.offsets[0]:
            way = "after the arrival" if window.anchor == "arrival" else "before the departure"
            message = f"{owner} does not end after it begins; its minutes count {way}."
            yield fault((*path, "to_minutes"), message)
    for row, counter in enumerate(problem.counters):
        if counter.kind is not None and counter.kind not in kinds:
            message = f"Counter {counter.id!r} has kind {counter.kind!r}, which has no window."
            yield fault(("counters", row, "kind"), message + suggestion(counter.kind, kinds))


def _counter_faults(problem: GateProblem) -> Iterator[Fault]:
    known = {gate.id for gate in problem.gates}
    gates_of: dict[str, list[str]] = {}
    for gate in problem.gates:
        if gate.terminal is not None:
            gates_of.setdefault(gate.terminal, []).append(gate.id)
    for row, counter in enumerate(problem.counters):
        owner, path = f"Counter {counter.id!r}", ("counters", row, "walk_meters")
        yield from unknown_ids(path, owner, "gate", counter.walk_meters, known)
        if counter.terminal not in gates_of:
            message = f"{owner} is in terminal {counter.terminal!r}, which has no gate."
            hint = suggestion(counter.terminal, gates_of)
            yield fault(("counters", row, "terminal"), message + hint)
        elif missing := [g for g in gates_of[counter.terminal] if g not in counter.walk_meters]:
            yield fault(path, f"{owner} has no walk from gate {missing[0]!r} of its terminal.")


def _transfer_time_faults(problem: GateProblem) -> Iterator[Fault]:
    seen = set()
    for row, each in enumerate(problem.transfer_times):
        key = (each.from_terminal, each.to_terminal, each.category)
        if key in seen:
            yield fault(("transfer_times", row), f"The time {_route(*key)} is listed twice.")
        seen.add(key)


def _route(origin: str, destination: str, category: str | None) -> str:
    route = f"from terminal {origin!r} to terminal {destination!r}"
    return route if category is None else f"{route} in category {category!r}"


def _transfer_faults(problem: GateProblem) -> Iterator[Fault]:
    if not problem.transfers:
        return
    fit = Fit(problem)
    arriving, departing, towable = dict[str, int](), dict[str, int](), set()
    for flight in problem.flights:
        fitting = [(each, fit.gates_for(each)) for each in fit.segments.of(flight)]
        arriving[flight.id] = reduce(or_, (gates for each, gates in fitting if each.arrives))
        departing[flight.id] = reduce(or_, (gates for each, gates in fitting if each.departs))
        if len(fitting) > 1:
            towable.add(flight.id)
    terminals = {
        gates: [terminal for terminal, own in fit.by_terminal.items() if own & gates]
        for gates in {0, *arriving.values(), *departing.values()}
    }
    timed = {(t.from_terminal, t.to_terminal, t.category) for t in problem.transfer_times}
    reported = set()
    for row, transfer in enumerate(problem.transfers):
        ends = (transfer.from_flight, transfer.to_flight)
        owner = f"Transfer {ends[0]!r} to {ends[1]!r}"
        for field, end in zip(("from_flight", "to_flight"), ends, strict=True):
            yield from unknown_ids(("transfers", row, field), owner, "flight", end, arriving)
        usable = arriving.get(ends[0], 0), departing.get(ends[1], 0)
        for a, b in product(terminals[usable[0]], terminals[usable[1]]):
            if ends[0] == ends[1] and a != b and ends[0] not in towable:
                continue
            if a is None or b is None:
                gates = usable[a is not None] & fit.by_terminal[None]
                gate = problem.gates[gates.bit_length() - 1].id
                cause = f"could use gate {gate!r}, which has no terminal."
            elif (a, b, transfer.category) in timed or (a, b, None) in timed:
                continue
            else:
                cause = f"needs a row of transfer_times {_route(a, b, transfer.category)}."
            if cause not in reported:
                reported.add(cause)
                yield fault(("transfers", row), f"{owner} {cause}")


def request_faults(request: Request[GateProblem, GatePlan]) -> Iterator[Fault]:
    if request.options.method == "nsga2" and request.objective.mode != "pareto":
        message = "Method 'nsga2' searches for a front, so objective.mode must be 'pareto'."
        yield fault(("options", "method"), message)
    flights, population = len(request.problem.flights), request.options.evolution.population or 0
    if request.options.method == "nsga2" and population * flights > _MOST_GENES:
        message = f"With {flights:,} flights the population is at most {_MOST_GENES // flights:,}."
        yield fault(("options", "evolution", "population"), message)
