"""Reads an instance of the ROADEF 2009 challenge: lines of words, with `#` after the last."""

from datetime import datetime, timedelta
from typing import NamedTuple

from benchmarks.public.source import on_day


class Aircraft(NamedTuple):
    id: str
    model: str
    family: str
    cabins: str  # the seats of each class, as 0/28/51
    range_minutes: int
    cost_per_hour: float
    turn_minutes: int
    transit_minutes: int  # the turn between two legs of one flight
    location: str
    maintenance: str

    @property
    def fleet(self):
        return f"{self.model}:{self.cabins}"


class Leg(NamedTuple):
    number: str
    date: str
    origin: str
    destination: str
    departure: datetime
    arrival: datetime
    continues: bool
    aircraft: Aircraft


def moment(date, clock):
    """`00:10+1` is on the next day."""
    day = datetime.strptime(date, "%d/%m/%y") + timedelta(days=int(clock[5:] or 0))
    return on_day(day, clock[:5])


class Instance:
    def __init__(self, folder, *places):
        """Each file is taken from the first of the places that has it."""
        self._folder, self._places = folder, places
        # The vehicles of TranspCom are buses between airports.
        self.aircraft = {
            row[0]: Aircraft(*row[:4], int(row[4]), float(row[5]), *map(int, row[6:8]), *row[8:10])
            for row in self.lines("aircraft")
            if row[1] != "TranspCom"
        }
        timetable = {number: rest for number, *rest in self.lines("flights")}
        self.legs = []
        for number, date, tail in self.lines("rotations"):
            if tail in self.aircraft:
                origin, destination, leaves, lands, previous = timetable[number]
                times = moment(date, leaves), moment(date, lands)
                flown = previous != "0", self.aircraft[tail]
                self.legs.append(Leg(number, date, origin, destination, *times, *flown))

    def lines(self, name):
        text = self._folder.text(*(f"{place}/{name}.csv" for place in self._places))
        rows = (line.split() for line in text.splitlines())
        return [row for row in rows if row and row[0][0] not in "#%"]
