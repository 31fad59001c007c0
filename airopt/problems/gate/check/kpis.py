"""The checker's count of every objective and KPI."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from airopt.problems.gate.check.stays import Stay, Stays, successive
from airopt.problems.gate.plan import GateCounterUse, GateKpis, GatePlan, GateUse
from airopt.problems.gate.validation.segments import counts_each_way


def objectives_of(stays: Stays, reference: GatePlan | None) -> dict[str, float]:
    delays, by_bus = _delays(stays), _by_bus(stays)
    values = {
        "unassigned": len(stays.left_out),
        "gates_used": len(stays.at_gate),
        "remote_passengers": sum(by_bus),
        "delay": sum(delays),
        "delayed_flights": len(delays),
        "walking": math.fsum(_walking(stays, stay) for stay in stays.all if stay.counters),
        "adjacent_use": len(stays.side_by_side),
        "congestion": _congestion(stays),
        "preference": math.fsum(
            stay.flight.priority * score * stay.segment.share
            for stay in stays.all
            if (score := stays.aircraft.score(stay.flight, stay.gate.id))
        ),
        "transfer_time": _transfer_time(stays),
        "tight_turns": _tight_turns(stays),
        "remote_flights": len(by_bus),
        "tows": len(stays.all) - len(stays.of_flight),
        "lane_conflicts": _lane_conflicts(stays),
        "added_gates": sum(stays.gates[id_].optional for id_ in stays.at_gate),
    }
    if reference is not None:
        values["changes"] = _changes(stays, reference)
    return values


def _delays(stays: Stays) -> list[int]:
    return [own[0].delay for own in stays.of_flight.values() if own[0].delay > 0]


def _by_bus(stays: Stays) -> list[int]:
    """For each flight that arrives or departs at no contact gate, the passengers concerned."""
    counts = [stays.whole[flight.id].passengers for flight in stays.left_out]
    for own in stays.of_flight.values():
        if own[0].gate.remote or own[-1].gate.remote:
            each = [stay.segment.passengers for stay in own if stay.gate.remote]
            counts.append(sum(each) if counts_each_way(own[0].flight) else max(each))
    return counts


def _turns(stays: Stays) -> Iterator[tuple[Stay, Stay]]:
    return (pair for own in stays.at_gate.values() for pair in successive(own))


def _tight_turns(stays: Stays) -> int:
    """Only aircraft on stand can overlap. That adds the minutes for which they do."""
    comfortable = stays.problem.rules.comfortable_gap_minutes
    return sum(max(0, comfortable + min(a.end, b.end) - b.start) for a, b in _turns(stays))


def _walking(stays: Stays, stay: Stay) -> float:
    total = 0.0
    for kind, window in stays.windows.items():
        own = (counter for counter in stay.counters if counter.kind == kind)
        waiting = window.passengers(stay.segment)
        for meters, capacity in sorted(
            (c.walk_meters.get(stay.gate.id, 0), c.capacity) for c in own
        ):
            if stays.problem.rules.charge_every_counter:
                total += waiting * meters
            else:
                total += min(waiting, capacity) * meters
                waiting -= min(waiting, capacity)
    return total


def _lane_conflicts(stays: Stays) -> int:
    count = 0
    for lane in (each for each in stays.problem.lanes if each.soft):
        movements, first, recent = stays.movements(lane), 0, Counter[str]()
        for row, (minute, stay) in enumerate(movements):
            while movements[first][0] <= minute - lane.separation_minutes:
                recent[movements[first][1].flight.id] -= 1
                first += 1
            count += row - first - recent[stay.flight.id]
            recent[stay.flight.id] += 1
    return count


def _congestion(stays: Stays) -> int:
    length = stays.problem.rules.congestion_period_minutes
    contact_gates = sum(not gate.remote for gate in stays.problem.gates)
    loads: dict[int, Counter[str]] = defaultdict(Counter)
    for stay in stays.all:
        if not stay.gate.remote:
            period = (stay.segment.start - stays.midnight) // length
            loads[period][stay.gate.id] += stay.segment.passengers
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
            route = a[0].gate.terminal, b[-1].gate.terminal
            each = minutes.get((*route, transfer.category), minutes.get((*route, None), stranded))
        total += transfer.passengers * each
    return total


def _changes(stays: Stays, reference: GatePlan) -> int:
    """A flight that the reference plan does not mention is new, and so is no change."""
    now = {id_: [stay.gate.id for stay in own] for id_, own in stays.of_flight.items()}
    before = reference.gates_by_flight(stays.clock)
    return sum(now.get(id_, []) != gates for id_, gates in before.items() if id_ in stays.whole)


def kpis_of(stays: Stays) -> GateKpis:
    flights, delays = stays.problem.flights, _delays(stays)
    by_bus, passengers = _by_bus(stays), sum(each.passengers for each in stays.whole.values())
    peak, peak_minute = _peak_demand(stays)
    return GateKpis(
        flights=len(flights),
        assigned=len(stays.of_flight),
        unassigned=len(stays.left_out),
        gates_used=len(stays.at_gate),
        contact_rate=_share(len(flights) - len(by_bus), len(flights)),
        passenger_contact_rate=_share(passengers - sum(by_bus), passengers),
        delayed_flights=len(delays),
        delay_minutes=sum(delays),
        longest_delay_minutes=max(delays, default=0),
        shortest_gap_minutes=min((b.start - a.end for a, b in _turns(stays)), default=None),
        peak_demand=peak,
        peak_demand_time=stays.clock.time(peak_minute).isoformat() if peak else None,
        gate_use=list(_gate_use(stays)),
        counter_use=list(_counter_use(stays)),
        tows=len(stays.all) - len(stays.of_flight) if stays.problem.rules.towing else None,
    )


def _share(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None


def _peak_demand(stays: Stays) -> tuple[int, int]:
    change = Counter(each.start for each in stays.whole.values())
    change.subtract(each.end for each in stays.whole.values())
    minutes = sorted(change)
    levels = zip(accumulate(change[minute] for minute in minutes), minutes, strict=True)
    return max(levels, key=lambda level: level[0], default=(0, 0))


def _gate_use(stays: Stays) -> Iterator[GateUse]:
    last = max([s.end for s in stays.whole.values()] + [s.end for s in stays.all], default=0)
    horizon = last - min((each.start for each in stays.whole.values()), default=0)
    for gate in stays.problem.gates:
        own = stays.at_gate.get(gate.id, [])
        minutes = sum(stay.end - stay.start for stay in own)
        yield GateUse(
            gate=gate.id,
            flights=len(own),
            passengers=sum(stay.segment.passengers for stay in own),
            occupied_minutes=minutes,
            utilisation=_share(minutes, horizon) or 0.0,
        )


def _counter_use(stays: Stays) -> Iterator[GateCounterUse]:
    lengths: dict[str, list[int]] = {counter.id: [] for counter in stays.problem.counters}
    for stay in stays.all:
        for counter in stay.counters:
            start, end = stays.windows[counter.kind].span(stay.start, stay.end)
            lengths[counter.id].append(end - start)
    for id_, own in lengths.items():
        yield GateCounterUse(counter=id_, flights=len(own), occupied_minutes=sum(own))
