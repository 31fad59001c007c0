"""The checker's count of every objective and KPI."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GateCounterUse, GateKpis, GatePlan, GateUse


def objectives_of(stays: Stays, reference: GatePlan | None) -> dict[str, float]:
    rules = stays.problem.rules
    by_bus = [*stays.left_out, *(stay.flight for stay in stays.all if stay.gate.remote)]
    values = {
        "unassigned": len(stays.left_out),
        "gates_used": len(stays.at_gate),
        "remote_passengers": sum(flight.passengers for flight in by_bus),
        "delay": sum(_delays(stays)),
        "delayed_flights": len(_delays(stays)),
        "walking": math.fsum(
            _walking(stay, rules.charge_every_counter) for stay in stays.all if stay.counters
        ),
        "adjacent_use": len(stays.side_by_side),
        "congestion": _congestion(stays),
        "preference": math.fsum(
            stay.flight.priority * stay.flight.gate_preferences.get(stay.gate.id, 0)
            for stay in stays.all
        ),
        "transfer_time": _transfer_time(stays),
        "tight_turns": sum(max(0, rules.comfortable_gap_minutes - gap) for gap in _gaps(stays)),
    }
    if reference is not None:
        values["changes"] = _changes(stays, reference)
    return values


def _delays(stays: Stays) -> list[int]:
    return [stay.delay for stay in stays.all if stay.start > stay.arrival]


def _gaps(stays: Stays) -> Iterator[int]:
    return (b.start - a.end for own in stays.at_gate.values() for a, b in pairwise(own))


def _walking(stay: Stay, charge_every_counter: bool) -> float:
    walks = sorted((each.walk_meters.get(stay.gate.id, 0), each.capacity) for each in stay.counters)
    waiting, total = stay.flight.passengers, 0.0
    for meters, capacity in walks:
        served = waiting if charge_every_counter else min(waiting, capacity)
        total += served * meters
        waiting -= 0 if charge_every_counter else served
    return total


def _congestion(stays: Stays) -> int:
    length = stays.problem.rules.congestion_period_minutes
    contact_gates = sum(not gate.remote for gate in stays.problem.gates)
    loads: dict[int, Counter[str]] = defaultdict(Counter)
    for stay in stays.all:
        if not stay.gate.remote:
            loads[(stay.arrival - stays.midnight) // length][stay.gate.id] += stay.flight.passengers
    return sum(
        max(load.values()) - (min(load.values()) if len(load) == contact_gates else 0)
        for load in loads.values()
    )


def _transfer_time(stays: Stays) -> int:
    problem = stays.problem
    minutes: dict[tuple[str | None, ...], int] = {
        (row.from_terminal, row.to_terminal, row.category): row.minutes
        for row in problem.transfer_times
    }
    stranded = problem.rules.unassigned_transfer_minutes
    if stranded is None:
        stranded = max(minutes.values(), default=0)
    total = 0
    for transfer in problem.transfers:
        a, b = stays.of_flight.get(transfer.from_flight), stays.of_flight.get(transfer.to_flight)
        each = stranded
        if a and b:
            route = a.gate.terminal, b.gate.terminal
            each = minutes.get((*route, transfer.category), minutes.get((*route, None), stranded))
        total += transfer.passengers * each
    return total


def _changes(stays: Stays, reference: GatePlan) -> int:
    """A flight that the reference plan does not mention is new, and so is no change."""
    before: dict[str, str | None] = {each.flight: None for each in reference.unassigned}
    before.update((each.flight, each.gate) for each in reference.assignments)
    now = {id_: stay.gate.id for id_, stay in stays.of_flight.items()}
    return sum(now.get(id_) != gate for id_, gate in before.items() if id_ in stays.arrivals)


def kpis_of(stays: Stays) -> GateKpis:
    flights, delays = stays.problem.flights, _delays(stays)
    contact = [stay.flight for stay in stays.all if not stay.gate.remote]
    peak, peak_minute = _peak_demand(stays)
    return GateKpis(
        flights=len(flights),
        assigned=len(stays.all),
        unassigned=len(stays.left_out),
        gates_used=len(stays.at_gate),
        contact_rate=_share(len(contact), len(flights)),
        passenger_contact_rate=_share(
            sum(flight.passengers for flight in contact), sum(f.passengers for f in flights)
        ),
        delayed_flights=len(delays),
        delay_minutes=sum(delays),
        longest_delay_minutes=max(delays, default=0),
        shortest_gap_minutes=min(_gaps(stays), default=None),
        peak_demand=peak,
        peak_demand_time=stays.clock.time(peak_minute).isoformat() if peak else None,
        gate_use=list(_gate_use(stays)),
        counter_use=list(_counter_use(stays)),
    )


def _share(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None


def _peak_demand(stays: Stays) -> tuple[int, int]:
    change = Counter(stays.arrivals.values())
    change.subtract(stays.departures.values())
    minutes = sorted(change)
    levels = zip(accumulate(change[minute] for minute in minutes), minutes, strict=True)
    return max(levels, key=lambda level: level[0], default=(0, 0))


def _gate_use(stays: Stays) -> Iterator[GateUse]:
    last = max([*stays.departures.values(), *(stay.end for stay in stays.all)], default=0)
    horizon = last - min(stays.arrivals.values(), default=0)
    for gate in stays.problem.gates:
        own = stays.at_gate.get(gate.id, [])
        minutes = sum(stay.end - stay.start for stay in own)
        yield GateUse(
            gate=gate.id,
            flights=len(own),
            passengers=sum(stay.flight.passengers for stay in own),
            occupied_minutes=minutes,
            utilisation=_share(minutes, horizon) or 0.0,
        )


def _counter_use(stays: Stays) -> Iterator[GateCounterUse]:
    lengths: dict[str, list[int]] = {counter.id: [] for counter in stays.problem.counters}
    for stay in stays.all:
        for counter in stay.counters:
            lengths[counter.id].append(stay.end - stay.start)
    for id_, own in lengths.items():
        yield GateCounterUse(counter=id_, flights=len(own), occupied_minutes=sum(own))
