"""337 turns on stands in 16 groups. It reads exports of the published workbooks, not those."""

from collections import defaultdict

from benchmarks.public.source import Source, pick, request

_SIZES = {"1": ["1"], "2": ["1", "2"], "3": ["1", "2"]}  # by the kind of stand; none is split here


def _pushbacks(folder):
    stands, groups = folder.rows("stands.csv"), defaultdict(list)
    for stand in stands:
        groups[stand["group"]].append(stand["id"])
    problem = {
        "gates": [{"id": row["id"], "accepts": {"size": _SIZES[row["kind"]]}} for row in stands],
        "flights": [
            {**pick(row, "id", "arrival", "departure"), "attributes": pick(row, "size")}
            for row in folder.rows("turns.csv")
        ],
        "lanes": [
            {"id": f"L{group}", "gates": gates, "separation_minutes": 10}
            for group, gates in groups.items()
        ],
        "rules": {"buffer_minutes": 15},
    }
    return request(problem, ["unassigned"], 30)


SOURCE = Source(
    "split-stands",
    "github.com/Pilusimida/Aircraft-Stand-Allocation-Problem, as a workbook that you must "
    "export (see docs/public-data.md)",
    {"gate-pushbacks": _pushbacks},
)
