"""Opens a zip archive, which a workbook also is, without unpacking more than the limit."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator

from airopt.documents.faults import refusal
from airopt.files.options import Allowance

MAX_MEMBERS = 2000
_CHUNK_BYTES = 256 * 1024
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


class Archive:
    def __init__(self, label: str, data: bytes, allowance: Allowance) -> None:
        self.label, self.allowance = label, allowance
        # Counted before the directory is parsed, which is slow for a million entries.
        if data.count(b"PK\x01\x02") > MAX_MEMBERS:
            raise refusal(f"{label} holds more than {MAX_MEMBERS:,} files, which is the limit.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise refusal(f"{label} is damaged or incomplete. Save it again.") from None
        self.members = [each for each in self._zip.infolist() if not each.filename.endswith("/")]
        self._read: set[int] = set()
        allowance.take_bytes(sum(each.file_size for each in self.members), label)

    def chunks(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        """Never more than the member's declared size, which has been paid for once."""
        if id(member) in self._read:
            self.allowance.take_bytes(member.file_size, self.label)
        self._read.add(id(member))
        # The other methods cannot be unpacked a piece at a time.
        plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & 1 or not plain:
            raise refusal(f"{self.label} has a password or an unusual compression. Zip it plainly.")
        for chunk in self._unpacked(member):
            if chunk is None:
                raise refusal(f"{self.label} is damaged or incomplete. Save it again.")
            yield chunk

    def start_of(self, member: zipfile.ZipInfo) -> bytes:
        """Its first chunk, which is not paid for."""
        plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        return next(self._unpacked(member), None) or b"" if plain else b""

    def _unpacked(self, member: zipfile.ZipInfo) -> Iterator[bytes | None]:
        try:
            with self._zip.open(member) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
        except _DAMAGE:
            yield None
