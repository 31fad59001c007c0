"""Shanghai Pudong on 20 January 2018: problem F of China's graduate modelling contest."""

from collections import Counter
from itertools import product

from benchmarks.gate.pudong import WIDE_BODIES
from benchmarks.public.source import Source, on_day, pick, request, table_of, written

_WORKBOOK, _DAY = "InputData.xlsx", "2018-01-20"
# By domestic or international arrival and departure: minutes in one hall, and between the two.
_FORMALITIES = {"DD": (15, 20), "DI": (35, 40), "ID": (35, 40), "II": (20, 30)}
_TRAM_MINUTES = 8


def _gates(folder):
    columns = "登机口 终端厅 区域 到达类型 出发类型 机体类别"
    rows = folder.sheet(_WORKBOOK, "Gates", columns.split())
    return table_of(
        "id terminal area arrival_types departure_types body",
        ([cell.replace(",", "").replace(" ", "") for cell in row] for row in rows),
    )


def _turns(folder):
    columns = "飞机转场记录号 到达日期 到达时刻 出发日期 出发时刻 "
    columns += "到达航班 出发航班 到达类型 出发类型 飞机型号"
    rows = folder.sheet(_WORKBOOK, "Pucks", columns.split())
    return table_of(
        "id arrival departure arrival_flight departure_flight arrival_type departure_type aircraft",
        (
            [row[0], written(on_day(*row[1:3])), written(on_day(*row[3:5]))]
            + [str(cell).strip() for cell in row[5:]]
            for row in rows
        ),
    )


def _tickets(folder):
    columns = "旅客记录号 乘客数 到达航班 到达日期 出发航班 出发日期"
    return table_of(
        "id passengers arrival_flight arrival_date departure_flight departure_date",
        (
            [ticket, count, inbound.strip(), lands.date(), outbound.strip(), leaves.date()]
            for ticket, count, inbound, lands, outbound, leaves in folder.sheet(
                _WORKBOOK, "Tickets", columns.split()
            )
        ),
    )


def _days_turns(folder):
    turns = folder.table("turns.csv")
    return [each for each in turns if _DAY in (each["arrival"][:10], each["departure"][:10])]


def _problem(folder, terminal_of):
    gates = [
        {
            "id": row["id"],
            "terminal": terminal_of(row),
            "accepts": {
                "body": [row["body"]],
                "arrival_type": list(row["arrival_types"]),
                "departure_type": list(row["departure_types"]),
            },
        }
        for row in folder.table("gates.csv")
    ]
    flights = [
        {
            **pick(row, "id", "arrival", "departure"),
            "attributes": {
                "body": "W" if row["aircraft"] in WIDE_BODIES else "N",
                **pick(row, "arrival_type", "departure_type"),
            },
        }
        for row in _days_turns(folder)
    ]
    rules = {"buffer_minutes": 45}
    return {"timezone": "Asia/Shanghai", "gates": gates, "flights": flights, "rules": rules}


def _transfers(folder):
    """The tickets whose two flights are both among the day's turns."""
    turns, passengers = _days_turns(folder), Counter()
    arriving = {(each["arrival_flight"], each["arrival"][:10]): each for each in turns}
    leaving = {(each["departure_flight"], each["departure"][:10]): each for each in turns}
    for ticket in folder.table("tickets.csv"):
        first = arriving.get((ticket["arrival_flight"], ticket["arrival_date"]))
        second = leaving.get((ticket["departure_flight"], ticket["departure_date"]))
        if first and second:
            category = first["arrival_type"] + second["departure_type"]
            passengers[first["id"], second["id"], category] += int(ticket["passengers"])
    names = ("from_flight", "to_flight", "category")
    return [
        {**dict(zip(names, key, strict=True)), "passengers": count}
        for key, count in passengers.items()
    ]


def _formalities(category, one, other):
    """The satellite has no immigration, so ID passengers within it go to the terminal and back."""
    return 45 if category + one + other == "IDSS" else _FORMALITIES[category][one != other]


def _whole_way(category, one, other):
    """With the tram, and a walk of 10 minutes plus 5 for each step by way of a hall's centre."""
    rides = 2 if category + one[0] + other[0] == "IDSS" else one[0] != other[0]
    steps = (one[0] != other[0]) + sum(not area.endswith("Center") for area in (one, other))
    walk = 10 if one == other else 10 + 5 * steps
    return _formalities(category, one[0], other[0]) + _TRAM_MINUTES * rides + walk


def _with_transfers(folder, terminal_of, minutes):
    problem = _problem(folder, terminal_of)
    places = dict.fromkeys(gate["terminal"] for gate in problem["gates"])
    problem["rules"]["unassigned_transfer_minutes"] = 0
    problem["transfers"] = _transfers(folder)
    problem["transfer_times"] = [
        {"category": kind, "from_terminal": a, "to_terminal": b, "minutes": minutes(kind, a, b)}
        for kind, a, b in product(_FORMALITIES, places, places)
    ]
    return problem


def _hall(gate):
    return gate["terminal"]


def _area(gate):
    return f"{gate['terminal']}-{gate['area']}"


def _plain(folder):
    return request(_problem(folder, _hall), ["unassigned", "gates_used"], 30)


def _between_halls(folder):
    problem = _with_transfers(folder, _hall, _formalities)
    return request(problem, ["unassigned", "transfer_time", "gates_used"], 45)


def _between_areas(folder):
    return request(_with_transfers(folder, _area, _whole_way), ["unassigned", "transfer_time"], 10)


SOURCE = Source(
    "pudong",
    "github.com/midudu/MCM",
    {
        "gate-pudong": _plain,
        "gate-pudong-transfers": _between_halls,
        "gate-pudong-areas": _between_areas,
    },
    {"gates.csv": _gates, "turns.csv": _turns, "tickets.csv": _tickets},
)
