"""Tiny random problems, and every valid plan of each, straight from the wording of the rules."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import combinations, product
from zoneinfo import ZoneInfo

# An ordinary night, and the nights on which New York's clocks skip and repeat an hour.
STARTS = [datetime(2027, *day, tzinfo=UTC) for day in ((3, 1, 5), (3, 14, 6, 40), (11, 7, 5, 40))]
NAMES = ["imbalance", "peak", "displacement", "max_displacement", "moved_flights"]
NAMES += ["aircraft_used", "changes"]
TIME_FIELDS = {"start", "end", "requested", "earliest", "latest", "time"}


def tiny_day(seed):
    """A problem and a reference plan, with times as minutes from the horizon's start."""
    rng = random.Random(seed)
    step = rng.choice([1, 5, 10, 20])
    count = rng.choice([2, 3, 3, 4])
    length = step * rng.randint(4, {2: 60 if step < 10 else 12, 3: 10, 4: 6}[count])
    length -= rng.randrange(step) * (rng.random() < 0.3)

    def minutes(most=1.0, least=0):
        value = rng.randint(0, int(length * most))
        return max(least, value if rng.random() < 0.3 else value // step * step)

    def some(chance, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    fleet = [
        {"id": f"V{n}", "airline": rng.choice("AB"), **some(0.4, max_flights=rng.randint(1, 2))}
        for n in range(rng.choice([0, 0, 2, 3]))
    ]
    busy, flights = minutes(), []
    for number in range(count):
        flight = {"id": f"F{number}", "route": rng.choice("RRS"), "block_minutes": minutes(0.2, 1)}
        flight["movement"] = rng.choice(["departure"] * 3 + ["arrival"])
        flight |= some(0.8, requested=rng.choice([busy, busy, minutes(1.1) - step]))
        flight |= some(0.3, earliest=minutes(0.5), latest=length - minutes(0.5))
        if number and rng.random() < 0.25:
            least = minutes(0.3)
            after = {"flight": f"F{rng.randrange(number)}", "min_minutes": least}
            flight["after"] = after | some(0.5, max_minutes=least + minutes(0.4))
        if fleet and rng.random() < 0.5:
            flight["allowed_aircraft"] = [a["id"] for a in rng.sample(fleet, rng.randint(1, 2))]
        flights.append(flight)
    routes = [{"id": name, **some(0.4, min_spacing_minutes=minutes(0.4))} for name in "RS"]
    for route in routes if fleet else ():
        served = [f for f in flights if f["route"] == route["id"] and f["movement"] == "departure"]
        route |= some(
            0.4, airline_flights=dict(Counter(rng.choice(fleet)["airline"] for _ in served))
        )
    capacity = [
        {"window_minutes": minutes(0.6, 1), "max_flights": rng.choice([0, 1, 1, 1, 1, 2, 2, 2])}
        | some(0.6, every_minutes=minutes(0.3, 1))
        | some(0.3, movement=rng.choice(["departure", "arrival"]))
        | some(0.3, start=minutes(0.4) - step, end=length - minutes(0.4))
        for _ in range(rng.choice([0, 1, 1, 2]))
    ]
    curfew = minutes() - step
    problem = {
        "horizon": {"start": 0, "end": length},
        "step_minutes": step,
        "period_minutes": max(minutes(0.6), length // 6, 1),
        "flights": flights,
        "routes": routes,
        "aircraft": fleet,
        "gates": [{"id": f"G{n}"} for n in range(rng.choice([0, 0, 1, 2]))],
        "capacity": capacity,
        "curfews": [{"start": curfew, "end": curfew + minutes(0.5, 1)}] * (rng.random() < 0.4),
        "rules": {"turn_minutes": minutes(0.1), "gate_minutes": minutes(0.4)},
    }
    reference = [{"flight": f["id"], "time": minutes()} for f in flights if rng.random() < 0.8]
    return problem, {"flights": reference}


def with_times(document, start):
    if isinstance(document, list):
        return [with_times(each, start) for each in document]
    if not isinstance(document, dict):
        return document
    return {
        name: (start + timedelta(minutes=value))
        .astimezone(ZoneInfo("America/New_York"))
        .isoformat()
        if name in TIME_FIELDS
        else with_times(value, start)
        for name, value in document.items()
    }


def outcomes(problem, reference):
    """The objective values of every valid plan, with the fewest aircraft for its times."""
    flights, length = problem["flights"], problem["horizon"]["end"]
    allowed = [
        [
            time
            for time in range(0, length, problem["step_minutes"])
            if flight.get("earliest", time) <= time <= flight.get("latest", time)
            and not any(c["start"] <= time < c["end"] for c in problem["curfews"])
        ]
        for flight in flights
    ]
    fleets = sorted(_fleets(problem), key=lambda each: len({*each.values()}))
    for times in product(*allowed):
        timed = list(zip(flights, times, strict=True))
        if (
            _ties_hold(problem, timed)
            and _capacity_holds(problem, timed)
            and _gates_do(problem, timed)
        ):
            fleet = next((each for each in fleets if _trips_apart(problem, timed, each)), None)
            if fleet is not None:
                yield _values(problem, reference, timed) | {"aircraft_used": len({*fleet.values()})}


def _ties_hold(problem, timed):
    spacing = {route["id"]: route.get("min_spacing_minutes", 0) for route in problem["routes"]}
    time_of = {flight["id"]: time for flight, time in timed}
    turns = [
        (f["after"], time - time_of[f["after"]["flight"]]) for f, time in timed if "after" in f
    ]
    return all(
        abs(s - t) >= spacing[f["route"]]
        for (f, s), (g, t) in combinations(timed, 2)
        if f["route"] == g["route"]
    ) and all(a["min_minutes"] <= gap <= a.get("max_minutes", gap) for a, gap in turns)


def _capacity_holds(problem, timed):
    for limit in problem["capacity"]:
        window = limit["window_minutes"]
        times = [t for f, t in timed if limit.get("movement", f["movement"]) == f["movement"]]
        for start in range(0, problem["horizon"]["end"], limit.get("every_minutes", window)):
            limited = limit.get("start", start) <= start < limit.get("end", start + 1)
            if limited and sum(start <= t < start + window for t in times) > limit["max_flights"]:
                return False
    return True


def _gates_do(problem, timed):
    held = problem["rules"]["gate_minutes"]
    starts = [time - held * (flight["movement"] == "departure") for flight, time in timed]
    near = [
        (i, j) for i, j in combinations(range(len(timed)), 2) if abs(starts[i] - starts[j]) < held
    ]
    ways = product(range(len(problem["gates"])), repeat=len(timed))
    return not problem["gates"] or any(all(way[i] != way[j] for i, j in near) for way in ways)


def _fleets(problem):
    """Every {departure: aircraft} that keeps the rules that do not involve time."""
    aircraft = {each["id"]: each for each in problem["aircraft"]}
    flown = [f for f in problem["flights"] if f["movement"] == "departure" and aircraft]
    for way in product(*(f.get("allowed_aircraft", aircraft) for f in flown)):
        pairs = list(zip(flown, way, strict=True))
        if all(way.count(v) <= aircraft[v].get("max_flights", 9) for v in way) and all(
            Counter(aircraft[v]["airline"] for f, v in pairs if f["route"] == route["id"])
            == route["airline_flights"]
            for route in problem["routes"]
            if "airline_flights" in route
        ):
            yield {flight["id"]: v for flight, v in pairs}


def _trips_apart(problem, timed, fleet):
    turn = problem["rules"]["turn_minutes"]
    trips = [
        (fleet[f["id"]], t, t + 2 * f["block_minutes"] + 2 * turn)
        for f, t in timed
        if f["id"] in fleet
    ]
    return all(a[0] != b[0] or a[2] <= b[1] or b[2] <= a[1] for a, b in combinations(trips, 2))


def _values(problem, reference, timed):
    period = problem["period_minutes"]
    starts = range(0, problem["horizon"]["end"], period)
    counts = [sum(start <= t < start + period for _, t in timed) for start in starts]
    moves = [abs(time - flight.get("requested", time)) for flight, time in timed]
    old = {row["flight"]: row["time"] for row in reference["flights"]}
    return {
        "imbalance": sum(abs(a - b) for a, b in combinations(counts, 2)),
        "peak": max(counts),
        "displacement": sum(moves),
        "max_displacement": max(moves),
        "moved_flights": sum(move > 0 for move in moves),
        "changes": sum(old.get(flight["id"], time) != time for flight, time in timed),
    }
