"""Small random problems on a grid of hours, and every plan for them."""

from itertools import chain, combinations, product
from random import Random

from airopt.problems.crew import CREW, CrewPlan, CrewProblem
from tests.problems.crew.builders import at, crew, flight, positioning, span, tail, untimed

HOURS = 7


def random_problem(seed, ferries=False):
    """Every time is a whole hour, so some best plan has all its legs and checks on the hour."""
    rng = Random(seed)

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    def hours(*choices):
        return 60 * rng.choice(choices)

    def absence(**more):
        return [span(start := rng.randrange(HOURS), start + rng.randint(1, 2), **more)]

    airports = "AB" if ferries or rng.random() < 0.6 else "ABC"
    tails, crews = rng.choice(
        [(1, 1), (2, 0), (0, 2), (1, 2), (2, 1)] + [(2, 2)] * 3 * (not ferries)
    )
    tail_ids, crew_ids = [f"T{k}" for k in range(tails)], [f"C{k}" for k in range(crews)]
    flights, here, hour = [], "A", 0
    for k in range(rng.randint(2, 3 if ferries else 4)):
        here = here if rng.random() < 0.7 else rng.choice(airports)
        route, length = here + rng.choice(airports.replace(here, "")), rng.choice([1, 1, 2])
        leaves = min(HOURS - 1 - length, hour + rng.choice([0, 1, 1, 2]))
        entry = flight(f"F{k}", route, leaves, leaves + length)
        if rng.random() < 0.25:
            entry = untimed(f"F{k}", route, 60 * length, earliest=at(leaves), latest=at(leaves + 1))
        flights.append(
            entry
            | maybe(0.1, fleets=["prop"])
            | maybe(0.5, aircraft_costs={id_: rng.randint(1, 900) / 4 for id_ in tail_ids})
            | maybe(0.3, crew_costs={id_: rng.randint(1, 90) for id_ in crew_ids[:1]})
            | maybe(0.02 * tails, fixed_aircraft="T0")
            | maybe(0.02 * crews, fixed_crew="C0")
        )
        here, hour = route[1], leaves + length if rng.random() < 0.8 else 0
    checks = {
        "max_minutes_between_checks": hours(2, 3),
        "check_minutes": hours(0, 1, 2),
        "check_cost": 35,
    } | maybe(0.6, check_airports=[rng.choice(airports)])
    fleets = [
        {"id": id_, "turn_minutes": hours(0, 0, 1), "cost_per_hour": rate} | maybe(0.4, **checks)
        for id_, rate in (("jet", 100), ("prop", 70.1))
    ]
    aircraft = [
        tail(id_, rng.choice(["A", "A", "B", None]), rng.choice(["jet", "prop"]))
        | maybe(0.3, minutes_since_check=60)
        | maybe(0.15, available_from=at(rng.randint(1, 3)))
        | maybe(0.25, unavailable=absence(**maybe(0.6, airport=rng.choice("AAB"))))
        for id_ in tail_ids
    ]
    teams = [
        crew(id_, rng.choice(["A", "A", "A", "B", None]), cost_per_hour=rng.choice([0, 20, 45]))
        | maybe(0.3, base="A")
        | maybe(0.2, fleets=["prop"])
        | maybe(0.3, max_flight_minutes=hours(1, 2, 3))
        | maybe(0.2, unavailable=absence())
        for id_ in crew_ids
    ]
    band = {"report_from": "23:00", "report_until": "02:00"}
    table = [{**band, "legs": legs, "max_duty_minutes": hours(2, 3, 5)} for legs in (1, 2)]
    duty = (
        {"min_rest_minutes": hours(1, 2), "report_minutes": hours(0, 0, 1)}
        | maybe(0.4, max_duty_minutes=hours(2, 3, 4))
        | maybe(0.3, max_legs=rng.randint(1, 2))
        | maybe(0.3, max_flight_minutes=120)
        | maybe(0.2, release_minutes=60)
        | maybe(0.4, limits=table)
    )
    rules = (
        {"ferry_cost": 50, "deadhead_cost": rng.choice([0, 15])}
        | maybe(0.07, allow_uncovered=False)
        | maybe(0.3, min_connection_minutes=60)
        | maybe(0.5, aircraft_change_minutes=hours(0, 1, 2))
        | maybe(0.3, max_away_minutes=hours(3, 4))
        | maybe(0.5, duty=duty)
    )
    return {
        "horizon": span(0, HOURS),
        "flights": flights,
        "positioning": [positioning(route, 120) for route in ("AB", "BA")] * ferries,
        "fleets": fleets,
        "aircraft": aircraft,
        "crews": teams,
        "rules": rules,
    }


def random_week(seed):
    """Crews alone, on four flights over some days, under rules across duties that may bind."""
    rng = Random(seed)

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    flights, hour = [], rng.randrange(24)
    zones = {"A": rng.choice(["Z", "+03:00"]), "B": rng.choice(["Z", "-02:00"])}
    for k, route in enumerate(["AB", "BA", "AB", "BA"]):
        times = {"departure": at(hour) + zones[route[0]], "duration_minutes": rng.choice([60, 180])}
        flights.append({"id": f"F{k}", "origin": route[0], "destination": route[1], **times})
        hour += rng.choice([6, 9, 9, 13, 20, 24, 24, 40])
    band = {"report_from": "20:00", "report_until": "07:00"}
    window = {
        "counts": rng.choice(["flight", "flight_duty", "duty"]),
        "window_hours": rng.choice([14, 26, 50]),
    }
    long_rest = {
        "minutes": 60 * rng.choice([9, 15, 20]),
        "every_hours": rng.choice([21, 30, 45]),
        "local_nights": rng.choice([0, 1, 1, 2]),
        "counted": rng.choice(["before_report", "between_rests"]),
    }
    night = {
        "night_from": rng.choice(["22:00", "02:00"]),
        "night_until": rng.choice(["06:00", "15:00"]),
    }
    duty = (
        {"min_rest_minutes": 60 * rng.choice([4, 7, 10]), **night}
        | maybe(0.5, report_minutes=60, release_minutes=30)
        | maybe(0.4, min_rest_away_minutes=60 * rng.choice([3, 12]))
        | maybe(0.4, rest_matches_duty=True)
        | maybe(
            0.3,
            flight_duty_limits=[
                {**band, "legs": n, "max_minutes": rng.choice([120, 400, 700])} for n in (1, 2)
            ],
        )
        | maybe(0.2, flight_limits=[{**band, "max_flight_minutes": 120}])
        | maybe(0.2, max_credit_minutes=rng.choice([180, 209, 210]))
        | maybe(0.4, cumulative=[{**window, "max_minutes": rng.choice([200, 300, 500])}])
        | maybe(0.4, long_rest=long_rest)
        | maybe(0.3, max_night_duties=rng.randint(1, 2))
        | maybe(0.3, max_night_legs=rng.randint(0, 1))
    )
    history = [
        {"start": at(start) + "Z", "end": at(start + 7) + "Z", "flight_minutes": 120, "legs": 2}
        for start in (-31, -rng.randint(8, 20))
    ]
    teams = [
        crew(id_, cost_per_hour=rate)
        | maybe(0.6, base="A")
        | maybe(0.4, timezone="Asia/Tokyo")
        | maybe(0.4, history=history)
        for id_, rate in (("C0", 10), ("C1", 100))
    ]
    rules = {"duty": duty, "deadhead_cost": 1}
    return {"flights": flights, "aircraft": [], "crews": teams, "rules": rules} | maybe(
        0.3, timezone="America/Denver"
    )


def week_outcomes(problem):
    """Each flight is left out, or operated by one crew, which the other may ride."""
    problem = CrewProblem.model_validate(problem)
    staffings = [None, ("C0", []), ("C0", ["C1"]), ("C1", []), ("C1", ["C0"])]
    for choice in product(staffings, repeat=len(problem.flights)):
        pairs = list(zip(problem.flights, choice, strict=True))
        routes = [[f.origin for f, s in pairs if s and c in (s[0], *s[1])] for c in ("C0", "C1")]
        if all("ABAB".startswith("".join(route)) for route in routes):
            plan = CrewPlan(
                flights=[{"flight": f.id, "crew": s[0], "deadheads": s[1]} for f, s in pairs if s],
                uncovered=[{"flight": f.id} for f, s in pairs if not s],
            )
            yield plan, CREW.check(problem, plan, None)


def random_reference(problem, seed):
    rng = Random(seed)
    tails, crews = ([each["id"] for each in problem[side]] for side in ("aircraft", "crews"))
    entries = [
        {
            "flight": f["id"],
            "aircraft": rng.choice(tails or [None]),
            "crew": rng.choice(crews or [None]),
        }
        for f in problem["flights"]
    ]
    return {"flights": [each for each in entries if rng.random() < 0.8]}


def outcomes(problem, reference=None):
    """The objective values of every plan that the checker accepts."""
    problem = CrewProblem.model_validate(problem)
    reference = reference and CrewPlan.model_validate(reference)
    for plan in _plans(problem):
        verdict = CREW.check(problem, CrewPlan.model_validate(plan), reference)
        if not verdict.violations:
            yield verdict.objectives


def _departures(problem):
    """Every (start, end, origin, destination, flight id or None) that a leg can have."""
    for each in problem.flights:
        first, last = each.departure or each.earliest, each.departure or each.latest
        length = (
            each.duration_minutes // 60 if each.duration_minutes else each.arrival.hour - first.hour
        )
        for hour in range(first.hour, last.hour + 1):
            yield hour, hour + length, each.origin, each.destination, each.id
    for leg in problem.positioning:
        length = leg.duration_minutes // 60
        for hour in range(HOURS + 1 - length):
            yield hour, hour + length, leg.origin, leg.destination, None


def _walks(legs, airport, hour=0):
    """Every sequence of legs that follow on in place and time."""
    yield ()
    for leg in legs:
        if leg[0] >= hour and airport in (None, leg[2]):
            yield from ((leg, *rest) for rest in _walks(legs, leg[3], leg[1]))


def _subsets(items):
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def _flying(problem):
    """Every choice of what the aircraft fly, or what crews planned alone may move on."""
    departures = list(_departures(problem))
    units = problem.aircraft or problem.crews
    for walks in product(*(_walks(departures, unit.location) for unit in units)):
        legs = [(*leg, unit.id) for unit, walk in zip(units, walks, strict=True) for leg in walk]
        if problem.aircraft:
            yield legs, walks
            continue
        # Each crew's own legs are some of those on its walk, and it rides the others.
        yield from (
            (list(own), walks)
            for own in _subsets(legs)
            if {o[:5] for o in own} == {g[:5] for g in legs}
        )


def _plans(problem):
    for legs, walks in _flying(problem):
        ids = [leg[4] for leg in legs if leg[4]]
        if len(ids) > len(set(ids)):
            continue
        uncovered = [{"flight": each.id} for each in problem.flights if each.id not in ids]
        for staffing, checks in product(_staffings(problem, legs, walks), _checks(problem, walks)):
            plan = {"flights": [], "ferries": [], "checks": checks, "uncovered": uncovered}
            for (start, _, origin, destination, id_, unit), (own, riders) in zip(
                legs, staffing, strict=True
            ):
                entry = {"departure": at(start), "crew": own, "deadheads": riders}
                entry |= {"aircraft": unit} if problem.aircraft else {}
                entry |= {"flight": id_} if id_ else {"origin": origin, "destination": destination}
                plan["flights" if id_ else "ferries"].append(entry)
            yield plan


def _staffings(problem, legs, walks):
    """For each leg, its crew and its riders."""
    ids = [each.id for each in problem.crews]
    if not ids:
        yield [(None, [])] * len(legs)
    elif not problem.aircraft:
        owned = set(legs)
        riding = [(*leg, id_) for id_, walk in zip(ids, walks, strict=True) for leg in walk]
        yield [
            (leg[5], [r[5] for r in riding if r[:5] == leg[:5] and r not in owned]) for leg in legs
        ]
    else:
        for rosters in product(*(_walks(legs, each.location) for each in problem.crews)):
            aboard = [
                [c for c, own in zip(ids, rosters, strict=True) if leg in own] for leg in legs
            ]
            yield from product(*([(c, [r for r in on if r != c]) for c in on] for on in aboard))


def _checks(problem, walks):
    """Any of the checks that end just as a leg leaves."""
    fleets, chances = {each.id: each for each in problem.fleets}, []
    for unit, walk in zip(problem.aircraft, walks, strict=False):
        fleet = fleets[unit.fleet]
        for start, _, origin, *_ in walk if fleet.max_minutes_between_checks else ():
            if fleet.check_airports is None or origin in fleet.check_airports:
                hours = span(start - fleet.check_minutes / 60, start)
                chances.append({"aircraft": unit.id, "airport": origin, **hours})
    return [list(each) for each in _subsets(chances)]
