"""The rival for fronts: NSGA-II (Deb et al., 2002), made for `gate_schedule`'s days.

A genome is each flight's gate and delay, in order of arrival. Crossover exchanges a run of
flights, and a repair moves those that then clash. All of it is compiled, and it uses one core.
It shares no code with airopt's search, and airopt's checker values its plans.
"""

import time
from datetime import timedelta
from typing import NamedTuple

import moocore
import numpy as np

import airopt
from airopt.problems.gate import GATE, GateProblem
from airopt.solving.backends.compiled import inner_kernel, kernel
from airopt.solving.modes.pareto import listed_rows
from benchmarks.case import Ratio

POPULATION, CROSSOVER, MUTATION = 100, 0.9, 0.5
GATE_GENE, DELAY_GENE = 0, 1
_MINUTE = timedelta(minutes=1)
CONGESTION, DELAY, PREFERENCE, CLASHES = range(4)  # a genome's values; less is better


class Day(NamedTuple):
    """By flight, in order of arrival. Times are minutes from the first midnight."""

    due: np.ndarray
    length: np.ndarray
    most_delay: np.ndarray
    passengers: np.ndarray
    scores: np.ndarray  # by flight and gate
    apart: np.ndarray  # by two flights: they may not overlap on adjacent gates
    adjacent: np.ndarray  # by two gates
    reach: int  # flights that are due further apart cannot meet
    step: int
    period: int


def _day(problem, flights):
    clock, gates = problem.clock, problem.gates
    due = np.array([clock.minute(each.arrival) for each in flights])
    length = np.array([clock.minute(each.departure) for each in flights]) - due
    most_delay = np.array([each.max_delay_minutes for each in flights])
    tags = [{*each.equipment, *["wide"] * each.wide_body} for each in flights]
    beside = np.array([[a.id in b.adjacent for b in gates] for a in gates])
    return Day(
        due=due - clock.midnight(int(due[0])),
        length=length,
        most_delay=most_delay,
        passengers=np.array([each.passengers for each in flights]),
        scores=np.array([[f.priority * f.gate_preferences[g.id] for g in gates] for f in flights]),
        apart=np.array([[bool(a & b) for b in tags] for a in tags]),
        adjacent=beside | beside.T,
        reach=int((length + most_delay).max()),
        step=problem.rules.delay_step_minutes,
        period=problem.rules.congestion_period_minutes,
    )


@inner_kernel
def _below(count):
    return int(np.random.random() * count)


@inner_kernel
def _fits(day, genome, flight, gate, delay):
    """Whether the place is free of the flights that are due earlier."""
    start = day.due[flight] + delay
    for other in range(flight - 1, -1, -1):
        if day.due[flight] - day.due[other] >= day.reach:
            break
        begins, taken = day.due[other] + genome[other, DELAY_GENE], genome[other, GATE_GENE]
        meets = begins < start + day.length[flight] and start < begins + day.length[other]
        if meets and (taken == gate or (day.apart[flight, other] and day.adjacent[gate, taken])):
            return False
    return True


@inner_kernel
def _repair(day, genome, flight):
    """Takes the least delay at the flight's own gate, or else at any. False if none is free."""
    gates = len(day.adjacent)
    keeps_gate, first = np.random.random() < 0.5, _below(gates)
    for delay in range(0, day.most_delay[flight] + 1 if keeps_gate else 0, day.step):
        if _fits(day, genome, flight, genome[flight, GATE_GENE], delay):
            genome[flight, DELAY_GENE] = delay
            return True
    for delay in range(0, day.most_delay[flight] + 1, day.step):
        for offset in range(gates):
            if _fits(day, genome, flight, (first + offset) % gates, delay):
                genome[flight, GATE_GENE] = (first + offset) % gates
                genome[flight, DELAY_GENE] = delay
                return True
    return False


@inner_kernel
def _evaluate(day, genome, values, loads):
    """Repairs the genome, which keeps the repair, and drops each delay that it does not need."""
    values.fill(0)
    loads.fill(0)
    for flight in range(len(genome)):
        gate, delay = genome[flight, GATE_GENE], 0
        while delay <= genome[flight, DELAY_GENE] and not _fits(day, genome, flight, gate, delay):
            delay += day.step
        if delay <= genome[flight, DELAY_GENE]:
            genome[flight, DELAY_GENE] = delay
        elif not _repair(day, genome, flight):
            values[CLASHES] += 1
        gate = genome[flight, GATE_GENE]
        values[DELAY] += genome[flight, DELAY_GENE]
        values[PREFERENCE] -= day.scores[flight, gate]
        loads[day.due[flight] // day.period, gate] += day.passengers[flight]
    for period in range(len(loads)):
        high = low = loads[period, 0]
        for load in loads[period]:
            high, low = max(high, load), min(low, load)
        values[CONGESTION] += high - low


@inner_kernel
def _mutate(day, genome):
    """One change or a few, close in time: a new gate, or two flights or two gates swapped."""
    flights, gates = len(genome), len(day.adjacent)
    centre = _below(flights)
    while True:
        flight, other = (centre + _below(9) - 4) % flights, (centre + _below(17) - 8) % flights
        mine, theirs, kind = genome[flight, GATE_GENE], genome[other, GATE_GENE], np.random.random()
        if kind < 0.4:
            genome[flight, GATE_GENE] = _below(gates)
        elif kind < 0.8:
            genome[flight, GATE_GENE], genome[other, GATE_GENE] = theirs, mine
        else:  # through a whole period, which leaves its congestion as it is
            for each in range(flights):
                gate = genome[each, GATE_GENE]
                within = day.due[each] // day.period == day.due[flight] // day.period
                if within and gate in (mine, theirs):
                    genome[each, GATE_GENE] = mine + theirs - gate
        if np.random.random() < 0.5:
            return


@kernel
def _breed(day, genomes, values, seed):
    """Fills the second half with children of the first, which is sorted best first."""
    np.random.seed(seed)
    loads = np.zeros((day.due[-1] // day.period + 1, len(day.adjacent)), np.int64)
    size, flights = len(genomes) // 2, len(day.due)
    for child in range(size, 2 * size):
        mother, father = min(_below(size), _below(size)), min(_below(size), _below(size))
        first, last = _below(flights + 1), _below(flights + 1)
        crosses = np.random.random() < CROSSOVER
        for flight in range(flights):
            parent = father if crosses and min(first, last) <= flight < max(first, last) else mother
            for gene in range(2):
                genomes[child, flight, gene] = genomes[parent, flight, gene]
        if not crosses or np.random.random() < MUTATION:
            _mutate(day, genomes[child])
        _evaluate(day, genomes[child], values[child], loads)


@kernel
def _crowding(values, ranks):
    """The sides of the box between each genome's neighbours of the same rank, summed."""
    distance = np.zeros(len(values))
    for column in range(CLASHES):
        own = values[:, column]
        order = np.argsort(ranks * (own.max() - own.min() + 1) + own)
        first = 0
        for end in range(1, len(order) + 1):
            if end == len(order) or ranks[order[end]] != ranks[order[first]]:
                span = max(own[order[end - 1]] - own[order[first]], 1)
                distance[order[first]] = distance[order[end - 1]] = np.inf
                for row in range(first + 1, end - 1):
                    distance[order[row]] += (own[order[row + 1]] - own[order[row - 1]]) / span
                first = end
    return distance


@kernel
def _ranks(values):
    """Of non-domination, fewer clashes first. A copy ranks after its original."""
    order = np.argsort(values.sum(axis=1) + 1e9 * values[:, CLASHES])
    ranks = np.zeros(len(values))
    for row, later in enumerate(order):
        for earlier in order[:row]:
            beats = True
            for column in range(CLASHES):
                beats &= values[earlier, column] <= values[later, column]
            beats |= values[earlier, CLASHES] < values[later, CLASHES]
            ranks[later] = max(ranks[later], beats * (ranks[earlier] + 1))
    return ranks


def _evolve(day, seconds, seed):
    """The last population's valid genomes. The clock starts once the kernels are compiled."""
    random, shape = np.random.default_rng(seed), (2 * POPULATION, len(day.due))
    genomes = np.dstack([random.integers(len(day.adjacent), size=shape), np.zeros(shape, int)])
    values, ends = np.full((2 * POPULATION, 4), float(len(day.due))), np.inf
    values[:, CLASHES] += 1  # the random genomes are only parents
    while time.monotonic() < ends:
        _breed(day, genomes, values, int(random.integers(2**31)))
        ranks = _ranks(values)
        order = np.lexsort((-_crowding(values, ranks), ranks))
        genomes, values = genomes[order], values[order]
        ends = min(ends, time.monotonic() + seconds)
    return genomes[:POPULATION][values[:POPULATION, CLASHES] == 0]


def _less_is_better(objectives):
    return [{"min": 1, "max": -1}[each.sense] * each.value for each in objectives]


def rival_front(request):
    """The checker's values of the rival's non-dominated plans, at the request's time limit."""
    problem, options = GateProblem.model_validate(request["problem"]), request["options"]
    flights = sorted(problem.flights, key=lambda each: each.arrival)
    names, points = [term["name"] for term in request["objective"]["terms"]], []
    for genome in _evolve(_day(problem, flights), options["time_limit_seconds"], options["seed"]):
        stays = [
            {"flight": f.id, "gate": problem.gates[gate].id, "start": f.arrival + delay * _MINUTE}
            for f, (gate, delay) in zip(flights, genome.tolist(), strict=True)
        ]
        checked = airopt.check(GATE, problem, {"assignments": stays})
        if checked.violations:
            raise RuntimeError(f"NSGA-II made an invalid plan: {checked.violations[0].message}")
        readings = {each.name: each for each in checked.objectives}
        points.append(_less_is_better(readings[name] for name in names))
    return moocore.filter_dominated(np.array(points))


def _share_dominated(points, by):
    beaten = ((by[:, None] <= points).all(axis=2) & (by[:, None] < points).any(axis=2)).any(axis=0)
    return float(beaten.mean())


def compare_fronts(ours, theirs, listed):
    """Hypervolume of as many points on each side, chosen by the same rule.

    The reference point lies a tenth of the range beyond the worst of both. Dominance is held
    against all the rival's points.
    """
    shown = theirs[listed_rows(theirs, listed)]
    both = np.vstack([ours, shown])
    corner = both.max(axis=0) + np.maximum(0.1 * np.ptp(both, axis=0), 1)
    ratio = moocore.hypervolume(ours, ref=corner) / moocore.hypervolume(shown, ref=corner)
    wins, losses = _share_dominated(theirs, ours), _share_dominated(ours, theirs)
    remark = f"dominates {wins:.0%} of its {len(theirs)} points; it dominates {losses:.0%}"
    return Ratio(ratio, "hypervolume", met=ratio >= 1.08 and not losses, remark=remark)


def against_nsga2(result, _cap_seconds):
    ours = np.array([_less_is_better(point.objectives) for point in result.solution.front])
    listed = result.request["objective"]["max_points"]
    return compare_fronts(ours, rival_front(result.request), listed)
