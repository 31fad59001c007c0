"""What can be wrong with a gate problem beyond its field types."""

from collections.abc import Iterator
from itertools import product

from airopt.documents.base import Note
from airopt.documents.doubts import case_warnings
from airopt.documents.faults import Fault, duplicate_ids, fault, suggestion, unknown_ids
from airopt.documents.phrases import listed
from airopt.documents.request import Request
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.schema import GateFlight, GateProblem
from airopt.problems.gate.validation.fit import Fit

_MOST_ITEMS = 50
_MOST_DAYS = 400
_MOST_GENES = 2_000_000


def faults(problem: GateProblem) -> Iterator[Fault]:
    yield from duplicate_ids("gates", "gate", (each.id for each in problem.gates))
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from duplicate_ids("counters", "counter", (each.id for each in problem.counters))
    yield from _gate_faults(problem)
    gates = {gate.id for gate in problem.gates}
    for row, flight in enumerate(problem.flights):
        yield from _flight_gate_faults(row, flight, gates)
        yield from _flight_time_faults(row, flight, problem)
    yield from _counter_faults(problem)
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
    elif not problem.delays_of(flight):
        yield fault(
            ("flights", row, "min_delay_minutes"),
            f"{owner}: no delay from {least} to {most} minutes is a multiple of "
            f"delay_step_minutes ({problem.rules.delay_step_minutes}).",
        )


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
    usable = {flight.id: fit.gates_for(flight) for flight in problem.flights}
    terminals = {
        gates: [terminal for terminal, own in fit.by_terminal.items() if own & gates]
        for gates in set(usable.values())
    }
    timed = {(t.from_terminal, t.to_terminal, t.category) for t in problem.transfer_times}
    reported = set()
    for row, transfer in enumerate(problem.transfers):
        ends = (transfer.from_flight, transfer.to_flight)
        owner = f"Transfer {ends[0]!r} to {ends[1]!r}"
        for field, flight in zip(("from_flight", "to_flight"), ends, strict=True):
            yield from unknown_ids(("transfers", row, field), owner, "flight", flight, usable)
        for a, b in product(*(terminals[usable[end]] if end in usable else () for end in ends)):
            if ends[0] == ends[1] and a != b:
                continue
            if a is None or b is None:
                gates = usable[ends[a is not None]] & fit.by_terminal[None]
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


def warnings(problem: GateProblem) -> list[Note]:
    fit = Fit(problem)
    restricted = {name for gate in problem.gates for name in gate.accepts}
    carried = {name for flight in problem.flights for name in flight.attributes}
    step = problem.rules.delay_step_minutes
    findings = (
        (
            "fits_no_gate",
            "These flights fit no gate",
            [flight.id for flight in problem.flights if not fit.gates_for(flight)],
        ),
        (
            "unused_attribute",
            "Gates list these attributes, but no flight has them",
            sorted(restricted - carried) if problem.flights else [],
        ),
        (
            "delay_below_step",
            f"These flights cannot wait, since their limit is under the {step}-minute step",
            [flight.id for flight in problem.flights if 0 < flight.max_delay_minutes < step],
        ),
        (
            "gate_without_counters",
            "These gates have no counters, so they take only flights without passengers",
            _gates_without_counters(problem),
        ),
    )
    return [
        Note(code=code, message=f"{words}: {listed(ids, 8)}.", items=ids[:_MOST_ITEMS])
        for code, words, ids in findings
        if ids
    ] + _similar_codes(problem)


def _similar_codes(problem: GateProblem) -> list[Note]:
    taken = [(n, v) for gate in problem.gates for n, values in gate.accepts.items() for v in values]
    carried = [each for flight in problem.flights for each in flight.attributes.items()]
    return [
        *case_warnings("terminals", (each.terminal for each in problem.gates)),
        *case_warnings("attributes", map(" ".join, (*taken, *carried))),
    ]


def _gates_without_counters(problem: GateProblem) -> list[str]:
    served = {counter.terminal for counter in problem.counters}
    return [gate.id for gate in problem.gates if served and gate.terminal not in served]


def model_size(problem: GateProblem) -> int:
    """Each flight's gates and counters times its delays, and the tables that terminals index."""
    fit, flights = Fit(problem), problem.flights
    size = sum(
        (fit.gates_for(flight).bit_count() + len(problem.counters)) * len(problem.delays_of(flight))
        for flight in flights
    )
    terminals = len(fit.by_terminal)
    size += len({each.category for each in problem.transfers}) * terminals**2
    size += len({flight.terminal_group for flight in flights}) * terminals
    if balance := problem.rules.terminal_balance:
        size += terminals * sum(1 + f.max_delay_minutes // balance.period_minutes for f in flights)
    return size
