"""JSON as editors and other systems really write it."""

import json
from collections import Counter
from typing import Any

import numpy as np

from airopt.documents.faults import InputError, fault

MAX_DEPTH = 32
_USE_IMPORT = (
    "Workbooks, CSV and SSIM files go to POST /v1/{kind}/import or `airopt import`, "
    "which gives the request."
)


def read_json(data: bytes, max_depth: int = MAX_DEPTH) -> Any:
    """Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise _refusal(f"The input is a workbook or a zip archive, not JSON. {_USE_IMPORT}")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _refusal(f"Line {line} is not valid {encoding}. Save the JSON as UTF-8.") from None
    if not text.strip():
        raise _refusal("The input is empty; expected a JSON document.")
    if _depth(text) > max_depth:
        raise _refusal(f"The JSON is nested more than {max_depth} levels deep.")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        hint = "" if text.lstrip().startswith(("{", "[")) else f" {_USE_IMPORT}"
        raise _refusal(f"The input is not valid JSON at {place}: {error.msg}.{hint}") from None
    except (ValueError, RecursionError):
        raise _refusal("The JSON holds a number or a nesting too large to read.") from None


def _refusal(message: str) -> InputError:
    return InputError([fault((), message)])


def _depth(text: str) -> int:
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(None, others), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        owner = f"the item with id {members['id']!r:.80}" if "id" in members else "one object"
        raise _refusal(f"The field {name!r:.80} is given twice in {owner}.")
    return members
