"""The kernels: take one flight out, and put it back at its cheapest slot and aircraft.

Between moves, `Loads` counts exactly the placed flights, and `counters[BROKEN]` is 0 only if they
break no rule. Comments name each rule by its code; `own_gate` is one of the `capacity` windows.
"""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet, Instance
from airopt.problems.flight_timing.solver.local_search.state import Loads, Penalties, Search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.windows import Windows
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

OBJECTIVES = ("displacement", "moved_flights", "changes", "imbalance", "peak", "aircraft_used")
DISPLACEMENT, MOVED, CHANGES, IMBALANCE, PEAK, AIRCRAFT = range(6)
FACTOR, BEST_SCORE, BROKEN, VISITS, IMPROVED = range(5)

# A kernel can read a module's numbers, but not a dataclass.
MAX_SCAN_SLOTS, NEAR_REQUEST = PARAMS.scan_slots, PARAMS.scan_near_request
MIN_TRIED_AIRCRAFT, MAX_TRIP_WORK = PARAMS.tried_aircraft, PARAMS.trip_work
MOST_FACTOR, RISE, FALL = PARAMS.most_penalty_factor, PARAMS.penalty_rise, PARAMS.penalty_fall
CAP_PENALTY, PERIOD_MEMORY = PARAMS.cap_penalty, PARAMS.period_memory
IDLE_MOVE_CHANCE = PARAMS.idle_move_chance


@kernel
def seed_random(seed: int) -> None:
    np.random.seed(seed)


@kernel
def _windows_over(
    windows: Windows, group: int, movement: int, first: int, last: int
) -> tuple[int, int]:
    """The range of a group's windows that meet the slots from `first` to `last`."""
    start, end = windows.groups[group], windows.groups[group + 1]
    return (
        start + np.searchsorted(windows.high[movement, start:end], first, "right"),
        start + np.searchsorted(windows.low[movement, start:end], last, "right"),
    )


@kernel
def _count(instance: Instance, loads: Loads, flight: int, sign: int) -> None:
    """Adds a flight to every load and total, or takes it away."""
    grid, flights, windows, _, fleet = instance
    slot, totals = loads.slot[flight], loads.totals
    for group in range(windows.groups.size - 1):
        start, end = _windows_over(windows, group, flights.movement[flight], slot, slot)
        for window in range(start, end):
            loads.window[window] += sign
    move = abs(slot * grid.step - flights.requested_minute[flight]) * flights.has_request[flight]
    totals[DISPLACEMENT] += sign * move
    totals[MOVED] += sign * (move > 0)
    totals[CHANGES] += sign * (flights.reference[flight] not in (NONE, slot))
    level = loads.period[grid.period[slot]] + (sign > 0)
    loads.period[grid.period[slot]] += sign
    # Imbalance is the sum over levels of (periods that reach it) x (periods that do not).
    totals[IMBALANCE] += sign * (grid.periods - 2 * loads.periods_with[level] - sign)
    totals[PEAK] += sign * (loads.periods_with[level] == (sign < 0))
    loads.periods_with[level] += sign
    if loads.choice[flight] != NONE:
        _count_trip(fleet, loads, flight, sign)


@kernel
def _count_trip(fleet: Fleet, loads: Loads, flight: int, sign: int) -> None:
    choice = loads.choice[flight]
    aircraft = fleet.choices.items[choice]
    loads.totals[AIRCRAFT] += sign * (loads.aircraft[aircraft] == (sign < 0))
    loads.aircraft[aircraft] += sign
    if fleet.quota_of_choice[choice] != NONE:
        loads.quota[fleet.quota_of_choice[choice]] += sign
    trip = loads.first_trip[aircraft]
    if sign > 0:
        loads.next_trip[flight], loads.first_trip[aircraft] = trip, flight
    elif trip == flight:
        loads.first_trip[aircraft] = loads.next_trip[flight]
    else:
        while loads.next_trip[trip] != flight:
            trip = loads.next_trip[trip]
        loads.next_trip[trip] = loads.next_trip[flight]


@kernel
def _aircraft_away(fleet: Fleet, loads: Loads, flight: int, aircraft: int) -> int:
    clashes, trip = 0, loads.first_trip[aircraft]
    while trip != NONE:
        gap = loads.slot[flight] - loads.slot[trip]
        clashes += trip != flight and gap > -fleet.away[flight] and gap < fleet.away[trip]
        trip = loads.next_trip[trip]
    return clashes


@kernel
def _violations(
    instance: Instance, loads: Loads, penalties: Penalties, flight: int, rise: float
) -> int:
    """How many rules a placed flight helps to break. Their penalties go up by `rise`."""
    _, flights, windows, ties, fleet = instance
    slot, broken, clashes = loads.slot[flight], 0, 0
    for group in range(windows.groups.size - 1):
        start, end = _windows_over(windows, group, flights.movement[flight], slot, slot)
        for window in range(start, end):
            if loads.window[window] > windows.limit[window]:  # capacity
                broken += 1
                penalties.window[window] += rise * windows.share[window]
    route = ties.route[flight]
    if route != NONE:  # route_spacing
        for place in range(ties.route_flights.starts[route], ties.route_flights.starts[route + 1]):
            other = ties.route_flights.items[place]
            if other != flight and loads.slot[other] != NONE:
                clashes += abs(loads.slot[other] - slot) < ties.spacing[route]
    if ties.earlier[flight] != NONE and loads.slot[ties.earlier[flight]] != NONE:  # turnaround
        gap = slot - loads.slot[ties.earlier[flight]]
        clashes += gap < ties.min_gap[flight] or gap > ties.max_gap[flight]
    for place in range(ties.later.starts[flight], ties.later.starts[flight + 1]):
        other = ties.later.items[place]
        if loads.slot[other] != NONE:
            gap = loads.slot[other] - slot
            clashes += gap < ties.min_gap[other] or gap > ties.max_gap[other]
    choice = loads.choice[flight]
    if choice != NONE:
        aircraft, quota = fleet.choices.items[choice], fleet.quota_of_choice[choice]
        if loads.aircraft[aircraft] > fleet.max_flights[aircraft]:  # aircraft_max_flights
            broken += 1
            penalties.aircraft[aircraft] += rise
        if quota != NONE and loads.quota[quota] > fleet.quota[quota]:  # airline_quota
            broken += 1
            penalties.quota[quota] += rise
        clashes += _aircraft_away(fleet, loads, flight, aircraft)
    penalties.flight[flight] += rise * (clashes > 0)
    return broken + clashes


@kernel
def _add_to_range(steps: Floats, start: int, end: int, penalty: float) -> None:
    """Adds a penalty to the places from `start` to before `end`; `steps` holds differences."""
    start, end = max(start, 0), min(end, steps.size - 1)
    if start < end:
        steps[start] += penalty
        steps[end] -= penalty


@kernel
def _time_penalties(
    instance: Instance, loads: Loads, penalties: Penalties, flight: int, first: int, size: int
) -> Floats:
    """The penalty of the time rules that each slot from `first` would break, as differences."""
    windows, ties, movement = instance.windows, instance.ties, instance.flights.movement[flight]
    steps = np.zeros(size + 1)
    for group in range(windows.groups.size - 1):
        start, end = _windows_over(windows, group, movement, first, first + size - 1)
        for window in range(start, end):
            if loads.window[window] >= windows.limit[window]:  # capacity
                low, high = windows.low[movement, window], windows.high[movement, window]
                _add_to_range(steps, low - first, high - first, penalties.window[window])
    route = ties.route[flight]
    if route != NONE:  # route_spacing
        for place in range(ties.route_flights.starts[route], ties.route_flights.starts[route + 1]):
            other = ties.route_flights.items[place]
            if loads.slot[other] != NONE:
                at = loads.slot[other] - first
                penalty = penalties.flight[flight] + penalties.flight[other]
                _add_to_range(
                    steps, at - ties.spacing[route] + 1, at + ties.spacing[route], penalty
                )
    # A turnaround is kept in one range only, so that range gets a rebate.
    other = ties.earlier[flight]
    if other != NONE and loads.slot[other] != NONE:
        at, penalty = loads.slot[other] - first, penalties.flight[flight] + penalties.flight[other]
        _add_to_range(steps, at + ties.min_gap[flight], at + ties.max_gap[flight] + 1, -penalty)
    for place in range(ties.later.starts[flight], ties.later.starts[flight + 1]):
        other = ties.later.items[place]
        if loads.slot[other] != NONE:
            at = loads.slot[other] - first
            penalty = penalties.flight[flight] + penalties.flight[other]
            _add_to_range(steps, at - ties.max_gap[other], at - ties.min_gap[other] + 1, -penalty)
    return steps


@kernel
def _cost_of(
    loads: Loads, penalties: Penalties, search: Search, objective: int, added: int
) -> float:
    excess = max(0.0, loads.totals[objective] + added - search.caps[objective])
    return float(
        search.weights[objective] * added
        + search.counters[FACTOR] * penalties.cap[objective] * excess
    )


@kernel
def _cost_of_one(loads: Loads, penalties: Penalties, search: Search, objective: int) -> float:
    before = _cost_of(loads, penalties, search, objective, 0)
    return _cost_of(loads, penalties, search, objective, 1) - before


@kernel
def _slot_costs(
    instance: Instance,
    loads: Loads,
    penalties: Penalties,
    search: Search,
    flight: int,
    first: int,
    size: int,
) -> Floats:
    """The cost of each slot from `first`, aircraft apart."""
    grid, flights = instance.grid, instance.flights
    costs = _time_penalties(instance, loads, penalties, flight, first, size)
    asked, minute = flights.has_request[flight], flights.requested_minute[flight]
    moving = _cost_of_one(loads, penalties, search, MOVED)
    change = _cost_of_one(loads, penalties, search, CHANGES)
    factor, per_minute = search.counters[FACTOR], search.weights[DISPLACEMENT] + 1e-6
    spare_minutes = search.caps[DISPLACEMENT] - loads.totals[DISPLACEMENT]
    penalty, period, crowding = 0.0, NONE, 0.0
    for slot in range(first, first + size):
        penalty += costs[slot - first]
        # Ties go to a period's first slot, which leaves no useless gaps between flights.
        cost = 0.0 if grid.period[slot] != period or asked else 1e-3
        if grid.period[slot] != period:
            period = grid.period[slot]
            level = loads.period[period] + 1
            added = grid.periods - 2 * loads.periods_with[level] - 1
            crowding = (
                _cost_of(loads, penalties, search, IMBALANCE, added) + 1e-3 * np.random.random()
            )
            crowding += penalties.period[period]
            crowding += _cost_of(loads, penalties, search, PEAK, level - loads.totals[PEAK])
        if asked:
            move = abs(slot * grid.step - minute)
            cost += per_minute * move + moving * (move > 0)
            cost += factor * penalties.cap[DISPLACEMENT] * max(0.0, move - spare_minutes)
        cost += crowding + factor * penalty - change * (slot == flights.reference[flight])
        costs[slot - first] = cost if grid.open[slot] else np.inf  # curfew
    return costs[:size]


@kernel
def _choice_costs(
    fleet: Fleet, loads: Loads, penalties: Penalties, search: Search, flight: int
) -> Floats:
    """The cost of each of a flight's aircraft, time apart."""
    start, end = fleet.choices.starts[flight], fleet.choices.starts[flight + 1]
    fresh = _cost_of_one(loads, penalties, search, AIRCRAFT)
    costs = np.empty(end - start)
    for choice in range(start, end):
        aircraft, quota = fleet.choices.items[choice], fleet.quota_of_choice[choice]
        penalty = penalties.aircraft[aircraft] * (
            loads.aircraft[aircraft] >= fleet.max_flights[aircraft]
        )
        if quota != NONE and loads.quota[quota] >= fleet.quota[quota]:
            penalty += penalties.quota[quota]
        # Joining a busy aircraft helps to empty a quiet one.
        cost = fresh / (1 + 4 * loads.aircraft[aircraft]) + 1e-3 * np.random.random()
        costs[choice - start] = cost + search.counters[FACTOR] * penalty
    return costs


@kernel
def _best_trip(
    fleet: Fleet,
    loads: Loads,
    penalties: Penalties,
    search: Search,
    flight: int,
    first: int,
    costs: Floats,
) -> int:
    """Gives a flight its cheapest slot and choice together. Returns how many aircraft it tried."""
    own = _choice_costs(fleet, loads, penalties, search, flight)
    floor, least, tried = costs[np.argmin(costs)], np.inf, 0
    most = max(MIN_TRIED_AIRCRAFT, MAX_TRIP_WORK // (costs.size + own.size))
    while tried < most:
        tried += 1
        for each in range(own.size if tried == most else 0):
            # The cheap ones were all busy, so the last try goes to the least busy.
            trips = loads.aircraft[fleet.choices.items[fleet.choices.starts[flight] + each]]
            own[each] += search.counters[FACTOR] * trips
        place = int(np.argmin(own))
        if own[place] + floor >= least:
            break
        choice, steps = fleet.choices.starts[flight] + place, np.zeros(costs.size + 1)
        other = loads.first_trip[fleet.choices.items[choice]]
        while other != NONE:
            at = loads.slot[other] - first
            penalty = penalties.flight[flight] + penalties.flight[other]
            _add_to_range(steps, at - fleet.away[flight] + 1, at + fleet.away[other], penalty)
            other = loads.next_trip[other]
        penalty, factor = 0.0, search.counters[FACTOR]
        for offset in range(costs.size):
            penalty += steps[offset]
            cost = own[place] + costs[offset] + factor * penalty
            if cost < least:
                least, loads.slot[flight], loads.choice[flight] = cost, first + offset, choice
        own[place] = np.inf
    return tried


@kernel
def _scan_start(instance: Instance, flight: int, size: int) -> int:
    """Where a flight has too many slots to try: some around its request, or around any."""
    flights, is_open = instance.flights, instance.grid.open
    first, last = flights.first[flight], flights.last[flight]
    middle = np.random.randint(first, last + 1)
    if flights.has_request[flight] and np.random.random() < NEAR_REQUEST:
        middle = min(max(flights.requested_minute[flight] // instance.grid.step, first), last)
    while not is_open[middle]:
        middle += 1
    return int(min(max(middle - size // 2, first), last - size + 1))


@kernel
def _insert(
    instance: Instance, loads: Loads, penalties: Penalties, search: Search, flight: int
) -> int:
    """Places a flight that is out. Returns the work done, in slots."""
    flights, fleet = instance.flights, instance.fleet
    size = min(flights.last[flight] - flights.first[flight] + 1, MAX_SCAN_SLOTS)
    first = _scan_start(instance, flight, size)
    costs = _slot_costs(instance, loads, penalties, search, flight, first, size)
    if not fleet.away[flight]:
        loads.slot[flight] = first + np.argmin(costs)
        return int(size)
    tried = _best_trip(fleet, loads, penalties, search, flight, first, costs)
    return int(tried * (size + fleet.choices.starts[flight + 1] - fleet.choices.starts[flight]))


@kernel
def _keep_if_best(loads: Loads, search: Search) -> None:
    score = 0.0
    for objective in range(len(OBJECTIVES)):
        if loads.totals[objective] > search.caps[objective]:
            return
        score += search.weights[objective] * loads.totals[objective]
    if score < search.counters[BEST_SCORE] - 1e-9:
        search.counters[BEST_SCORE], search.counters[IMPROVED] = score, 1
        for flight in range(loads.slot.size):
            search.best_slot[flight] = loads.slot[flight]
            search.best_choice[flight] = loads.choice[flight]


@kernel
def _end_sweep(loads: Loads, penalties: Penalties, search: Search, order: Ints) -> None:
    valid = search.counters[BROKEN] == 0
    for objective in range(len(OBJECTIVES)):
        if loads.totals[objective] > search.caps[objective]:
            penalties.cap[objective] += CAP_PENALTY
            valid = False
    # Where only levelling counts, a period that stays full grows dearer until it gives way.
    if search.weights[IMBALANCE] + search.weights[PEAK] >= max(search.weights.sum(), 1.0) - 1e-9:
        for period in range(penalties.period.size):
            penalties.period[period] = (
                PERIOD_MEMORY * penalties.period[period] + 2.0 * loads.period[period]
            )
    factor = RISE if not valid else 1.0 if search.counters[IMPROVED] else FALL
    search.counters[FACTOR] = min(max(search.counters[FACTOR] * factor, 1e-6), MOST_FACTOR)
    search.counters[IMPROVED] = 0
    for place in range(1, order.size):
        other = np.random.randint(0, place + 1)
        order[place], order[other] = order[other], order[place]


@kernel
def advance(
    instance: Instance,
    loads: Loads,
    penalties: Penalties,
    search: Search,
    order: Ints,
    target: float,
    work: int,
) -> None:
    """Visits flights in `order`, sweep after sweep, until the work is spent or the target is met.

    The first sweep builds the plan. In it, `search.best_slot` and `search.best_choice` say where to
    put each flight, if anywhere; from then on they hold the best valid plan.
    """
    counters = search.counters
    while work > 0 and counters[BEST_SCORE] > target:
        visits = int(counters[VISITS])
        flight, building = order[visits % order.size], visits < order.size
        counters[VISITS] += 1
        work -= 100
        violations = 0 if building else _violations(instance, loads, penalties, flight, 0.0)
        if building or violations or not counters[BROKEN] or np.random.random() < IDLE_MOVE_CHANCE:
            if not building:
                _count(instance, loads, flight, -1)
                loads.slot[flight] = NONE
            if building and search.best_slot[flight] != NONE:
                loads.slot[flight] = search.best_slot[flight]
                loads.choice[flight] = search.best_choice[flight]
            else:
                work -= _insert(instance, loads, penalties, search, flight)
            _count(instance, loads, flight, 1)
            counters[BROKEN] += _violations(instance, loads, penalties, flight, 1.0) - violations
        if visits + 1 >= order.size and not counters[BROKEN]:
            _keep_if_best(loads, search)
        if (visits + 1) % order.size == 0:
            _end_sweep(loads, penalties, search, order)
