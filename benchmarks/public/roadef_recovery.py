"""A ROADEF 2009 instance as a `recovery` request.

The challenge rebooks passengers, which airopt does not, so the prices are made up: 1 for a
passenger's minute, 300 for a passenger left behind, and 500 for a change of fleet. So are the
longest delay and its step. Only the prices of the end positions are the challenge's.
"""

from collections import Counter, defaultdict
from datetime import timedelta
from itertools import groupby, pairwise

from benchmarks.public.roadef_files import Instance, moment
from benchmarks.public.source import written

_LEFT_BEHIND = 300
_CANCELLED = -1  # in place of a delay
_HOUR = timedelta(hours=1)


def recovery(name, folder, seconds=60, connections=False):
    day = Instance(folder, name)
    window, *_, penalties, _ = day.lines("config")
    now, end = moment(*window[:2]), moment(*window[2:])
    fleets = {each.fleet: each for each in day.aircraft.values()}
    trips = [
        (int(row[3]), [_id(*row[at : at + 2]) for at in range(4, len(row), 3)])
        for row in day.lines("itineraries")
    ]
    flights = list(_flights(day, now, fleets, trips))
    problem = {
        "now": written(now),
        "flights": flights,
        "fleets": [
            {"id": fleet, "turn_minutes": each.turn_minutes, "seats": _seats(each)}
            for fleet, each in fleets.items()
        ],
        "aircraft": list(_aircraft(day)),
        "airport_limits": list(_airport_limits(day, now, end)),
        "end_positions": list(_end_positions(day, fleets, *map(float, penalties))),
        "rules": {"delay_step_minutes": 10, "spill_cost": _LEFT_BEHIND, "fleet_change_cost": 500},
    }
    if connections:
        problem["connections"] = _connections(flights, trips)
    plan = [{"flight": _id(leg.number, leg.date), "aircraft": leg.aircraft.id} for leg in day.legs]
    return {
        "problem": problem,
        "reference_plan": {"flights": plan},
        "objective": {"terms": [{"name": "cost"}]},
        "options": {"time_limit_seconds": seconds},
    }


def _id(number, date):
    return f"{number}-{date[:2]}"


def _seats(aircraft):
    return sum(map(int, aircraft.cabins.split("/")))


def _flights(day, now, fleets, trips):
    """A flight that was due before `now` is a fact. The others may change within their family."""
    delays = {_id(number, date): int(delay) for number, date, delay in day.lines("alt_flights")}
    booked = Counter()
    for passengers, legs in trips:
        booked.update(dict.fromkeys(legs, passengers))
    for leg in day.legs:
        name = _id(leg.number, leg.date)
        delay, passengers = delays.get(name, 0), booked[name]
        flight = {
            "id": name,
            "origin": leg.origin,
            "destination": leg.destination,
            "departure": written(leg.departure),
            "arrival": written(leg.arrival),
            "passengers": passengers,
        }
        if leg.continues:
            flight["turn_minutes"] = leg.aircraft.transit_minutes
        if delay == _CANCELLED:
            flight["cancelled"] = True
        elif leg.departure < now:
            flight["actual_departure"] = written(leg.departure + timedelta(minutes=delay))
            flight["fixed_aircraft"] = leg.aircraft.id
        else:
            flight["fleets"] = [
                fleet
                for fleet, each in fleets.items()
                if each.family == leg.aircraft.family
                and timedelta(minutes=each.range_minutes) >= leg.arrival - leg.departure
            ]
            flight["max_delay_minutes"] = max(180, delay)
            flight["delay_cost_per_minute"] = passengers
            flight["cancel_cost"] = _LEFT_BEHIND * passengers
            if delay:
                flight["min_delay_minutes"] = delay
        yield flight


def _aircraft(day):
    out = defaultdict(list)
    for each in day.aircraft.values():
        if each.maintenance != "NULL":
            airport, *times, _ = each.maintenance.split("-")
            out[each.id].append(_period(times) | {"airport": airport})
    for tail, *times in day.lines("alt_aircraft"):
        out[tail].append(_period(times))
    for each in day.aircraft.values():
        unavailable = {"unavailable": out[each.id]} if out[each.id] else {}
        yield {"id": each.id, "fleet": each.fleet, "location": each.location, **unavailable}


def _period(times):
    return {"start": written(moment(*times[:2])), "end": written(moment(*times[2:4]))}


def _airport_limits(day, now, end):
    """Each hour's departures and arrivals; hours in a row with the same limit are joined."""
    hours = [now + _HOUR * count for count in range((end - now) // _HOUR)]
    cuts = day.lines("alt_airports")
    for airport, *bands in day.lines("airports"):
        own = [cut for name, *cut in cuts if name == airport]
        rates, limits = {hour: _rates(hour, bands, own) for hour in hours}, []
        for side, movement in enumerate(("departure", "arrival")):
            for most, run in groupby(hours, {hour: rates[hour][side] for hour in hours}.get):
                run = list(run)
                period = {"start": written(run[0]), "end": written(run[-1] + _HOUR)}
                limit = {"window_minutes": 60, "max_flights": int(most)}
                limits.append({"airport": airport, "movement": movement, **period, **limit})
        yield from sorted(limits, key=lambda each: each["start"])


def _rates(hour, bands, cuts):
    """A band is departures, arrivals, from and until. A cut has its period first."""
    for cut in cuts:
        if moment(*cut[:2]) <= hour < moment(*cut[2:4]):
            return cut[4:6]
    begun = [at for at in range(0, len(bands), 4) if bands[at + 2] <= f"{hour:%H:%M}"]
    return bands[begun[-1] :][:2]


def _end_positions(day, fleets, no_family, no_model, no_cabins):
    """An aircraft of the wrong family has the wrong model and cabins too, so the prices add up."""
    levels = {"fleet": no_cabins, "model": no_model - no_cabins, "family": no_family - no_model}
    for airport, *row in day.lines("position"):
        wanted = [row[at : at + 3] for at in range(0, len(row) - 2, 3)]
        for level, cost in levels.items():
            counts = Counter()
            for model, cabins, count in wanted:
                if model != "TranspCom":
                    counts[getattr(fleets[f"{model}:{cabins}"], level)] += int(count)
            for value, count in sorted(counts.items()):
                alike = [fleet for fleet, each in fleets.items() if getattr(each, level) == value]
                yield {
                    "airport": airport,
                    "fleets": alike,
                    "aircraft": count,
                    "shortfall_cost": cost,
                }


def _connections(flights, trips):
    """Those onto a flight that is still open, with the challenge's 30 minutes to change."""
    known, changing = {flight["id"]: flight for flight in flights}, Counter()
    for passengers, legs in trips:
        for first, second in pairwise(legs):
            if first in known and "fleets" in known.get(second, ()):
                changing[first, second] += passengers
    return [
        {
            "from_flight": first,
            "to_flight": second,
            "min_minutes": 30,
            "passengers": passengers,
            "missed_cost": _LEFT_BEHIND * passengers,
        }
        for (first, second), passengers in changing.items()
    ]
