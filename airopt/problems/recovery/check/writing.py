"""Writes valid legs as a whole plan, with its causes and its list of actions."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from typing import Any

from airopt.documents.phrases import counted, listed
from airopt.problems.recovery.check import causes
from airopt.problems.recovery.check.obstacles import EditableOperation
from airopt.problems.recovery.check.operation import legs_of
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules.day import Day, Leg, by_time, planned_aircraft
from airopt.problems.recovery.schema import RecoveryProblem

Row = dict[str, Any]

_ORDER = ("cancel", "ferry", "swap", "replace_crew", "delay")  # of the actions at one time
_MOST_NAMED = 8


def complete(problem: RecoveryProblem, plan: RecoveryPlan) -> RecoveryPlan:
    """With no reference plan at hand, the plan's own rows say which aircraft were planned."""
    planned = planned_aircraft(problem, None)
    facts = {each.id for each in problem.flights if each.actual_departure}
    planned |= {row.flight: row.aircraft for row in plan.flights if row.flight in facts}
    told = {row.flight: row.planned_aircraft for row in plan.flights if row.flight not in facts}
    told |= {row.flight: row.planned_aircraft for row in plan.cancelled}
    known = {each.id for each in problem.aircraft}
    planned |= {flight: tail for flight, tail in told.items() if tail and tail in known}
    day = Day(problem, planned)
    return plan_of(day, legs_of(day, plan))


def plan_of(day: Day, legs: Iterable[Leg]) -> RecoveryPlan:
    operation, time = EditableOperation(day, legs), cache(day.clock.time)
    flights, cancelled, actions = list[Row](), list[Row](), list[Row]()
    for id_, flight in day.flights.items():
        leg = operation.flown.get(id_)
        if leg is None:
            reason = causes.cancel_reason(operation, flight)
            cancelled.append({"flight": id_, "reason": reason, "planned_aircraft": flight.planned})
            if not flight.given.cancelled:
                what = f"Cancel {id_}, {flight.origin} to {flight.destination}."
                actions.append(_action(flight.departure, "cancel", [id_], None, what, reason))
            continue
        delay = 0 if flight.is_fact else leg.start - flight.departure
        row: Row = {"flight": id_, "aircraft": leg.aircraft, "departure": time(leg.start)}
        row["delay_minutes"] = delay
        if not flight.is_fact:
            row["planned_aircraft"] = flight.planned
        if delay:
            row["delay_cause"] = cause = causes.delay_cause(operation, flight, leg)
            what = f"Delay {id_} by {counted(delay, 'minute')}, to {operation.time(leg.start)}."
            actions.append(_action(flight.departure, "delay", [id_], leg.aircraft, what, cause))
        flights.append(row)
    ferries = sorted((leg for leg in operation.legs if not leg.flight), key=by_time)
    actions += [*_swaps(operation), *_ferries(operation, ferries), *_crews(operation)]
    actions = [each | {"time": max(each["time"], day.now)} for each in actions]
    actions.sort(key=lambda each: (each["time"], _ORDER.index(each["action"])))
    return RecoveryPlan.model_validate(
        {
            "flights": flights,
            "cancelled": cancelled,
            "ferries": [
                {"origin": origin, "destination": to, "departure": time(start), "aircraft": tail}
                for start, _, origin, to, tail, _ in ferries
            ],
            "actions": [each | {"time": time(each["time"])} for each in actions],
        }
    )


def _action(
    minute: int, action: str, flights: list[str], aircraft: str | None, what: str, cause: str
) -> Row:
    told = {"description": what, "cause": cause}
    return {"time": minute, "action": action, "flights": flights, "aircraft": aircraft, **told}


def _swaps(operation: EditableOperation) -> Iterator[Row]:
    """Flights in a row that pass from one aircraft to another are one action."""
    for tail, route in operation.routes.items():
        for planned, run in groupby(route, key=lambda leg: leg.flight and leg.flight.planned):
            legs = list(run)
            if planned and planned != tail and (first := legs[0].flight):
                ids = [leg.name for leg in legs]
                what = f"Fly {listed(ids, _MOST_NAMED)} with {tail} in place of {planned}."
                cause = causes.swap_cause(operation, first, legs[0])
                yield _action(first.departure, "swap", ids, tail, what, cause)


def _ferries(operation: EditableOperation, ferries: list[Leg]) -> Iterator[Row]:
    for leg in ferries:
        route = f"from {leg.origin} to {leg.destination}"
        what = f"Ferry {leg.aircraft} {route} at {operation.time(leg.start)}."
        yield _action(
            leg.start, "ferry", [], leg.aircraft, what, causes.ferry_cause(operation, leg)
        )


def _crews(operation: EditableOperation) -> Iterator[Row]:
    for duty in operation.day.duties:
        if cause := operation.breach(duty):
            ids = [f.id for f in duty.flights if not f.is_fact and f.id in operation.flown]
            what = f"Replace the crew of duty {duty.id}."
            yield _action(operation.flown[ids[0]].start, "replace_crew", ids, None, what, cause)
