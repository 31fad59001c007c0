"""Adds to a valid plan what only its reader needs: times, reasons, routes and duties."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Literal

from airopt.problems.crew.check.reading import FlownLeg, Reading
from airopt.problems.crew.check.reasons import reasons_uncovered
from airopt.problems.crew.plan import (
    CrewAssignment,
    CrewCheck,
    CrewDuty,
    CrewFerry,
    CrewPlan,
    CrewRoute,
    CrewStep,
    CrewUncovered,
)
from airopt.problems.crew.schema import CrewProblem

Timer = Callable[[int], datetime]


def complete(problem: CrewProblem, plan: CrewPlan) -> CrewPlan:
    reading = Reading(problem, plan)
    time, minute = cache(reading.clock.time), reading.clock.minute
    steps = {leg: _step(leg, time) for leg in reading.legs}
    entries = [
        leg.planned.model_copy(update={"departure": step.start, "arrival": step.end})
        for leg, step in steps.items()
    ]
    checks = [
        each.model_copy(update={"start": time(minute(each.start)), "end": time(minute(each.end))})
        for each in plan.checks
    ]
    reasons = reasons_uncovered(reading)
    return CrewPlan(
        flights=[each for each in entries if isinstance(each, CrewAssignment)],
        ferries=[each for each in entries if isinstance(each, CrewFerry)],
        checks=checks,
        uncovered=[CrewUncovered(flight=id_, reason=why) for id_, why in reasons.items()],
        routes=_routes(reading, steps, checks),
        duties=_duties(reading, steps, time),
    )


def _step(leg: FlownLeg, time: Timer) -> CrewStep:
    activity: Literal["flight", "ferry"] = "flight" if leg.flight else "ferry"
    return CrewStep(
        activity=activity,
        flight=leg.flight.id if leg.flight else None,
        origin=leg.origin,
        destination=leg.destination,
        start=time(leg.start),
        end=time(leg.end),
        aircraft=leg.aircraft,
        crew=leg.crew,
    )


def _routes(
    reading: Reading, steps: dict[FlownLeg, CrewStep], checks: list[CrewCheck]
) -> list[CrewRoute]:
    own = {id_: [steps[leg] for leg in legs] for id_, legs in reading.routes.items()}
    for each in checks:
        step = CrewStep(
            activity="check",
            origin=each.airport,
            destination=each.airport,
            start=each.start,
            end=each.end,
            aircraft=each.aircraft,
        )
        own.get(each.aircraft, []).append(step)
    return [
        CrewRoute(
            aircraft=id_,
            flight_minutes=sum(leg.minutes for leg in legs),
            steps=sorted(own[id_], key=lambda step: (step.start, step.end)) if checks else own[id_],
        )
        for id_, legs in reading.routes.items()
        if own[id_]
    ]


def _duties(reading: Reading, steps: dict[FlownLeg, CrewStep], time: Timer) -> list[CrewDuty]:
    duties, ridden = [], {"activity": "deadhead"}
    for crew in reading.problem.crews:
        legs = reading.rosters[crew.id]
        own = (steps[e] if e.crew == crew.id else steps[e].model_copy(update=ridden) for e in legs)
        duties += [
            CrewDuty(
                crew=crew.id,
                report=time(duty.report),
                release=time(duty.release),
                flight_minutes=duty.flight_minutes,
                steps=[next(own) for _ in duty.legs],
            )
            for duty in reading.duties(crew)
        ]
    return duties
