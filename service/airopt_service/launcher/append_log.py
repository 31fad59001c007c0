"""Mends the end of the embedded server's log, which a power cut or a full disk can garble."""

import logging
import mmap
import os
import re
import time
from pathlib import Path

from airopt_service.listening import StartError

log = logging.getLogger(__name__)

_COMMAND = re.compile(rb"\*([1-9]\d{0,6})\r\n")
_WORD = re.compile(rb"\$(\d{1,10})\r\n")
_BEGIN, _COMMIT = b"*1\r\n$5\r\nMULTI\r\n", b"*1\r\n$4\r\nEXEC\r\n"


def cut_damaged_tail(data_dir: Path, *, thorough: bool) -> None:
    """Keeps a copy of what it cuts. Unless `thorough`, a log that ends well is not read."""
    file = _newest_log(data_dir / "appendonlydir")
    if file is None or not file.stat().st_size:
        return
    with file.open("r+b") as stream:
        with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
            if not thorough and content[-2:] == b"\r\n":
                return
            sound = _sound_length(content)
            tail = content[sound:]
        if not tail:
            return
        # Each write is on disk before the next begins, so a crash can spoil only the last.
        if _BEGIN in tail.partition(_COMMIT)[2]:
            raise StartError(
                f"{file} is damaged at byte {sound:,}, and whole changes follow. Restore the data "
                f"directory from a backup, or give those up: copy the file, then run "
                f"`truncate -s {sound} {file}`."
            )
        copy = data_dir / f"damaged-tail-{time.time_ns()}.aof"
        try:
            copy.write_bytes(tail)
        except OSError:  # the disk is full, and nothing in the tail was ever acknowledged
            copy.unlink(missing_ok=True)
        stream.truncate(sound)
        os.fsync(stream.fileno())
    about = {"bytes": len(tail), "copy": str(copy) if copy.exists() else None}
    log.warning("cut a damaged tail from the store's log", extra=about)


def _newest_log(folder: Path) -> Path | None:
    try:
        manifest = (folder / "appendonly.aof.manifest").read_text(errors="replace")
    except FileNotFoundError:
        return None
    names = re.findall(r"^file (\S+) seq \d+ type i", manifest, re.MULTILINE)
    return folder / names[-1] if names and (folder / names[-1]).is_file() else None


def _sound_length(content: mmap.mmap) -> int:
    """Up to the end of the last whole command that is not within an open transaction."""
    sound, position, in_transaction = 0, 0, False
    while end := _end_of_command(content, position):
        command = content[position : min(end, position + len(_BEGIN))]
        in_transaction = command == _BEGIN or (in_transaction and command != _COMMIT)
        position = end
        if not in_transaction:
            sound = end
    return sound


def _end_of_command(content: mmap.mmap, position: int) -> int | None:
    if not (command := _COMMAND.match(content, position)):
        return None
    position = command.end()
    for _ in range(int(command[1])):
        if not (word := _WORD.match(content, position)):
            return None
        position = word.end() + int(word[1]) + 2
        if content[position - 2 : position] != b"\r\n":
            return None
    return position
