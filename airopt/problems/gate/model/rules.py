"""One function for each rule. A *fact* is a flight that is already on stand."""

from collections import Counter
from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel, IntVar

from airopt.problems.gate.model.variables import Stay, Variables, any_of, at_once, grouped
from airopt.problems.gate.validation.layout import closed_spans


def each_flight_once(model: CpModel, x: Variables) -> None:
    for id_, unassigned in x.unassigned.items():
        for operation in "APD":
            stays = (stay for stay in x.of_flight[id_] if operation in stay.segment.operations)
            model.add_exactly_one(unassigned, *(stay.chosen for stay in stays))


def delay_limits(model: CpModel, x: Variables) -> None:
    """There are variables only for whole steps up to the longest wait."""
    _forbid(model, (stay for stay in x.stays if stay.delay < stay.flight.min_delay_minutes))


def gate_fit(model: CpModel, x: Variables) -> None:
    for stay in x.stays:
        flight, gate = stay.flight, stay.gate
        if flight.fixed_gate not in (None, gate.id):
            model.add(stay.chosen == 0)
        elif (
            any(v not in gate.accepts.get(name, [v]) for name, v in stay.segment.attributes())
            or (flight.allowed_gates is not None and gate.id not in flight.allowed_gates)
            or gate.id in flight.forbidden_gates
        ):
            _forbid(model, [stay])


def aircraft_size(model: CpModel, x: Variables) -> None:
    for stay in x.stays:
        size = x.fit.aircraft.size(stay.flight)
        if size.too_wide_for(stay.gate) or size.too_long_for(stay.gate):
            _forbid(model, [stay])


def gate_uses(model: CpModel, x: Variables) -> None:
    for gate in x.problem.gates:
        stays = x.at_gate[gate.id]
        if gate.uses is not None:
            _forbid(model, (stay for stay in stays if not set(stay.segment.uses) <= set(gate.uses)))
        if not gate.automatic:
            _forbid(model, (stay for stay in stays if stay.flight.fixed_gate is None))


def required_flights(model: CpModel, x: Variables) -> None:
    for flight in x.flights:
        if flight.fixed_gate or not x.problem.rules.allow_unassigned:
            model.add(x.unassigned[flight.id] == 0)


def stays_apart(model: CpModel, x: Variables) -> None:
    for gate in x.problem.gates:
        _one_at_a_time(model, x.at_gate[gate.id], x.problem.buffer_at(gate))


def blocked_gates(model: CpModel, x: Variables) -> None:
    for one, other in x.pairs("blocks"):
        gap = max(x.problem.buffer_at(x.gates[id_]) for id_ in (one, other))
        _never_meet(model, x.at_gate[one], x.at_gate[other], gap)


def closed_gates(model: CpModel, x: Variables) -> None:
    for gate, spans in closed_spans(x.problem).items():
        for start, end in spans:
            _forbid(model, (s for s in x.at_gate[gate] if s.start < end and start < s.end))


def adjacent_gates(model: CpModel, x: Variables) -> None:
    for one, other in x.pairs("adjacent"):
        stays = x.at_gate[one] + x.at_gate[other]
        _one_at_a_time(model, [stay for stay in stays if stay.flight.wide_body])
        for name in {name for stay in stays for name in stay.flight.equipment}:
            _one_at_a_time(model, [stay for stay in stays if name in stay.flight.equipment])


def restrictions(model: CpModel, x: Variables) -> None:
    aircraft = x.fit.aircraft
    for each in x.problem.restrictions:
        large = [stay for stay in x.at_gate[each.gate] if aircraft.triggers(each, stay.flight)]
        for other in each.other_gates:
            beside = [stay for stay in x.at_gate[other] if aircraft.is_kept_out(each, stay.flight)]
            _one_at_a_time(model, large + beside)


def lanes(model: CpModel, x: Variables) -> None:
    for lane in (each for each in x.problem.lanes if not each.soft):
        spans = ((m, m + lane.separation_minutes, stay) for m, stay in x.movements(lane))
        for together in at_once(spans):
            # All facts count as one flight.
            movers = grouped(together, lambda stay: stay.flight.on_stand or stay.flight.id)
            model.add_at_most_one(any_of(model, stays) for stays in movers.values())


def towing(model: CpModel, x: Variables) -> None:
    """A flight's segments share one delay, and the next one is at another gate."""
    for stays in (own for own in x.of_flight.values() if not all(s.segment.arrives for s in own)):
        if stays[0].flight.tow == "required":
            _forbid(model, (stay for stay in stays if stay.segment.operations == "APD"))
        model.add_at_most_one(
            any_of(model, own) for own in grouped(stays, lambda s: s.delay).values()
        )
        for own in grouped(stays, lambda stay: stay.gate.id).values():
            for before, after in ("AP", "PD"):
                ending = [stay.chosen for stay in own if stay.segment.operations[-1] == before]
                starting = [stay.chosen for stay in own if stay.segment.operations[0] == after]
                model.add_at_most_one(ending + starting)


def tugs(model: CpModel, x: Variables) -> None:
    if (rule := x.problem.rules.towing) and rule.tugs is not None and rule.tow_minutes:
        tows = (stay for stay in x.stays if not stay.segment.arrives)
        for together in at_once((s.start, s.start + rule.tow_minutes, s.chosen) for s in tows):
            model.add(sum(together) <= rule.tugs)


def on_stand(model: CpModel, x: Variables) -> None:
    """A fact does not wait. Each other rule makes its own exception for facts."""
    model.add_bool_and([~stay.chosen for stay in x.stays if stay.flight.on_stand and stay.delay])


def counter_cover(model: CpModel, x: Variables) -> None:
    most = x.problem.rules.max_counters_per_flight
    for stay in x.stays if x.problem.counters else ():
        for kind, passengers in x.fit.needs(stay.segment).items():
            holds = [(counter, held) for counter, held in stay.holds if counter.kind == kind]
            model.add(sum(c.capacity * held for c, held in holds) >= passengers * stay.chosen)
            model.add(sum(held for _, held in holds) <= most * stay.chosen)


def counter_overlap(model: CpModel, x: Variables) -> None:
    uses = grouped(((c, s, held) for s in x.stays for c, held in s.holds), lambda use: use[0].id)
    for counter in x.problem.counters:
        span = x.fit.windows[counter.kind].span
        for together in at_once((*span(s.start, s.end), (s, h)) for _, s, h in uses[counter.id]):
            limit = model.add(sum(held for _, held in together) <= counter.max_flights)
            if any(stay.flight.on_stand for stay, _ in together):
                limit.only_enforce_if(others := model.new_bool_var(""))
                for held in (held for stay, held in together if not stay.flight.on_stand):
                    model.add_implication(held, others)


def terminal_group(model: CpModel, x: Variables) -> None:
    members = (stay for stay in x.stays if stay.flight.terminal_group)
    for stays in grouped(members, lambda stay: stay.flight.terminal_group).values():
        home = {gate.terminal: model.new_bool_var("") for gate in x.problem.gates}
        model.add_exactly_one(home.values())
        if facts := _facts(stays):
            model.add_bool_or(home[stay.gate.terminal] for stay in facts)
        for stay in (each for each in stays if not each.flight.on_stand):
            model.add_implication(stay.chosen, home[stay.gate.terminal])


def terminal_balance(model: CpModel, x: Variables) -> None:
    terminals = {gate.terminal for gate in x.problem.gates} - {None}
    if (balance := x.problem.rules.terminal_balance) is None or not terminals:
        return
    periods = grouped(x.stays, lambda stay: (stay.start - x.midnight) // balance.period_minutes)
    for stays in periods.values():
        facts = Counter(stay.gate.terminal for stay in _facts(stays))
        given = max(facts[t] for t in terminals) - min(facts[t] for t in terminals)
        fewest = model.new_int_var(0, len(stays), "")
        for terminal in terminals:
            starts = sum(stay.chosen for stay in stays if stay.gate.terminal == terminal)
            model.add_linear_constraint(starts - fewest, 0, max(balance.max_difference, given))


def _facts(stays: Iterable[Stay]) -> list[Stay]:
    return [
        stay
        for stay in stays
        if stay.flight.on_stand and stay.gate.id == stay.flight.fixed_gate
        if stay.segment.operations == "APD" and not stay.delay
    ]


def _forbid(model: CpModel, stays: Iterable[Stay]) -> None:
    model.add_bool_and([~stay.chosen for stay in stays if not stay.flight.on_stand])


def _one_at_a_time(model: CpModel, stays: Iterable[Stay], gap: int = 0) -> None:
    for together in at_once((stay.start, stay.end + gap, stay) for stay in stays):
        chosen = [stay.chosen for stay in together if not stay.flight.on_stand]
        if facts := [stay for stay in together if stay.flight.on_stand]:
            chosen.append(any_of(model, facts))
        model.add_at_most_one(chosen)


def _never_meet(model: CpModel, left: list[Stay], right: list[Stay], gap: int) -> None:
    """Stays of one side may be closer than the gap to each other."""
    spans = (
        (s.start, s.end + gap, (side, s)) for side, own in enumerate((left, right)) for s in own
    )
    for together in at_once(spans):
        for facts_of in (0, 1):
            sides: list[IntVar] = []
            for side in (0, 1):
                own = (stay for each, stay in together if each == side)
                sides.append(
                    any_of(model, (s for s in own if side == facts_of or not s.flight.on_stand))
                )
            model.add_at_most_one(sides)
