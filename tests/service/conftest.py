import pytest

from tests.service.stack import Stack


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A running service with no keys, shared by the tests that do it no harm."""
    with Stack(tmp_path_factory.mktemp("service"), log_level="debug") as stack:
        stack.api, stack.worker = stack.start_api(), stack.start_worker()
        yield stack


@pytest.fixture
def http(service):
    return service.http


@pytest.fixture
def stack(tmp_path):
    """A store of the test's own, with no API or worker yet."""
    with Stack(tmp_path) as own:
        yield own
