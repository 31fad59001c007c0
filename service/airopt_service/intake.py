"""The heavy part of a submission or a check: bytes in, bytes out, in whichever process runs it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from airopt import example
from airopt.documents.faults import InputError, fault
from airopt.documents.json_text import read_json
from airopt.documents.judging import judge
from airopt.documents.validation import parse_check_request, parse_request
from airopt.problems.catalog import KINDS

if TYPE_CHECKING:
    from airopt_service.settings import Settings


@dataclass(frozen=True)
class Rules:
    """The service's limits on one kind's input. These are not the kind's planning rules."""

    kind: str
    limits: Mapping[str, int]
    max_json_depth: int
    max_time_limit_seconds: float
    max_json_objects: int

    @classmethod
    def of(cls, kind: str, settings: "Settings") -> "Rules":
        limits = (settings.limits or {}).get(kind, {})
        return cls(
            kind,
            limits,
            settings.max_json_depth,
            settings.max_time_limit_seconds,
            settings.max_json_objects,
        )

    def read(self, body: bytes) -> Any:
        return read_json(body, self.max_json_depth, self.max_json_objects)


@dataclass(frozen=True)
class Accepted:
    time_limit_seconds: float
    fingerprint: str


def accept_request(rules: Rules, body: bytes, with_fingerprint: bool) -> Accepted:
    data = rules.read(body)
    fingerprint = fingerprint_of([rules.kind, data]) if with_fingerprint else ""
    options = parse_request(KINDS[rules.kind], data, rules.limits).options
    asked, allowed = options.time_limit_seconds, rules.max_time_limit_seconds
    if asked > allowed and "time_limit_seconds" in options.model_fields_set:
        message = f"time_limit_seconds is {asked:g}; this service allows at most {allowed:g}."
        raise InputError([fault(("options", "time_limit_seconds"), message)])
    return Accepted(min(asked, allowed), fingerprint)


def fingerprint_of(data: object) -> str:
    """Spacing and the order of fields do not make another request."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def check_plan(rules: Rules, body: bytes) -> bytes:
    kind = KINDS[rules.kind]
    request = parse_check_request(kind, rules.read(body), rules.limits)
    return judge(kind, request).model_dump_json().encode()


def warm_up() -> None:
    """Builds what reading needs on first use, once for all helpers: validators and airports."""
    for kind in KINDS.values():
        request = example(kind)
        parse_request(kind, request)
        judge(kind, parse_check_request(kind, {"problem": request["problem"]}))
