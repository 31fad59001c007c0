"""The work of refusing an input does not grow with the number of its faults."""

import uuid
from difflib import SequenceMatcher
from random import Random

import pytest

import airopt
from airopt.documents import screening
from airopt.documents.faults import suggestion
from tests.service.requests import trivial

MANY = 100_000
PLACED = {"flight": "F1", "gate": "A1"}


def flight_with(**fields):
    problem = trivial()["problem"]
    problem["flights"][0] |= fields
    return problem


@pytest.mark.parametrize(
    ("problem", "plan", "first"),
    [
        (flight_with(), {"assignments": [{}] * MANY}, "/plan/assignments/0/"),
        (flight_with(), {"assignments": [PLACED] * 500 + [{}] * MANY}, "/plan/assignments/500/"),
        (flight_with(allowed_gates=[[]] * MANY), None, "/problem/flights/0/allowed_gates/0"),
        (
            flight_with(gate_preferences={str(n): "x" for n in range(MANY)}),
            None,
            "/problem/flights/0/gate_pre",
        ),
        (flight_with(**{f"x{n}": 1 for n in range(MANY)}), None, "/problem/flights/0/x0"),
    ],
)
def test_the_first_hundred_faults_are_found_without_building_all(problem, plan, first, monkeypatch):
    built, details = [], screening._details
    monkeypatch.setattr(
        screening, "_details", lambda e: built.append(e.error_count()) or details(e)
    )
    with pytest.raises(airopt.InputError) as refusal:
        airopt.check("gate", problem, plan)
    assert len(refusal.value.faults) == 100
    assert refusal.value.faults[0].pointer.startswith(first)
    assert 100 <= max(built) < MANY / 2


def test_a_suggestion_among_many_long_ids_compares_few_and_finds_the_typo(monkeypatch):
    chance, compared, ratio = Random(1), [], SequenceMatcher.ratio
    known = [str(uuid.UUID(int=chance.getrandbits(128))) for _ in range(1000)]
    monkeypatch.setattr(SequenceMatcher, "ratio", lambda self: compared.append(1) or ratio(self))
    assert known[700] in suggestion(known[700][:3] + known[700][4:], known)
    assert suggestion(str(uuid.UUID(int=chance.getrandbits(128))), known) == ""
    assert len(compared) < 10
    assert "LH1234" in suggestion("LH 1234", [f"LH{number}" for number in range(2000)])
