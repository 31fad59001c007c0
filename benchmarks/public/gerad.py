"""Months of a North American airline, from GERAD's report G-2014-22.

The report states no rules or prices. The limits here are ones that its plans keep. The prices were
fitted to the costs that it gives its rosters, and a made-up guarantee for each duty was added.
"""

import re
from functools import partial

from benchmarks.public.source import Source, minutes_between, request

_RULES = {
    "min_connection_minutes": 30,
    "max_duties": 4,
    "max_days": 5,
    "max_away_minutes": 5760,
    "duty": {
        "min_rest_minutes": 570,
        "max_duty_minutes": 720,
        "max_legs": 5,
        "max_credit_minutes": 480,
    },
}
_PAY = {
    "cost_per_hour": 100,
    "min_duty_credit_minutes": 240,
    "deadhead_credit": 0.5,
    "deadhead_cost": 400,
    "deadhead_cost_per_hour": 50,
    "gaps": [
        {"from_minutes": 60, "cost": 180, "cost_per_hour": -360},
        {"from_minutes": 90, "cost": 0, "cost_per_hour": 100},
        {"from_minutes": 690, "cost": 500, "cost_per_hour": 0},
        {"from_minutes": 721, "cost": 1510 / 3, "cost_per_hour": 100},
    ],
}


def _rows(folder, month, name):
    lines = folder.text(f"instance{month}/{name}").splitlines()
    return [[cell.strip() for cell in line.split(",")] for line in lines]


def _flights(month, folder):
    flights = [
        {
            "id": row[0],
            "origin": row[1],
            "destination": row[4],
            "departure": f"{row[2]}T{row[3]}",
            "arrival": f"{row[5]}T{row[6]}",
        }
        for day in range(1, 32)
        for row in _rows(folder, month, f"day_{day}.csv")
        if row[0].startswith("LEG_")
    ]
    return sorted(flights, key=lambda flight: (flight["departure"], flight["id"]))


def _pairing(month, seconds, folder):
    airports = _rows(folder, month, "listOfBases.csv")
    problem = {
        "flights": _flights(month, folder),
        "bases": [{"airport": row[0]} for row in airports if row[1:2] == ["1"]],
        "rules": _RULES,
        "pay": _PAY,
    }
    return request(problem, ["uncovered", "cost"], seconds)


def _published_pairings(month, folder):
    """A line is `Pairing 7 : Base BASE2 : LEG_01_3 , TDH_LEG_01_9;`, where TDH is a deadhead."""
    text = folder.text(f"instance{month}/initialSolution.in")
    lines = re.findall(r"Pairing\s+\d+\s*:\s*Base\s+(\w+)\s*:([^;]*);", text)
    if not lines:
        raise ValueError("it lists no pairing")
    pairings = [
        {
            "id": f"P{number}",
            "base": base,
            "steps": [
                {"flight": leg, "deadhead": bool(mark)}
                for mark, leg in re.findall(r"(TDH_)?(LEG_\d+_\d+)", steps)
            ],
        }
        for number, (base, steps) in enumerate(lines, 1)
    ]
    flown = {leg for pairing in pairings for leg in _flown(pairing)}
    uncovered = [
        {"flight": each["id"]} for each in _flights(month, folder) if each["id"] not in flown
    ]
    return {"pairings": pairings, "uncovered": uncovered}


def _flown(pairing):
    return [step["flight"] for step in pairing["steps"] if not step["deadhead"]]


def _rosters(month, folder):
    """The pilots who have work, and each pairing that one of them flies, with who does.

    A roster is `schedule 5 EMP018 (BASE2) : LEG_01_6--->PAL_LEG_01_8--->...;`. PAL marks a leg that
    the pilot asked for.
    """
    flights = {flight["id"]: flight for flight in _flights(month, folder)}
    members, pilot_of = [], {}
    text = folder.text(f"instance{month}/solution_0")
    for base, tasks in re.findall(r"schedule\s+\d+\s+\w+\s*\((\w+)\)\s*:([^;]*);", text):
        if legs := re.findall(r"\b(?:PAL_)?(LEG_\d+_\d+)", tasks):
            members.append({"id": f"M{len(members) + 1}", "base": base})
            pilot_of |= dict.fromkeys(legs, members[-1]["id"])
    if not members:
        raise ValueError("it lists no roster")
    rostered = []
    for pairing in _published_pairings(month, folder)["pairings"]:
        pilots = {pilot_of.get(leg) for leg in _flown(pairing)}
        if len(pilots) > 1:
            raise ValueError(f"the rosters split pairing {pairing['id']}")
        if pilots - {None}:
            rostered.append((_outline(pairing, flights), pilots.pop()))
    rostered.sort(key=lambda each: (each[0]["start"], each[0]["end"], int(each[1][1:])))
    return members, [({"id": f"P{n}", **each}, who) for n, (each, who) in enumerate(rostered, 1)]


def _outline(pairing, flights):
    """A deadhead earns half its minutes."""
    legs = [flights[step["flight"]] for step in pairing["steps"]]
    credit = sum(
        minutes_between(leg["departure"], leg["arrival"]) / (2 if step["deadhead"] else 1)
        for leg, step in zip(legs, pairing["steps"], strict=True)
    )
    times = {"start": legs[0]["departure"], "end": legs[-1]["arrival"]}
    return {"base": pairing["base"], **times, "credit_minutes": int(credit)}


def _roster(month, most_hours, folder):
    members, rostered = _rosters(month, folder)
    problem = {
        "horizon": {"start": "2000-01-01T00:00", "end": "2000-02-01T00:00"},
        "members": members,
        "pairings": [pairing for pairing, _ in rostered],
        "rules": {
            "min_rest_minutes": 480,
            "max_credit_minutes": 60 * most_hours,
            "min_days_off": 12,
            "max_days_in_a_row": 6,
        },
    }
    return request(problem, ["open_seats", "credit_spread"], 60)


def _published_rosters(month, folder):
    _, rostered = _rosters(month, folder)
    assignments = [{"pairing": pairing["id"], "member": pilot} for pairing, pilot in rostered]
    return {"assignments": assignments, "open": []}


SOURCE = Source(
    "gerad",
    "G1422-DataSets.zip, which comes with GERAD's report G-2014-22",
    {
        "crew-pairing-1": partial(_pairing, 1, 60),
        "crew-pairing-3": partial(_pairing, 3, 60),
        "crew-pairing-4": partial(_pairing, 4, 600),
        "crew-pairing-7": partial(_pairing, 7, 600),
        "crew-pairing-1.published-plan": partial(_published_pairings, 1),
        "crew-pairing-4.published-plan": partial(_published_pairings, 4),
        "crew-roster-1": partial(_roster, 1, 74),
        "crew-roster-7": partial(_roster, 7, 77),
        "crew-roster-1.published-plan": partial(_published_rosters, 1),
        "crew-roster-7.published-plan": partial(_published_rosters, 7),
    },
)
