"""Seeded, generated requests: the paper's untimed instances, and airline schedules."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise, permutations
from random import Random
from typing import Any

Json = dict[str, Any]

# Cities, flights, aircraft, crews and check airports of the paper's 15 instances. Its digits are
# garbled, so these are the likeliest readings.
PAPER_SIZES = (
    (3, 2, 2, 2, 1),
    (4, 6, 3, 2, 1),
    (5, 14, 3, 3, 2),
    (6, 17, 3, 4, 2),
    (7, 20, 4, 4, 3),
    (8, 35, 5, 5, 3),
    (9, 40, 4, 7, 3),
    (10, 45, 6, 5, 3),
    (11, 45, 7, 8, 4),
    (12, 50, 8, 8, 4),
    (15, 80, 10, 10, 5),
    (17, 90, 12, 15, 5),
    (19, 100, 15, 15, 7),
    (20, 110, 17, 20, 7),
    (20, 120, 20, 25, 8),
)
_START = datetime(2027, 3, 1)
_DAY = 1440


def _time(minute: int) -> str:
    return f"{_START + timedelta(minutes=minute):%Y-%m-%dT%H:%M}"


def paper(number: int, seed: int = 0) -> Json:
    """An instance of the size of the paper's instance `number`, from 1 to 15."""
    return untimed(*PAPER_SIZES[number - 1], seed=seed)


def untimed(
    cities: int, flights: int, aircraft: int, crews: int, bases: int, seed: int = 0
) -> Json:
    """Flights between distinct pairs of cities, with the paper's likely distributions."""
    rng = Random(seed)
    places = [f"P{k + 1}" for k in range(cities)]
    tails, teams = [f"T{k + 1}" for k in range(aircraft)], [f"C{k + 1}" for k in range(crews)]
    minutes: dict[frozenset[str], int] = {}
    legs: list[Json] = [
        {
            "origin": a,
            "destination": b,
            "duration_minutes": minutes.setdefault(frozenset((a, b)), rng.randint(40, 120)),
            "aircraft_costs": {tail: rng.randint(5000, 10_000) for tail in tails},
            "crew_costs": {team: rng.randint(700, 1500) for team in teams},
        }
        for a, b in permutations(places, 2)
    ]
    flown = [{"id": f"F{k + 1}", **leg} for k, leg in enumerate(rng.sample(legs, flights))]
    starts = [rng.choice(places) for _ in range(max(aircraft, crews))]
    # The paper's limit of about 1,000 minutes is raised where it would leave no room for ferries.
    limit = max(1000, round(1.5 * sum(each["duration_minutes"] for each in flown) / crews))
    fleet = {"max_minutes_between_checks": 400, "check_airports": rng.sample(places, bases)}
    problem = {
        "horizon": {"start": _time(0), "end": _time(7 * _DAY)},
        "flights": flown,
        "positioning": legs,
        "fleets": [{"id": "jet", **fleet}],
        "aircraft": [{"id": t, "fleet": "jet", "location": starts[k]} for k, t in enumerate(tails)],
        "crews": [
            {"id": team, "location": starts[k], "max_flight_minutes": limit}
            for k, team in enumerate(teams)
        ],
        "rules": {"allow_uncovered": False, "ferry_cost": 20_000, "deadhead_cost": 2500},
    }
    return {"problem": problem, "objective": {"terms": [{"name": "cost"}]}}


@dataclass
class _Airline:
    """A schedule in the making, with the legal plan that it is built around."""

    rng: Random
    bases: list[str]
    outstations: list[str]
    night_stops: bool
    minutes: dict[frozenset[str], int] = field(default_factory=dict)
    flights: list[Json] = field(default_factory=list)
    assignments: list[Json] = field(default_factory=list)
    checks: list[Json] = field(default_factory=list)
    crews: list[Json] = field(default_factory=list)
    rested: dict[str, int] = field(default_factory=dict)
    flown: dict[str, int] = field(default_factory=dict)

    def block(self, a: str, b: str) -> int:
        return self.minutes.setdefault(frozenset((a, b)), 5 * self.rng.randint(10, 22))

    def crew_for(self, base: str, fleet: str, start: int, most_flown: int) -> str:
        """A rested crew at its base, or else a new one."""
        for crew in self.crews:
            ready = self.rested[crew["id"]] <= start and self.flown[crew["id"]] <= most_flown
            if ready and (crew["base"], crew["fleets"]) == (base, [fleet]):
                return str(crew["id"])
        id_ = f"C{len(self.crews) + 1}"
        rate = self.rng.choice([300, 360, 420])
        self.crews.append(
            {"id": id_, "location": base, "base": base, "fleets": [fleet], "cost_per_hour": rate}
        )
        self.flown[id_] = 0
        return id_

    def fly(self, tail: Json, crew: str, stops: list[str], start: int) -> int:
        """Adds a duty through these airports, and returns when it ends."""
        end = start
        for origin, destination in pairwise(stops):
            end = start + self.block(origin, destination)
            id_ = f"F{len(self.flights) + 1}"
            times = {"departure": _time(start), "arrival": _time(end)}
            fleets = [tail["fleet"]] if self.rng.random() < 0.7 else list(_FLEETS)
            self.flights.append(
                {"id": id_, "origin": origin, "destination": destination, **times, "fleets": fleets}
            )
            self.assignments.append({"flight": id_, "aircraft": tail["id"], "crew": crew})
            self.flown[crew] += end - start
            start = end + 5 * self.rng.randint(7, 11)
        self.rested[crew] = end + 60 + _REST
        return end


_FLEETS = {"A320": 2000, "E190": 1500}
_REST = 660
_CHECK_LIMIT = 1800
_CHECK_MINUTES = 300
_LONGEST_DAY = 7 * 110


def airline(flights: int, days: int = 7, seed: int = 0, night_stops: bool = True) -> Json:
    """Timed flights with checks, duty limits and return to base. Every flight can be covered.

    Without `night_stops`, crews may be away for twelve hours at most.
    """
    return airline_with_plan(flights, days, seed, night_stops)[0]


def airline_with_plan(
    flights: int, days: int = 7, seed: int = 0, night_stops: bool = True
) -> tuple[Json, Json]:
    """The request, and the legal plan that it is built around."""
    rng = Random(seed)
    bases = [f"B{k + 1}" for k in range(1 + flights // days // 60)]
    line = _Airline(rng, bases, [f"S{k + 1}" for k in range(min(6 * len(bases), 200))], night_stops)
    most_flown = max(540, 300 * days)
    aircraft: list[Json] = []
    while len(line.flights) < flights:
        fleet = list(_FLEETS)[len(aircraft) // len(bases) % 2]
        tail = {"id": f"T{len(aircraft) + 1}", "fleet": fleet}
        since = 10 * rng.randint(0, 100)
        base = bases[len(aircraft) % len(bases)]
        aircraft.append({**tail, "location": base, "minutes_since_check": since})
        _fly_days(line, aircraft[-1], days, flights, most_flown)
    fleet_rules = {
        "turn_minutes": 30,
        "max_minutes_between_checks": _CHECK_LIMIT,
        "check_minutes": _CHECK_MINUTES,
        "check_airports": bases,
        "check_cost": 1500,
    }
    duty = {"min_rest_minutes": _REST, "max_duty_minutes": 720, "max_flight_minutes": 480}
    problem = {
        "flights": sorted(line.flights, key=lambda each: each["departure"]),
        "fleets": [{"id": id_, "cost_per_hour": c, **fleet_rules} for id_, c in _FLEETS.items()],
        "aircraft": aircraft,
        "crews": [{**crew, "max_flight_minutes": most_flown} for crew in line.crews],
        "rules": {
            "deadhead_cost": 400,
            "min_connection_minutes": 25,
            "aircraft_change_minutes": 55,
            "max_away_minutes": 2 * _DAY if night_stops else _DAY // 2,
            "duty": {**duty, "max_legs": 4, "report_minutes": 45, "release_minutes": 15},
        },
    }
    return {"problem": problem}, {"flights": line.assignments, "checks": line.checks}


def _fly_days(line: _Airline, tail: Json, days: int, flights: int, most_flown: int) -> None:
    """Two duties a day. Some nights the aircraft and its crew stay at an outstation."""
    rng, base, since = line.rng, tail["location"], tail["minutes_since_check"]
    away: tuple[str, str] | None = None
    end = 0
    for day in range(days):
        start = max(day * _DAY + 5 * rng.randint(72, 96), end + _CHECK_MINUTES)
        if away is None and since + _LONGEST_DAY > _CHECK_LIMIT:
            times = {"start": _time(end), "end": _time(end + _CHECK_MINUTES)}
            line.checks.append({"aircraft": tail["id"], "airport": base, **times})
            since = 0
        for late in (False, True):
            # An even number of legs is left once everyone is home, unless the count is odd.
            left = flights - len(line.flights)
            if away:
                stops, crew = [away[0], base], away[1]
                start, away = max(start, line.rested[crew]), None
            elif left <= 0:
                return
            else:
                stops, crew = [base], line.crew_for(base, tail["fleet"], start, most_flown - 660)
            trips = min(rng.choice([1, 2]) if len(stops) == 1 and not late else 1, left // 2)
            for _ in range(trips if left > 2 or len(stops) == 1 else 0):
                stops += [rng.choice([p for p in line.outstations + line.bases if p != base]), base]
            if len(stops) == 1:
                stops += [rng.choice(line.outstations), base]
            room = line.night_stops and since + 2 * _LONGEST_DAY <= _CHECK_LIMIT
            if late and day < days - 1 and left > 4 and room and rng.random() < 0.6:
                stops.append(rng.choice(line.outstations))
                away = stops[-1], crew
            end = line.fly(tail, crew, stops, start)
            since += sum(map(line.block, stops, stops[1:]))
            start = end + 5 * rng.randint(7, 14)
