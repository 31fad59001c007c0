"""The reference model: a circuit of legs for each aircraft, and a function for each rule."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations

from ortools.sat.python import cp_model

from airopt.problems.recovery.plan import (
    RecoveryAssignment,
    RecoveryCancellation,
    RecoveryFerry,
    RecoveryPlan,
)
from airopt.problems.recovery.rules.day import Aircraft, Day, Duty, Flight, planned_aircraft
from airopt.problems.recovery.schema import RecoveryProblem
from airopt.solving.backends import cpsat
from airopt.solving.reference import Decisions, Formulation

Variable = cp_model.IntVar


@dataclass(eq=False)
class Slot:
    """A flight, a fact, or room for one ferry. `start` counts minutes from now."""

    origin: str
    destination: str
    minutes: int
    flight: Flight | None
    start: Variable
    flown: Variable
    on: dict[str, Variable] = field(default_factory=dict)  # by aircraft

    @property
    def end(self) -> cp_model.LinearExpr:
        return self.start + self.minutes


class Model:
    def __init__(self, model: cp_model.CpModel, day: Day) -> None:
        self.model, self.day = model, day
        self.terms: dict[str, list[tuple[float, Variable]]] = defaultdict(list)
        self.flights: dict[str, Slot] = {}  # open flights and facts
        self.slots: list[Slot] = []  # open flights and ferries
        # For each aircraft: its arcs from one leg to the next. None is its start, or its end.
        self.arcs: dict[str, dict[tuple[Slot | None, Slot | None], Variable]] = {}

    def flag(self) -> Variable:
        return self.model.new_bool_var("")

    def count(self, variable: Variable, **rates: float) -> None:
        for objective, rate in rates.items():
            self.terms[objective].append((rate, variable))

    def slots_of(self, aircraft: Aircraft) -> list[Slot]:
        return [slot for slot in self.slots if aircraft.id in slot.on]


def build(
    model: cp_model.CpModel, problem: RecoveryProblem, reference_plan: RecoveryPlan | None
) -> Formulation[RecoveryPlan]:
    m = Model(model, Day(problem, planned_aircraft(problem, reference_plan)))
    for rule in (
        facts,
        allowed_delays,
        positioning,
        allowed_aircraft,
        every_flight_once,
        continuity,
        turn,
        bookings,
        airport_limits,
        duties,
        _end_positions,
        _connections,
        _leg_prices,
    ):
        rule(m)
    objectives = defaultdict[str, cpsat.Expression](lambda: cpsat.priced([]))
    objectives.update({name: cpsat.priced(terms) for name, terms in m.terms.items()})
    return Formulation(objectives, lambda v: _read_plan(m, v), lambda plan: _decisions(m, plan))


def facts(m: Model) -> None:
    for id_, leg in m.day.facts.items():
        start, flown = m.model.new_constant(leg.start - m.day.now), m.model.new_constant(1)
        m.flights[id_] = Slot(
            leg.origin, leg.destination, leg.end - leg.start, leg.flight, start, flown
        )


def allowed_delays(m: Model) -> None:
    """A cancelled flight keeps its published time, so that its delay is 0."""
    for flight in sorted(m.day.open, key=lambda each: each.departure):
        published = flight.departure - m.day.now
        starts = [each - m.day.now for each in flight.starts]
        domain = cp_model.Domain.from_values([published, *starts])
        start, flown = m.model.new_int_var_from_domain(domain, ""), m.flag()
        m.model.add(start == published).only_enforce_if(~flown)
        m.model.add(start >= starts[0] if starts else False).only_enforce_if(flown)
        slot = Slot(flight.origin, flight.destination, flight.minutes, flight, start, flown)
        m.flights[flight.id] = slot
        m.slots.append(slot)
        delay, late = m.model.new_int_var(0, flight.max_delay, ""), m.flag()
        m.model.add(delay == start - published)
        m.model.add(delay == 0).only_enforce_if(~late)
        m.count(delay, cost=flight.delay_cost, delay=1, passenger_delay=flight.passengers)
        m.count(late, delayed_flights=1)


def positioning(m: Model) -> None:
    """On its way to a flight, a booking or its end, an aircraft needs no positioning leg twice."""
    day = m.day
    booked = [b for each in day.aircraft.values() for b in each.bookings if b.airport]
    for (origin, destination), minutes in day.ferries.items():
        slots = []
        for _ in range(len(day.open) + len(booked) + len(day.aircraft)):
            start = m.model.new_int_var(0, day.last_ferry - day.now, "")
            slots.append(Slot(origin, destination, minutes, None, start, m.flag()))
            m.model.add(start == 0).only_enforce_if(~slots[-1].flown)
            m.count(slots[-1].flown, cost=day.prices.ferry)
        for first, second in pairwise(slots):
            m.model.add_implication(second.flown, first.flown)
            m.model.add(first.start <= second.start).only_enforce_if(second.flown)
        m.slots += slots


def allowed_aircraft(m: Model) -> None:
    for slot in m.slots:
        for aircraft in m.day.aircraft.values():
            if slot.flight is None or aircraft.may_fly(slot.flight):
                slot.on[aircraft.id] = m.flag()
        m.model.add(sum(slot.on.values()) == slot.flown)


def every_flight_once(m: Model) -> None:
    for flight in m.day.open:
        cancelled = m.flag()
        m.model.add_exactly_one(cancelled, m.flights[flight.id].flown)
        m.count(cancelled, cost=flight.cancel_cost, cancellations=1)


def continuity(m: Model) -> None:
    for aircraft in m.day.aircraft.values():
        slots = m.slots_of(aircraft)
        pairs: list[tuple[Slot | None, Slot | None]] = [(None, None)]
        pairs += ((None, slot) for slot in slots if slot.origin == aircraft.place)
        pairs += ((slot, None) for slot in slots)
        pairs += ((a, b) for a, b in permutations(slots, 2) if a.destination == b.origin)
        arcs = m.arcs[aircraft.id] = {pair: m.flag() for pair in pairs}
        node = {slot: number for number, slot in enumerate([None, *slots])}
        skipped = [(node[slot], node[slot], ~slot.on[aircraft.id]) for slot in slots]
        m.model.add_circuit([*((node[a], node[b], arc) for (a, b), arc in arcs.items()), *skipped])
        for slot in slots:
            m.model.add_implication(slot.on[aircraft.id], ~arcs[None, None])


def turn(m: Model) -> None:
    for aircraft in m.day.aircraft.values():
        for (first, second), arc in m.arcs[aircraft.id].items():
            if second and (first or aircraft.facts):
                landed = first.end if first else aircraft.landed - m.day.now
                ready = landed + aircraft.turn_before(second.flight)
                m.model.add(second.start >= ready).only_enforce_if(arc)


def bookings(m: Model) -> None:
    now = m.day.now
    for aircraft in m.day.aircraft.values():
        slots = m.slots_of(aircraft)
        for slot in slots if aircraft.available_from > now else ():
            on = slot.on[aircraft.id]
            m.model.add(slot.start >= aircraft.available_from - now).only_enforce_if(on)
        for start, end, airport in aircraft.bookings:
            before = {slot: m.flag() for slot in slots}
            for slot in slots:
                on = slot.on[aircraft.id]
                m.model.add(slot.end <= start - now).only_enforce_if(on, before[slot])
                m.model.add(slot.start >= end - now).only_enforce_if(on, ~before[slot])
            if airport is None:
                continue
            missed = m.flag()
            m.count(missed, missed_bookings=1)
            flown = [leg for leg in aircraft.facts if leg.start < end]
            place = flown[-1].destination if flown else aircraft.location
            for (first, second), arc in m.arcs[aircraft.id].items():
                # The booking falls between these two legs, and the aircraft is elsewhere.
                if (first.destination if first else place) != airport:
                    between = [before[first]] if first else []
                    after = [~before[second]] if second else []
                    m.model.add_bool_or(missed).only_enforce_if(arc, *between, *after)


def airport_limits(m: Model) -> None:
    for window, room in zip(m.day.windows, m.day.room, strict=True):
        outside = cp_model.Domain(window.start - m.day.now, window.end - 1 - m.day.now).complement()
        counted = []
        for slot in m.slots:
            for movement, airport, minute in (
                ("departure", slot.origin, slot.start),
                ("arrival", slot.destination, slot.end),
            ):
                if airport == window.airport and window.movement in (None, movement):
                    counted.append(inside := m.flag())
                    clear = m.model.add_linear_expression_in_domain(minute, outside)
                    clear.only_enforce_if(slot.flown, ~inside)
        m.model.add(sum(counted) <= room)


def duties(m: Model) -> None:
    for duty in m.day.duties:
        replaced = m.flag()
        m.count(replaced, cost=duty.replacement_cost or 0)
        if duty.replacement_cost is None:
            m.model.add(replaced == 0)
        judged = m.flag()  # it keeps its crew, and has more than facts
        for flight in duty.flights:
            if not flight.is_fact:
                m.model.add_bool_or(judged, replaced, ~m.flights[flight.id].flown)
        _crew_connects(m, duty, judged)
        _crew_keeps_limits(m, duty, judged)


def _crew_connects(m: Model, duty: Duty, judged: Variable) -> None:
    needed = m.day.rules.min_connection_minutes
    for (at, one), (later, other) in combinations(enumerate(duty.flights), 2):
        if not (one.is_fact and other.is_fact):
            first, second = m.flights[one.id], m.flights[other.id]
            between = [~m.flights[each.id].flown for each in duty.flights[at + 1 : later]]
            connects = one.destination == other.origin and second.start >= first.end + needed
            m.model.add(connects).only_enforce_if(judged, first.flown, second.flown, *between)


def _crew_keeps_limits(m: Model, duty: Duty, judged: Variable) -> None:
    slots = [m.flights[each.id] for each in duty.flights]
    if (most := m.day.most_flying(duty)) is not None:
        m.model.add(sum(s.minutes * s.flown for s in slots) <= most).only_enforce_if(judged)
    for legs in range(1, len(slots) + 1):
        if (limit := m.day.last_landing(duty, legs)) == math.inf:
            continue
        so_many = m.flag()
        m.model.add(sum(slot.flown for slot in slots) != legs).only_enforce_if(~so_many)
        for at, last in enumerate(slots):
            in_time = limit > -math.inf and last.end <= int(limit) - m.day.now
            none_later = [~slot.flown for slot in slots[at + 1 :]]
            m.model.add(in_time).only_enforce_if(judged, so_many, last.flown, *none_later)


def _end_positions(m: Model) -> None:
    for airport, fleets, wanted, cost in m.day.end_positions:
        there = [
            arc
            for aircraft in m.day.aircraft.values()
            if aircraft.fleet.id in fleets
            for (last, onward), arc in m.arcs[aircraft.id].items()
            if onward is None and (last.destination if last else aircraft.place) == airport
        ]
        missing = m.model.new_int_var(0, wanted, "")
        m.model.add(sum(there) + missing >= wanted)
        m.count(missing, cost=cost)


def _connections(m: Model) -> None:
    for link in m.day.connections:
        first, second, missed = m.flights[link.first.id], m.flights[link.second.id], m.flag()
        in_time = m.model.add(second.start >= first.end + link.minutes)
        in_time.only_enforce_if(first.flown, second.flown, ~missed)
        m.count(missed, cost=link.cost, missed_connections=1)


def _leg_prices(m: Model) -> None:
    prices = m.day.prices
    for slot in m.slots:
        for tail, on in slot.on.items():
            fleet, flight = m.day.aircraft[tail].fleet, slot.flight
            m.count(on, cost=(fleet.cost_per_hour or 0) * slot.minutes / 60)
            if flight and fleet.seats is not None:
                m.count(on, cost=prices.spill * max(0, flight.passengers - fleet.seats))
            if flight and flight.planned and flight.planned != tail:
                m.count(on, cost=prices.swap, swaps=1)
                if m.day.aircraft[flight.planned].fleet is not fleet:
                    m.count(on, cost=prices.fleet_change)


def _read_plan(m: Model, values: cpsat.Values) -> RecoveryPlan:
    day, plan = m.day, RecoveryPlan()
    plan.flights += (
        RecoveryAssignment(flight=k, aircraft=x.aircraft) for k, x in day.facts.items()
    )
    for slot in m.slots:
        departure = day.clock.time(day.now + int(values[slot.start.index]))
        for tail in (tail for tail, on in slot.on.items() if values[on.index]):
            if slot.flight:
                row = RecoveryAssignment(flight=slot.flight.id, aircraft=tail, departure=departure)
                plan.flights.append(row)
            else:
                route = {"origin": slot.origin, "destination": slot.destination}
                plan.ferries.append(RecoveryFerry(**route, departure=departure, aircraft=tail))
    flown = {row.flight for row in plan.flights}
    plan.cancelled += (RecoveryCancellation(flight=id_) for id_ in day.flights if id_ not in flown)
    return plan


def _decisions(m: Model, plan: RecoveryPlan) -> Decisions:
    day, rows = m.day, {row.flight: row for row in plan.flights}
    ferries = defaultdict(list)
    for ferry in sorted(plan.ferries, key=lambda each: day.clock.minute(each.departure)):
        ferries[ferry.origin, ferry.destination].append(ferry)
    decisions, seen = {}, Counter[tuple[str, str]]()
    for slot in m.slots:
        row: RecoveryAssignment | RecoveryFerry | None
        if slot.flight:
            name, row, start = slot.flight.id, rows.get(slot.flight.id), slot.flight.departure
        else:
            seen[route := (slot.origin, slot.destination)] += 1
            row = ferries[route].pop(0) if ferries[route] else None
            name, start = f"ferry {route} {seen[route]}", day.now
        if row and row.departure:
            start = day.clock.minute(row.departure)
        flags = [
            (on, int(row is not None and row.aircraft == tail)) for tail, on in slot.on.items()
        ]
        decisions[name] = [(slot.start, start - day.now), *flags]
    return decisions
