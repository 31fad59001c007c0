"""Every valid plan of a tiny problem, judged by the checker alone."""

from functools import cache

from airopt.duty.pairings import Pairing
from airopt.problems.crew_pairing import CREW_PAIRING, CrewPairingPlan
from airopt.problems.crew_pairing.check import own_violations
from airopt.problems.crew_pairing.check.trips import Schedule


def legal_trips(problem):
    schedule, minute = Schedule(problem), problem.clock.minute

    def walks(airport, landed):
        for flight in problem.flights:
            if flight.origin == airport and minute(flight.departure) >= landed:
                for ridden in (True,) if flight.ride_only else (True, False):
                    step = {"flight": flight.id, "deadhead": ridden}
                    yield [step], flight.destination
                    for rest, end in walks(flight.destination, minute(flight.arrival)):
                        yield [step, *rest], end

    candidates = (
        Pairing(id="P", base=base, steps=steps)
        for base in schedule.bases
        for steps, end in walks(base, 0)
        if end == base
    )
    trips = map(schedule.trip, candidates)
    return [trip for trip in trips if not any(own_violations(schedule, trip))]


def operated_by(trip):
    return frozenset(leg.id for leg in trip.legs if leg.operated)


def outcomes(problem, reference=None):
    trips = [(operated_by(trip), trip.pairing) for trip in legal_trips(problem)]
    needed = frozenset(flight.id for flight in problem.flights if not flight.ride_only)

    @cache
    def partitions(left):
        if not left:
            return [((), ())]
        first = min(left)
        found = [(taken, (first, *out)) for taken, out in partitions(left - {first})]
        for flights, pairing in trips:
            if first in flights and flights <= left:
                found += [((pairing, *taken), out) for taken, out in partitions(left - flights)]
        return found

    for taken, out in partitions(needed):
        plan = CrewPairingPlan(
            pairings=[each.model_copy(update={"id": f"P{k}"}) for k, each in enumerate(taken)],
            uncovered=[{"flight": id_} for id_ in out],
        )
        verdict = CREW_PAIRING.check(problem, plan, reference)
        if not verdict.violations:
            yield verdict.objectives
