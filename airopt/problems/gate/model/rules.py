"""One function for each rule."""

from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel

from airopt.problems.gate.model.variables import Stay, Variables, at_once, grouped


def each_flight_once(model: CpModel, x: Variables) -> None:
    for id_, unassigned in x.unassigned.items():
        model.add_exactly_one(unassigned, *(stay.chosen for stay in x.of_flight[id_]))


def delay_limits(model: CpModel, x: Variables) -> None:
    """There are variables only for whole steps up to the longest wait."""
    _forbid(model, (stay for stay in x.stays if stay.delay < stay.flight.min_delay_minutes))


def gate_fit(model: CpModel, x: Variables) -> None:
    for stay in x.stays:
        flight, gate = stay.flight, stay.gate
        if (
            any(v not in gate.accepts.get(name, [v]) for name, v in flight.attributes.items())
            or (flight.allowed_gates is not None and gate.id not in flight.allowed_gates)
            or gate.id in flight.forbidden_gates
            or flight.fixed_gate not in (None, gate.id)
        ):
            model.add(stay.chosen == 0)


def required_flights(model: CpModel, x: Variables) -> None:
    for flight in x.flights:
        if flight.fixed_gate or not x.problem.rules.allow_unassigned:
            model.add(x.unassigned[flight.id] == 0)


def stays_apart(model: CpModel, x: Variables) -> None:
    for gate in x.problem.gates:
        _one_at_a_time(model, x.at_gate[gate.id], x.problem.rules.buffer_minutes)


def blocked_gates(model: CpModel, x: Variables) -> None:
    for one, other in x.pairs("blocks"):
        _one_at_a_time(model, x.at_gate[one] + x.at_gate[other], x.problem.rules.buffer_minutes)


def closed_gates(model: CpModel, x: Variables) -> None:
    for gate in x.problem.gates:
        for closure in gate.closures:
            start, end = x.minute(closure.start), x.minute(closure.end)
            _forbid(model, (s for s in x.at_gate[gate.id] if s.start < end and start < s.end))


def adjacent_gates(model: CpModel, x: Variables) -> None:
    for one, other in x.pairs("adjacent"):
        stays = x.at_gate[one] + x.at_gate[other]
        _one_at_a_time(model, [stay for stay in stays if stay.flight.wide_body])
        for name in {name for stay in stays for name in stay.flight.equipment}:
            _one_at_a_time(model, [stay for stay in stays if name in stay.flight.equipment])


def counter_cover(model: CpModel, x: Variables) -> None:
    most = x.problem.rules.max_counters_per_flight
    for stay in x.stays if x.problem.counters else ():
        capacity = sum(counter.capacity * held for counter, held in stay.holds)
        model.add(capacity >= stay.flight.passengers * stay.chosen)
        model.add(sum(held for _, held in stay.holds) <= most * stay.chosen)


def counter_overlap(model: CpModel, x: Variables) -> None:
    uses = ((counter.id, (s.start, s.end, held)) for s in x.stays for counter, held in s.holds)
    for own in grouped(uses, lambda use: use[0]).values():
        for together in at_once(span for _, span in own):
            model.add_at_most_one(together)


def terminal_group(model: CpModel, x: Variables) -> None:
    members = (stay for stay in x.stays if stay.flight.terminal_group)
    for stays in grouped(members, lambda stay: stay.flight.terminal_group).values():
        home = {gate.terminal: model.new_bool_var("") for gate in x.problem.gates}
        model.add_exactly_one(home.values())
        for stay in stays:
            model.add_implication(stay.chosen, home[stay.gate.terminal])


def terminal_balance(model: CpModel, x: Variables) -> None:
    if (balance := x.problem.rules.terminal_balance) is None:
        return
    terminals = {gate.terminal for gate in x.problem.gates} - {None}
    periods = grouped(x.stays, lambda stay: (stay.start - x.midnight) // balance.period_minutes)
    for stays in periods.values():
        fewest = model.new_int_var(0, len(stays), "")
        for terminal in terminals:
            starts = sum(stay.chosen for stay in stays if stay.gate.terminal == terminal)
            model.add_linear_constraint(starts - fewest, 0, balance.max_difference)


def _forbid(model: CpModel, stays: Iterable[Stay]) -> None:
    model.add_bool_and([~stay.chosen for stay in stays])


def _one_at_a_time(model: CpModel, stays: Iterable[Stay], gap: int = 0) -> None:
    for together in at_once((stay.start, stay.end + gap, stay.chosen) for stay in stays):
        model.add_at_most_one(together)
