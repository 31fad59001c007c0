"""The generated Python client against the live service."""

import sys
from importlib import import_module

import pytest

from airopt.problems.catalog import KINDS
from tests.tools import run


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client") / "python-client"
    run(
        "openapi-python-client",
        *("generate", "--fail-on-warning", "--output-path", folder),
        *("--path", "openapi/openapi.json", "--config", "openapi/python-client.yaml"),
    )
    sys.path.insert(0, str(folder))
    yield folder
    sys.path.remove(str(folder))


def call(operation, *arguments, **options):
    return import_module(f"airopt_client.api.{operation}").sync(*arguments, **options)


def test_the_generated_client_submits_polls_and_reads_every_kind(generated, service):
    with import_module("airopt_client").Client(service.url) as client:
        for kind in KINDS.values():
            name = kind.name.replace("-", "_")
            request = call(f"{name}.get_{name}_example", next(iter(kind.examples)), client=client)
            job = call(f"{name}.submit_{name}_job", client=client, body=request)
            while job.state in ("queued", "running"):
                job = call("jobs.get_job", job.id, client=client, wait=30)
            solution = call("jobs.get_solution", job.id, client=client)
            assert (job.state, solution.kind) == ("completed", kind.name)
            # A union that cannot be read falls back to a plain dict, so the classes are the test.
            assert type(solution).__name__ == kind.solution_model.__name__
            assert type(solution.plan).__name__ == kind.plan.__name__
            assert type(solution.kpis).__name__ == kind.kpis.__name__

        request.options = import_module("airopt_client.models").Options(method="guess")
        refusal = call(f"{name}.submit_{name}_job", client=client, body=request)
        assert refusal.status == 422
