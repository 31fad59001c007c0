import csv
import io
from datetime import date, datetime
from itertools import count
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel, TypeAdapter, ValidationError

import airopt
from airopt.documents.validation import parse_request
from airopt.files.paths import read_request, write_request
from airopt.files.reading import Reading
from airopt.files.tables.layout import layout_of
from airopt.files.writing import request_csv_files, request_workbook
from airopt.problems.catalog import KINDS
from airopt.problems.gate import GATE
from airopt.problems.hub_network import HUB_NETWORK
from tests.files.samples import as_files, members_of

EXAMPLES = [(kind.name, name) for kind in KINDS.values() for name in kind.examples]


def both_forms(kind, request):
    """The request after a trip through a workbook, and through CSV files."""
    forms = ({"book.xlsx": request_workbook(kind, request)}, request_csv_files(kind, request))
    return [kind.request_model.model_validate(Reading(kind, as_files(f)).data) for f in forms]


@pytest.mark.parametrize("target", ["book.xlsx", "folder"])
@pytest.mark.parametrize(("name", "sample"), EXAMPLES)
def test_a_template_reads_back_to_the_same_request(name, sample, target, tmp_path):
    kind = KINDS[name]
    request = parse_request(kind, airopt.example(kind, sample))
    write_request(kind, request, tmp_path / target)
    assert read_request(kind, tmp_path / target) == request


class Filler:
    """Gives every field of a model a value that is not its default, from its type alone."""

    def __init__(self, empty):
        self.serial, self.empty = count(1), empty

    def model(self, model):
        fields = model.model_fields.items()
        return {n: self.value(f.rebuild_annotation(), f.default) for n, f in fields}

    def value(self, annotation, default=None):
        bare = annotation
        while get_origin(bare) in (Annotated, Union, UnionType):
            bare = next(each for each in get_args(bare) if each is not NoneType)
        if isinstance(bare, type) and issubclass(bare, BaseModel):
            return self.model(bare)
        adapter = TypeAdapter(annotation)
        for candidate in self.candidates(bare):
            try:
                if adapter.validate_python(candidate) != default:
                    return candidate
            except ValidationError:
                continue
        raise AssertionError(f"no sample value fits {annotation}")

    def candidates(self, bare):
        origin, arguments, n = get_origin(bare), get_args(bare), next(self.serial)
        if origin in (list, dict) and self.empty and holds_values(arguments):
            yield origin()
        if origin is list:
            yield [self.value(arguments[0]) for _ in range(2)]
        elif origin is dict:
            yield {f"Key {n}.{each}": self.value(arguments[1]) for each in range(2)}
        elif origin is Literal:
            yield from reversed(arguments)
        else:
            yield from {
                str: (f"0{n}", "Asia/Tehran", f"08:{n % 60:02}"),
                int: (n + 4, 7, 2, 1),
                float: (n + 0.125, 20.125, 0.125, -0.125),
                bool: (True, False),
                date: (f"2027-03-{n % 9 + 1:02}",),
                datetime: (f"2027-03-{n % 9 + 1:02}T08:{n % 60:02}" + "+03:30" * (n % 2),),
            }[bare]


def holds_values(arguments):
    """A list of rows is kept full, so that the lists inside it are tried empty."""
    inner = arguments[-1]
    return not (isinstance(inner, type) and issubclass(inner, BaseModel)) and "float" not in str(
        inner
    )


@pytest.mark.parametrize("empty", [False, True], ids=["full", "empty lists and maps"])
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_field_of_every_schema_makes_the_round_trip(kind, empty):
    data = Filler(empty).model(kind.request_model)
    del data["warnings"]  # what an import says of itself
    for role in ("initial_plan", "reference_plan"):
        for view in layout_of(kind).declared.plan.views:
            del data[role][view]  # test_plans shows that they follow from the rest
        for pairing in data[role].get("pairings", ()):  # these hold views of their own
            steps = [{name: s[name] for name in ("flight", "deadhead")} for s in pairing["steps"]]
            kept = {"id": pairing["id"], "base": pairing["base"], "steps": steps}
            pairing.clear()
            pairing.update(kept)
    request = kind.request_model.model_validate(data)
    assert both_forms(kind, request) == [request, request]


def test_an_empty_table_differs_from_an_absent_one():
    kind, data = KINDS["crew"], airopt.example("crew")
    data["problem"]["rules"]["duty"] = {"preset": "faa-117", "limits": []}
    for again in both_forms(kind, parse_request(kind, data)):
        duty = again.problem.rules.duty
        assert (duty.limits, duty.flight_limits) == ([], None)


AWKWARD = [
    *("=SUM(A1)", "+1", "-2+3", "@cmd", "\t=1", "\r=1", " =1", "'=1", "'007", '="007"', "\uff1d1"),
    *("a;=1", "#N/A", "(none)", "Total", "a, b", '"q"', " a ", "a\nb", "_x0041_", "\x01", "1E5"),
    *("e\u0301", "TRUE", "2027-03-01", "id", "gate", "```", "sep=;", "پرواز ۱۲", "<b>&amp;"),
]


def gate_request(texts):
    visit = {"arrival": "2027-03-01T08:00", "departure": "2027-03-01T09:00"}
    flights = [
        {"id": each, "allowed_gates": texts, "attributes": {each: each}, **visit}
        | {"gate_preferences": {each: -1.5}, "equipment": [each]}
        for each in texts
    ]
    span = {"start": visit["arrival"], "end": visit["departure"]}
    gates = [{"id": each, "accepts": {each: texts}, "closures": [span]} for each in texts]
    plan = {"assignments": [{"flight": each, "gate": each} for each in texts]}
    data = {"problem": {"gates": gates, "flights": flights}, "initial_plan": plan}
    return GATE.request_model.model_validate(data)


PIECES = st.sampled_from([*AWKWARD, *"=,;\"'\\ ._\n"]) | st.characters(codec="utf-8")
TEXTS = st.lists(
    st.lists(PIECES, min_size=1, max_size=3).map("".join), min_size=1, max_size=4, unique=True
)


@settings(max_examples=15)
@given(TEXTS)
@example(AWKWARD)
def test_any_text_reads_back_as_an_id_a_list_item_a_key_and_a_label(texts):
    request = gate_request(texts)
    assert both_forms(GATE, request) == [request, request]
    flow = [[row * 100 + column for column in range(len(texts))] for row in range(len(texts))]
    problem = {"nodes": [{"id": each} for each in texts], "flow": flow}
    request = HUB_NETWORK.request_model.model_validate({"problem": problem})
    assert both_forms(HUB_NETWORK, request) == [request, request]


def test_no_written_cell_is_a_formula():
    request = gate_request(AWKWARD)
    data = request_workbook(GATE, request)
    assert not [name for name, xml in members_of(data).items() if b"<f>" in xml or b"<f " in xml]
    cells = [c for sheet in openpyxl.load_workbook(io.BytesIO(data)) for r in sheet for c in r]
    assert {(c.data_type, c.quotePrefix) for c in cells if c.value == "=SUM(A1)"} == {("s", True)}
    for content in request_csv_files(GATE, request).values():
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter)
            starts = {cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))}
            assert starts <= {"-1.5"}


def test_a_list_too_long_for_a_cell_is_refused_rather_than_cut():
    request = gate_request(["A"])
    request.problem.flights[0].allowed_gates = [f"{n:0100}" for n in range(400)]
    with pytest.raises(airopt.InputError, match=r"row 2, column . \(allowed_gates\).*CSV"):
        request_workbook(GATE, request)
