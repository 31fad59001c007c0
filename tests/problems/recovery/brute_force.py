"""Tiny random days, and every plan for them, judged by code that shares nothing with the kind."""

import random
from functools import cache
from itertools import pairwise, product

NAMES = [
    "cost",
    "swaps",
    "cancellations",
    "delay",
    "delayed_flights",
    "passenger_delay",
    "missed_connections",
    "missed_bookings",
]
UNIT = 30  # every time is a multiple of this, so a ferry needs no other
QUIET_FROM = 12 * UNIT  # no booking or limit ends later


def tiny_day(seed):
    rng = random.Random(seed)

    def some(chance, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    def span():
        start = rng.randrange(1, 9)
        return {"start": UNIT * start, "end": UNIT * (start + rng.randint(1, 4))}

    ferries = rng.random() < 0.25
    airports = "AB" if ferries or rng.random() < 0.6 else "ABC"
    aircraft = [
        {"id": f"T{n}", "fleet": rng.choice("JJP"), "location": rng.choice("AAB")}
        | some(0.35, unavailable=[span() | some(0.7, airport=rng.choice(airports))])
        | some(0.15, available_from=UNIT * rng.randint(1, 5))
        for n in range(2 if ferries else rng.randint(2, 3))
    ]
    flights, places = [], {each["id"]: (each["location"], 0) for each in aircraft}
    for number in range(3 if ferries else rng.randint(3, 5)):
        tail = rng.choice(aircraft)
        origin, ready = places[tail["id"]]
        origin = origin if rng.random() < 0.9 else rng.choice(airports)
        destination = rng.choice([each for each in airports if each != origin or number == 4])
        departure, length = ready + UNIT * rng.randint(0, 3), UNIT * rng.randint(1, 2)
        places[tail["id"]] = destination, departure + length
        flight = {"id": f"F{number}", "origin": origin, "destination": destination}
        flight |= {"departure": departure, "arrival": departure + length, "aircraft": tail["id"]}
        flight |= {"passengers": rng.choice([20, 60, 100]), "cancel_cost": rng.choice([900, 9e3])}
        flight |= some(0.15, fleets=[tail["fleet"]], fixed_aircraft=tail["id"])
        flight |= some(0.2, min_delay_minutes=UNIT, turn_minutes=UNIT * rng.randint(0, 2))
        if (fate := rng.random()) < 0.2:
            flight["actual_departure"] = left = departure + UNIT * rng.randint(0, 2)
            flight |= some(0.4, actual_arrival=left + UNIT * rng.randint(1, 3))
        elif fate < 0.25:
            flight["cancelled"] = True
        flights.append(flight)
    ids = [each["id"] for each in flights]
    table = [
        {"report_from": "00:00", "report_until": "24:00", "legs": legs, "max_minutes": UNIT * most}
        for legs, most in ((1, rng.randint(3, 9)), (3, rng.randint(3, 9)))
    ]
    duty = {"release_minutes": rng.choice([0, UNIT])} | some(
        0.3,
        max_duty_minutes=UNIT * rng.randint(4, 9),
        max_legs=2,
        max_flight_minutes=UNIT * 3,
        flight_duty_limits=table,
    )
    return {
        "now": UNIT * rng.randint(0, 2),
        "flights": flights,
        "fleets": [
            {"id": "J", "turn_minutes": UNIT, "seats": 100, "cost_per_hour": rng.choice([0, 70])},
            {"id": "P", "turn_minutes": rng.choice([0, UNIT]), "seats": 50, "cost_per_hour": 0},
        ],
        "aircraft": aircraft,
        "airport_limits": [
            {"airport": rng.choice(airports), "max_flights": rng.randint(0, 2), **span()}
            | some(0.4, movement=rng.choice(["departure", "arrival"]))
            | some(0.4, window_minutes=2 * UNIT, every_minutes=UNIT)
            for _ in range(rng.randint(0, 2))
        ],
        "end_positions": [
            {"airport": rng.choice(airports), "aircraft": rng.randint(1, 2), "shortfall_cost": 2e3}
            | some(0.5, fleets=[rng.choice("JP")])
            for _ in range(rng.randint(0, 2))
        ],
        "connections": [
            dict(zip(("from_flight", "to_flight"), sorted(rng.sample(ids, 2)), strict=True))
            | {"min_minutes": UNIT * rng.randint(0, 2), "missed_cost": 1500.5}
            for _ in range(rng.randint(0, 2))
        ],
        "duties": [
            {"id": f"D{n}", "flights": sorted(rng.sample(ids, rng.randint(1, 3))), "reported_at": 0}
            | some(0.5, replacement_cost=rng.choice([500, 5000]))
            for n in range(rng.choice([0, 1, 1, 2]))
        ],
        "positioning": [
            {"origin": origin, "destination": destination, "duration_minutes": 2 * UNIT}
            for origin, destination in rng.sample(["AB", "BA"], ferries)
        ],
        "rules": {
            "delay_step_minutes": UNIT,
            "max_delay_minutes": UNIT * rng.randint(1, 2),
            "passenger_delay_cost": 0.25,
            "spill_cost": 11,
            "fleet_change_cost": 130,
            "swap_cost": rng.choice([0, 0, 75]),
            "ferry_cost": 400,
            "min_connection_minutes": rng.choice([0, UNIT]),
            "duty": duty,
        },
    }


def _facts(day):
    """A leg is (start, end, origin, destination, aircraft, flight or None)."""
    for f in day["flights"]:
        if (start := f.get("actual_departure")) is not None:
            end = f.get("actual_arrival", start + f["arrival"] - f["departure"])
            yield start, end, f["origin"], f["destination"], f["aircraft"], f["id"]


def _is_open(flight):
    return "actual_departure" not in flight and not flight.get("cancelled")


def _routes(day, tail):
    fleet = next(each for each in day["fleets"] if each["id"] == tail["fleet"])
    facts = sorted((x for x in _facts(day) if x[4] == tail["id"]), key=lambda leg: leg[:2])
    first = max(day["now"], tail.get("available_from", 0))

    def onward(place, landed):
        for f in filter(_is_open, day["flights"]):
            allowed = tail["fleet"] in f.get("fleets", "JP")
            if (
                f["origin"] == place
                and allowed
                and f.get("fixed_aircraft", tail["id"]) == tail["id"]
            ):
                most = day["rules"]["max_delay_minutes"]
                for delay in range(f.get("min_delay_minutes", 0), most + 1, UNIT):
                    times = f["departure"] + delay, f["arrival"] + delay
                    if times[0] >= landed + f.get("turn_minutes", fleet["turn_minutes"]):
                        yield *times, place, f["destination"], tail["id"], f["id"]
        ready = max(first, landed + fleet["turn_minutes"])
        for leg in (each for each in day["positioning"] if each["origin"] == place):
            for start in range(ready, max(ready, QUIET_FROM) + 1, UNIT):
                yield (
                    start,
                    start + leg["duration_minutes"],
                    place,
                    leg["destination"],
                    tail["id"],
                    None,
                )

    def extended(route, place, landed):
        yield route
        for leg in onward(place, landed):
            booked = any(
                leg[0] < b["end"] and b["start"] < leg[1] for b in tail.get("unavailable", ())
            )
            if (
                leg[0] >= first
                and not booked
                and (not leg[5] or leg[5] not in [x[5] for x in route])
            ):
                yield from extended([*route, leg], leg[3], leg[1])

    return list(
        extended([], *((facts[-1][3], facts[-1][1]) if facts else (tail["location"], -999)))
    )


def _within_limits(day, legs, facts):
    for limit in day["airport_limits"]:
        length = limit.get("window_minutes", limit["end"] - limit["start"])
        for start in range(limit["start"], limit["end"], limit.get("every_minutes", length)):
            window = range(start, min(start + length, limit["end"]))
            planned, known = (
                sum(
                    leg[2 + lands] == limit["airport"] and leg[lands] in window
                    for leg in some
                    for lands, movement in enumerate(("departure", "arrival"))
                    if limit.get("movement", movement) == movement
                )
                for some in (legs, facts)
            )
            if planned and planned + known > limit["max_flights"]:
                return False
    return True


def _holds(day, duty, flown, facts):
    legs, rules = [flown[each] for each in duty["flights"] if each in flown], day["rules"]
    if all(leg in facts for leg in legs):
        return True
    limits, landed = rules["duty"], legs[-1][1]
    table = limits.get("flight_duty_limits")
    return (
        all(
            (a in facts and b in facts)
            or (a[3] == b[2] and b[0] - a[1] >= rules["min_connection_minutes"])
            for a, b in pairwise(legs)
        )
        and landed + limits["release_minutes"] <= limits.get("max_duty_minutes", 9999)
        and (not table or landed <= table[len(legs) > 1]["max_minutes"])
        and len(legs) <= limits.get("max_legs", 9)
        and sum(leg[1] - leg[0] for leg in legs) <= limits.get("max_flight_minutes", 9999)
    )


def values_of(day, legs):
    """None where the routes, each valid alone, break a rule together."""
    facts, rules = list(_facts(day)), day["rules"]
    flights = {each["id"]: each for each in day["flights"]}
    flown = {leg[5]: leg for leg in [*facts, *legs] if leg[5]}
    if len(flown) < len(facts) + sum(bool(leg[5]) for leg in legs):
        return None
    broken = [each for each in day["duties"] if not _holds(day, each, flown, facts)]
    if not _within_limits(day, legs, facts) or any("replacement_cost" not in d for d in broken):
        return None
    fleets = {each["id"]: each for each in day["fleets"]}
    fleet_of = {each["id"]: fleets[each["fleet"]] for each in day["aircraft"]}
    values = dict.fromkeys(NAMES, 0)

    def add(**amounts):
        for name, amount in amounts.items():
            values[name] += amount

    def place(tail, before):
        own = [x for x in [*facts, *legs] if x[4] == tail["id"] and x[0] < before]
        return sorted(own, key=lambda leg: leg[:2])[-1][3] if own else tail["location"]

    add(cost=sum(each["replacement_cost"] for each in broken))
    for start, end, _, _, tail, id_ in legs:
        add(cost=fleet_of[tail]["cost_per_hour"] * (end - start) / 60)
        if id_ is None:
            add(cost=rules["ferry_cost"])
            continue
        f = flights[id_]
        delay, swapped = start - f["departure"], tail != f["aircraft"]
        add(delay=delay, delayed_flights=delay > 0, passenger_delay=delay * f["passengers"])
        add(swaps=swapped, cost=swapped * rules["swap_cost"])
        add(cost=delay * f["passengers"] * rules["passenger_delay_cost"])
        add(cost=max(0, f["passengers"] - fleet_of[tail]["seats"]) * rules["spill_cost"])
        add(cost=(fleet_of[tail] != fleet_of[f["aircraft"]]) * rules["fleet_change_cost"])
    for f in filter(_is_open, day["flights"]):
        if f["id"] not in flown:
            add(cancellations=1, cost=f["cancel_cost"])
    for link in day["connections"]:
        a, b = flown.get(link["from_flight"]), flown.get(link["to_flight"])
        if a and b and not (a in facts and b in facts) and b[0] - a[1] < link["min_minutes"]:
            add(missed_connections=1, cost=link["missed_cost"])
    for row in day["end_positions"]:
        counted = [each for each in day["aircraft"] if each["fleet"] in row.get("fleets", "JP")]
        there = sum(place(each, 9999) == row["airport"] for each in counted)
        add(cost=max(0, row["aircraft"] - there) * row["shortfall_cost"])
    for tail in day["aircraft"]:
        for booking in tail.get("unavailable", ()):
            if "airport" in booking and booking["start"] >= day["now"]:
                add(missed_bookings=place(tail, booking["end"]) != booking["airport"])
    return values


def candidates(day):
    for routes in product(*(_routes(day, tail) for tail in day["aircraft"])):
        yield [leg for route in routes for leg in route]


@cache
def outcomes(seed):
    day = tiny_day(seed)
    return [values for legs in candidates(day) if (values := values_of(day, legs))]


def plan_of(day, legs):
    flown = [leg for leg in [*_facts(day), *legs] if leg[5]]
    return {
        "flights": [{"flight": x[5], "aircraft": x[4], "departure": x[0]} for x in flown],
        "cancelled": [
            {"flight": f["id"]} for f in day["flights"] if f["id"] not in [x[5] for x in flown]
        ],
        "ferries": [
            {"origin": x[2], "destination": x[3], "departure": x[0], "aircraft": x[4]}
            for x in legs
            if not x[5]
        ],
    }
