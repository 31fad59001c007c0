"""The solver's form of a plan, and the way to and from the document."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from airopt.problems.crew.check.views import complete
from airopt.problems.crew.plan import CrewAssignment, CrewCheck, CrewFerry, CrewPlan, CrewUncovered
from airopt.problems.crew.solver.instance import Instance


class Movement(NamedTuple):
    """One flown leg. Its aircraft, crew and riders are unit numbers."""

    start: int
    listed: int
    tail: int = -1
    crew: int = -1
    riders: Sequence[int] = ()


Schedule = list[Movement]


def plan_of(instance: Instance, schedule: Schedule) -> CrewPlan:
    """Checks are added where they are needed."""
    problem, plan = instance.problem, CrewPlan()
    time = cache(lambda minute: instance.clock.time(instance.epoch + minute))
    ids = [*(unit.id for unit in instance.units), None]
    routes: list[Schedule] = [[] for _ in range(instance.tails)]
    for each in sorted(schedule, key=lambda each: each.start):
        shared = {
            "departure": time(each.start),
            "aircraft": ids[each.tail],
            "crew": ids[each.crew],
            "deadheads": [ids[rider] for rider in each.riders],
        }
        if each.listed < instance.flights:
            plan.flights.append(CrewAssignment(flight=problem.flights[each.listed].id, **shared))
        else:
            leg = instance.listed[each.listed]
            plan.ferries.append(CrewFerry(origin=leg.origin, destination=leg.destination, **shared))
        if each.tail >= 0:
            routes[each.tail].append(each)
    for tail, route in enumerate(routes):
        for airport, start, end in fewest_checks(instance, tail, route):
            id_ = instance.units[tail].id
            check = CrewCheck(aircraft=id_, airport=airport, start=time(start), end=time(end))
            plan.checks.append(check)
    flown = {each.listed for each in schedule}
    left = (flight for k, flight in enumerate(problem.flights) if k not in flown)
    plan.uncovered = [CrewUncovered(flight=flight.id) for flight in left]
    return complete(problem, plan)


def fewest_checks(instance: Instance, tail: int, route: Schedule) -> Iterator[tuple[str, int, int]]:
    """Each check takes the last chance before it falls due, which needs the fewest."""
    unit = instance.units[tail]
    fleet = instance.problem.fleets[unit.fleet]
    if fleet.max_minutes_between_checks is None:
        return
    free = max(unit.ready, instance.first) if instance.bounded else unit.ready
    flown, since_chance, chance = unit.since_check, 0, None
    for position, each in enumerate(route):
        at_base = instance.checkable[unit.fleet, instance.origin[each.listed]]
        if at_base and each.start - free >= fleet.check_minutes:
            start = free if position else each.start - fleet.check_minutes
            chance = instance.listed[each.listed].origin, start, start + fleet.check_minutes
            since_chance = 0
        minutes = int(instance.minutes[each.listed])
        flown, since_chance, free = flown + minutes, since_chance + minutes, each.start + minutes
        if flown > unit.limit and chance:
            yield chance
            flown, chance = since_chance, None


def schedule_of(instance: Instance, plan: CrewPlan) -> Schedule:
    """What can be kept of any plan: unknown ids and forbidden choices are left out."""
    problem, (tails, crews) = instance.problem, instance.unit_number
    flights = {flight.id: k for k, flight in enumerate(problem.flights)}
    pairs = ((leg.origin, leg.destination) for leg in problem.positioning)
    ferries = {pair: k for k, pair in enumerate(pairs, start=instance.flights)}
    entries: list[tuple[int, CrewAssignment | CrewFerry]] = [
        *((flights.pop(each.flight, -1), each) for each in plan.flights),
        *((ferries.get((each.origin, each.destination), -1), each) for each in plan.ferries),
    ]

    def able(unit: int, listed: int) -> int:
        return unit if unit >= 0 and instance.price_of(unit)[listed] < float("inf") else -1

    schedule = []
    for listed, entry in entries:
        if listed < 0:
            continue
        tail = able(tails.get(entry.aircraft or "", -1), listed)
        crew = able(crews.get(entry.crew or "", -1), listed)
        if (tail if tails else crew) >= 0:
            start = (
                instance.clock.minute(entry.departure) - instance.epoch if entry.departure else 0
            )
            start = min(max(start, int(instance.earliest[listed])), int(instance.latest[listed]))
            riders = sorted({crews[id_] for id_ in entry.deadheads if id_ in crews} - {crew})
            schedule.append(Movement(start, listed, tail, crew, riders))
    return schedule


def with_former_crews(instance: Instance, routes: Schedule) -> Schedule:
    """Gives each flight without a crew the one it has in the reference plan, if that may fly it."""

    def staffed(leg: Movement) -> Movement:
        crew = int(instance.reference[leg.listed, 1]) if leg.listed < instance.flights else -1
        if leg.crew >= 0 or crew < 0 or instance.price_of(crew)[leg.listed] == float("inf"):
            return leg
        return leg._replace(crew=crew)

    return [staffed(leg) for leg in routes]
