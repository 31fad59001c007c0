"""US domestic demand in the second quarter of 2025, from the DB1B survey of one ticket in ten."""

from collections import Counter

import airportsdata

from airopt.problems.hub.generate import three_types
from benchmarks.public.source import Source, request, table_of

_MARKETS = "db1b_2025q2_od.csv"
_BUSIEST, _FEWEST = 34, 100  # airports, and sampled passengers in a market
# Made up, as is the value of time. The fleet is that of the hub-and-fleet paper.
_CANDIDATES = ["ORD", "DFW", "DEN", "ATL", "STL"]
_SCALE = 4


def _markets(folder):
    columns = ["route", "passengers", "average_price"]
    rows = folder.sheet("quarterly_report.xlsx", "Route Summary", columns)
    return table_of(" ".join(columns), rows)


def _case(folder):
    """A market has no direction, so each way gets its passengers, scaled."""
    markets = [
        (row["route"].split("-"), round(float(row["passengers"]))) for row in folder.table(_MARKETS)
    ]
    traffic = Counter()
    for ends, passengers in markets:
        traffic.update(dict.fromkeys(ends, passengers))
    codes = {code for code, _ in traffic.most_common(_BUSIEST)} | set(_CANDIDATES)
    known = airportsdata.load("IATA")
    problem = {
        "airports": [
            {
                "id": code,
                "latitude": known[code]["lat"],
                "longitude": known[code]["lon"],
                "value_of_time": 50,
            }
            for code in sorted(codes)
        ],
        "candidates": _CANDIDATES,
        "demand": [
            {"origin": origin, "destination": destination, "passengers": _SCALE * passengers}
            for ends, passengers in markets
            if len(codes & set(ends)) == 2 and passengers >= _FEWEST
            for origin, destination in (ends, ends[::-1])
        ],
        "fleet": three_types(),
    }
    return request(problem, ["airline_cost"], 30)


SOURCE = Source(
    "db1b",
    "github.com/zlacet/dot-db1b-analytics-pipeline, under reports/",
    {"hub-us-34": _case},
    {_MARKETS: _markets},
)
