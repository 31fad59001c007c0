"""The keys and scripts of the store. `lua/shared.lua` describes every key."""

from functools import cache
from importlib.resources import files

# Raise this when a stored job changes shape, and extend `migrate` in lua/shared.lua. A release
# leaves jobs of later formats alone.
FORMAT = 2
READABLE_FORMATS = ("1", "2")
PREFIX = "airopt:"
CHANGED_CHANNEL = PREFIX + "changed"  # "ID RECORD", with no record for a deleted job
ENDED_CHANNEL = PREFIX + "ended"  # "ID", for the long polls of a 0.1.0 API during an upgrade
QUEUE = "airopt-queue"  # no colon: the broker reads what follows one as a priority


@cache
def script(name: str) -> str:
    """A script's source, with the shared functions after its line of flags."""
    folder = files("airopt_workers.store") / "lua"
    flags, body = (folder / f"{name}.lua").read_text().split("\n", 1)
    constants = f"local PREFIX, FORMAT = '{PREFIX}', '{FORMAT}'"
    return "\n".join([flags, constants, (folder / "shared.lua").read_text(), body])
