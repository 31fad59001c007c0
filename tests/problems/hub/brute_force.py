"""Every plan of a tiny problem, from the rules alone: it uses neither solver nor checker."""

import math
from itertools import product


def km(a, b):
    (lat1, lon1), (lat2, lon2) = (
        map(math.radians, (p["latitude"], p["longitude"])) for p in (a, b)
    )
    h = math.sin((lat1 - lat2) / 2) ** 2
    h += math.cos(lat1) * math.cos(lat2) * math.sin((lon1 - lon2) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(h))


def outcomes(problem, hub):
    airports = {each["id"]: each for each in problem["airports"]}
    markets = list(_markets(problem, airports, hub))
    ends = sorted({m[end] for m in markets for end in ("origin", "destination")} - {hub})
    lengths = [km(airports[hub], airports[end]) for end in ends]
    choices = [list(_spoke(problem, markets, *each)) for each in zip(ends, lengths, strict=True)]
    for chosen in product(*choices):
        if (airline := _airline_cost(problem["fleet"], lengths, chosen)) is not None:
            flights = dict(zip(ends, chosen, strict=True))
            passenger = sum(_passenger_cost(problem, airports, hub, flights, m) for m in markets)
            yield {"airline_cost": airline, "passenger_cost": passenger}


def _markets(problem, airports, hub):
    largest = max(each["seats"] for each in problem["fleet"])
    for row in problem["demand"]:
        market = {"min_frequency": 0, "value_of_time": airports[row["origin"]]["value_of_time"]}
        market |= {k: hub if v == problem.get("home_market") else v for k, v in row.items()}
        if problem["rules"]["competitive_frequency"]:
            alone = math.ceil(market["passengers"] / largest)
            market["min_frequency"] = max(market["min_frequency"], alone)
        if market["origin"] != market["destination"]:
            yield market


def _spoke(problem, markets, airport, length):
    """Each valid choice of flights by type, to the hub and from it."""
    rules, fleet = problem["rules"], problem["fleet"]
    sides = [[m for m in markets if m[end] == airport] for end in ("origin", "destination")]
    loads = [sum(m["passengers"] for m in side) for side in sides]
    least = [max((m["min_frequency"] for m in side), default=0) for side in sides]
    exempt = max(1, *least)
    most = [
        max(exempt, int(sum(loads) / rules["min_load_factor"] / each["seats"]) + 1)
        * (length <= each["range_km"])
        for each in fleet
    ]

    def seats(counts):
        return sum(count * each["seats"] for count, each in zip(counts, fleet, strict=True))

    counts = list(product(*(range(each + 1) for each in most)))
    ways = [[c for c in counts if seats(c) >= loads[n] and sum(c) >= least[n]] for n in (0, 1)]
    both_ways = [(each, each) for each in sorted(set(ways[0]) & set(ways[1]))]
    for there, back in both_ways if rules["round_trips"] else product(*ways):
        full = sum(loads) + 1e-9 >= rules["min_load_factor"] * (seats(there) + seats(back))
        if full or max(sum(there), sum(back)) <= exempt:
            yield there, back


def _airline_cost(fleet, lengths, chosen):
    total = 0
    for column, each in enumerate(fleet):
        flown = sum(d * (a[column] + b[column]) for d, (a, b) in zip(lengths, chosen, strict=True))
        bought = max(0, math.ceil(flown / 800 / each["hours_per_aircraft"]) - each["owned"])
        if bought and each["price"] is None:
            return None
        total += flown * each["seats"] * each["cost_per_seat_km"] + bought * (each["price"] or 0)
    return total


def _passenger_cost(problem, airports, hub, flights, market):
    if not market["passengers"]:
        return 0
    ends = [market["origin"], market["destination"]]
    frequency = min(sum(flights[end][side]) for side, end in enumerate(ends) if end != hub)
    start, finish = (airports[end] for end in ends)
    detour = (km(start, airports[hub]) + km(airports[hub], finish) - km(start, finish)) / 800
    lines = problem["rules"]["schedule_delay"]
    delay = problem["rules"]["period_hours"] / (4 * frequency)
    if lines:
        delay = max(0, *(x["intercept_hours"] + x["slope_hours"] * frequency for x in lines))
    return market["passengers"] * market["value_of_time"] * (max(0, detour) + delay)
