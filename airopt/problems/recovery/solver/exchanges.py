"""Fewer swaps at the same times, by exchanging stretches of two routes within a fleet."""

from collections import defaultdict
from itertools import accumulate, combinations

from airopt.problems.recovery.check.operation import Operation
from airopt.problems.recovery.rules.day import Aircraft, Day, Leg
from airopt.solving.budget import Budget


def with_fewer_swaps(day: Day, legs: list[Leg], budget: Budget) -> list[Leg]:
    """A descent. No objective gets worse, since the fleets and times stay as they are."""
    operation, improved = Operation(day, legs), False
    routes = operation.routes
    waiting = dict.fromkeys(tail for tail, route in routes.items() if _owners(route) - {tail})
    while waiting and not budget.expired:
        tail, _ = waiting.popitem()
        for owner in sorted(_owners(routes[tail]) - {tail}):
            one, other = day.aircraft[tail], day.aircraft[owner]
            if one.fleet is other.fleet and _exchange(operation, one, other):
                waiting |= {tail: None, owner: None}
                waiting |= {t: None for t, r in routes.items() if _owners(r) & {tail, owner}}
                improved = True
                break
    return operation.legs if improved else legs


def _owners(route: list[Leg]) -> set[str]:
    return {leg.flight.planned for leg in route if leg.flight and leg.flight.planned}


def _exchange(operation: Operation, one: Aircraft, other: Aircraft) -> bool:
    """Makes the best exchange between two meetings of these aircraft, if it saves a swap."""
    routes = operation.routes
    first, second = routes[one.id], routes[other.id]
    saved = _savings(first, one, other), _savings(second, other, one)
    meetings = [*_meetings(one, first, other, second), (len(first), len(second))]
    stretches = [
        (saved[0][k] - saved[0][i] + saved[1][m] - saved[1][j], i, j, k, m)
        for (i, j), (k, m) in combinations(meetings, 2)
        if j <= m
    ]
    missed = _missed(operation, one, other)
    for saving, i, j, k, m in sorted(stretches, reverse=True):
        if saving <= 0:
            break
        routes[one.id] = _flown_by(one, [*first[:i], *second[j:m], *first[k:]])
        routes[other.id] = _flown_by(other, [*second[:j], *first[i:k], *second[m:]])
        valid = _can_fly(one, routes[one.id]) and _can_fly(other, routes[other.id])
        if valid and _missed(operation, one, other) <= missed:
            return True
    routes[one.id], routes[other.id] = first, second
    return False


def _savings(route: list[Leg], giver: Aircraft, taker: Aircraft) -> list[int]:
    """The swaps saved by handing over each beginning of a route."""
    owners = (leg.flight and leg.flight.planned for leg in route)
    return [0, *accumulate((each == taker.id) - (each == giver.id) for each in owners)]


def _meetings(
    one: Aircraft, first: list[Leg], other: Aircraft, second: list[Leg]
) -> list[tuple[int, int]]:
    """How many legs each has flown when both are on the ground at one airport."""
    stays = defaultdict(list)
    for count, (airport, since, until) in enumerate(_stays(other, second)):
        stays[airport].append((count, since, until))
    return [
        (mine, theirs)
        for mine, (airport, landed, leaves) in enumerate(_stays(one, first))
        for theirs, since, until in stays[airport]
        if since <= leaves and landed <= until
    ]


def _stays(aircraft: Aircraft, route: list[Leg]) -> list[tuple[str, int, float]]:
    places = [aircraft.place, *(leg.destination for leg in route)]
    landings = [aircraft.landed, *(leg.end for leg in route)]
    return list(zip(places, landings, [*(leg.start for leg in route), float("inf")], strict=True))


def _flown_by(aircraft: Aircraft, route: list[Leg]) -> list[Leg]:
    return [leg._replace(aircraft=aircraft.id) for leg in route]


def _can_fly(aircraft: Aircraft, route: list[Leg]) -> bool:
    return all(
        leg.origin == airport
        and leg.start >= max(landed + aircraft.turn_before(leg.flight), aircraft.available_from)
        and (leg.flight is None or aircraft.may_fly(leg.flight))
        and all(leg.end <= start or end <= leg.start for start, end, _ in aircraft.bookings)
        for leg, (airport, landed, _) in zip(route, _stays(aircraft, route), strict=False)
    )


def _missed(operation: Operation, *aircraft: Aircraft) -> int:
    return sum(
        booking.airport not in (None, operation.place_before(each, booking.end))
        for each in aircraft
        for booking in each.bookings
    )
