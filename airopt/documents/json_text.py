"""JSON as editors and other systems really write it."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from airopt.documents.faults import Fault, InputError, Path, fault, refusal
from airopt.documents.wording import describe

MAX_DEPTH = 32
_MAX_ACCEPTED_DEPTH = 1000
_USE_IMPORT = (
    "Workbooks, CSV and SSIM files go to POST /v1/{kind}/import or `airopt import`, "
    "which gives the request."
)

_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_accepted_json(data: bytes) -> Any:
    """Reads a stored request, which was accepted under limits that may have been looser."""
    return read_json(data, _MAX_ACCEPTED_DEPTH)


def read_json(data: bytes, max_depth: int = MAX_DEPTH, max_objects: float = math.inf) -> Any:
    """Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refusal(f"The input is a workbook or a zip archive, not JSON. {_USE_IMPORT}")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refusal(f"Line {line} is not valid {encoding}. Save the JSON as UTF-8.") from None
    if not text or text.isspace():
        raise refusal("The input is empty; expected a JSON document.")
    depth, objects = _shape(text)
    if objects > max_objects:
        raise refusal(f"The JSON has {objects:,} objects and lists; the limit is {max_objects:,}.")
    if depth > max_depth:
        raise refusal(f"The JSON is nested more than {max_depth} levels deep.")
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        hint = "" if text.lstrip().startswith(("{", "[")) else f" {_USE_IMPORT}"
        raise refusal(f"The input is not valid JSON at {place}: {error.msg}.{hint}") from None
    except (ValueError, RecursionError):
        raise refusal("The JSON holds a number or a nesting too large to read.") from None
    if _ESCAPED_SURROGATE.search(text) and (first := next(_half_pairs(document, document), None)):
        raise InputError([first])
    return document


def _half_pairs(document: Any, value: Any, path: Path = ()) -> Iterator[Fault]:
    """JSON can spell half a surrogate pair, which is no character and cannot be written back."""
    if isinstance(value, str) and (half := _SURROGATE.search(value)):
        cause = "is half of a character, as where text was cut in the middle of an emoji"
        yield fault(path, f"{describe(document, path)} holds {half[0]!a}, which {cause}.")
    elif isinstance(value, list):
        for position, inner in enumerate(value):
            yield from _half_pairs(document, inner, (*path, position))
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _half_pairs(document, name, (*path, name))
            yield from _half_pairs(document, inner, (*path, name))


def _shape(text: str) -> tuple[int, int]:
    """The deepest nesting, and the count of objects and lists, without building any."""
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(None, others), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    depths = np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32)
    return int(depths.max(initial=0)), int(np.count_nonzero(opens))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        owner = f"the item with id {members['id']!r:.80}" if "id" in members else "one object"
        raise refusal(f"The field {name!r:.80} is given twice in {owner}.")
    return members
