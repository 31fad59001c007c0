"""Hong Kong on 20 November 2022, simulated after a real schedule.

Flights from and to the mainland use the green zone, and the others the orange.
"""

from benchmarks.public.source import Source, pick, request, table_of, written

_TURNS = "20Nov (Linked Flight).xlsx"
_STANDS = "ac_types_allowed_stands_added_3_remote_for_gz.xlsx"
_REMOTE = [f"N{number}" for number in range(141, 146)]
_ADDED = [f"W{number}" for number in range(121, 127)]  # the source adds the first three
_ZONES = {  # of the arrivals and of the departures that a stand serves
    "Green": ("Green", "Green"),
    "Orange": ("Orange", "Orange"),
    "Green_Orange": ("Orange", "Green"),
}


def _turns(folder):
    columns = ["Arr Time", "Dep Time", "Actyp", "Seats", "Last Country", "Next Country"]
    return table_of(
        "id arrival departure type seats arrival_zone departure_zone",
        (
            [number, written(arrival), written(departure), model, seats]
            + ["Green" if country == "CN" else "Orange" for country in countries]
            for number, (arrival, departure, model, seats, *countries) in enumerate(
                folder.sheet(_TURNS, None, columns), 1
            )
        ),
    )


def _stands(folder):
    """The stands that exist, each with those of the day's aircraft types that it takes."""
    flown, zones, types = {turn["type"] for turn in _turns(folder)}, {}, {}
    for sheet in ("Stands for Towing", "Stands for Boarding"):
        columns = ["aircraft_code", "allowed_stand", "served_zone"]
        for model, stand, zone in folder.sheet(_STANDS, sheet, columns):
            if str(model) in flown and stand not in _ADDED:
                zones[stand] = zone
                types.setdefault(stand, set()).add(str(model))
    return table_of(
        "id zone remote types",
        (
            [stand, zone, int(stand in _REMOTE), " ".join(sorted(types[stand]))]
            for stand, zone in zones.items()
        ),
    )


def _gate(row):
    accepts, uses = {"type": row["types"].split()}, ["parking"]
    if row["zone"] != "towing":
        arriving, leaving = _ZONES[row["zone"]]
        accepts |= {"arrival_zone": [arriving], "departure_zone": [leaving]}
        uses = ["arrival", "departure"]
    return {"id": row["id"], "remote": row["remote"] == "1", "accepts": accepts, "uses": uses}


def _problem(folder, added):
    """The added stands are copies of the first remote one. Every seat is taken to be filled."""
    gates = [_gate(row) for row in folder.table("stands.csv")]
    remote = {gate["id"]: gate for gate in gates}[_REMOTE[0]]
    flights = [
        {
            **pick(row, "id", "arrival", "departure"),
            "attributes": pick(row, "type"),
            "arrival_attributes": pick(row, "arrival_zone"),
            "departure_attributes": pick(row, "departure_zone"),
            "arrival_passengers": int(row["seats"]),
            "departure_passengers": int(row["seats"]),
        }
        for row in folder.table("turns.csv")
    ]
    towing = {"min_stay_minutes": 420, "disembark_minutes": 90, "board_minutes": 60}
    return {
        "timezone": "Asia/Hong_Kong",
        "gates": gates + [remote | each for each in added],
        "flights": flights,
        "rules": {"buffer_minutes": 25, "towing": towing},
    }


def _towing(folder):
    problem = _problem(folder, [{"id": stand} for stand in _ADDED[:3]])
    return request(problem, ["unassigned", "remote_passengers", "tows"], 30)


def _more_stands(folder):
    problem = _problem(folder, [{"id": stand, "optional": True} for stand in _ADDED])
    return request(problem, ["unassigned", "added_gates"], 30)


SOURCE = Source(
    "hong-kong",
    "github.com/marco-cheung/airport-gate-assignment-problem",
    {"gate-towing": _towing, "gate-more-stands": _more_stands},
    {"stands.csv": _stands, "turns.csv": _turns},
)
