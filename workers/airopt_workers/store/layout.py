"""The keys and scripts of the store. `lua/shared.lua` describes every key."""

from functools import cache
from importlib.resources import files

# Raise this when a stored job changes shape. A release leaves jobs of other formats alone.
FORMAT = 1
PREFIX = "airopt:"
ENDED_CHANNEL = PREFIX + "ended"
QUEUE = "airopt-queue"  # no colon: the broker reads what follows one as a priority
# The broker keeps a list for each priority. A job that has already waited its turn goes first.
FRONT_PRIORITY, BACK_PRIORITY = 0, 3
FRONT_LIST, BACK_LIST = QUEUE, f"{QUEUE}:{BACK_PRIORITY}"


def key(family: str, job_id: str) -> str:
    return f"{PREFIX}{family}:{job_id}"


@cache
def script(name: str) -> str:
    """A script's source, with the shared functions after its line of flags."""
    folder = files("airopt_workers.store") / "lua"
    flags, body = (folder / f"{name}.lua").read_text().split("\n", 1)
    constants = f"local PREFIX, FORMAT = '{PREFIX}', '{FORMAT}'"
    return "\n".join([flags, constants, (folder / "shared.lua").read_text(), body])
