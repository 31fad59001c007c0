"""United's visits to O'Hare on 1 to 28 March 2008, with their real delays.

The source lists flights. A visit is an arrival and the same aircraft's next departure.
"""

import bz2
import csv
from collections import defaultdict
from datetime import date, timedelta

from benchmarks.public.source import Source, table_of

_FIRST, _DAYS = date(2008, 3, 1), 28
_SHORTEST, _LONGEST = 20, 180  # minutes of a visit; an aircraft that stays longer is towed away
_UNLOADING, _LOADING = 30, 45  # made-up minutes on stand of a lone arrival and a lone departure
_DAY_STARTS = 240  # an arrival before 04:00 belongs to the evening before


def _minute(hhmm):
    hours, minutes = divmod(int(hhmm), 100)
    return 60 * hours + minutes


def _movements(folder):
    """For each day and aircraft: the scheduled minute, whether it is a departure, and the delay."""
    path, found = folder.file("2008.csv.bz2", "2008.csv"), defaultdict(list)
    with (bz2.open if path.suffix == ".bz2" else open)(path, "rt", encoding="latin-1") as file:
        # Seven million lines: only those that can matter are parsed.
        for row in csv.reader(line for line in file if ",UA," in line and ",ORD," in line):
            day, tail = date(*map(int, row[:3])), row[10]
            late_in, late_out, origin, destination = row[14:18]
            if "NA" in (late_in, late_out) or "" in (late_in, late_out):
                continue  # cancelled or diverted
            leaves, lands = _minute(row[5]), _minute(row[7])
            if origin == "ORD":
                found[day, tail].append((leaves, True, int(late_out)))
            elif destination == "ORD":
                # Clocks are local, so a short flight west may land a little before it left.
                lands += 1440 if lands < leaves - 120 else 0
                days, minute = divmod(lands - _DAY_STARTS, 1440)
                arrival = (minute + _DAY_STARTS, False, int(late_in))
                found[day + timedelta(days), tail].append(arrival)
    return found


def _visits(movements):
    ahead = sorted(movements)
    while ahead:
        minute, leaves, delay = ahead.pop(0)
        if leaves:
            yield minute - _LOADING, minute, 0, delay
        elif ahead and ahead[0][1] and _SHORTEST <= ahead[0][0] - minute <= _LONGEST:
            end, _, out_delay = ahead.pop(0)
            yield minute, end, delay, out_delay
        else:
            yield minute, minute + _UNLOADING, delay, delay


def _ohare(folder):
    visits = defaultdict(list)
    for (day, _), movements in _movements(folder).items():
        visits[day] += _visits(movements)
    return table_of(
        "date id start end in_delay out_delay",
        (
            [day, number, *visit]
            for day in (_FIRST + timedelta(days) for days in range(_DAYS))
            for number, visit in enumerate(sorted(visits[day]))
        ),
    )


SOURCE = Source(
    "delays-2008",
    "the American Statistical Association's Data Expo 2009 (airline on-time data)",
    tables={"ohare.csv": _ohare},
)
