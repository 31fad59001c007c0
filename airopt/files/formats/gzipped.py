"""Unpacks a gzip file, without going beyond the limit."""

import gzip
import io
import zlib

from airopt.documents.faults import refusal
from airopt.files.options import Allowance

MAGIC = b"\x1f\x8b"
_CHUNK_BYTES = 256 * 1024


def unpacked(label: str, data: bytes, allowance: Allowance) -> bytes:
    chunks = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                allowance.take_bytes(len(chunk), label)
                chunks.append(chunk)
    except (OSError, EOFError, zlib.error):
        raise refusal(f"{label} is damaged or incomplete. Save it again.") from None
    return b"".join(chunks)


def start_of(data: bytes, size: int) -> bytes:
    """The first bytes inside, or none where they cannot be unpacked."""
    try:
        return zlib.decompressobj(wbits=31).decompress(data, size)
    except zlib.error:
        return b""
