"""The rules about who flies each leg."""

from airopt.problems.crew.model.variables import Variables, allows_for_jumps


@allows_for_jumps
def cover(v: Variables) -> None:
    if not v.problem.rules.allow_uncovered:
        for leg in v.flights:
            v.model.add(leg.flown == 1)


@allows_for_jumps
def staffing(v: Variables) -> None:
    for leg in v.legs:
        for side in v.sides:
            for choice in leg.choices:
                v.model.add(sum(leg.stops[unit].operates[choice] for unit in side) == choice.chosen)
        for stop in leg.stops.values():
            v.model.add(stop.aboard == sum(stop.operates.values()) + stop.rides)
            v.model.add_implication(stop.rides, leg.flown)
        if v.aircraft:
            leg.tail = v.number(0, len(v.aircraft) - 1)
            v.model.add(leg.tail == sum(k * leg.stops[t].aboard for k, t in enumerate(v.aircraft)))


@allows_for_jumps
def fleet(v: Variables) -> None:
    for leg in v.flights:
        allowed = leg.flight and leg.flight.fleets
        for tail in v.aircraft:
            if allowed is not None and tail.fleet.id not in allowed:
                v.model.add(leg.stops[tail].aboard == 0)


@allows_for_jumps
def rating(v: Variables) -> None:
    for crew in v.crews:
        rated = crew.given.fleets
        for stop in crew.stops:
            operates, allowed = stop.operates.values(), stop.leg.flight and stop.leg.flight.fleets
            lists = [set(each) for each in (rated, allowed) if each is not None]
            if lists and not set.intersection(*lists):
                v.model.add(sum(operates) == 0)
            elif rated is not None:
                unrated = [stop.leg.stops[t].aboard for t in v.aircraft if t.fleet.id not in rated]
                v.model.add_at_most_one([*unrated, *operates])


@allows_for_jumps
def pin(v: Variables) -> None:
    for flight, leg in zip(v.problem.flights, v.flights, strict=True):
        pinned = [tail for tail in v.aircraft if tail.id == flight.fixed_aircraft]
        for unit in (*pinned, *(crew for crew in v.crews if crew.id == flight.fixed_crew)):
            v.model.add(sum(leg.stops[unit].operates.values()) == 1)
