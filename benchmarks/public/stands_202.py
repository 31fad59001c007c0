"""A Chinese airport's 26 July 2015, on 202 stands that each list what they accept."""

from collections import defaultdict
from datetime import datetime

from benchmarks.public.source import Source, request, written

_STANDS, _TURNS = "flight.txt", "flight1.txt"
_ATTRIBUTES = {
    "traffic": "国际国内属性",
    "mission": "飞行任务",
    "airline": "航空公司",
    "type": "机型",
}


def _problem(folder):
    gates = [
        {
            "id": row["停机位"],
            "remote": row["远近机位属性"] == "远机位",
            "accepts": {
                name: row[column].replace("、", ",").split(",")
                for name, column in _ATTRIBUTES.items()
            },
        }
        for row in folder.rows(_STANDS, "\t")
    ]
    turns = [
        {
            "id": row["进港航班号"],
            "arrival": _time(row["进机位时间"]),
            "departure": _time(row["出机位时间"]),
            "passengers": int(row["人数"]),
            "attributes": {name: row[column] for name, column in _ATTRIBUTES.items()},
        }
        for row in folder.rows(_TURNS, "\t")
    ]
    return {
        "timezone": "Asia/Shanghai",
        "gates": gates,
        # Ten turns are published with a departure that is not after their arrival.
        "flights": [turn for turn in turns if turn["arrival"] < turn["departure"]],
        "rules": {"buffer_minutes": 10},
    }


def _time(text):
    return written(datetime.strptime(text, "%Y-%m-%d %H:%M:%S"))


def _stands(folder):
    return request(_problem(folder), ["unassigned", "remote_passengers"], 40)


def _taxi_lanes(folder):
    """A lane is named beside its first stand only. Movements must be over five minutes apart."""
    stands, lane = defaultdict(list), None
    for row in folder.rows(_STANDS, "\t"):
        lane = row["滑行道"] or lane
        stands[lane].append(row["停机位"])
    lanes = [
        {"id": f"L{number}", "gates": gates, "separation_minutes": 6}
        for number, gates in enumerate(stands.values(), 1)
    ]
    return request(_problem(folder) | {"lanes": lanes}, ["unassigned"], 60)


SOURCE = Source(
    "stands-202",
    "github.com/liminglong/gate_assignment_problem",
    {"gate-202-stands": _stands, "gate-taxi-lanes": _taxi_lanes},
)
