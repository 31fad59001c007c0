"""A small request of each kind with a plan that shows every mark. `n` renames the user's ids."""

import json
import re

import airopt
from airopt.documents.judging import judge
from airopt.problems.catalog import KINDS
from airopt.reports import html_report, render_check


def at(time, day=1):
    return f"2027-03-{day:02}T{time}"


def gate(n=str):
    def flight(id_, arrival, departure, **more):
        times = {"arrival": at(arrival), "departure": at(departure)}
        return {"id": n(id_), **times, "passengers": 100, **more}

    closure = {"start": at("11:00"), "end": at("12:00")}
    problem = {
        "timezone": "Asia/Tehran",
        "gates": [
            {"id": n("A1"), "terminal": n("T"), "accepts": {n("size"): [n("small")]}},
            {"id": n("R1"), "remote": True, "closures": [closure]},
        ],
        "flights": [
            flight("F1", "08:00", "10:00", attributes={n("size"): n("small")}),
            flight("F2", "08:30", "10:30"),
            flight("F3", "09:00", "11:00"),
            flight("F4", "09:30", "11:30", max_delay_minutes=60),
        ],
    }
    plan = {
        "assignments": [
            {"flight": n("F1"), "gate": n("A1")},
            {"flight": n("F2"), "gate": n("R1")},
            {"flight": n("F4"), "gate": n("A1"), "start": at("10:00")},
        ],
        "unassigned": [{"flight": n("F3")}],
    }
    return {"problem": problem}, plan


def flight_timing(n=str):
    """Three flights ask for 08:00, where two fit; from 09:00 only one does."""
    asked = {"requested": at("08:00"), "route": n("Sari"), "block_minutes": 30}
    problem = {
        "horizon": {"start": at("07:00"), "end": at("11:00")},
        "flights": [{"id": n(f"F{k}"), **asked} for k in (1, 2, 3)],
        "aircraft": [{"id": n(f"V{k}"), "airline": n("X")} for k in (1, 2, 3)],
        "gates": [{"id": n("G1")}, {"id": n("G2")}],
        "capacity": [
            {"window_minutes": 60, "max_flights": 2},
            {"window_minutes": 60, "max_flights": 1, "start": at("09:00")},
        ],
        "curfews": [{"start": at("10:00"), "end": at("11:00")}],
    }
    rows = [
        {"flight": n(f"F{k}"), "time": at(time), "aircraft": n(f"V{k}"), "gate": n(stand)}
        for k, time, stand in [(1, "08:00", "G1"), (2, "08:00", "G2"), (3, "09:00", "G1")]
    ]
    return {"problem": problem}, {"flights": rows}


def _places(n):
    """Either side of the date line."""
    places = [("Nadi", -17.8, 177.4), ("Apia", -13.8, -172.0), ("Tonga", -21.2, -175.1)]
    return [{"id": n(id_), "latitude": y, "longitude": x} for id_, y, x in places]


def hub(n=str):
    jet = {"seats": 100, "range_km": 3000, "cost_per_seat_km": 0.1, "hours_per_aircraft": 3000}
    problem = {
        "airports": _places(n),
        "candidates": [n("Nadi"), n("Apia")],
        "demand": [{"origin": n("Apia"), "destination": n("Tonga"), "passengers": 900}],
        "fleet": [{"id": n("jet"), **jet, "price": 1000}],
    }
    legs = [
        {"origin": n(a), "destination": n(b), "fleet": n("jet"), "flights": 9}
        for end in ("Apia", "Tonga")
        for a, b in (("Nadi", end), (end, "Nadi"))
    ]
    return {"problem": problem}, {"hub": n("Nadi"), "legs": legs}


def hub_network(n=str):
    problem = {"nodes": _places(n), "flow": [[0, 1, 2], [4, 0, 8], [16, 32, 0]], "hubs": 2}
    served = {n("Nadi"): n("Nadi"), n("Apia"): n("Apia"), n("Tonga"): n("Apia")}
    return {"problem": problem}, {"hubs": [n("Nadi"), n("Apia")], "allocation": served}


def crew(n=str):
    def flight(id_, origin, destination, departure, arrival):
        ends = {"origin": n(origin), "destination": n(destination)}
        return {"id": n(id_), **ends, "departure": at(departure), "arrival": at(arrival)}

    back = {"origin": n("LHR"), "destination": n("AMS")}
    booked = [{"start": at("14:00"), "end": at("15:00")}]
    problem = {
        "flights": [
            flight("F1", "AMS", "LHR", "08:00", "09:00"),
            flight("F2", "AMS", "LHR", "13:00", "14:00"),
            flight("F3", "OSL", "AMS", "14:00", "16:00"),
        ],
        "positioning": [{**back, "duration_minutes": 60}],
        "fleets": [{"id": n("jet"), "check_minutes": 60, "max_minutes_between_checks": 130}],
        "aircraft": [
            {"id": n("T1"), "fleet": n("jet"), "location": n("AMS"), "unavailable": booked}
        ],
        "crews": [{"id": n("C1")}, {"id": n("C2")}],
        "rules": {"duty": {"min_rest_minutes": 600, "report_minutes": 30}},
    }
    staff = {"aircraft": n("T1"), "crew": n("C1")}
    check = {"aircraft": n("T1"), "airport": n("AMS"), "start": at("11:30"), "end": at("12:30")}
    plan = {
        "flights": [
            {"flight": n("F1"), **staff, "deadheads": [n("C2")]},
            {"flight": n("F2"), **staff},
        ],
        "ferries": [{**back, **staff, "departure": at("10:00")}],
        "checks": [check],
        "uncovered": [{"flight": n("F3")}],
    }
    return {"problem": problem}, plan


SAMPLES = {
    "gate": gate,
    "flight-timing": flight_timing,
    "hub": hub,
    "hub-network": hub_network,
    "crew": crew,
}


def judged(kind, request, plan, names=None):
    result = airopt.check(kind, request["problem"], plan)
    assert result.violations == []
    read = result.model_dump()
    named = [each for each in read["objectives"] if not names or each["name"] in names]
    return {"plan": plan, "kpis": read["kpis"], "objectives": named}


def solution(kind, **fields):
    solver = {"method": "by hand", "seconds": 1, "version": airopt.__version__}
    return {
        "kind": kind,
        "status": "feasible",
        "stop_reason": "time_limit",
        "solver": solver,
    } | fields


def page_of(kind, request, plan, **fields):
    shown = judged(kind, request, plan) if plan else {"status": "no_solution"}
    return html_report(KINDS[kind], request, solution(kind, **shown | fields))


def check_page(kind, request, plan, **options):
    checked = KINDS[kind].check_request_model(
        problem=request["problem"], plan=plan, reference_plan=request.get("reference_plan")
    )
    return render_check(KINDS[kind], checked, judge(KINDS[kind], checked), **options)


def front(terms=("unassigned", "delay")):
    """Three flights at once, and one gate. Ranks 1, 2 and 3 leave out 1, 2 and 0 of them."""
    stay = {"arrival": at("08:00"), "departure": at("09:00"), "max_delay_minutes": 120}
    flights = [{"id": f"F{k}", **stay} for k in range(3)]
    request = {"problem": {"gates": [{"id": "A1"}], "flights": flights}}
    points = []
    for rank, placed in enumerate([2, 1, 3], start=1):
        stays = [{"flight": f"F{k}", "gate": "A1", "start": at(f"{8 + k:02}:00")} for k in range(3)]
        left_out = [{"flight": each["flight"]} for each in stays[placed:]]
        plan = {"assignments": stays[:placed], "unassigned": left_out}
        point = judged("gate", request, plan, terms)
        points.append({"rank": rank, "score": 1 / rank, **point})
    best = {name: points[0][name] for name in ("plan", "kpis", "objectives")}
    return request, solution("gate", front=points, **best)


def front_page(*terms):
    return html_report(KINDS["gate"], *front(*terms))


def charts_in(page):
    """The data of each chart, by its title."""
    found = re.findall(r'data-chart=.*?<script type="application/json">(.*?)</script>', page, re.S)
    return {chart["title"]: chart for chart in map(json.loads, found)}
