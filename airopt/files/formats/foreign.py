"""Knows the files that planners send in place of a table, so that a refusal can name them."""

import re

_AS_TABLE = "Export the table as .xlsx or CSV."
_REPACK = "Unpack it, or pack it as .zip."
_BY_FIRST_BYTES = {
    b"%PDF-": f"a PDF document. {_AS_TABLE}",
    b"PAR1\x15": f"a Parquet file. {_AS_TABLE}",
    b"SQLite format 3": f"a database. {_AS_TABLE}",
    b"\x89PNG": f"a picture. {_AS_TABLE}",
    b"\xff\xd8\xff": f"a picture. {_AS_TABLE}",
    b"7z\xbc\xaf": f"a 7z archive. {_REPACK}",
    b"Rar!\x1a": f"a RAR archive. {_REPACK}",
    b"\xfd7zXZ": f"an xz archive. {_REPACK}",
    b"BZh91AY": f"a bzip2 archive. {_REPACK}",
    b"\x1f\x8b": f"packed with gzip twice. {_REPACK}",
}
_MARKUP = re.compile(r"\s*<(\?xml|!doctype html|html|table)\b", re.IGNORECASE)
# Its type stands alone on a line, above the sender's reference and the season or the time mode.
_MESSAGE = re.compile(
    r"^(?:(?P<slots>SCR|SMA|SAL|SAQ|SHL|SIR|WCR|WIR) *\r?\n(?:/.*\n)?[SW]\d\d"
    r"|(?P<changes>SSM|ASM) *\r?\n(?:UTC|LT))\b",
    re.MULTILINE,
)


def foreign_form(data: bytes, start: str) -> str | None:
    """What the file is, and the way out. `start` is its first lines as text."""
    for mark, form in _BY_FIRST_BYTES.items():
        if data.startswith(mark):
            return form
    if data[257:263] in (b"ustar\0", b"ustar "):
        return f"a tar archive. {_REPACK}"
    if _MARKUP.match(start):
        return "a web page or XML. Open it in a spreadsheet, and save it as .xlsx or CSV."
    if message := _MESSAGE.search(start):
        form = (
            "a slot message ({}, SSIM chapter 6)" if message["slots"] else "a schedule message ({})"
        )
        return (
            f"{form.format(message['slots'] or message['changes'])}, which is not read. "
            "Give the schedule as an SSIM chapter 7 file, or as a table of flights."
        )
    return None
