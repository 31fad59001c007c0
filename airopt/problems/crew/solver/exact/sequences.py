"""The exact model's rules for every unit: a sequence of legs that follow on."""

from itertools import pairwise, permutations

import numpy as np

from airopt.problems.crew.solver.exact.exact import ExactModel, Leg, Stop, Term
from airopt.problems.crew.solver.instance import Ints


def sequence_each_unit(m: ExactModel) -> None:
    hops = _hop_minutes(m)
    for unit in range(len(m.instance.units)):
        prices, is_crew = m.instance.price_of(unit), unit >= m.instance.tails
        stops = []
        for leg in m.legs:
            operates = {k: m.flag() for k in leg.choices if np.isfinite(prices[k])}
            if operates or is_crew:
                stops.append(leg.stops.setdefault(unit, _stop(m, leg, operates, hops)))
                m.charges += [(prices[k], on) for k, on in operates.items()]
        m.stops.append([*stops, _stop(m, None, {}, hops)])
        _link_in_a_circuit(m, unit)
        for stop in m.stops[unit]:
            _start_where_and_when_it_may(m, unit, stop)
            _jump_only_beyond_the_slots(m, unit, stop, hops)


def _hop_minutes(m: ExactModel) -> Ints:
    """The least flying time from one airport to another, or out and back; -1 for no way."""
    minutes = m.instance.ferry_paths[0].copy()
    np.fill_diagonal(minutes, np.inf)
    np.fill_diagonal(minutes, (minutes + minutes.T).min(axis=1))
    return np.where(np.isfinite(minutes), minutes, -1).astype(np.int64)


def _stop(m: ExactModel, leg: Leg | None, operates: dict[int, Term], hops: Ints) -> Stop:
    ferries, nothing = m.instance.has_ferries, m.model.new_constant(0)
    return Stop(
        leg=leg,
        aboard=m.flag() if leg else m.model.new_constant(1),
        operates=operates,
        airport=m.number(0, len(hops) - 1),
        last_end=m.number(m.never, m.last),
        first=m.flag(),
        jump=m.flag() if ferries else nothing,
        hop=m.number(0, max(0, int(hops.max()))) if ferries else 0,
    )


def _link_in_a_circuit(m: ExactModel, unit: int) -> None:
    *stops, end = m.stops[unit]
    arcs = [(0, 0, end.first)]
    for node, stop in enumerate(stops, start=1):
        arcs += [(node, node, ~stop.aboard), (0, node, stop.first), (node, 0, last := m.flag())]
        end.after.append((stop, last))
    for (i, before), (j, stop) in permutations(enumerate(stops, start=1), 2):
        assert before.leg
        assert stop.leg
        if _may_follow(m, unit, before.leg, stop.leg):
            arcs.append((i, j, follows := m.flag()))
            stop.after.append((before, follows))
    m.model.add_circuit(arcs)
    for stop in m.stops[unit]:
        if stop is not end:
            m.model.add_implication(end.first, ~stop.aboard)
        m.when([stop.first], stop.last_end == m.never)
        for before, follows in stop.after:
            assert before.leg
            m.when([follows], stop.airport == before.leg.destination)
            m.when([follows], stop.last_end == before.leg.end)
    m.tally("crews_used" if unit >= m.instance.tails else "aircraft_used", 1 - end.first)


def _may_follow(m: ExactModel, unit: int, before: Leg, leg: Leg) -> bool:
    if before.earliest_end + m.instance.units[unit].ground > leg.latest_start:
        return False
    slots = [k for each in (before, leg) for k, slot in enumerate(m.ferries) if slot is each]
    if len(slots) == 2:
        return slots[0] < slots[1]
    return m.instance.has_ferries or before.destination == leg.origin


def _start_where_and_when_it_may(m: ExactModel, unit: int, stop: Stop) -> None:
    own = m.instance.units[unit]
    if own.location >= 0:
        m.when([stop.first], stop.airport == own.location)
    if leg := stop.leg:
        m.when([stop.aboard, ~stop.jump], stop.airport == leg.origin)
        m.when([stop.aboard], leg.start >= stop.last_end + own.ground)
        if own.ready > m.first:
            m.when([stop.aboard], leg.start >= own.ready)
    elif own.base >= 0:
        m.when([~stop.jump], stop.airport == own.base)


def _jump_only_beyond_the_slots(m: ExactModel, unit: int, stop: Stop, hops: Ints) -> None:
    instance, own, leg = m.instance, m.instance.units[unit], stop.leg
    if not instance.has_ferries:
        return
    m.model.add_bool_and([m.overflow, stop.aboard]).only_enforce_if(stop.jump)
    m.when([~stop.jump], stop.hop == 0)
    target = leg.origin if leg else own.base if own.base >= 0 else m.number(0, len(hops) - 1)
    pair, least = m.number(0, hops.size - 1), m.number(-1, max(0, int(hops.max())))
    m.when([stop.jump], pair == stop.airport * len(hops) + target)
    m.model.add_element(pair, hops.ravel().tolist(), least)
    m.when([stop.jump], stop.hop == least)

    # The jump lies between these two times, where there are any.
    frees = [stop.last_end + own.ground, *([own.ready] if own.ready > m.never else [])]
    frees += [m.first] * instance.bounded
    due = leg.start - own.ground if leg else m.last if instance.bounded else None
    early, shortest = m.flag(), int(instance.minutes[instance.flights :].min())
    for position, free in enumerate(frees):
        begun = [stop.jump] if position else [stop.jump, ~stop.first]
        m.when([*begun, early], free <= m.middle - m.radius)
        if due is not None:
            m.when(begun, free + stop.hop <= due)
    if due is not None:
        m.when([stop.jump, ~early], due - shortest >= m.middle + m.radius)


def fill_slots_in_order(m: ExactModel) -> None:
    for before, slot in pairwise(m.ferries):
        m.model.add_implication(slot.flown, before.flown)
        m.model.add(before.start <= slot.start)
    for slot in m.ferries:
        m.model.add_implication(m.overflow, slot.flown)
        m.when([m.overflow], slot.start <= m.middle + m.radius)
        m.when([m.overflow], slot.start >= m.middle - m.radius)
        m.when([~slot.flown], slot.start == m.last)
    for side in m.instance.sides:
        jumps = [stop.jump for unit in side for stop in m.stops[unit]]
        m.model.add_bool_or(jumps).only_enforce_if(m.overflow)


def staff_each_leg(m: ExactModel) -> None:
    instance = m.instance
    for leg in m.legs:
        for side in instance.sides:
            stops = [leg.stops[unit] for unit in side if unit in leg.stops]
            for k, flown in leg.choices.items():
                m.model.add(sum(s.operates[k] for s in stops if k in s.operates) == flown)
        for unit, stop in leg.stops.items():
            operates = sum(stop.operates.values())
            if unit < instance.tails:
                m.model.add(stop.aboard == operates)
                continue
            rides = stop.rides = m.flag()
            m.model.add(stop.aboard == operates + rides)
            m.model.add_implication(rides, leg.flown)
            m.tally("deadheads", rides)
            m.charges.append((instance.rules.deadhead_cost, rides))
        if instance.tails and instance.crews:
            _match_ratings(m, leg)
    for flight in np.flatnonzero(instance.required):
        m.model.add(m.legs[flight].flown == 1)


def balance_each_airport(m: ExactModel) -> None:
    """A unit leaves an airport as often as it arrives, but for its start and its end.

    The circuits imply this, but the solver's linear relaxation cannot see that.
    """
    instance = m.instance
    for own, stops in zip(instance.units, m.stops, strict=True):
        surplus: dict[int, list[Term]] = {airport: [] for airport in instance.airports.values()}
        unknown = [stop.jump for stop in stops]
        for stop in stops:
            moves = list(stop.operates.items())
            if stop.leg in m.ferries:
                unknown.append(stop.rides)
            elif stop.leg:
                moves.append((next(iter(stop.leg.choices)), stop.rides))
            for listed, flown in moves:
                surplus[int(instance.origin[listed])].append(flown)
                surplus[int(instance.destination[listed])].append(-flown)
        unexplained = []
        for airport, terms in surplus.items():
            unexplained.append(m.number(0, len(stops)))
            m.model.add(unexplained[-1] >= sum(terms) - (airport == own.location))
        m.model.add(sum(unexplained) <= sum(unknown) + (own.location < 0))


def _match_ratings(m: ExactModel, leg: Leg) -> None:
    instance = m.instance
    tails = {unit: stop.aboard for unit, stop in leg.stops.items() if unit < instance.tails}
    leg.tail = m.number(0, instance.tails - 1)
    m.model.add(leg.tail == sum(unit * aboard for unit, aboard in tails.items()))
    for crew, stop in leg.stops.items():
        unrated = [
            on for t, on in tails.items() if not instance.rated[crew, instance.units[t].fleet]
        ]
        if unrated:
            m.model.add_at_most_one([*unrated, *stop.operates.values()])


def carried(m: ExactModel, stop: Stop, values: dict[Stop, Term], low: int, high: int) -> Term:
    """A variable equal to the value at the unit's last stop; free if it has had none."""
    variable = m.number(low, high)
    for before, follows in stop.after:
        m.when([follows], variable == values[before])
    return variable
