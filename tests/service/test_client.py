"""Generated Python and Java clients against the live service."""

import os
import sys
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import pytest

from airopt.problems.catalog import KINDS
from tests.released.frozen import JOBS
from tests.service.requests import trivial
from tests.tools import missing, run, thorough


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


def test_the_python_client_types_every_kind_and_drives_a_job(generated, service):
    models = import_module("airopt_client.models")
    with import_module("airopt_client").Client(service.url) as client:
        for kind in KINDS.values():
            name = kind.name.replace("-", "_")
            request = call(f"{name}.get_{name}_example", next(iter(kind.examples)), client=client)
            assert type(request.problem).__name__ == kind.problem.__name__
            body = getattr(models, kind.check_request_model.__name__)(problem=request.problem)
            assert call(f"{name}.check_{name}_plan", client=client, body=body).valid

        request = models.GateRequest.from_dict(trivial())
        job = call("gate.submit_gate_job", client=client, body=request, label=["by:python"])
        while job.state in ("queued", "running"):
            job = call("jobs.get_job", job.id, client=client, wait=30)
        solution = call("jobs.get_solution", job.id, client=client)
        # A union that cannot be read falls back to a plain dict, so the classes are the test.
        assert (type(solution), type(solution.plan)) == (models.GateSolution, models.GatePlan)
        assert call("jobs.get_plan", job.id, client=client, format_="xlsx").payload.read(2) == b"PK"
        patch = [models.PatchOperation(op="replace", path="/problem/gates/0/id", value="B1")]
        assert call("jobs.replan_job", job.id, client=client, body=patch).labels["by"] == "python"

        request.options = models.Options(method="guess")
        assert call("gate.submit_gate_job", client=client, body=request).status == 422


def test_the_python_client_reads_the_solutions_of_each_released_kind(generated):
    models = import_module("airopt_client.models")
    for stored in (each for each in JOBS.values() if "solution" in each):
        kind = KINDS[stored["kind"]]
        solution = getattr(models, kind.solution_model.__name__).from_dict(stored["solution"])
        assert (type(solution.plan).__name__, type(solution.kpis).__name__) == (
            kind.plan.__name__,
            kind.kpis.__name__,
        )


@thorough
def test_the_java_client_drives_a_job(service, tmp_path):
    # The generator's own jar holds Jackson with its time module, which Debian does not package.
    generator = files("openapi_generator_cli") / "openapi-generator.jar"
    libraries = [generator, Path("/usr/share/java/httpmime.jar")]
    if not all(each.is_file() for each in libraries):
        missing("libhttpmime-java")
    quick = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
    run(
        *("java", *quick, "-jar", generator, "generate", "--output", tmp_path),
        *("--input-spec", "openapi/openapi.json", "--config", "openapi/java-client.yaml"),
        *("--global-property", "apiTests=false,modelTests=false,apiDocs=false,modelDocs=false"),
    )
    classes = ("-cp", os.pathsep.join(map(str, [tmp_path / "classes", *libraries])))
    sources = [
        *(tmp_path / "src/main").rglob("*.java"),
        *Path(__file__).with_name("java").rglob("*.java"),
    ]
    options = [*(f"-J{each}" for each in quick), "-proc:none", "-nowarn"]
    run("javac", *options, *classes, "-d", tmp_path / "classes", *sources)
    printed = run("java", *quick, *classes, "DriveAJob", service.url).split()
    assert printed == ["completed", "optimal", "A1", "PK", "B1", "java", "3.0969040514E8"]
