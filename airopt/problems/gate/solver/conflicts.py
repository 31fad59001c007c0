"""Why no plan exists, in the planner's words."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from airopt.documents.base import Note
from airopt.documents.phrases import counted, listed
from airopt.documents.rules import valid_under
from airopt.problems.gate.check.stays import note
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.known import KNOWN
from airopt.problems.gate.solver.mip.branching import SETTINGS, sat_model
from airopt.problems.gate.solver.mip.build import build
from airopt.problems.gate.solver.mip.cliques import Intervals
from airopt.solving.arrays import Flags, Ints, ints
from airopt.solving.backends.cpsat import smallest_conflict
from airopt.solving.budget import Budget

_MOST_MISFITS = 10


@valid_under(*KNOWN)
def shortage(instance: Instance, budget: Budget) -> list[Note]:
    """A proof by Hall's theorem, if any: flights that must have gates outnumber those that fit."""
    flights = instance.problem.flights
    if misfits := np.flatnonzero(instance.required & ~instance.fits).tolist():
        return [
            note(
                "fits_no_gate",
                f"Flight {flight.id!r} must have a gate, but {instance.fit.misfit(flight)}.",
                flight.id,
            )
            for flight in (flights[row] for row in misfits[:_MOST_MISFITS])
        ] + _all_fixed(instance, ints(misfits))
    # Whatever its delay, a flight holds a gate from its latest start until this minute.
    rows = np.arange(instance.flights)
    latest, _ = instance.times(rows, instance.most_delay)
    until = instance.times(rows, instance.least_delay)[1] + instance.buffer.min()
    certain = np.flatnonzero(instance.required & ~instance.on_stand & (latest < until))
    intervals = Intervals(certain, latest[certain], until[certain])
    worst = 0, rows[:0], 0
    for minute in intervals.peaks().tolist():
        if budget.expired:
            break
        present = certain[(intervals.starts <= minute) & (minute < intervals.ends)]
        worst = max(worst, (*_crowd(instance, present), minute), key=lambda each: each[0])
    short, crowd, minute = worst
    return (
        [_short_of_stands(instance, crowd, minute), *_all_fixed(instance, crowd)] if short else []
    )


def _all_fixed(instance: Instance, rows: Ints) -> list[Note]:
    flights = [instance.problem.flights[row] for row in rows.tolist()]
    ids = [flight.id for flight in flights if not flight.on_stand]
    if not ids or not all(flight.fixed_gate for flight in flights):
        return []
    message = (
        f"Only fixed gates cause this ({listed(ids, 8)}). Give an aircraft that is already there "
        "on_stand: true, and the rule that it breaks becomes a warning."
    )
    return [note("on_stand", message, *ids)]


def _gates_of(instance: Instance, flights: Ints) -> tuple[Ints, Ints]:
    """Positions in `flights`, with the gates that fit any of their segments."""
    position = np.full(instance.flights, -1)
    position[flights] = np.arange(len(flights))
    segments = np.flatnonzero(position[instance.flight_of] >= 0)
    asker, gate = instance.choices.gather(segments)
    return position[instance.flight_of[segments[asker]]], gate


def _open_choices(instance: Instance, flights: Ints) -> tuple[Ints, Ints]:
    """The same, less the gates that are closed for an untowed flight whatever its delay."""
    row, gate = _gates_of(instance, flights)
    closures, usable = instance.closures, np.ones(len(row), dtype=bool)
    latest, _ = instance.times(flights, instance.most_delay[flights])
    _, first_end = instance.times(flights, instance.least_delay[flights])
    for choice in np.flatnonzero(closures.sizes[gate] * ~instance.towable[flights[row]]).tolist():
        own, turns = row[choice], closures.at(gate[choice])
        usable[choice] = not ((turns[::2] < first_end[own]) & (turns[1::2] > latest[own])).any()
    return row[usable], gate[usable]


def _crowd(instance: Instance, present: Ints) -> tuple[int, Ints]:
    """By how many some of these flights outnumber the gates that they can use, and which."""
    row, gate = _open_choices(instance, present)
    graph = sparse.csr_array((np.ones(len(row)), (row, gate)), (len(present), instance.gates))
    holder = maximum_bipartite_matching(graph, perm_type="row")
    crowd: Flags = np.zeros(len(present), dtype=bool)
    reached = unmatched = np.setdiff1d(np.arange(len(present)), holder)
    while not crowd[reached].all():
        crowd[reached] = True
        reached = holder[gate[crowd[row]]]
    if not len(unmatched):
        return 0, present[crowd]
    # Of zones that share no gate, the one that is shortest.
    edges = row[crowd[row]], len(present) + gate[crowd[row]]
    shape = (len(present) + instance.gates,) * 2
    _, zone = connected_components(sparse.csr_array((np.ones(len(edges[0])), edges), shape), False)
    short = np.bincount(zone[unmatched])
    return int(short.max()), present[crowd & (zone[: len(present)] == short.argmax())]


def _short_of_stands(instance: Instance, crowd: Ints, minute: int) -> Note:
    problem, buffer = instance.problem, int(instance.buffer.min())
    flights = [problem.flights[row].id for row in crowd.tolist()]
    open_gates = np.unique(_open_choices(instance, crowd)[1])
    closed = np.setdiff1d(_gates_of(instance, crowd)[1], open_gates)
    gates = _ids(instance, open_gates)
    when = problem.clock.label(instance.midnight + minute)
    message = f"{_zone(instance, crowd)} is short of stands at {when}: "
    if gates:
        message += f"{len(flights)} flights ({listed(flights, 8)}) must each have a gate then"
        message += f", counting the {buffer}-minute buffer" * bool(buffer)
        message += f", and they can use only {len(gates)} ({listed(gates, 8)})."
    else:
        message += f"flight {flights[0]!r} must have a gate."
    short = len(flights) - len(gates)
    message += f" {counted(short, 'stand')} {'is' if short == 1 else 'are'} short."
    if len(closed):
        message += f" Closed: {listed(_ids(instance, closed), 8)}."
    return note("short_of_stands", message, *flights, *gates, *_ids(instance, closed))


def _ids(instance: Instance, gates: Ints) -> list[str]:
    return [instance.problem.gates[row].id for row in gates.tolist()]


def _zone(instance: Instance, flights: Ints) -> str:
    """The gates that these flights fit, by their terminals and what the flights have in common."""
    problem = instance.problem
    gates = [problem.gates[row] for row in np.unique(_gates_of(instance, flights)[1]).tolist()]
    restricted = {name for gate in problem.gates for name in gate.accepts}
    shared = set.intersection(
        *(set(problem.flights[f].attributes.items()) for f in flights.tolist())
    )
    traits = " and ".join(
        f"{name} {value!r}" for name, value in sorted(shared) if name in restricted
    )
    terminals = sorted({gate.terminal for gate in gates if gate.terminal})
    if not all(gate.terminal for gate in gates):
        terminals = []
    if not traits and not terminals:
        whole = len(gates) == instance.gates
        return "The airport" if whole else f"The zone of {listed([g.id for g in gates], 4)}"
    where = f" in terminal{'s' * (len(terminals) > 1)} {listed(terminals, 4)}" * bool(terminals)
    return f"The zone{f' for {traits}' * bool(traits)}{where}"


@valid_under(*KNOWN)
def conflict(instance: Instance, budget: Budget) -> list[Note]:
    """A few flights that must have gates, and the optional rules, that cannot hold together."""
    model, _ = build(instance, (), budget)
    sat, _ = sat_model(model.finish(), budget)
    if budget.expired:
        return []
    required = np.flatnonzero(instance.required)
    order = np.argsort(instance.start[required], kind="stable").tolist()
    rules: list[tuple[Ints, Note | int]] = [
        *model.rules,
        *((model.required_rows[row : row + 1], int(required[row])) for row in order),
    ]
    switches = [(sat.new_bool_var(""), rule) for _, rule in rules]
    for (rows, _), (switch, _) in zip(rules, switches, strict=True):
        for row in rows.tolist():
            sat.proto.constraints[row].enforcement_literal.append(switch.index)
    core = smallest_conflict(sat, switches, budget, **SETTINGS, num_workers=1)
    flights = ints(each for each in core if isinstance(each, int))
    notes = [each for each in core if isinstance(each, Note)]
    return [*_needs(instance, flights), *notes, *_all_fixed(instance, flights)]


def _needs(instance: Instance, flights: Ints) -> Iterator[Note]:
    if not len(flights):
        return
    problem, buffer = instance.problem, int(instance.buffer.min())
    ids = [problem.flights[row].id for row in flights.tolist()]
    gates = np.unique(_gates_of(instance, flights)[1])
    _, ends = instance.times(flights, instance.most_delay[flights])
    span = instance.earliest[flights].min(), ends.max()
    first, last = (problem.clock.label(instance.midnight + int(minute)) for minute in span)
    message = (
        f"{_zone(instance, flights)} cannot take {listed(ids, 8)} between {first} and {last}: "
        "each must have a gate within its delay limits, and only "
        f"{listed(_ids(instance, gates), 8)} can be used"
        f"{f', with a {buffer}-minute buffer' * bool(buffer)}."
    )
    yield note("short_of_stands", message, *ids, *_ids(instance, gates))
    if closing := _ids(instance, _closed_between(instance, gates, *span)):
        yield note("closure", f"Closed for some of that time: {listed(closing, 8)}.", *closing)
    facts = np.flatnonzero(instance.on_stand)
    facts = facts[
        (instance.start[facts] < span[1] + buffer) & (instance.end[facts] + buffer > span[0])
    ]
    there = facts[np.isin(instance.choices.items[instance.choices.edges[facts]], gates)]
    if ids := [problem.flights[row].id for row in there.tolist()]:
        yield note("on_stand", f"Already on those stands: {listed(ids, 8)}.", *ids)


def _closed_between(instance: Instance, gates: Ints, first: int, last: int) -> Ints:
    row, turns = instance.closures.gather(gates)
    return np.unique(gates[row[::2][(turns[::2] < last) & (turns[1::2] > first)]])
