"""Finds compiled solvers a folder, where the installation itself is read-only."""

import os
import shutil
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from airopt_workers.processes import private_folder


def choose_cache_folder() -> None:
    """Call before numba is imported. It refuses to run without a cache that it can write."""
    named = os.environ.get("NUMBA_CACHE_DIR")
    if any(map(_is_writable, [Path(named)] if named else _usual_folders())):
        return
    fallback = private_folder() / "numba"
    if named and not fallback.exists():
        _copy_files(Path(named), fallback)
    os.environ["NUMBA_CACHE_DIR"] = str(fallback)


def _usual_folders() -> list[Path]:
    library = find_spec("airopt")
    assert library
    assert library.origin
    folders = [Path(library.origin).parent / "__pycache__"]
    with suppress(RuntimeError):  # a user with no home
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "numba")
    return folders


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _copy_files(source: Path, target: Path) -> None:
    """An image's read-only cache, without its permissions, so that nothing is compiled again."""
    for file in source.rglob("*.nb[ci]"):
        copy = target / file.relative_to(source)
        with suppress(OSError):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
