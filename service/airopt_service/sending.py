"""Sends a reply: packed if the caller takes gzip, and in pieces if it is large."""

import asyncio
import gzip
import re
from collections.abc import Iterable

from starlette.types import Message, Send

from airopt_service.bodies import PATIENCE_SECONDS

_LEAST_PACKED_BYTES = 1024
_PIECE_BYTES = 256 * 1024
_PACKABLE = (b"application/json", b"application/problem+json", b"text/")
_GZIP = re.compile(rb"(?:^|,)\s*gzip\s*(?:;\s*q=([0-9.]+)\s*)?(?:,|$)", re.IGNORECASE)


class ReaderStalledError(Exception):
    """The caller stopped reading its reply."""


async def send_whole(send: Send, start: Message, body: bytes, accept_encoding: bytes) -> None:
    if len(body) >= _LEAST_PACKED_BYTES and _is_packable(start["headers"]):
        start["headers"].append((b"vary", b"Accept-Encoding"))
        if (offer := _GZIP.search(accept_encoding)) and (offer[1] or b"1").strip(b"0."):
            large = len(body) > _PIECE_BYTES
            body = await asyncio.to_thread(_pack, body) if large else _pack(body)
            start["headers"] = [
                *(header for header in start["headers"] if header[0] != b"content-length"),
                (b"content-length", b"%d" % len(body)),
                (b"content-encoding", b"gzip"),
            ]
    await send(start)
    if len(body) <= _PIECE_BYTES:
        return await send({"type": "http.response.body", "body": body})
    # Each piece waits for the last to drain, so a slow reader's reply counts against its share.
    for at in range(0, len(body), _PIECE_BYTES):
        piece, more = body[at : at + _PIECE_BYTES], at + _PIECE_BYTES < len(body)
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                await send({"type": "http.response.body", "body": piece, "more_body": more})
        except TimeoutError:
            raise ReaderStalledError from None
    return None


def _is_packable(headers: Iterable[tuple[bytes, bytes]]) -> bool:
    named = dict(headers)
    # An ETag or a range names the bytes as they are.
    as_is = named.keys() & {b"content-encoding", b"content-range", b"etag"}
    return not as_is and named.get(b"content-type", b"").startswith(_PACKABLE)


def _pack(body: bytes) -> bytes:
    return gzip.compress(body, compresslevel=3, mtime=0)
