"""What is done to a table of flights as a whole: its date range, its ids and its clocks."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from airopt.documents.geography import iata_of, km_between
from airopt.documents.phrases import counted
from airopt.files.cells.text import listed
from airopt.files.options import option
from airopt.files.tables.context import Context, Row, time_of
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import value_at

# A typical schedule: half an hour on the ground and in the climb, and then 800 km an hour.
_FIXED_MINUTES = 30
_KM_PER_MINUTE = 800 / 60


def within_range(context: Context, label: str, rows: list[Row]) -> tuple[list[Row], set[str]]:
    """The rows of the date range, and the ids that it leaves out altogether."""
    if not (context.options.from_date or context.options.to_date):
        return rows, set()
    kept, left_out = [], []
    for row in rows:
        if context.in_range(row[1]):
            kept.append(row)
        else:
            left_out.append(row[1]["id"])
    if left_out:
        message = f"Flights outside the date range were left out: {len(left_out):,}."
        context.findings.warn("rows_left_out", f"{label}: {message}", left_out)
    return kept, set(left_out) - {record["id"] for _, record in kept}


def make_ids_distinct(context: Context, label: str, rows: list[Row]) -> None:
    """A flight number on several days gets its day, and one with several legs its origin."""

    def day_of(flight: Record) -> date | None:
        return next((each.date() for each in context.flight_times(flight)), None)

    flights = [record for _, record in rows]
    dated = _qualify(flights, lambda each: f"{day:%Y%m%d}" if (day := day_of(each)) else None)
    placed = _qualify(flights, lambda each: each.get("origin"))
    for number, flight in dated:
        context.dated_ids.setdefault(number, []).append((day_of(flight) or date.min, flight["id"]))
    for renamed, what in ((dated, "day"), (placed, "origin")):
        if numbers := list(dict.fromkeys(number for number, _ in renamed)):
            message = (
                f"Ids that stand more than once were given their {what}, as in "
                f"{renamed[0][1]['id']!r:.80}: {listed(numbers)}."
            )
            context.findings.warn("ids_extended", f"{label}: {message}", numbers)
    for flight in flights if context.dated_ids else ():
        if (earlier := value_at(flight, ("after", "flight"))) and (day := day_of(flight)):
            flight["after"]["flight"] = context.id_on(earlier, day)


def _qualify(
    flights: list[Record], ending: Callable[[Record], str | None]
) -> list[tuple[str, Record]]:
    """Extends each id that flights with different endings share. Gives them, with the old id."""
    by_id = defaultdict(list)
    for flight in flights:
        by_id[flight["id"]].append(flight)
    renamed = []
    for id_, group in by_id.items():
        endings = [ending(each) for each in group] if len(group) > 1 else []
        if all(endings) and len(set(endings)) > 1:
            for flight, own in zip(group, endings, strict=True):
                flight["id"] = f"{id_}-{own}"
                renamed.append((id_, flight))
    return renamed


def warn_of_clocks(context: Context, table: str, label: str, rows: list[Row]) -> None:
    """Timetables give each airport's own time, which one clock for all would misread."""
    if context.options_for(table).clock:
        return
    zone = value_at(context.request, ("problem", "timezone"))
    ids, misfit_as_read, misfit_if_local = [], 0.0, 0.0
    for origin, flight in rows:
        ends = flight.get("origin", "").upper(), flight.get("destination", "").upper()
        if not all(ends):
            continue
        leaves, lands = time_of(flight.get("departure")), time_of(flight.get("arrival"))
        leaves = leaves or time_of(flight.get("earliest"))
        if not leaves or leaves.tzinfo or (lands and lands.tzinfo):
            continue
        here, there = map(context.zone_at, ends)
        if not (here and there and (shift := _offset(there, leaves) - _offset(here, leaves))):
            continue
        ids.append(flight.get("id") or flight.get("flight") or "-".join(ends))
        if lands:
            minutes = (lands - leaves) / timedelta(minutes=1)
            usual = _FIXED_MINUTES + (km_between(*map(iata_of, ends)) or 0) / _KM_PER_MINUTE
            misfit_as_read += abs(minutes - usual)
            misfit_if_local += abs((minutes - shift) % 1440 - usual)
            if shift < minutes <= 0 and table != "legs":
                message = (
                    f"It must arrive after it departs. {ends[0]} and {ends[1]} are in different "
                    f"zones: if each time is on its airport's clock, give {option('clock')}: local."
                )
                context.findings.refuse(origin.place(("arrival",)), message, topic="clock")
    # A timezone says that there is one clock. It is believed unless the lengths speak against it.
    if ids and (not zone or misfit_if_local < misfit_as_read):
        message = (
            f"All times were read on one clock, but the airports of {counted(len(ids), 'flight')} "
            f"are in different zones: {listed(ids, 3)}. Give {option('clock')}: local for each "
            "airport's own clock, or else utc or timezone."
        )
        context.findings.warn("clock_not_given", f"{label}: {message}", ids)


def _offset(zone: str, local: datetime) -> float:
    return (ZoneInfo(zone).utcoffset(local) or timedelta()) / timedelta(minutes=1)


def add_horizon(context: Context) -> None:
    """The whole local days round the flights' times, where no horizon is given."""
    problem, times = context.request.get("problem"), context.all_flight_times()
    if not isinstance(problem, dict) or problem.get("horizon") is not None or not times:
        return
    clock = context.clock
    first, last = min(times, key=clock.minute), max(times, key=clock.minute)
    if problem.get("timezone"):
        first, last = (clock.time(clock.minute(e)).replace(tzinfo=None) for e in (first, last))
    start = datetime.combine(first.date(), time(), first.tzinfo)
    end = datetime.combine(last.date(), time(), last.tzinfo) + timedelta(days=1)
    problem["horizon"] = {
        "start": start.isoformat(timespec="minutes"),
        "end": end.isoformat(timespec="minutes"),
    }
