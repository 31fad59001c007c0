from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import airopt
from airopt import InputError
from airopt.documents.times import Clock
from airopt.documents.validation import parse_request
from tests.solving.cargo import CARGO


def request(*crates, timezone=None, **sections):
    crates = [{"id": f"C{n}", "holds": [{}], **crate} for n, crate in enumerate(crates or [{}])]
    return {"problem": {"crates": crates, "timezone": timezone}, **sections}


def faults(data, limits=None):
    with pytest.raises(InputError) as refusal:
        parse_request(CARGO, data, limits)
    return {each.pointer: each.message for each in refusal.value.faults}


def test_an_integer_id_is_its_string_and_null_is_absent():
    crate = parse_request(CARGO, request({"id": 7, "required": None})).problem.crates[0]
    assert (crate.id, crate.required) == ("7", False)


def test_an_unknown_field_names_its_row_and_the_nearest_field():
    assert faults(request({"requierd": True})) == {
        "/problem/crates/0/requierd": "Crate 'C0': requierd is not a known field. "
        "Did you mean 'required'?"
    }


@pytest.mark.parametrize(
    ("hold", "cause"),
    [
        ({"mass": -1}, "mass is -1, but must be greater than or equal to 0."),
        ({"mass": 1.5}, "mass is 1.5, but must be a whole number."),
        ({"mass": True}, "mass is True, but must be a number, not true or false."),
        ({"fuel": float("nan")}, "fuel is nan, but must be a finite number."),
    ],
)
def test_a_bad_number_names_its_row_and_the_cause(hold, cause):
    assert list(faults(request({"holds": [hold]})).values()) == [f"Crate 'C0': holds[0].{cause}"]


def test_malformed_fields_and_duplicate_ids_are_listed_together():
    found = faults(request({"required": "perhaps"}, {"id": "X"}, {"id": "X"}))
    assert list(found) == ["/problem/crates/0/required", "/problem/crates/2/id"]


def test_only_the_first_hundred_faults_are_listed():
    assert len(faults(request(*[{"id": ""}] * 150))) == 100


def test_limits_on_rows_and_model_size_can_be_overridden():
    data = request({}, {}, {})
    assert "3 rows; the limit is 2" in faults(data, {"crates": 2})["/problem/crates"]
    assert "about 3 choices; the limit is 2" in faults(data, {"model_size": 2})["/problem"]


@pytest.mark.parametrize(
    ("ready", "cause"),
    [
        ("2027-03-28T02:30", "the clocks skip it"),
        ("2027-10-31T02:30", "happens twice"),
        ("2027-03-01T08:05:30", "whole minute"),
        ("2027-03-01", "ISO 8601"),
        ("2027-02-30T08:00", "ISO 8601"),
        (1803888000, "ISO 8601"),
        ("9999-12-31T23:59", "1970 to 2199"),
    ],
)
def test_a_time_that_names_no_single_minute_is_refused(ready, cause):
    found = faults(request({"ready": ready}, timezone="Europe/Paris"))
    assert cause in found["/problem/crates/0/ready"]


def test_times_with_and_without_offsets_mix_only_in_a_named_zone():
    crates = {"ready": "2027-03-01T08:00Z"}, {"ready": "2027-03-01T09:00"}
    assert "Give problem.timezone" in faults(request(*crates))["/problem/crates/1/ready"]
    problem = parse_request(CARGO, request(*crates, timezone="Europe/Paris")).problem
    assert len({problem.clock.minute(crate.ready) for crate in problem.crates}) == 1


def test_the_end_of_a_day_is_the_next_midnight():
    crate = parse_request(CARGO, request({"ready": "2027-02-28T24:00"})).problem.crates[0]
    assert crate.ready.isoformat() == "2027-03-01T00:00:00"


def test_results_carry_the_offset_in_force_when_the_clocks_change():
    clock = Clock("Europe/Paris")
    crate = parse_request(CARGO, request({"ready": "2027-10-31T00:30Z"})).problem.crates[0]
    first, second = (clock.time(clock.minute(crate.ready) + later) for later in (0, 60))
    assert (first.isoformat()[11:], second.isoformat()[11:]) == ("02:30:00+02:00", "02:30:00+01:00")
    assert second - first == timedelta(hours=1)
    assert clock.minute(second) - clock.midnight(clock.minute(second)) == 210


def test_a_misspelt_zone_gets_the_nearest():
    assert "'Europe/Paris'?" in faults(request(timezone="europe/pariss"))["/problem/timezone"]


@pytest.mark.parametrize(
    ("objective", "pointer", "cause"),
    [
        ({"terms": [{"name": "mas"}]}, "terms/0/name", "Did you mean 'mass'?"),
        ({"terms": [{"name": "mass"}] * 2}, "terms/1/name", "named twice"),
        ({"mode": "weighted", "terms": [{"name": "mass", "weight": 0}]}, "terms", "above 0"),
        ({"mode": "weighted", "pairwise": [[1]]}, "pairwise", "2 by 2"),
        ({"mode": "pareto", "pairwise": [[1, 2], [2, 1]]}, "pairwise/1/0", "must be 0.5"),
        ({"pairwise": [[1, 1], [1, 1]]}, "pairwise", "only weighted and pareto"),
    ],
)
def test_a_bad_objective_is_refused(objective, pointer, cause):
    assert cause in faults(request(objective=objective))[f"/objective/{pointer}"]


keys = st.sampled_from(["problem", "crates", "id", "holds", "mass", "ready", "options", "\ud800"])
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | keys,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=8,
)


@given(anything | st.dictionaries(keys, anything).map(request))
def test_any_json_is_accepted_or_refused_with_faults_that_can_be_sent(data):
    try:
        sent = [parse_request(CARGO, data)]
    except InputError as refusal:
        sent = refusal.faults
    assert sent
    assert all(each.model_dump_json() for each in sent)


@pytest.mark.parametrize(
    ("section", "field", "value"),
    [
        ("objective", "max_points", 0),
        ("objective", "max_points", 1001),
        ("options", "relative_gap", 5),
        ("options", "time_limit_seconds", 0),
    ],
)
def test_a_fields_own_limit_narrows_that_of_its_type(section, field, value):
    assert list(faults(request(**{section: {field: value}}))) == [f"/{section}/{field}"]


def test_narrowed_limits_reach_the_json_schema():
    schemas = CARGO.request_model.model_json_schema()["$defs"]
    assert schemas["Objective"]["properties"]["max_points"]["maximum"] == 1000
    population = schemas["Evolution"]["properties"]["population"]["anyOf"][0]
    assert population == {"type": "integer", "minimum": 4, "maximum": 5000}


def test_a_field_like_no_other_gets_the_known_ones():
    message = faults(request({"zzz": 1}))["/problem/crates/0/zzz"]
    assert message.endswith("Known: id, holds, required, ready.")


def test_a_row_that_has_only_an_airport_is_named_by_it():
    problem = {"flights": [], "bases": [{"airport": "FRA", "max_credit_minutes": -1}]}
    with pytest.raises(InputError, match="Base 'FRA': max_credit_minutes"):
        airopt.check("crew-pairing", problem)
