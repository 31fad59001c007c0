"""A day at Brussels, with wingspans. The date and the limits on neighbours are made up."""

from collections import defaultdict
from datetime import datetime

from benchmarks.public.source import Source, on_day, pick, request, table_of, written

_WORKBOOK, _DAY = "Brussels copy.xlsm", datetime(2024, 5, 1)
_DUMMY = "Dum"  # the source's stand for turns that get none
_REMOTE = "2"  # regions 0 and 1 are the European and the international pier
_WIDE_METERS = 36


def _turns(folder):
    rows = folder.sheet(_WORKBOOK, "EBBR - Flights", ["ETA", "ETD", "AC size (m)", "Pref. Int"])
    return table_of(
        "id arrival departure wingspan region",
        (
            [number, *(written(on_day(_DAY, clock)) for clock in times), span, int(abroad == 10)]
            for number, (*times, span, abroad) in enumerate(
                (row for row in rows if row[0] is not None), 1
            )
        ),
    )


def _stands(folder):
    header, *rows = folder.cells(_WORKBOOK, "EBBR - Gates (data)")
    span, region = header.index("Max length (m)"), header.index("International")
    return table_of(
        "id max_wingspan region",
        ([row[0], row[span], row[region]] for row in rows if row[0] not in (None, _DUMMY)),
    )


def _neighbours(folder):
    """The sheet is a matrix with a 1 for each two stands that are side by side."""
    stands = {row["id"] for row in _stands(folder)}
    header, *rows = folder.cells(_WORKBOOK, "EBBR - Gates (next)")
    pairs = {
        tuple(sorted((str(row[0]), str(other))))
        for row in rows
        for other, cell in zip(header[1:], row[1:], strict=False)
        if cell == 1
    }
    return table_of("a b", sorted(pair for pair in pairs if len(stands & set(pair)) == 2))


def _gate(row):
    gate = {"id": row["id"], "max_wingspan_meters": float(row["max_wingspan"])}
    if row["region"] == _REMOTE:
        return gate | {"remote": True}
    return gate | {"accepts": {"region": [row["region"]]}}


def _case(folder):
    """A wide aircraft closes the stands beside it."""
    beside = defaultdict(list)
    for pair in folder.table("neighbours.csv"):
        beside[pair["a"]].append(pair["b"])
        beside[pair["b"]].append(pair["a"])
    problem = {
        "timezone": "Europe/Brussels",
        "gates": [_gate(row) for row in folder.table("stands.csv")],
        "flights": [
            {
                **pick(row, "id", "arrival", "departure"),
                "wingspan_meters": float(row["wingspan"]),
                "attributes": pick(row, "region"),
            }
            for row in folder.table("turns.csv")
        ],
        "restrictions": [
            {"gate": gate, "above_wingspan_meters": _WIDE_METERS, "other_gates": others}
            for gate, others in beside.items()
        ],
        "rules": {"buffer_minutes": 20},
    }
    return request(problem, ["unassigned", "remote_flights"], 30)


SOURCE = Source(
    "brussels",
    "github.com/Ting-YingChen/Flight-Gate-Scheduling",
    {"gate-brussels": _case},
    {"stands.csv": _stands, "turns.csv": _turns, "neighbours.csv": _neighbours},
)
