"""What `record.py` kept of release 0.1.0."""

import gzip
import json
from functools import cache
from pathlib import Path

import jsonschema_rs

FOLDER = Path(__file__).with_name("0.1.0")
OPENAPI, SURFACE, EXAMPLES, JOBS = (
    json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))
    for name in ("openapi", "surface", "examples", "jobs")
)


@cache
def _validator(schema):
    # A generated Java client refuses an unknown field even where the schema is silent.
    closed = {
        name: each | {"additionalProperties": False} if "properties" in each else each
        for name, each in OPENAPI["components"]["schemas"].items()
    }
    document = {"components": {"schemas": closed}, "$ref": f"#/components/schemas/{schema}"}
    return jsonschema_rs.Draft202012Validator(document)


def complaints(schema, document):
    """Why a client generated from the release would refuse the document."""
    errors = _validator(schema).iter_errors(document)
    return [f"{error.instance_path}: {error.message[-300:]}" for error in errors]


def title(kind):
    return kind.title().replace("-", "")
