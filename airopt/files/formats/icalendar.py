"""Writes a person's line as an iCalendar file (RFC 5545)."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

_MOST_OCTETS = 75
_BREAKS = re.compile("\r\n|[\r\n\x0b\x0c\x85\u2028\u2029]")
_CONTROLS = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f]")


class Event(NamedTuple):
    # What makes it the same event in a later file, so that a calendar updates it in place.
    identity: Sequence[str]
    start: datetime
    end: datetime
    title: str
    place: str = ""
    description: str = ""


def calendar_file(name: str, events: Sequence[Event]) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//airopt//lines//EN"]
    lines.append(f"X-WR-CALNAME:{_text(name)}")
    written = _utc(datetime.now(UTC))
    for event in events:
        lines += _event(event, written)
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _event(event: Event, written: str) -> Iterator[str]:
    digest = hashlib.sha256(json.dumps(list(event.identity)).encode()).hexdigest()
    yield from ("BEGIN:VEVENT", f"UID:{digest[:32]}@airopt", f"DTSTAMP:{written}")
    yield from (f"DTSTART:{_utc(event.start)}", f"DTEND:{_utc(event.end)}")
    texts = {"SUMMARY": event.title, "LOCATION": event.place, "DESCRIPTION": event.description}
    yield from (f"{name}:{_text(text)}" for name, text in texts.items() if text)
    yield "END:VEVENT"


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def _text(text: str) -> str:
    """No text can end its own property, or start another."""
    escaped = re.sub(r"[\\;,]", r"\\\g<0>", text)
    return _CONTROLS.sub(" ", _BREAKS.sub(r"\\n", escaped))


def _folded(line: str) -> bytes:
    """Long lines are folded between characters, never inside one."""
    pieces = [b""]
    for character in line:
        octets = character.encode(errors="replace")
        if len(pieces[-1]) + len(octets) > _MOST_OCTETS:
            pieces.append(b" ")
        pieces[-1] += octets
    return b"\r\n".join([*pieces, b""])
