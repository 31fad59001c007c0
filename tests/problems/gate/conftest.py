import pytest

from airopt.problems.gate import GATE
from airopt.solving.runner import load_solver


@pytest.fixture(scope="session")
def compiled():
    load_solver(GATE)
