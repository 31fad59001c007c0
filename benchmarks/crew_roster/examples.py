"""Rewrites the bundled examples: `python -m benchmarks.crew_roster.examples`."""

import json
from pathlib import Path

import airopt
from airopt.problems.crew_roster import generate

FOLDER = Path(generate.__file__).with_name("examples")


def _text(value, indent=""):
    """A row of a table on each line."""
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(e, list | dict) for e in value.values()):
        fields = (f"{inner}{json.dumps(name)}: {_text(e, inner)}" for name, e in value.items())
        return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
    return json.dumps(value)


def main():
    fortnight = generate.generated_month(14, seed=2, days=14, bases=1, load=0.15, requests=2)
    published = airopt.solve("crew-roster", fortnight | {"options": {"time_limit_seconds": 3}})
    examples = {
        "small-week": generate.small_week(),
        "easa-month": generate.generated_month(24, preset="easa-ftl", load=0.15, requests=3)
        | {"options": {"time_limit_seconds": 10}},
        "sick-call": generate.sick_call(fortnight, published.plan.model_dump(mode="json")),
    }
    for name, request in examples.items():
        (FOLDER / f"{name}.json").write_text(_text(request) + "\n")


if __name__ == "__main__":
    main()
