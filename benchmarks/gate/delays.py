"""Replays plans with real delays: `python -m benchmarks.gate.delays DATA`.

The days are United's at O'Hare in March 2008, from the US Bureau of Transportation Statistics.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import airopt
from airopt.problems.gate.generate import _visit
from benchmarks.case import Ratio

STANDS = 33
BETWEEN_AIRCRAFT, LEAST_STAY = 5, 30  # minutes


def days(data):
    visits = defaultdict(list)
    with (data / "data" / "delays-2008" / "ohare.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            date = row.pop("date")
            visits[date].append({name: int(value) for name, value in row.items()})
    return list(visits.values())


def request_of(day):
    """The visits' rows travel as attributes that no gate reads, for the replay's sake."""
    flights = [
        _visit(each["id"], each["start"], each["end"] - each["start"], 0, attributes=each)
        for each in day
    ]
    return {"problem": {"gates": [{"id": f"S{n}"} for n in range(STANDS)], "flights": flights}}


def longest_idle(day):
    """Gives each arrival the stand that has been empty longest, if any is."""
    free_from, stands = [-1] * STANDS, {}
    for visit in sorted(day, key=lambda each: each["start"]):
        stand = min(range(STANDS), key=free_from.__getitem__)
        if free_from[stand] <= visit["start"]:
            stands[f"F{visit['id']}"], free_from[stand] = stand, visit["end"]
    return stands


def minutes_waited(day, stands):
    """Each aircraft waits for its planned stand, in the order in which they really arrived."""
    free_from, waited = defaultdict(lambda: -(10**6)), 0
    for visit in sorted(day, key=lambda each: each["start"] + each["in_delay"]):
        if (stand := stands.get(f"F{visit['id']}")) is None:
            continue
        arrival, departure = visit["start"] + visit["in_delay"], visit["end"] + visit["out_delay"]
        start = max(arrival, free_from[stand])
        waited += start - arrival
        leaves = max(departure, start + min(LEAST_STAY, departure - arrival))
        free_from[stand] = leaves + BETWEEN_AIRCRAFT
    return waited


def replay(data):
    """The minutes waited over all days: under default plans, and under the longest-idle rule."""
    own = rule = 0
    for day in days(data):
        plan = airopt.solve("gate", request_of(day)).plan
        own += minutes_waited(day, {each.flight: each.gate for each in plan.assignments})
        rule += minutes_waited(day, longest_idle(day))
    return own, rule


def against_longest_idle(result, _seconds):
    day = [each["attributes"] for each in result.request["problem"]["flights"]]
    own = minutes_waited(day, {row.flight: row.gate for row in result.solution.plan.assignments})
    rule = minutes_waited(day, longest_idle(day))
    remark = f"{own:,} minutes against {rule:,}"
    return Ratio(rule / own, "waiting", met=own <= 1.1 * rule, remark=remark)


def month(data):
    """Every day in one request, with an empty day after each so that none affects the next."""
    visits = [
        {**each, "id": 1000 * n + each["id"]}
        | {end: each[end] + 2880 * n for end in ("start", "end")}
        for n, day in enumerate(days(data))
        for each in day
    ]
    return request_of(visits)


if __name__ == "__main__":
    waited, baseline = replay(Path(sys.argv[1]))
    print(f"{waited:,} minutes, against {baseline:,} for the longest idle stand")
