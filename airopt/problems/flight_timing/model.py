"""The reference model: every rule and objective on CP-SAT, one function each, with no reductions.

Time counts in minutes from the horizon's start. A slot is a time divided by the step.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

from ortools.sat.python.cp_model import (
    CpModel,
    Domain,
    IntervalVar,
    IntVar,
    LinearExpr,
    LinearExprT,
)

from airopt.problems.flight_timing.plan import FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.schema import FlightTimingProblem, TimingCapacity, TimingFlight
from airopt.solving.backends.cpsat import Expression, Values
from airopt.solving.reference import Decisions, Formulation, OnDemand


class Variables:
    """Each flight's slot, aircraft and gate. `slots` may give flights narrower ranges."""

    def __init__(
        self,
        model: CpModel,
        problem: FlightTimingProblem,
        reference_plan: FlightTimingPlan | None,
        slots: Mapping[str, range] | None = None,
    ) -> None:
        self.problem, self.reference_plan = problem, reference_plan
        self.clock, self.step = problem.clock, problem.step_minutes
        self.origin = self.clock.minute(problem.horizon.start)
        self.length = self.minute(problem.horizon.end)
        self.departures = [each for each in problem.flights if each.movement == "departure"]
        self.slots = slots or {each.id: self._own_slots(each) for each in problem.flights}
        self.slot = {f: model.new_int_var(own[0], own[-1], "") for f, own in self.slots.items()}
        self.time = {flight: self.step * slot for flight, slot in self.slot.items()}
        self.gate = {
            flight.id: {gate.id: model.new_bool_var("") for gate in problem.gates}
            for flight in problem.flights
        }
        fleet = [each.id for each in problem.aircraft]
        self.aircraft: dict[str, dict[str, IntVar]] = {each.id: {} for each in problem.flights}
        self.trips: dict[str, list[tuple[TimingFlight, IntVar]]] = {each: [] for each in fleet}
        for flight in self.departures if fleet else ():
            for aircraft in dict.fromkeys(flight.allowed_aircraft or fleet):
                self.aircraft[flight.id][aircraft] = flies = model.new_bool_var("")
                self.trips[aircraft].append((flight, flies))

    def minute(self, time: datetime) -> int:
        return self.clock.minute(time) - self.origin

    def steps(self, minutes: int) -> int:
        """Rounded up."""
        return -(-minutes // self.step)

    def limits(self, flight: TimingFlight) -> tuple[int, int]:
        """Its first and last allowed minute."""
        first = self.minute(flight.earliest) if flight.earliest else 0
        last = self.minute(flight.latest) if flight.latest else self.length
        return max(first, 0), min(last, self.length - 1)

    def _own_slots(self, flight: TimingFlight) -> range:
        """A variable needs some value, so a flight with none is left to `allowed_times`."""
        first, last = self.limits(flight)
        return range(self.steps(first), last // self.step + 1) or range(1)

    def reach(self, flight: TimingFlight) -> tuple[int, int]:
        """The least and the most that its time can be."""
        return self.slots[flight.id][0] * self.step, self.slots[flight.id][-1] * self.step

    def away_steps(self, flight: TimingFlight) -> int:
        return self.steps(2 * (flight.block_minutes or 0) + 2 * self.problem.rules.turn_minutes)

    def gate_start(self, flight: TimingFlight) -> LinearExprT:
        before = self.problem.rules.gate_minutes if flight.movement == "departure" else 0
        return self.time[flight.id] - before

    def read_plan(self, values: Values) -> FlightTimingPlan:
        def chosen(options: Mapping[str, IntVar]) -> str | None:
            return next((name for name, taken in options.items() if values[taken.index]), None)

        rows = []
        for flight in self.problem.flights:
            minute = self.step * int(values[self.slot[flight.id].index])
            row = TimingAssignment(
                flight=flight.id,
                time=self.clock.time(self.origin + minute),
                aircraft=chosen(self.aircraft[flight.id]),
                gate=chosen(self.gate[flight.id]),
                shift_minutes=minute - self.minute(flight.requested) if flight.requested else None,
            )
            rows.append(row)
        return FlightTimingPlan(flights=rows)

    def decisions(self, plan: FlightTimingPlan) -> Decisions:
        found = {}
        for row in sorted(plan.flights, key=lambda row: self.minute(row.time)):
            if own := self.slots.get(row.flight):
                slot = min(max(self.minute(row.time) // self.step, own[0]), own[-1])
                found[row.flight] = [
                    (self.slot[row.flight], slot),
                    *((x, name == row.aircraft) for name, x in self.aircraft[row.flight].items()),
                    *((x, name == row.gate) for name, x in self.gate[row.flight].items()),
                ]
        return found


def build(
    model: CpModel, problem: FlightTimingProblem, reference_plan: FlightTimingPlan | None
) -> Formulation[FlightTimingPlan]:
    """`every_flight_once` needs no constraint, since each flight has one variable for its time."""
    variables = Variables(model, problem, reference_plan)
    allowed_times(model, variables)
    curfew(model, variables)
    capacity(model, variables)
    route_spacing(model, variables)
    turnaround(model, variables)
    allowed_aircraft(model, variables)
    aircraft_away(model, variables)
    aircraft_max_flights(model, variables)
    airline_quota(model, variables)
    own_gate(model, variables)
    objectives = OnDemand(lambda name: Expression(OBJECTIVES[name](model, variables)))
    return Formulation(objectives, variables.read_plan, variables.decisions)


def allowed_times(model: CpModel, v: Variables) -> None:
    for flight in v.problem.flights:
        first, last = v.limits(flight)
        model.add(v.time[flight.id] >= first)
        model.add(v.time[flight.id] <= last)


def curfew(model: CpModel, v: Variables) -> None:
    closed = [[v.minute(each.start), v.minute(each.end) - 1] for each in v.problem.curfews]
    open_minutes = Domain.from_intervals(closed).complement()
    for flight in v.problem.flights if closed else ():
        model.add_linear_expression_in_domain(v.time[flight.id], open_minutes)


def capacity(model: CpModel, v: Variables) -> None:
    """Number a limit's windows. A flight then loads an interval of them: those that lie over it."""
    for limit in v.problem.capacity:
        every = limit.every_minutes or limit.window_minutes
        start = max(v.minute(limit.start), 0) if limit.start else 0
        end = min(v.minute(limit.end), v.length) if limit.end else v.length
        limited = range(-(-start // every), -(-end // every))
        filler = model.new_fixed_size_interval_var(limited.start, len(limited), "")
        loads = [
            _windows_over(model, v, flight, limit)
            for flight in v.problem.flights
            if limit.movement in (None, flight.movement)
            and v.reach(flight)[0] < end + limit.window_minutes
            and v.reach(flight)[1] >= start
        ]
        # Any window could hold them all, but the filler leaves the limited ones only their limit.
        if limited and (surplus := len(loads) - limit.max_flights) > 0:
            model.add_cumulative([*loads, filler], [*[1] * len(loads), surplus], len(loads))


def _windows_over(
    model: CpModel, v: Variables, flight: TimingFlight, limit: TimingCapacity
) -> IntervalVar:
    every = limit.every_minutes or limit.window_minutes

    def first_window_after(minutes_back: int) -> IntVar:
        low, high = ((each - minutes_back) // every + 1 for each in v.reach(flight))
        window = model.new_int_var(low, high, "")
        model.add_linear_constraint(window * every - (v.time[flight.id] - minutes_back), 1, every)
        return window

    first = first_window_after(limit.window_minutes)
    count, rest = divmod(limit.window_minutes, every)
    if not rest:
        return model.new_fixed_size_interval_var(first, count, "")
    size = model.new_int_var(count, count + 1, "")
    return model.new_interval_var(first, size, first_window_after(0), "")


def route_spacing(model: CpModel, v: Variables) -> None:
    spacing = {route.id: v.steps(route.min_spacing_minutes) for route in v.problem.routes}
    gaps = defaultdict(list)
    for flight in v.problem.flights:
        if steps := spacing.get(flight.route or ""):
            gap = model.new_fixed_size_interval_var(v.slot[flight.id], steps, "")
            gaps[flight.route].append(gap)
    for of_one_route in gaps.values():
        model.add_no_overlap(of_one_route)


def turnaround(model: CpModel, v: Variables) -> None:
    for flight in v.problem.flights:
        if after := flight.after:
            gap = v.time[flight.id] - v.time[after.flight]
            model.add(gap >= after.min_minutes)
            if after.max_minutes is not None:
                model.add(gap <= after.max_minutes)


def allowed_aircraft(model: CpModel, v: Variables) -> None:
    for flight in v.departures if v.problem.aircraft else ():
        model.add_exactly_one(v.aircraft[flight.id].values())


def aircraft_away(model: CpModel, v: Variables) -> None:
    for trips in v.trips.values():
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(v.slot[f.id], v.away_steps(f), flies, "")
            for f, flies in trips
        )


def aircraft_max_flights(model: CpModel, v: Variables) -> None:
    for aircraft in v.problem.aircraft:
        if aircraft.max_flights is not None:
            model.add(sum(flies for _, flies in v.trips[aircraft.id]) <= aircraft.max_flights)


def airline_quota(model: CpModel, v: Variables) -> None:
    flown: dict[str | None, dict[str, list[IntVar]]] = defaultdict(lambda: defaultdict(list))
    for aircraft in v.problem.aircraft:
        for flight, flies in v.trips[aircraft.id]:
            flown[flight.route][aircraft.airline or ""].append(flies)
    for route in v.problem.routes if v.problem.aircraft else ():
        if (quotas := route.airline_flights) is not None:
            for airline in sorted({*quotas, *flown[route.id]}):
                model.add(sum(flown[route.id][airline]) == quotas.get(airline, 0))


def own_gate(model: CpModel, v: Variables) -> None:
    held = v.problem.rules.gate_minutes
    for flight in v.problem.flights if v.problem.gates else ():
        model.add_exactly_one(v.gate[flight.id].values())
    for gate in v.problem.gates if held else ():
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(
                v.gate_start(flight), held, v.gate[flight.id][gate.id], ""
            )
            for flight in v.problem.flights
        )


def period_counts(model: CpModel, v: Variables, room: Sequence[int] = ()) -> list[IntVar]:
    """`room` may give the most flights that each period can hold."""
    minutes = v.problem.period_minutes
    present: list[list[IntVar]] = [[] for _ in range(0, v.length, minutes)]
    for flight in v.problem.flights:
        first, last = (each // minutes for each in v.reach(flight))
        for period in range(first, last + 1):
            present[period].append(inside := model.new_bool_var(""))
            start, end = period * minutes, (period + 1) * minutes
            model.add_linear_constraint(v.time[flight.id], start, end - 1).only_enforce_if(inside)
        model.add_exactly_one(each[-1] for each in present[first : last + 1])
    most = map(min, map(len, present), room) if room else map(len, present)
    counts = [model.new_int_var(0, each, "") for each in most]
    for count, flights in zip(counts, present, strict=True):
        model.add(count == sum(flights))
    model.add(sum(counts) == len(v.problem.flights))
    return counts


def _absolute(model: CpModel, value: LinearExprT, most: int) -> IntVar:
    size = model.new_int_var(0, most, "")
    model.add_abs_equality(size, value)
    return size


def _largest(model: CpModel, values: list[IntVar]) -> IntVar:
    largest = model.new_int_var(0, max((max(x.proto.domain) for x in values), default=0), "")
    model.add_max_equality(largest, [0, *values])
    return largest


def _moves(model: CpModel, v: Variables) -> list[IntVar]:
    asked = [(each, v.minute(each.requested)) for each in v.problem.flights if each.requested]
    return [
        _absolute(model, v.time[flight.id] - minute, max(abs(t - minute) for t in v.reach(flight)))
        for flight, minute in asked
    ]


def _count_differing(model: CpModel, v: Variables, times: Mapping[str, datetime]) -> LinearExprT:
    differing = []
    for flight, time in times.items():
        differing.append(differs := model.new_bool_var(""))
        model.add(v.time[flight] == v.minute(time)).only_enforce_if(~differs)
        model.add(v.time[flight] != v.minute(time)).only_enforce_if(differs)
    return LinearExpr.sum(differing)


def _at_least(model: CpModel, value: IntVar, level: int) -> IntVar:
    reached = model.new_bool_var("")
    model.add(value >= level).only_enforce_if(reached)
    model.add(value < level).only_enforce_if(~reached)
    return reached


def imbalance(model: CpModel, v: Variables, room: Sequence[int] = ()) -> LinearExprT:
    """Two periods differ by one for each level that only one of them reaches.

    A level that n of K periods reach therefore adds n (K - n).
    """
    counts, flights = period_counts(model, v, room), len(v.problem.flights)
    most = [max(count.proto.domain) for count in counts]
    reaching, products = [], []
    for level in range(1, max(most) + 1):
        able = [count for count, top in zip(counts, most, strict=True) if top >= level]
        reaching.append(periods := model.new_int_var(0, min(len(able), flights // level), ""))
        model.add(periods == sum(_at_least(model, count, level) for count in able))
        products.append(product := model.new_int_var(0, len(counts) ** 2 // 4, ""))
        model.add_element(periods, [n * (len(counts) - n) for n in range(len(able) + 1)], product)
    model.add(sum(reaching) == flights)
    return LinearExpr.sum(products)


def peak(model: CpModel, v: Variables, room: Sequence[int] = ()) -> LinearExprT:
    return _largest(model, period_counts(model, v, room))


def displacement(model: CpModel, v: Variables) -> LinearExprT:
    return LinearExpr.sum(_moves(model, v))


def max_displacement(model: CpModel, v: Variables) -> LinearExprT:
    return _largest(model, _moves(model, v))


def moved_flights(model: CpModel, v: Variables) -> LinearExprT:
    return _count_differing(model, v, {f.id: f.requested for f in v.problem.flights if f.requested})


def aircraft_used(model: CpModel, v: Variables) -> LinearExprT:
    return LinearExpr.sum([_largest(model, [x for _, x in trips]) for trips in v.trips.values()])


def changes(model: CpModel, v: Variables) -> LinearExprT:
    rows = v.reference_plan.flights if v.reference_plan else []
    return _count_differing(model, v, {r.flight: r.time for r in rows if r.flight in v.time})


OBJECTIVES: Mapping[str, Callable[[CpModel, Variables], LinearExprT]] = {
    "imbalance": imbalance,
    "peak": peak,
    "displacement": displacement,
    "max_displacement": max_displacement,
    "moved_flights": moved_flights,
    "aircraft_used": aircraft_used,
    "changes": changes,
}
