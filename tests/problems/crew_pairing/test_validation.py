import pytest

import airopt
from tests.problems.crew_pairing.samples import flight, problem


def with_flight(*fields):
    return {"flights": [*problem()["flights"], flight(*fields)]}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        (with_flight("F1", "A", "B", "03T08:00", "03T09:00"), "flights/4/id", "'F1'"),
        (with_flight("X", "A", "B", "03T08:00", "03T08:00"), "flights/4/arrival", "'X'"),
        ({"bases": []}, "bases", "at least one"),
        ({"bases": [{"airport": "A"}] * 2}, "bases/1/airport", "'A' is listed twice"),
        ({"bases": [{"airport": "a"}]}, "bases/0/airport", "Did you mean 'A'"),
        ({"rules": None}, "rules/duty/min_rest_minutes", "preset"),
        ({"pay": {"gaps": [{"from_minutes": 9}] * 2}}, "pay/gaps/1/from_minutes", "rising"),
    ],
)
def test_a_fault_names_its_item(changes, pointer, words):
    with pytest.raises(airopt.InputError) as refusal:
        airopt.check("crew-pairing", problem(**changes))
    [fault] = refusal.value.faults
    assert fault.pointer == f"/problem/{pointer}"
    assert words in fault.message


def test_a_flight_in_the_wrong_year_is_refused():
    stated = problem()
    stated["flights"][3]["arrival"] = "2037-03-02T10:00"
    with pytest.raises(airopt.InputError, match="'F4' arrives more than 400 days"):
        airopt.check("crew-pairing", stated)


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({}, []),
        ({"bases": [{"airport": "A"}, {"airport": "Z"}]}, ["base_unserved"]),
        ({"pay": {"hotel_costs": {"c": 5}}}, ["hotel_unserved"]),
        ({"pay": {"away_share": 0.25}}, ["pay_unpriced"]),
        ({"rules": {"duty": {"preset": "faa-117"}}}, ["preset_scope"]),
    ],
)
def test_a_likely_slip_draws_a_warning(changes, codes):
    result = airopt.check("crew-pairing", problem(**changes))
    assert [each.code for each in result.warnings] == codes
