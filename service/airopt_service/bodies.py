"""Receives a body within its size limit, packed or not, and caps the bytes that are in hand."""

import asyncio
import io
import zlib

from fastapi import Request

from airopt_service.refusals import ApiError, too_large
from airopt_service.shares import Shares

# A body of this size waits for nothing. The server buffers as much for each connection anyway.
_SMALL_BYTES = 64 * 1024
_MOST_WAITING = 256
_MOST_MEMBERS = 64
# A caller that holds room for a body must use it.
PATIENCE_SECONDS, SLOWEST_BYTES_A_SECOND = 30, 16 * 1024


class Room:
    """Bytes in the API's memory. Calls take these in this order, so none waits in a circle."""

    def __init__(self, max_body_bytes: int) -> None:
        def shares(bodies: float, what: str) -> Shares:
            # More than one largest body, so that it leaves room for its tenant's lesser ones.
            each = round(bodies * max_body_bytes)
            return Shares(3 * each, each, _MOST_WAITING, what)

        self.arriving = shares(1.25, "large bodies")
        self.unpacked = shares(1.25, "large bodies")
        self.stored = shares(1.25, "calls for large documents")


async def read_body(request: Request, max_bytes: int) -> bytes:
    encoding = request.headers.get("content-encoding", "").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise ApiError(415, "The only Content-Encoding is gzip.", {"Accept-Encoding": "gzip"})
    room: Room = request.app.state.backend.room
    body = await _receive(request, max_bytes, room)
    if "gzip" in encoding:
        body = await _unpack(body, max_bytes, room)
    elif len(body) > _SMALL_BYTES:
        await room.unpacked.hold(len(body))
    room.arriving.let_go()
    return body


async def _receive(request: Request, max_bytes: int, room: Room) -> bytes:
    declared = int(request.headers.get("content-length", 0))
    if declared > max_bytes:
        raise too_large(max_bytes)
    if declared > _SMALL_BYTES:
        await room.arriving.hold(declared)
    received, clock = io.BytesIO(), asyncio.get_running_loop().time
    try:
        async with asyncio.timeout(PATIENCE_SECONDS) as timeout:
            async for chunk in request.stream():
                if received.tell() + len(chunk) > max_bytes:
                    raise too_large(max_bytes)
                received.write(chunk)
                left = (timeout.when() or 0) - clock() + len(chunk) / SLOWEST_BYTES_A_SECOND
                if not declared and received.tell() > _SMALL_BYTES:
                    timeout.reschedule(None)
                    await room.arriving.hold(max_bytes)
                timeout.reschedule(clock() + min(left, PATIENCE_SECONDS))
    except TimeoutError:
        raise ApiError(408, "The body arrived too slowly.", {"Connection": "close"}) from None
    return received.getvalue()


async def _unpack(packed: bytes, max_bytes: int, room: Room) -> bytes:
    # The last four bytes give the size, unless there are several members or they lie.
    stated = min(int.from_bytes(packed[-4:], "little"), max_bytes)
    for size in dict.fromkeys((stated, max_bytes)):
        room.unpacked.let_go()
        if (in_hand := max(size, len(packed))) > _SMALL_BYTES:
            await room.unpacked.hold(in_hand)
            body = await asyncio.to_thread(_first_bytes, packed, size + 1)
        else:
            body = _first_bytes(packed, size + 1)
        if len(body) <= size:
            return body
        del body
    raise too_large(max_bytes, "unpacked body")


def _first_bytes(packed: bytes, size: int) -> bytes:
    """Member by member in zlib: Python's gzip reader would hold the GIL over tiny members."""
    parts = []
    try:
        for _ in range(_MOST_MEMBERS):
            member = zlib.decompressobj(wbits=31)
            parts.append(member.decompress(packed, size))
            size -= len(parts[-1])
            packed = member.unused_data.lstrip(b"\0")
            if not size or (member.eof and not packed):
                return b"".join(parts)
            if not member.eof:
                break
        else:
            raise ApiError(400, f"The gzip has more than {_MOST_MEMBERS:,} members.")
    except zlib.error:
        pass
    raise ApiError(400, "The body is declared as gzip, but is not complete gzip.")
