import json
import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def withdrawn_bounds():
    """A withdrawn bound is a bug that the safety net caught, so it fails the test that it is in."""
    caught, handler = [], logging.Handler(logging.ERROR)
    handler.emit = lambda record: caught.append(record.getMessage())
    logger = logging.getLogger("airopt.solving.proofs")
    logger.addHandler(handler)
    yield caught
    logger.removeHandler(handler)
    assert not caught


@pytest.fixture(scope="session")
def public_data():
    """The folder that holds `cases/` and `data/`, which may not be redistributed."""
    beside = Path(__file__).resolve().parents[2] / "shared"
    folder = Path(os.environ.get("AIROPT_DATA", beside))
    if not (folder / "cases").is_dir():
        pytest.skip("the public data sets are absent; name their folder in AIROPT_DATA")
    return folder


@pytest.fixture(scope="session")
def public_case(public_data):
    return lambda name: json.loads((public_data / "cases" / f"{name}.json").read_text())
