"""Receives a body within its size limit, packed or not."""

import asyncio
import gzip
import io
import zlib

from fastapi import Request

from airopt_service.errors import ApiError


async def read_body(request: Request, max_bytes: int) -> bytes:
    encoding = request.headers.get("content-encoding", "").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise ApiError(415, "The only Content-Encoding is gzip.", {"Accept-Encoding": "gzip"})
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise _too_large(max_bytes)
    chunks, size = [], 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > max_bytes:
            raise _too_large(max_bytes)
        chunks.append(chunk)
    body = b"".join(chunks)
    return await asyncio.to_thread(_unpack, body, max_bytes) if "gzip" in encoding else body


def _unpack(packed: bytes, max_bytes: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            body = stream.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise ApiError(400, "The body is declared as gzip, but is not complete gzip.") from None
    if len(body) > max_bytes:
        raise _too_large(max_bytes, "unpacked body")
    return body


def _too_large(max_bytes: int, what: str = "body") -> ApiError:
    return ApiError(413, f"The {what} is larger than the limit of {max_bytes:,} bytes.")
