"""Writes cases and cleaned tables back in the layout in which their data is published."""

import csv
from collections import defaultdict
from datetime import datetime, time, timedelta

import openpyxl

at = datetime.fromisoformat


def put(folder, name, lines, encoding="utf-8"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes("\r\n".join([*lines, ""]).encode(encoding))


def workbook(folder, name, sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    folder.mkdir(parents=True, exist_ok=True)
    book.save(folder / name)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def number(text):
    return int(text) if text.isdigit() else text


def hong_kong(folder, stands, turns):
    country = {"Green": "CN", "Orange": "KR"}
    rows = [["OpeName", "Arr Time", "Dep Time", "Actyp", "Seats", "Last Country", "Next Country"]]
    for turn in turns:
        zones = [country[turn[end]] for end in ("arrival_zone", "departure_zone")]
        times = [at(turn[end]) for end in ("arrival", "departure")]
        rows.append(["X", *times, number(turn["type"]), int(turn["seats"]), *zones])
    workbook(folder, "20Nov (Linked Flight).xlsx", {"Sheet1": rows})
    header = ["aircraft_code", "allowed_stand", "code_ref", "served_zone"]
    sheets = {"Stands for Boarding": [header], "Stands for Towing": [header]}
    for stand in [*stands, {"id": "W121", "zone": "Green", "types": "320"}]:
        sheet = "Stands for Towing" if stand["zone"] == "towing" else "Stands for Boarding"
        for model in [*stand["types"].split(), "not flown"]:
            sheets[sheet].append([number(model), stand["id"], "IATA_code", stand["zone"]])
    workbook(folder, "ac_types_allowed_stands_added_3_remote_for_gz.xlsx", sheets)


def brussels(folder, stands, turns, neighbours):
    flights = [[None, "Arrival"], [None, "Flight", "ETA", "ETD", "AC size (m)", "Pref. Int"]]
    for turn in turns:
        times = [time.fromisoformat(turn[end][11:]) for end in ("arrival", "departure")]
        span, region = float(turn["wingspan"]), int(turn["region"])
        flights.append([int(turn["id"]), "XX1", *times, span, 10 * region])
    gates = [[number(s["id"]), float(s["max_wingspan"]), int(s["region"])] for s in stands]
    gates.append(["Dum", 99, 2])
    names = [row[0] for row in gates]
    pairs = {frozenset((number(pair["a"]), number(pair["b"]))) for pair in neighbours}
    matrix = [[a, *(-1 if a == b else int({a, b} in pairs) for b in names)] for a in names]
    sheets = {
        "EBBR - Flights": flights,
        "EBBR - Gates (data)": [["Name", "Max length (m)", "International"], *gates],
        "EBBR - Gates (next)": [[None, *names], *matrix],
    }
    workbook(folder, "Brussels copy.xlsm", sheets)


def stands_202(folder, problem, encoding="utf-8"):
    lane_of = {gate: lane["id"] for lane in problem["lanes"] for gate in lane["gates"]}
    lines, last = ["停机位\t国际国内属性\t远近机位属性\t滑行道\t飞行任务\t航空公司\t机型"], None
    for gate in problem["gates"]:
        accepts, lane = gate["accepts"], lane_of[gate["id"]]
        lists = [f'"{",".join(accepts[name])}"' for name in ("mission", "airline", "type")]
        place = "远机位" if gate["remote"] else "近机位"
        first = [gate["id"], "、".join(accepts["traffic"]), place, "" if lane == last else lane]
        lines.append("\t".join(first + lists))
        last = lane
    put(folder, "flight.txt", lines, encoding)
    lines = ["航空公司\t进港航班号\t进机位时间\t出机位时间\t国际国内属性\t飞行任务\t机型\t人数"]
    for turn in problem["flights"]:
        ends = (at(turn["arrival"]), at(turn["departure"]))
        times = [f"{t.year}-{t.month}-{t.day} {t.hour}:{t:%M}:00" for t in ends]
        cells = [turn["attributes"][name] for name in ("airline", "traffic", "mission", "type")]
        lines.append("\t".join([cells[0], turn["id"], *times, *cells[1:], str(turn["passengers"])]))
    put(folder, "flight1.txt", lines, encoding)


def gerad(folder, flights, bases, pairings=(), rosters=()):
    """A roster is a base and its pairings."""
    days = defaultdict(list)
    for leg in sorted(flights, key=lambda leg: int(leg["id"][7:])):
        ends = [leg["origin"], *leg["departure"].split("T")]
        ends += [leg["destination"], *leg["arrival"].split("T")]
        days[int(leg["id"][4:6])].append(" , ".join([leg["id"], *ends]))
    for day in range(1, 32):
        put(folder, f"day_{day}.csv", ["#leg_nb , airport_dep , date_dep , hour_dep", *days[day]])
    airports = [f"{base['airport']} , 1 , 7" for base in bases]
    put(folder, "listOfBases.csv", ["airport , status , nbEmployees", *airports, "AIR1 , 0 , 0"])
    lines = [
        f"Pairing {n} : Base {pairing['base']} : "
        + " , ".join("TDH_" * step["deadhead"] + step["flight"] for step in pairing["steps"])
        + ";\n"
        for n, pairing in enumerate(pairings, 1)
    ]
    put(folder, "initialSolution.in", ["Solution = {", *lines, "};"])
    lines = []
    for n, (base, own) in enumerate(rosters, 1):
        tasks = ["VACATION"]
        for pairing in own:
            for place, step in enumerate(pairing["steps"]):
                leg = step["flight"]
                tasks.append(
                    f"TDH_AGR{leg[3:]}" if step["deadhead"] else "PAL_" * (place == 1) + leg
                )
            tasks.append("POST_PAIRING")
        lines.append(f"schedule {n} EMP{n:03} ({base}) : {'--->'.join(tasks)};")
    put(folder, "solution_0", lines)


def _when(text):
    return f"{at(text):%d/%m/%y %H:%M}"


def roadef_disruption(folder, problem):
    """All but the aircraft, flights and rotations, which the A instances of one day share."""

    def write(name, lines):
        put(folder, f"{name}.csv", [*(f"{line} " for line in lines), "#"])

    def leg(flight):
        return f"{flight['id'][:-3]} {_when(flight['departure'])[:8]}"

    now, flights = problem["now"], {flight["id"]: flight for flight in problem["flights"]}
    end = max(limit["end"] for limit in problem["airport_limits"])
    write("config", [f"{_when(now)} {_when(end)}", "F D 1.25", "20000.0 5000.0 1000.0", "1 1 1"])
    delays = []
    for flight in flights.values():
        late = at(flight.get("actual_departure", flight["departure"])) - at(flight["departure"])
        if minutes := -1 if "cancelled" in flight else late // timedelta(minutes=1):
            delays.append(f"{leg(flight)} {minutes}")
    write("alt_flights", delays)
    write(
        "alt_aircraft",
        [
            f"{aircraft['id']} {_when(period['start'])} {_when(period['end'])}"
            for aircraft in problem["aircraft"]
            for period in aircraft.get("unavailable", ())
            if "airport" not in period
        ],
    )
    trips, direct = [], {name: flight["passengers"] for name, flight in flights.items()}
    for each in problem.get("connections", ()):
        trips.append((each["passengers"], [each["from_flight"], each["to_flight"]]))
        for name in trips[-1][1]:
            direct[name] -= each["passengers"]
    trips += [(count, [name]) for name, count in direct.items()]
    write(
        "itineraries",
        [
            f"{n} A 100.0 {count} {' '.join(leg(flights[name]) + ' E' for name in names)}"
            for n, (count, names) in enumerate(trips)
        ],
    )
    rates, places = defaultdict(dict), defaultdict(str)
    for limit in problem["airport_limits"]:
        hour = at(limit["start"])
        while hour < at(limit["end"]):
            rates[limit["airport"]].setdefault(f"{hour:%H:%M}", {})
            rates[limit["airport"]][f"{hour:%H:%M}"][limit["movement"]] = limit["max_flights"]
            hour += timedelta(hours=1)
    write(
        "airports",
        [
            airport
            + "".join(
                f" {rate['departure']} {rate['arrival']} {start} {(int(start[:2]) + 1) % 24:02}:00"
                for start, rate in sorted(hours.items())
            )
            for airport, hours in rates.items()
        ],
    )
    write("alt_airports", [])
    for row in problem["end_positions"]:
        if row["shortfall_cost"] == 1000:
            places[row["airport"]] += f" {row['fleets'][0].replace(':', ' ')} {row['aircraft']}"
    write("position", [f"{airport}{wanted} #" for airport, wanted in places.items()])
