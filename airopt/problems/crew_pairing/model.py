"""The reference model: set partitioning over a list of every legal pairing.

A rule about one pairing is a test that the list applies. A rule about several is a constraint.
The list asks `DutyChecker` about `duty_minutes`, `duty_flight_minutes`, `duty_legs`, `duty_credit`,
`rest`, `cumulative`, `long_rest`, `night_duties` and `night_legs`, so for those it is independent
of the solver but not of the checker.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ortools.sat.python import cp_model

from airopt.documents.times import Clock
from airopt.duty.check import DutyChecker
from airopt.duty.limits import DAY
from airopt.duty.pairings import Pairing, PairingFlight, PairingStep, PairingUncovered
from airopt.duty.reading import Duty, Leg, Person, written_offset
from airopt.duty.schema import minute_of_day
from airopt.problems.crew_pairing.plan import CrewPairingPlan, named
from airopt.problems.crew_pairing.schema import CrewPairingProblem, PairingPay, PairingRules
from airopt.solving.backends import cpsat
from airopt.solving.budget import TooLargeError
from airopt.solving.reference import Decisions, Formulation

_MOST_BEGINNINGS = 100_000  # of pairings, tried while listing
_MOST_LEGS = 200  # in one of them; the listing is recursive


@dataclass(frozen=True, eq=False)
class Trip:
    """A pairing, or the beginning of one. Each gets an id of its own, for `distinct_ids`."""

    base: str
    zone: str | None
    legs: Sequence[Leg]
    duties: Sequence[Duty]

    @property
    def identity(self) -> tuple[str, tuple[tuple[str, bool], ...]]:
        return self.base, tuple((leg.id or "", not leg.operated) for leg in self.legs)


Chosen = dict[Trip, cp_model.IntVar]


def build(
    model: cp_model.CpModel, problem: CrewPairingProblem, reference: CrewPairingPlan | None
) -> Formulation[CrewPairingPlan]:
    chosen = {trip: model.new_bool_var("") for trip in _Listing(model, problem).pairings()}
    in_order = sorted(problem.flights, key=lambda each: problem.clock.minute(each.departure))
    left = {flight.id: model.new_bool_var("") for flight in in_order if not flight.ride_only}
    operators = defaultdict[str | None, list[Trip]](list)
    for trip in chosen:
        for leg in trip.legs:
            if leg.operated:
                operators[leg.id].append(trip)

    every_flight_once(model, chosen, left, operators)
    base_credit(model, problem, chosen)
    base_duties(model, problem, chosen)

    def read_plan(values: cpsat.Values) -> CrewPairingPlan:
        taken = [trip for trip, variable in chosen.items() if values[variable.index]]
        taken.sort(key=lambda trip: trip.legs[0].start)
        return CrewPairingPlan(
            pairings=named(map(_pairing, taken), reference.pairings if reference else []),
            uncovered=[PairingUncovered(flight=id_) for id_, v in left.items() if values[v.index]],
        )

    def decisions(plan: CrewPairingPlan) -> Decisions:
        wanted = {pairing.identity for pairing in plan.pairings}
        taken = {trip for trip in chosen if trip.identity in wanted}
        return {
            id_: [
                (variable, taken.isdisjoint(operators[id_])),
                *((chosen[trip], trip in taken) for trip in operators[id_]),
            ]
            for id_, variable in left.items()
        }

    return Formulation(_objectives(problem, reference, chosen, left), read_plan, decisions)


def every_flight_once(
    model: cp_model.CpModel,
    chosen: Chosen,
    left: dict[str, cp_model.IntVar],
    operators: dict[str | None, list[Trip]],
) -> None:
    for id_, uncovered in left.items():
        model.add_exactly_one(uncovered, *(chosen[trip] for trip in operators[id_]))


def base_credit(model: cp_model.CpModel, problem: CrewPairingProblem, chosen: Chosen) -> None:
    for base in problem.bases:
        if base.max_credit_minutes is not None:
            earned = (
                math.floor(_credit(problem.contract, duty) + 1e-9) * variable
                for trip, variable in chosen.items()
                if trip.base == base.airport
                for duty in trip.duties
            )
            model.add(sum(earned) <= base.max_credit_minutes)


def base_duties(model: cp_model.CpModel, problem: CrewPairingProblem, chosen: Chosen) -> None:
    reporting = defaultdict(list)
    for trip, variable in chosen.items():
        for duty in trip.duties:
            reporting[trip.base, (duty.report + duty.offset) // DAY].append(variable)
    limits = {base.airport: base.max_duties_per_day for base in problem.bases}
    for (base, _), variables in reporting.items():
        if (limit := limits[base]) is not None:
            model.add(sum(variables) <= limit)


def base_to_base(trip: Trip, last: PairingFlight) -> bool:
    """The listing starts at the base, so only the end is in doubt."""
    return last.destination == trip.base


def operates(trip: Trip) -> bool:
    return any(leg.operated for leg in trip.legs)


def connection(rules: PairingRules, before: Leg, after: Leg) -> bool:
    return after.start - before.end >= rules.min_connection_minutes


def rest_at_base(_: PairingRules, trip: Trip) -> bool:
    return all(duty.legs[0].origin != trip.base for duty in trip.duties[1:])


def max_duties(rules: PairingRules, trip: Trip) -> bool:
    return len(trip.duties) <= (rules.max_duties or math.inf)


def max_days(rules: PairingRules, trip: Trip) -> bool:
    first, last = trip.duties[0], trip.duties[-1]
    offset = written_offset(Clock(trip.zone).time(last.release - 1)) if trip.zone else first.offset
    dates = (last.release - 1 + offset) // DAY - (first.report + first.offset) // DAY + 1
    return dates <= (rules.max_days or math.inf)


def max_away(rules: PairingRules, trip: Trip) -> bool:
    return trip.duties[-1].release - trip.duties[0].report <= (rules.max_away_minutes or math.inf)


# A beginning that breaks one of these breaks it however it goes on.
_LASTING_RULES = (rest_at_base, max_duties, max_days, max_away)


class _Listing:
    def __init__(self, model: cp_model.CpModel, problem: CrewPairingProblem) -> None:
        self.problem, self.rules, self.tried = problem, problem.rules, 0
        self.budget = getattr(model, "budget", None)
        share = problem.contract.deadhead_credit
        self.duty_rules = DutyChecker(self.rules.duty, problem.clock, share)
        self.leaving = defaultdict[str, list[tuple[Leg, PairingFlight]]](list)
        for flight in problem.flights:
            times = problem.clock.minute(flight.departure), problem.clock.minute(flight.arrival)
            for operated in (False,) if flight.ride_only else (True, False):
                offset = written_offset(flight.departure)
                leg = Leg(flight.id, flight.origin, *times, operated, offset)
                self.leaving[flight.origin].append((leg, flight))
        # A row for more legs may allow a longer duty, so a duty that is too long may yet be mended.
        self.mendable = {"duty_minutes", "rest"} if _rises_with_legs(self.duty_rules) else set()

    def pairings(self) -> Iterator[Trip]:
        for base in self.problem.bases:
            crew = Person("", "", base.airport, base.timezone or self.problem.timezone)
            yield from self._going_on(crew, [], base.airport)

    def _going_on(self, crew: Person, legs: list[Leg], airport: str) -> Iterator[Trip]:
        for leg, flight in self.leaving[airport]:
            if legs and not connection(self.rules, legs[-1], leg):
                continue
            self.tried += 1
            late = self.budget and self.budget.expired
            if late or self.tried > _MOST_BEGINNINGS or len(legs) > _MOST_LEGS:
                raise TooLargeError
            longer = [*legs, leg]
            trip = Trip(crew.base or "", crew.zone, longer, self.duty_rules.duties(crew, longer))
            if not all(rule(self.rules, trip) for rule in _LASTING_RULES):
                continue
            broken = {note.code for note in self.duty_rules.violations(crew, trip.duties)}
            if not broken and base_to_base(trip, flight) and operates(trip):
                yield trip
            if broken <= self.mendable:
                yield from self._going_on(crew, longer, flight.destination)


def _rises_with_legs(checker: DutyChecker) -> bool:
    rules, limits = checker.rules, checker.limits
    rows = [*(rules.limits or ()), *(rules.flight_duty_limits or ())]
    edges = {minute_of_day(edge) for row in rows for edge in (row.report_from, row.report_until)}
    counts = sorted({row.legs for row in rows})
    return any(
        (limit(report, fewer) or 0) < (limit(report, more) or 0)
        for limit in (limits.duty, limits.flight_duty)
        for report in edges
        for fewer, more in pairwise(counts)
    )


def _objectives(
    problem: CrewPairingProblem,
    reference: CrewPairingPlan | None,
    chosen: Chosen,
    left: dict[str, cp_model.IntVar],
) -> dict[str, cpsat.Expression]:
    def total(counts: Sequence[int], constant: int = 0) -> cpsat.Expression:
        weighted = cp_model.LinearExpr.weighted_sum(list(chosen.values()), counts)
        return cpsat.Expression(weighted + constant)

    earlier = {pairing.identity for pairing in reference.pairings} if reference else set()
    return {
        "uncovered": cpsat.Expression(cp_model.LinearExpr.sum(list(left.values()))),
        "cost": cpsat.priced((_cost(problem.contract, trip), v) for trip, v in chosen.items()),
        "deadheads": total([sum(not leg.operated for leg in trip.legs) for trip in chosen]),
        "duties": total([len(trip.duties) for trip in chosen]),
        "pairings": total([1] * len(chosen)),
        "changes": total([-(trip.identity in earlier) for trip in chosen], len(earlier)),
    }


def _credit(pay: PairingPay, duty: Duty) -> float:
    return duty.flight_minutes + pay.deadhead_credit * duty.ridden_minutes


def _cost(pay: PairingPay, trip: Trip) -> float:
    away = trip.duties[-1].release - trip.duties[0].report
    paid = sum(
        max(_credit(pay, d), pay.min_duty_credit_minutes, pay.duty_share * (d.release - d.report))
        for d in trip.duties
    )
    beyond = max(paid, pay.away_share * away) - sum(duty.flight_minutes for duty in trip.duties)
    cost = (pay.cost_per_hour * beyond + pay.away_cost_per_hour * away) / 60
    for duty in trip.duties[1:]:
        cost += pay.hotel_costs.get(duty.legs[0].origin, pay.hotel_cost)
    for leg in trip.legs:
        if not leg.operated:
            cost += pay.deadhead_cost + pay.deadhead_cost_per_hour * (leg.end - leg.start) / 60
    for before, after in pairwise(trip.legs):
        gap = after.start - before.end
        if reached := [row for row in pay.gaps if row.from_minutes <= gap]:
            row = reached[-1]
            cost += row.cost + row.cost_per_hour * (gap - row.from_minutes) / 60
    return cost


def _pairing(trip: Trip) -> Pairing:
    steps = [PairingStep(flight=flight, deadhead=ridden) for flight, ridden in trip.identity[1]]
    return Pairing(id="P", base=trip.base, steps=steps)
