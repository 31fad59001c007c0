"""Every route, field, flag and public name of the release is still there, and asks no more."""

import pytest

from airopt_service.app import routed_app
from tests.released import surface
from tests.released.frozen import OPENAPI, SURFACE

LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


class Comparison:
    """Finds where a schema of today refuses what the released one took."""

    def __init__(self, current):
        self.current = current

    def branches(self, schema, document):
        if name := schema.get("$ref", "").rpartition("/")[2]:
            return self.branches(document["components"]["schemas"][name], document)
        inner = schema.get("anyOf") or schema.get("oneOf")
        return [b for each in inner for b in self.branches(each, document)] if inner else [schema]

    def losses(self, old, new, place):
        for before in self.branches(old, OPENAPI):
            tried = [list(self.of(before, b, place)) for b in self.branches(new, self.current)]
            yield from min(tried, key=len)

    def of(self, old, new, place):
        if new.get("type") not in (
            old.get("type"),
            None,
            old.get("type") == "integer" and "number",
        ):
            yield from [f"{place} has another type"] * 100  # so that a closer branch is reported
            return
        before, now = (
            s.get("enum") or ([s["const"]] if "const" in s else None) for s in (old, new)
        )
        if now and not set(before or [None]) <= set(now):
            yield f"{place} takes fewer values"
        for words, sign in ((LOWER, 1), (UPPER, -1)):
            for word in set(words) & old.keys() & new.keys():
                if sign * new[word] > sign * old[word]:
                    yield f"{place} has a tighter {word}"
        for name in set(new.get("required", ())) - set(old.get("required", ())):
            yield f"{place}.{name} is now required"
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.losses(field, new["properties"][name], f"{place}.{name}")
            else:
                yield f"{place}.{name} is gone"
        for word in ("items", "additionalProperties"):
            if isinstance(old.get(word), dict) and isinstance(new.get(word), dict):
                yield from self.losses(old[word], new[word], f"{place}[]")

    def of_operation(self, old, new, place):
        if old["operationId"] != new["operationId"]:
            yield f"{place} has another operationId"
        before, now = ({p["name"]: p for p in each.get("parameters", ())} for each in (old, new))
        for name in before.keys() - now.keys():
            yield f"{place}?{name} is gone"
        for name, parameter in now.items():
            if parameter.get("required") and not before.get(name, {}).get("required"):
                yield f"{place}?{name} is now required"
            if name in before:
                yield from self.losses(
                    before[name]["schema"], parameter["schema"], f"{place}?{name}"
                )
        before, now = ({"body": e.get("requestBody", {}), **e["responses"]} for e in (old, new))
        for part, message in before.items():
            for media, content in message.get("content", {}).items():
                if found := now.get(part, {}).get("content", {}).get(media):
                    yield from self.losses(content["schema"], found["schema"], f"{place} {part}")
                else:
                    yield f"{place} {part} is no longer {media}"


def losses(current):
    found = []
    for path, operations in OPENAPI["paths"].items():
        for method, old in operations.items():
            new, place = current["paths"].get(path, {}).get(method), f"{method} {path}"
            found += (
                Comparison(current).of_operation(old, new, place) if new else [f"{place} is gone"]
            )
    return sorted(set(found))


def test_every_route_parameter_and_field_is_kept():
    current = routed_app().openapi()
    assert losses(current) == []

    schemas = current["components"]["schemas"]
    del schemas["Options"]["properties"]["seed"]
    schemas["Term"]["required"].append("weight")
    assert {each.rpartition(".")[2] for each in losses(current)} == {
        "seed is gone",
        "weight is now required",
    }


@pytest.mark.parametrize("name", SURFACE["commands"])
def test_every_command_keeps_its_arguments_and_flags(name):
    old, new = SURFACE["commands"][name], surface.commands()[name]
    assert old["flags"].items() <= new["flags"].items()
    assert len(new["arguments"]) >= len(old["arguments"])
    assert len(new["required"]) <= len(old["required"])


@pytest.mark.parametrize("name", SURFACE["names"])
def test_every_public_name_takes_the_calls_that_it_took(name):
    old, new = SURFACE["names"][name] or [], surface.parameters_of(name) or []
    by_position = [[p[0] for p in each if p[1].startswith("POSITIONAL")] for each in (old, new)]
    assert by_position[1][: len(by_position[0])] == by_position[0]
    assert {p[0] for p in old} <= {p[0] for p in new}
    assert {p[0] for p in new if p[2]} <= {p[0] for p in old if p[2]}
