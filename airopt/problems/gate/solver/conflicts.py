"""Why no plan exists, in the planner's words."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from airopt.documents.base import Note
from airopt.documents.phrases import listed
from airopt.documents.rules import valid_under
from airopt.problems.gate.check.stays import note
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.known import KNOWN
from airopt.problems.gate.solver.mip.branching import SETTINGS, sat_model
from airopt.problems.gate.solver.mip.build import build
from airopt.problems.gate.solver.mip.cliques import Intervals
from airopt.problems.gate.solver.ragged import ints
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.cpsat import smallest_conflict
from airopt.solving.budget import Budget

_MOST_MISFITS = 10


@valid_under(*KNOWN)
def shortage(instance: Instance, budget: Budget) -> list[Note]:
    """A proof by Hall's theorem, if any: flights that must have gates outnumber those that fit."""
    flights = instance.problem.flights
    if misfits := np.flatnonzero(instance.required & (instance.choices.sizes == 0)).tolist():
        return [
            note(
                "fits_no_gate",
                f"Flight {flight.id!r} must have a gate, but {instance.fit.misfit(flight)}.",
                flight.id,
            )
            for flight in (flights[row] for row in misfits[:_MOST_MISFITS])
        ]
    # Whatever its delay, a flight holds a gate from its latest start until this minute.
    certain_until = instance.earliest + instance.length + instance.rules.buffer_minutes
    certain = np.flatnonzero(instance.required & (instance.latest < certain_until))
    intervals = Intervals(certain, instance.latest[certain], certain_until[certain])
    for minute in intervals.peaks().tolist():
        if budget.expired:
            break
        present = certain[(intervals.starts <= minute) & (minute < intervals.ends)]
        if len(crowd := _crowd(instance, present)):
            return [_short_of_stands(instance, crowd, minute)]
    return []


def _open_choices(instance: Instance, flights: Ints) -> tuple[Ints, Ints]:
    """Positions in `flights`, with the gates that fit, less those closed whatever the delay."""
    row, gate = instance.choices.gather(flights)
    closures, usable = instance.closures, np.ones(len(row), dtype=bool)
    for choice in np.flatnonzero(closures.sizes[gate]).tolist():
        flight, turns = flights[row[choice]], closures.at(gate[choice])
        first_end = instance.earliest[flight] + instance.length[flight]
        usable[choice] = not (
            (turns[::2] < first_end) & (turns[1::2] > instance.latest[flight])
        ).any()
    return row[usable], gate[usable]


def _crowd(instance: Instance, present: Ints) -> Ints:
    """Some of these flights that together can use one gate fewer than they number; or none."""
    row, gate = _open_choices(instance, present)
    graph = sparse.csr_array((np.ones(len(row)), (row, gate)), (len(present), instance.gates))
    holder = maximum_bipartite_matching(graph, perm_type="row")
    crowd: Flags = np.zeros(len(present), dtype=bool)
    reached = np.setdiff1d(np.arange(len(present)), holder)[:1]
    while not crowd[reached].all():
        crowd[reached] = True
        reached = holder[gate[crowd[row]]]
    return present[crowd]


def _short_of_stands(instance: Instance, crowd: Ints, minute: int) -> Note:
    problem, buffer = instance.problem, instance.rules.buffer_minutes
    flights = [problem.flights[row].id for row in crowd.tolist()]
    open_gates = np.unique(_open_choices(instance, crowd)[1])
    closed = np.setdiff1d(instance.choices.gather(crowd)[1], open_gates)
    gates = _ids(instance, open_gates)
    when = problem.clock.label(instance.midnight + minute)
    message = f"{_zone(instance, crowd)} is short of stands at {when}: "
    if gates:
        message += f"{len(flights)} flights ({listed(flights, 8)}) must each have a gate then"
        message += f", counting the {buffer}-minute buffer" * bool(buffer)
        message += f", and they can use only {len(gates)} ({listed(gates, 8)})."
    else:
        message += f"flight {flights[0]!r} must have a gate."
    if len(closed):
        message += f" Closed: {listed(_ids(instance, closed), 8)}."
    return note("short_of_stands", message, *flights, *gates, *_ids(instance, closed))


def _ids(instance: Instance, gates: Ints) -> list[str]:
    return [instance.problem.gates[row].id for row in gates.tolist()]


def _zone(instance: Instance, flights: Ints) -> str:
    """The gates that these flights fit, by their terminals and what the flights have in common."""
    problem = instance.problem
    gates = [problem.gates[row] for row in np.unique(instance.choices.gather(flights)[1]).tolist()]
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
    order = np.argsort(instance.arrival[required], kind="stable").tolist()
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
    return [*_needs(instance, flights), *(each for each in core if isinstance(each, Note))]


def _needs(instance: Instance, flights: Ints) -> Iterator[Note]:
    if not len(flights):
        return
    problem, buffer = instance.problem, instance.rules.buffer_minutes
    ids = [problem.flights[row].id for row in flights.tolist()]
    gates = np.unique(instance.choices.gather(flights)[1])
    span = instance.earliest[flights].min(), (instance.latest + instance.length)[flights].max()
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


def _closed_between(instance: Instance, gates: Ints, first: int, last: int) -> Ints:
    row, turns = instance.closures.gather(gates)
    return np.unique(gates[row[::2][(turns[::2] < last) & (turns[1::2] > first)]])
