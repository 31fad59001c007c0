"""Each unit's legs in order: a circuit through the stops at which it is aboard."""

from itertools import permutations

from airopt.problems.crew.model.variables import Leg, Term, Unit, Variables


def link_in_a_circuit(v: Variables, unit: Unit) -> None:
    stops, end = list(enumerate(unit.stops, start=1)), unit.end
    arcs = [(0, 0, end.first)]
    for node, stop in stops:
        arcs += [(node, node, ~stop.aboard), (0, node, stop.first), (node, 0, last := v.flag())]
        end.after.append((stop, last))
        v.model.add_implication(end.first, ~stop.aboard)
    for (i, before), (j, stop) in permutations(stops, 2):
        if _may_follow(v, before.leg, stop.leg):
            arcs.append((i, j, follows := v.flag()))
            stop.after.append((before, follows))
    v.model.add_circuit(arcs)
    for place in unit.places:
        v.when([place.first], place.last_end == v.never)
        for before, follows in place.after:
            v.when([follows], place.airport == before.leg.destination)
            v.when([follows], place.last_end == before.leg.end)


def _may_follow(v: Variables, before: Leg, leg: Leg) -> bool:
    if before.flight is None and leg.flight is None:
        return v.ferries.index(before) < v.ferries.index(leg)  # slots fill in order of time
    in_time = before.earliest_end <= leg.latest_start
    return in_time and (bool(v.problem.positioning) or before.destination == leg.origin)


def follow_on(v: Variables, unit: Unit) -> None:
    if unit.location is not None:
        for place in unit.places:
            v.when([place.first], place.airport == v.airports[unit.location])
    for stop in unit.stops:
        v.when([stop.aboard, ~stop.jump], stop.airport == stop.leg.origin)


def balance_each_airport(v: Variables, unit: Unit) -> None:
    """A unit leaves an airport as often as it arrives, but for its start and its end.

    The circuit implies this, but the solver's linear relaxation cannot see that.
    """
    surplus: dict[str, list[Term]] = {airport: [] for airport in v.airports}
    unknown = [place.jump for place in unit.places]
    for stop in unit.stops:
        moves = list(stop.operates.items())
        if stop.leg.flight:
            moves.append((stop.leg.choices[0], stop.rides))
        else:
            unknown.append(stop.rides)
        for choice, made in moves:
            surplus[choice.given.origin].append(made)
            surplus[choice.given.destination].append(-made)
    unexplained = []
    for airport, terms in surplus.items():
        unexplained.append(v.number(0, len(unit.places)))
        v.model.add(unexplained[-1] >= sum(terms) - (airport == unit.location))
    v.model.add(sum(unexplained) <= sum(unknown) + (unit.location is None))
