import json
import subprocess
import sys
from pathlib import Path

import jsonschema_rs

import airopt
from airopt.problems.catalog import KINDS
from airopt_service.app import routed_app
from tests.tools import thorough

COMMITTED = Path(__file__).parents[2] / "openapi" / "openapi.json"
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_the_committed_document_has_not_drifted():
    current = json.loads(COMMITTED.read_text()) == routed_app().openapi()
    assert current, "run: airopt openapi > openapi/openapi.json"


def test_each_kind_has_typed_operations_and_a_branch_of_the_solution():
    document = routed_app().openapi()
    schemas = document["components"]["schemas"]
    for name, kind in KINDS.items():
        submit = document["paths"][f"/v1/{name}/jobs"]["post"]
        assert submit["operationId"] == f"submit_{name.replace('-', '_')}_job"
        body = submit["requestBody"]["content"]["application/json"]["schema"]
        assert body["$ref"].endswith(f"/{kind.request_model.__name__}")
        assert list(submit["responses"]["422"]["content"]) == ["application/problem+json"]
        branch = schemas["Solution"]["discriminator"]["mapping"][name].rpartition("/")[2]
        assert schemas[branch]["properties"]["kind"]["const"] == name
    assert not [name for name in schemas if not name.isalnum()], "two classes share a name"


def test_replies_are_open_and_every_number_has_its_format():
    def parts(value):
        if isinstance(value, dict | list):
            yield from [value] * isinstance(value, dict)
            for inner in value.values() if isinstance(value, dict) else value:
                yield from parts(inner)

    document = routed_app().openapi()
    schemas = document["components"]["schemas"]
    closed = {name for name, each in schemas.items() if each.get("additionalProperties") is False}
    assert all(name.endswith("CheckRequest") for name in closed)
    formats = {(str(each.get("type")), str(each.get("format"))) for each in parts(document)}
    numeric = {each for each in formats if each[0] in ("number", "integer")}
    assert numeric == {("number", "double"), ("integer", "int32"), ("integer", "int64")}


def test_every_example_keeps_to_the_document():
    document = routed_app().openapi()
    for kind in KINDS.values():
        schema = document | {"$ref": f"#/components/schemas/{kind.request_model.__name__}"}
        validator = jsonschema_rs.Draft202012Validator(schema, validate_formats=True)
        assert not validator.is_valid({"problem": {}})
        for name in kind.examples:
            validator.validate(airopt.example(kind, name))


@thorough
def test_schemathesis_finds_no_500_and_no_reply_outside_the_document(stack, tmp_path):
    stack.start_api()
    stack.http.get("/healthz")
    options = f"--seed 1 --max-examples 4 --phases examples,fuzzing --checks {CHECKS} "
    options += "--suppress-health-check all --request-timeout 150 --generation-database none"
    options += " --exclude-operation-id get_events"  # with no worker, a stream never ends
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{stack.url}/openapi.json"]
    result = subprocess.run(
        [*command, *options.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-6000:]
