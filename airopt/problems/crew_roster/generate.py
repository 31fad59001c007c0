"""Seeded, generated rosters. Nothing in them is a real airline's."""

import copy
import random
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from airopt.duty.limits import DAY
from airopt.problems.crew_roster.schema import CrewRosterProblem
from airopt.problems.crew_roster.schema.timetable import Timetable, Trip

__all__ = ["generated_month", "generated_pairings", "sick_call", "small_week", "staffed"]

Json = dict[str, Any]

_FIRST_DAY = datetime(2027, 2, 1)
_REPORT_MINUTES, _RELEASE_MINUTES = 45, 15
_RULES = {"min_rest_minutes": 720, "max_days_in_a_row": 6}


def _time(moment: datetime) -> str:
    return moment.isoformat(timespec="minutes")


def generated_pairings(
    count: int, days: int, bases: Sequence[str], seed: int = 0, most_duties: int = 4
) -> list[Json]:
    """Pairings whose steps carry their own times. Each keeps both duty presets by itself."""
    dice, pairings = random.Random(seed), list[Json]()
    for number in range(count):
        base, day = bases[number % len(bases)], number * days // count
        steps, place, leaves = list[Json](), base, dice.randrange(390, 840, 5)
        duties = dice.randint(1, min(most_duties, days - day))
        for duty in range(duties):
            at = _FIRST_DAY + timedelta(days=day + duty, minutes=leaves + dice.randrange(0, 90, 5))
            legs = dice.randint(2, 3)
            for leg in range(legs):
                others = [each for each in range(1, 13) if f"OUT{each}" != place]
                is_last = (duty, leg) == (duties - 1, legs - 1)
                onward = base if is_last else f"OUT{dice.choice(others)}"
                lands = at + timedelta(minutes=dice.randrange(55, 135))
                step = {"flight": f"F{number + 1}-{len(steps) + 1}", "origin": place}
                times = {"departure": _time(at), "arrival": _time(lands)}
                steps.append(step | {"destination": onward} | times)
                place, at = onward, lands + timedelta(minutes=dice.randrange(35, 60, 5))
        pairings.append({"id": f"P{number + 1}", "base": base, "steps": steps})
    return pairings


def staffed(problem: Json, pilots: int, seed: int = 0, requests: int = 5) -> Json:
    """The problem with a captain and a first officer on each pairing, and so many pilots.

    They are shared among the bases by time away. One in four has a week of leave, or a quarter of a
    shorter horizon. One captain in three may also sit as first officer.
    """
    dice, problem = random.Random(seed), {"timezone": "UTC"} | problem
    timetable = Timetable(CrewRosterProblem.model_validate(problem | {"members": []}))
    away = {b: sum(t.end - t.start + DAY for t in each) for b, each in timetable.trips_at.items()}
    members, counted = list[Json](), 0
    for base, minutes in sorted(away.items()):
        counted += minutes
        for place in range(round(pilots * counted / sum(away.values())) - len(members)):
            ranks = ["FO"] if place % 2 else ["CA"] if place % 6 else ["CA", "FO"]
            member: Json = {"id": f"{ranks[0]}{len(members) + 1}", "base": base, "ranks": ranks}
            if dice.random() < 0.25:
                leave = _days(timetable, min(7, len(timetable.days) // 4) or 1, dice)
                member["unavailable"] = [leave | {"reason": "Leave"}]
            trips = timetable.trips_at[base]
            member["requests"] = [_request(timetable, trips, dice) for _ in range(requests)]
            members.append(member)
    rules = problem.get("rules", {}) | {"seats": {"CA": 1, "FO": 1}}
    return problem | {"members": members, "rules": rules}


def _days(timetable: Timetable, count: int, dice: random.Random) -> Json:
    first = datetime.fromordinal(dice.choice(timetable.days[: len(timetable.days) - count + 1]))
    return {"start": _time(first), "end": _time(first + timedelta(days=count))}


def _request(timetable: Timetable, trips: Sequence[Trip], dice: random.Random) -> Json:
    form, trip, weight = dice.random(), dice.choice(trips), {"weight": dice.randint(1, 3)}
    if form < 0.5:
        return _days(timetable, min(dice.randint(1, 2), len(timetable.days)), dice) | weight
    operated = [leg.id for leg in trip.legs if leg.operated]
    what = {"flight": dice.choice(operated)} if form > 0.85 and operated else {"pairing": trip.id}
    return what | ({"wanted": False} if dice.random() < 0.25 else {}) | weight


def generated_month(
    pilots: int = 24,
    seed: int = 0,
    preset: str | None = None,
    days: int = 28,
    bases: int = 2,
    load: float = 0.2,
    requests: int = 5,
) -> Json:
    """A request. `load` is the pairings that start on a day, for each pair of pilots."""
    names = [f"BASE{number + 1}" for number in range(bases)]
    count = max(bases, round(load * days * pilots / 2))
    rules: Json = _RULES | {"min_days_off": days * 10 // 28, "max_credit_minutes": 170 * days}
    if preset:
        times = {"report_minutes": _REPORT_MINUTES, "release_minutes": _RELEASE_MINUTES}
        rules["duty"] = {"preset": preset, **times}
    problem = {
        "timezone": "UTC",
        "horizon": {"start": _time(_FIRST_DAY), "end": _time(_FIRST_DAY + timedelta(days=days))},
        "pairings": generated_pairings(count, days, names, seed, min(4, max(1, days // 3))),
        "rules": rules,
    }
    return {"problem": staffed(problem, pilots, seed, requests), "options": {"seed": seed}}


def small_week(seed: int = 0) -> Json:
    return generated_month(5, seed, days=7, bases=1, load=0.3, requests=2)


def sick_call(request: Json, plan: Json, seed: int = 0, days: int = 3) -> Json:
    """The request that repairs a published plan, after someone falls sick in its middle third.

    The call comes two hours before one of the member's pairings. All before then is frozen.
    """
    problem, dice = copy.deepcopy(request["problem"]), random.Random(seed)
    timetable, rows = Timetable(CrewRosterProblem.model_validate(problem)), plan["assignments"]
    in_order = sorted(rows, key=lambda row: timetable.trips[row["pairing"]].start)
    missed = dice.choice(in_order[len(rows) // 3 : 2 * len(rows) // 3 + 1])
    call = timetable.trips[missed["pairing"]].start - 120
    start, end = (_time(timetable.clock.time(at)) for at in (call, call + days * DAY))
    member = next(each for each in problem["members"] if each["id"] == missed["member"])
    member.setdefault("unavailable", []).append({"start": start, "end": end, "reason": "Sick"})
    problem["rules"] = problem.get("rules", {}) | {"frozen_until": start}
    return {
        "problem": problem,
        "objective": {"terms": [{"name": "open_seats"}, {"name": "changes"}]},
        "options": {"seed": seed, "time_limit_seconds": 5},
        "reference_plan": {"assignments": rows},
    }
