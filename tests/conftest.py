import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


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
