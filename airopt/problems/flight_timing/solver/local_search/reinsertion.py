"""The kernels: take one flight out, and put it back at its cheapest slot and aircraft.

Between moves, `Loads` counts exactly the placed flights, and `counters[BROKEN]` is 0 only if they
break no rule.
"""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet, Instance
from airopt.problems.flight_timing.solver.local_search import rules
from airopt.problems.flight_timing.solver.local_search.state import Loads, Penalties, Search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import inner_kernel, kernel

OBJECTIVES = ("displacement", "moved_flights", "changes", "imbalance", "peak", "aircraft_used")
DISPLACEMENT, MOVED, CHANGES, IMBALANCE, PEAK, AIRCRAFT = range(6)
FACTOR, BEST_SCORE, BROKEN, VISITS, IMPROVED = range(5)

# A kernel can read a module's numbers, but not a dataclass.
MAX_SCAN_SLOTS, NEAR_REQUEST = PARAMS.scan_slots, PARAMS.scan_near_request
MIN_TRIED_AIRCRAFT, MAX_TRIP_WORK = PARAMS.tried_aircraft, PARAMS.trip_work
MOST_FACTOR, RISE, FALL = PARAMS.most_penalty_factor, PARAMS.penalty_rise, PARAMS.penalty_fall
CAP_PENALTY, PERIOD_MEMORY = PARAMS.cap_penalty, PARAMS.period_memory
IDLE_MOVE_CHANCE, VISIT_WORK = PARAMS.idle_move_chance, PARAMS.visit_work
LEAST_FACTOR, PERIOD_RISE = PARAMS.least_penalty_factor, PARAMS.period_rise
TIE_BREAK, MINUTE_COST, BUSY_DISCOUNT = PARAMS.tie_break, PARAMS.minute_cost, PARAMS.busy_discount


@kernel
def seed_random(seed: int) -> None:
    np.random.seed(seed)


@inner_kernel
def _count(instance: Instance, loads: Loads, flight: int, sign: int) -> None:
    """Adds a flight to every load and total, or takes it away."""
    grid, flights, windows, _, fleet = instance
    slot, totals = loads.slot[flight], loads.totals
    for group in range(windows.groups.size - 1):
        start, end = rules.windows_over(windows, group, flights.movement[flight], slot, slot)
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


@inner_kernel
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


@inner_kernel
def _violations(
    instance: Instance, loads: Loads, penalties: Penalties, flight: int, rise: float
) -> int:
    """How many rules a placed flight helps to break. Their penalties go up by `rise`."""
    _, flights, windows, ties, fleet = instance
    movement, slot, choice = flights.movement[flight], loads.slot[flight], loads.choice[flight]
    broken = rules.capacity_broken(windows, loads.window, penalties.window, movement, slot, rise)
    clashes = rules.route_spacing_broken(ties, loads.slot, flight)
    clashes += rules.turnaround_broken(ties, loads.slot, flight)
    if choice != NONE:
        aircraft, quota = fleet.choices.items[choice], fleet.quota_of_choice[choice]
        if rules.aircraft_max_flights_excess(fleet, loads, aircraft) > 0:
            broken += 1
            penalties.aircraft[aircraft] += rise
        if rules.airline_quota_excess(fleet, loads, quota) > 0:
            broken += 1
            penalties.quota[quota] += rise
        clashes += rules.aircraft_away_broken(fleet.away, loads, flight, aircraft)
    penalties.flight[flight] += rise * (clashes > 0)
    return broken + clashes


@inner_kernel
def _cost_of(
    loads: Loads, penalties: Penalties, search: Search, objective: int, added: int
) -> float:
    excess = max(0.0, loads.totals[objective] + added - search.caps[objective])
    return float(
        search.weights[objective] * added
        + search.counters[FACTOR] * penalties.cap[objective] * excess
    )


@inner_kernel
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
    grid, flights, windows, ties, _ = instance
    costs, movement = np.zeros(size + 1), flights.movement[flight]
    rules.capacity_penalties(windows, loads.window, penalties.window, movement, first, costs)
    rules.route_spacing_penalties(ties, loads.slot, penalties.flight, flight, first, costs)
    rules.turnaround_penalties(ties, loads.slot, penalties.flight, flight, first, costs)
    asked, minute = flights.has_request[flight], flights.requested_minute[flight]
    moving = _cost_of_one(loads, penalties, search, MOVED)
    change = _cost_of_one(loads, penalties, search, CHANGES)
    factor, per_minute = search.counters[FACTOR], search.weights[DISPLACEMENT] + MINUTE_COST
    spare_minutes = search.caps[DISPLACEMENT] - loads.totals[DISPLACEMENT]
    penalty, period, crowding = 0.0, NONE, 0.0
    for slot in range(first, first + size):
        penalty += costs[slot - first]
        # Ties go to a period's first slot, which leaves no useless gaps between flights.
        cost = 0.0 if grid.period[slot] != period or asked else TIE_BREAK
        if grid.period[slot] != period:
            period = grid.period[slot]
            level = loads.period[period] + 1
            added = grid.periods - 2 * loads.periods_with[level] - 1
            crowding = penalties.period[period] + TIE_BREAK * np.random.random()
            crowding += _cost_of(loads, penalties, search, IMBALANCE, added)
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
        is_full = rules.aircraft_max_flights_excess(fleet, loads, aircraft) >= 0
        penalty = penalties.aircraft[aircraft] * is_full
        if rules.airline_quota_excess(fleet, loads, quota) >= 0:
            penalty += penalties.quota[quota]
        # Joining a busy aircraft helps to empty a quiet one.
        cost = (
            fresh / (1 + BUSY_DISCOUNT * loads.aircraft[aircraft]) + TIE_BREAK * np.random.random()
        )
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
        aircraft, away = fleet.choices.items[choice], fleet.away
        rules.aircraft_away_penalties(away, loads, penalties.flight, flight, aircraft, first, steps)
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


@inner_kernel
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
            penalties.period[period] *= PERIOD_MEMORY
            penalties.period[period] += PERIOD_RISE * loads.period[period]
    factor = RISE if not valid else 1.0 if search.counters[IMPROVED] else FALL
    search.counters[FACTOR] = min(max(search.counters[FACTOR] * factor, LEAST_FACTOR), MOST_FACTOR)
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
        work -= VISIT_WORK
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
