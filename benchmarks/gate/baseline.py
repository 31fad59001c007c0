"""The two papers' own integer programs."""

from collections import defaultdict
from functools import partial
from itertools import combinations, permutations

from ortools.math_opt.python import mathopt

from airopt.problems.gate import GateProblem
from benchmarks.race import race, solve_mathopt

total = mathopt.fast_sum


def gate_and_counter_model(problem):
    """Rashidi Komijan et al., with their equation numbers. Every stay is one period of an hour."""
    model, clock = mathopt.Model(), problem.clock
    add, binary = model.add_linear_constraint, model.add_binary_variable
    terminals = sorted({gate.terminal for gate in problem.gates})
    at_gate, at_counter, in_terminal, uses = (defaultdict(list) for _ in range(4))
    walking, parked = [], []
    for flight in problem.flights:
        due, placed = clock.minute(flight.arrival) // 60, defaultdict(list)
        for hour, terminal in ((hour, each) for hour in (due, due + 1) for each in terminals):
            gates = [g.id for g in problem.gates if g.terminal == terminal]
            x = {gate: binary() for gate in gates if gate not in flight.forbidden_gates}  # (2)
            counters = [each for each in problem.counters if each.terminal == terminal]
            y = {counter.id: binary() for counter in counters}
            here = total(x.values())
            add(flight.passengers * here <= total(c.capacity * y[c.id] for c in counters))  # (5)
            add(total(y.values()) <= problem.rules.max_counters_per_flight * here)  # (6)
            for gate, counter in ((gate, counter) for gate in x for counter in counters):
                both = binary()
                add(x[gate] + y[counter.id] <= both + 1)  # (19)
                add(x[gate] + y[counter.id] >= 2 * both)  # (20)
                walking.append(flight.passengers * counter.walk_meters[gate] * both)  # (18)
            for table, chosen in ((at_gate, x), (at_counter, y)):
                for id_, column in chosen.items():
                    table[hour, id_].append(column)
            for table, key in ((placed, hour), (in_terminal, (hour, terminal))):
                table[key].append(here)
            uses[flight.id, terminal].append(here)
        parked.append(binary())
        add(total(placed[due]) + parked[-1] == 1)  # (1)
        add(total(placed[due + 1]) == parked[-1])  # (3)
    for columns in (*at_gate.values(), *at_counter.values()):
        add(total(columns) <= 1)  # (4), (7)
    for a, b in combinations(problem.flights, 2):
        for terminal in (
            terminals if a.terminal_group and a.terminal_group == b.terminal_group else ()
        ):
            add(total(uses[a.id, terminal]) == total(uses[b.id, terminal]))  # (8)
    crowding, most = [], problem.rules.terminal_balance.max_difference
    for hour in sorted({hour for hour, _ in in_terminal}):
        for a, b in permutations(terminals, 2):
            add(total(in_terminal[hour, a]) - total(in_terminal[hour, b]) <= most)  # (10), (11)
        for gate, beside in _adjacent_pairs(problem):
            under, over = (model.add_integer_variable(lb=0, ub=1) for _ in range(2))
            add(total(at_gate[hour, gate] + at_gate[hour, beside]) + under - over == 1)  # (13)
            crowding.append(over)
    costs = {"adjacent_use": crowding, "walking": walking, "delayed_flights": parked}
    return model, {name: total(parts) for name, parts in costs.items()}


def gate_schedule_model(problem):
    """Khatibi and Khakzar Bafruei, with (6), (7), (18) and (19) mended.

    Kinder than the paper in two ways: only flights whose windows can meet get ordering rows, and
    each big M is the smallest that works.
    """
    model, clock, rules = mathopt.Model(), problem.clock, problem.rules
    add, binary = model.add_linear_constraint, model.add_binary_variable
    flights, gates = problem.flights, [gate.id for gate in problem.gates]
    midnight = clock.midnight(min(clock.minute(each.arrival) for each in flights))
    due = [clock.minute(each.arrival) - midnight for each in flights]
    length = [clock.minute(each.departure) - clock.minute(each.arrival) for each in flights]
    last_end = [due[i] + f.max_delay_minutes + length[i] for i, f in enumerate(flights)]
    step = rules.delay_step_minutes
    delay = [
        step * model.add_integer_variable(lb=0, ub=f.max_delay_minutes // step) for f in flights
    ]
    y = [{gate: binary() for gate in gates} for _ in flights]
    for own in y:
        add(total(own.values()) == 1)  # (4)
    for i, j in combinations(range(len(flights)), 2):
        a, b = flights[i], flights[j]
        big = {(p, q): last_end[p] - due[q] for p, q in ((i, j), (j, i))}
        if min(big.values()) <= 0:
            continue
        apart = []
        for (p, q), most in big.items():
            apart.append(before := binary())
            add(
                due[q] + delay[q] >= due[p] + delay[p] + length[p] - most * (1 - before)
            )  # (6), (7)
        add(total(apart) <= 1)  # (8)
        rivals = [(gate, gate) for gate in gates]
        if (a.wide_body and b.wide_body) or set(a.equipment) & set(b.equipment):
            rivals += [pair for each in _adjacent_pairs(problem) for pair in permutations(each)]
        for mine, theirs in rivals:
            add(y[i][mine] + y[j][theirs] <= 1 + total(apart))  # (14) to (19)
    periods, ranges = defaultdict(list), []
    for row, minute in enumerate(due):
        periods[minute // rules.congestion_period_minutes].append(row)
    for rows in periods.values():
        high, low = model.add_variable(lb=0), model.add_variable(lb=0)
        for gate in gates:
            load = total(flights[row].passengers * y[row][gate] for row in rows)  # (20)
            add(load <= high)
            add(load >= low)
        ranges.append(high - low)
    scores = (
        flight.priority * score * own[gate]
        for flight, own in zip(flights, y, strict=True)
        for gate, score in flight.gate_preferences.items()
    )
    return model, {"congestion": total(ranges), "delay": total(delay), "preference": -total(scores)}


def _adjacent_pairs(problem):
    return sorted({tuple(sorted((g.id, other))) for g in problem.gates for other in g.adjacent})


def solve_paper_model(formulation, request, solver, seconds, target=None):
    """The best weighted sum found, and the solver's seconds. Stops on reaching `target`."""
    model, costs = formulation(GateProblem.model_validate(request["problem"]))
    model.minimize(total(t["weight"] * costs[t["name"]] for t in request["objective"]["terms"]))
    return solve_mathopt(model, solver, seconds, target)


def against_paper(formulation):
    def compare(result, cap_seconds):
        solve = partial(solve_paper_model, formulation, result.request)
        return race(solve, result.solution.weighted.value, result.best_seconds, cap_seconds)

    return compare
