"""The embedded store's disk. New jobs stop before it is full, so that accepted ones can finish."""

import shutil
from pathlib import Path

_RESERVED_BYTES, _RESERVED_SHARE = 256 * 2**20, 0.1


def has_room(folder: Path, size_bytes: int = 0) -> bool:
    total, _, free = shutil.disk_usage(folder)
    return free - size_bytes >= min(_RESERVED_BYTES, total * _RESERVED_SHARE)
