"""A kind that declares next to nothing gets timetables, and sheets for however it is nested."""

from datetime import date
from types import SimpleNamespace

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.kind import Kind
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time
from airopt.files.reading import Reading
from airopt.files.tables.declaration import PlanSheet, Tables
from airopt.files.writing import request_csv_files
from airopt.problems.gate import GATE
from tests.files.samples import as_files, leg, read, ssim
from tests.files.test_round_trip import both_forms
from tests.files.test_timetables import PERIODS


class Flight(Document):
    id: Id
    origin: Id
    destination: Id
    departure: Time
    arrival: Time
    actual_departure: Time | None = None
    ride_only: bool = False


class Duty(Span):
    legs: list[Span] = Field(default_factory=list)


class Member(Document):
    id: Id
    joined: date | None = None
    wish: int | str | None = None
    history: list[Duty] = Field(default_factory=list)
    seats: dict[Id, int] = Field(default_factory=dict)


class Preference(Document):
    when: dict[Id, list[Id]]
    gates: list[Id]


class Window(Document):
    from_minutes: int


class Rules(Document):
    preferences: list[Preference] = Field(default_factory=list)
    windows: dict[Id, Window] = Field(default_factory=dict)
    hotel_costs: dict[Id, float] = Field(default_factory=dict)


class Problem(TimedProblem):
    flights: list[Flight]
    duties: list[Member] = Field(default_factory=list)
    rules: Rules = Field(default_factory=Rules)


class Step(Document):
    flight: Id


class Trip(Document):
    id: Id
    steps: list[Step]


class Plan(Document):
    trips: list[Trip]


class TripRow(Step):
    trip: Id


TABLES = Tables(
    plan=PlanSheet(
        models=(TripRow,),
        rows=lambda _, plan: [
            {"trip": t.id, "flight": s.flight} for t in plan.trips for s in t.steps
        ],
        entries=lambda row: [("trips", {"id": row["trip"], "steps": [{"flight": row["flight"]}]})],
        grouped={"trips": "id"},
    ),
    id_keys={"hotel_costs": "", "seats": ""},
    key_columns={"windows": "kind"},
)


class Declared(Kind):
    def module(self, _):
        return SimpleNamespace(TABLES=TABLES)


KIND = Declared(
    *("trips", "Trips.", __name__, Problem, Plan, GATE.kpis, GATE.measures[:1]),
    *(lambda _: [GATE.measures[0].name], None, {}, {}),
)


def flights(files, **options):
    return read(files, KIND, **options)["problem"]["flights"]


def test_flights_with_the_five_fields_read_schedules_clocks_and_periods():
    own, leased = flights({"s.ssim": ssim(leg(), leg(number="  420101J", disclosure="S"))})
    assert ("ride_only" in own, leased["ride_only"]) == (False, True)
    week = flights({"Summer": PERIODS}, clock="local", to_date="2027-03-07")
    assert (len(week), week[-1]["arrival"]) == (5, "2027-03-08T00:30+01:00")
    (late,) = flights({"flights": "Flt,From,To,Date,STD,STA,ATD\nX,A,B,2027-03-01,2350,0100,0020"})
    assert late["actual_departure"] == "2027-03-02T00:20"


def test_nested_fields_make_the_round_trip():
    span = {"start": "2027-03-01T08:00", "end": "2027-03-01T09:00"}
    members = [
        {"id": "A", "joined": "2020-02-03", "wish": 7, "history": [span | {"legs": [span, span]}]},
        {"id": "B", "wish": "=7;", "seats": {"CA": 1}},
    ]
    rules = {
        "preferences": [{"when": {"airline": ["EI*", "a,b"]}, "gates": ["1", "2"]}],
        "windows": {"Belt": {"from_minutes": -10}},
        "hotel_costs": {"JFK": 120.5},
    }
    trips = [{"id": n, "steps": [{"flight": f"{n}1"}, {"flight": f"{n}2"}]} for n in "PQ"]
    request = KIND.request_model.model_validate(
        {
            "problem": {"flights": [], "duties": members, "rules": rules},
            "initial_plan": {"trips": trips},
        }
    )
    assert both_forms(KIND, request) == [request, request]
    files = request_csv_files(KIND, request)
    assert files["windows.csv"].decode("utf-8-sig").split() == ["kind,from_minutes", "Belt,-10"]
    assert "duty_history.csv" in files


def test_keys_that_are_ids_keep_their_case():
    files = as_files({"flights": PERIODS, "settings": "hotel_costs.JFK,90"})
    assert Reading(KIND, files).data["problem"]["rules"] == {"hotel_costs": {"JFK": 90}}
