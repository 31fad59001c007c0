"""Makes a kind's flights from legs: those of an SSIM file, or the rows of a table of `legs`."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from airopt.documents.faults import refusal
from airopt.documents.phrases import counted
from airopt.files.cells.sheet import Source
from airopt.files.cells.text import listed
from airopt.files.findings import Origin
from airopt.files.formats.delimited import decode
from airopt.files.formats.sources import File
from airopt.files.formats.ssim import Leg, Schedule
from airopt.files.options import option
from airopt.files.tables.context import Context, Row, time_of
from airopt.files.tables.declaration import Record
from airopt.files.tables.flights import make_ids_distinct, warn_of_clocks
from airopt.files.tables.rows import read_rows
from airopt.files.tables.traffic import Movement, Traffic

# A turn that reaches into the date range may start or end this far outside it.
_MARGIN_DAYS = 2


def flights_of_schedules(context: Context, files: list[File]) -> list[Row]:
    schedule = Schedule(context.options, context.column_map.aircraft_types, context.findings)
    for file in files:
        schedule.add(file.label, decode(file.label, file.data, "latin-1"))
    context.findings.stop_if_refused()
    if context.layout.declared.from_traffic:
        return _at_airport(context, schedule)
    if context.options.airport:
        raise refusal(f"This kind plans the whole schedule. Leave out {option('airport')}.")
    return _whole_network(context, schedule, files[0].label)


def _whole_network(context: Context, schedule: Schedule, label: str) -> list[Row]:
    layout = context.layout
    fields = {each.name for each in layout.table("flights").columns}
    legs = [each for each in schedule.legs() if context.options.covers(each.departure.date())]
    legs.sort(key=lambda leg: leg.departure)
    if "ride_only" not in fields and (leased := [each.id for each in legs if each.wet_lease]):
        message = f"Left out as wet leases, flown by others: {counted(len(leased), 'flight')}."
        context.findings.warn("legs_left_out", f"{label}: {message}", leased)
        legs = [each for each in legs if not each.wet_lease]
    schedule.check_offsets(
        end for leg in legs for end in ((leg.origin, leg.departure), (leg.destination, leg.arrival))
    )
    if "fleets" in fields and any(each.name == "fleets" for each in layout.tables):
        types = sorted({leg.aircraft_type for leg in legs} - {""})
        context.request["problem"].setdefault("fleets", [{"id": each} for each in types])
    return [(leg.source, _flight(leg, fields)) for leg in legs]


def _flight(leg: Leg, fields: set[str]) -> Record:
    flight: Record = {"id": leg.id, "origin": leg.origin, "destination": leg.destination}
    flight["departure"] = leg.departure.isoformat(timespec="minutes")
    flight["arrival"] = leg.arrival.isoformat(timespec="minutes")
    if leg.aircraft_type and "fleets" in fields:
        flight["fleets"] = [leg.aircraft_type]
    if leg.wet_lease:
        flight["ride_only"] = True
    return flight


def _at_airport(context: Context, schedule: Schedule) -> list[Row]:
    airport = (context.options.airport or "").upper()
    if airport not in schedule.airports:
        raise refusal(
            f"Give {option('airport')}: one of the schedule's {listed(schedule.airports, 20)}."
        )
    if not _set_timezone(context, airport):
        raise refusal(
            f"The time zone of {airport} is not known. Set timezone with {option('set')}."
        )
    legs = list(schedule.legs(airport, _MARGIN_DAYS))
    movements = [each for leg in legs for each in _movements_of_leg(leg, airport)]
    traffic = Traffic(movements, context.options, context.findings)
    schedule.check_offsets((airport, each.time) for each in traffic.movements)
    days = Counter((each.id.partition("-")[0], each.arrives) for each in traffic.movements)
    warn_of_series(context, [number for (number, _), count in days.items() if count > 1])
    assert context.layout.declared.from_traffic
    return list(context.layout.declared.from_traffic(traffic))


def warn_of_series(context: Context, numbers: list[str]) -> None:
    if numbers and (warning := context.layout.declared.series_warning):
        numbers = list(dict.fromkeys(numbers))
        context.findings.warn("series_not_kept", f"{warning} {listed(numbers, 3)}.", numbers)


def _set_timezone(context: Context, airport: str) -> bool:
    problem = context.request["problem"]
    if zone := context.zone_at(airport):
        problem.setdefault("timezone", zone)
    return "timezone" in problem


def _movements_of_leg(leg: Leg, airport: str) -> Iterator[Movement]:
    for arrives, here in ((False, leg.origin), (True, leg.destination)):
        if here != airport:
            continue
        time = leg.arrival if arrives else leg.departure
        movement = Movement(
            leg.source,
            f"{leg.id}-in" if arrives and leg.origin == airport else leg.id,
            arrives,
            time,
            int(time.timestamp()) // 60,
            other_airport=leg.origin if arrives else leg.destination,
            block_minutes=(leg.arrival - leg.departure) // timedelta(minutes=1),
            aircraft_type=leg.aircraft_type or None,
            airline=leg.airline,
        )
        if arrives:  # With no onward flight, the aircraft flies the next leg of this one.
            movement.onward = leg.onward or f"{leg.designator}/{leg.leg_number + 1}"
            movement.layover_days = leg.layover_days
        else:
            movement.known_as = (leg.designator, f"{leg.designator}/{leg.leg_number}")
        yield movement


def flights_of_legs(context: Context, source: Source) -> list[Row]:
    table, from_traffic = context.layout.legs, context.layout.declared.from_traffic
    assert table
    assert from_traffic
    rows = read_rows(context, table, source)
    context.findings.stop_if_refused()
    airport = _airport_of(context, source.label, [leg for _, leg in rows])
    here = [(origin, leg) for origin, leg in rows if _directions(leg, airport)]
    if elsewhere := len(rows) - len(here):
        message = f"Legs that do not touch {airport} were left out: {elsewhere:,}."
        context.findings.warn("rows_left_out", f"{source.label}: {message}")
    warn_of_clocks(context, table.name, source.label, here)
    movements = _movements_of_rows(context, here, airport)
    context.findings.stop_if_refused()
    if airport and any(each.time.tzinfo for each in movements):
        _set_timezone(context, airport)
    _name_apart(context, source.label, movements)
    return list(from_traffic(Traffic(movements, context.options, context.findings)))


def _airport_of(context: Context, label: str, legs: list[Record]) -> str | None:
    """The option's, or the only one that all legs touch. Legs with directions need none."""
    ends = [{leg[e].upper() for e in ("origin", "destination") if e in leg} for leg in legs]
    uses = Counter(code for each in ends for code in each)
    airport = (context.options.airport or "").upper()
    has_directions = all("direction" in leg for leg in legs)
    if airport in uses or (airport and has_directions):
        return airport
    everywhere = [code for code, count in uses.items() if count == len(legs)]
    if not airport and len(everywhere) == 1 and all(len(each) == 2 for each in ends):
        return str(everywhere[0])
    if has_directions:
        return None
    if not uses:
        raise refusal(f"{label}: Every leg needs a direction, or an origin and a destination.")
    busiest = listed([code for code, _ in uses.most_common()], 20)
    raise refusal(f"{label}: Give {option('airport')}: one of its {busiest}.")


def _directions(leg: Record, airport: str | None) -> list[str]:
    ends = {"departure": leg.get("origin"), "arrival": leg.get("destination")}
    if direction := leg.get("direction"):
        is_here = not airport or (ends[direction] or airport).upper() == airport
        return [direction] if is_here else []
    return [name for name, code in ends.items() if code and code.upper() == airport]


def _movements_of_rows(context: Context, rows: list[Row], airport: str | None) -> list[Movement]:
    movements = []
    minute = context.clock.minute
    for origin, leg in rows:
        leaves, lands = time_of(leg.get("departure")), time_of(leg.get("arrival"))
        for direction in _directions(leg, airport):
            arrives = direction == "arrival"
            if not (time := time_of(leg.get("time")) or (lands if arrives else leaves)):
                message = f"The {direction} has no time. Give it under `time` or `{direction}`."
                context.findings.refuse(origin.row, message, topic=(direction, "time"))
                continue
            movement = Movement(
                Origin(origin.row),
                leg["id"],
                arrives,
                time,
                minute(time),
                other_airport=leg.get("origin" if arrives else "destination"),
                registration=leg.get("registration"),
                aircraft_type=leg.get("aircraft_type"),
                airline=leg.get("airline"),
                passengers=leg.get(f"{direction}_passengers", leg.get("passengers")),
                attributes=leg.get("attributes", {}),
            )
            if leaves and lands and bool(leaves.tzinfo) == bool(lands.tzinfo):
                movement.block_minutes = max(0, minute(lands) - minute(leaves)) or None
            movements.append(movement)
    return movements


def _name_apart(context: Context, label: str, movements: list[Movement]) -> None:
    """A flight number may stand on many days, twice a day, and for both directions."""
    when = context.layout.declared.flight_times[0]
    rows: list[Row] = [(each.source, {"id": each.id, when: each.time}) for each in movements]
    make_ids_distinct(context, label, rows)
    ids = [record["id"] for _, record in rows]
    departures = {id_ for id_, each in zip(ids, movements, strict=True) if not each.arrives}
    for id_, each in zip(ids, movements, strict=True):
        each.id = f"{id_}-in" if each.arrives and id_ in departures else id_
    uses = Counter(id_ for id_, _ in {(each.id, each.minute) for each in movements})
    if again := [each for each in movements if uses[each.id] > 1]:
        numbers = list(dict.fromkeys(each.id for each in again))
        for each in again:
            each.id += f"-{each.time:%H%M}"
        message = f"Ids that stand twice on a day were given their time: {listed(numbers)}."
        context.findings.warn("ids_extended", f"{label}: {message}", numbers)
