"""Where compiled kernels are kept, and what tells one version of a kernel from another."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import EnumMeta
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def private_folder(parent: Path | None = None) -> Path:
    """A temporary folder that is the same for every process of this user, and closed to others."""
    folder = (parent or Path(tempfile.gettempdir())) / f"airopt-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o002:
        raise PermissionError(f"{folder} is not private to this user. Remove it, or set TMPDIR.")
    return folder


def folders() -> Iterator[Path]:
    """All are read, so that an image's read-only cache serves. The first that can be is written."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        usual = [Path(named) / "airopt"]
    else:
        usual = [Path(__file__).with_name("__pycache__")]
        with suppress(RuntimeError):  # a user with no home
            home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
            usual.append(Path(home) / "numba" / "airopt")
    yield from usual
    if not any(map(_is_writable, usual)):
        with suppress(OSError):
            yield private_folder() / "numba"


def writable_folder() -> Path | None:
    return next(filter(_is_writable, folders()), None)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def read(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            # A file cut short by a crash or a full disk counts as absent.
            if hashlib.sha256(stored[:-32]).digest() == stored[-32:]:
                return stored[:-32]
    return None


def write(name: str, content: bytes) -> None:
    """Failing to write costs only a compile in the next process."""
    if folder := writable_folder():
        with suppress(OSError):
            draft = folder / f"{name}.{os.getpid()}.tmp"
            draft.write_bytes(content + hashlib.sha256(content).digest())
            draft.replace(folder / name)


def fingerprint(function: Callable[..., Any]) -> str:
    """Of a kernel's bytecode, and of every function and constant that it reaches.

    Comments, docstrings and the rest of their files do not count, so editing those is free.
    """
    return hashlib.sha256(repr(_meaning(function, (), {})).encode()).hexdigest()


def _meaning(value: Any, names: tuple[str, ...], seen: dict[object, int]) -> object:
    """`names` are those that the referring function uses, of which a module may hold some."""
    if hasattr(value, "py_func"):
        return sorted(map(str, value.targetoptions.items())), _meaning(value.py_func, (), seen)
    if isinstance(value, ModuleType):
        held = vars(value) if _is_ours(value.__name__) else {}
        used = sorted(held.keys() & names)
        further = tuple(name for name in names if name not in used)
        return value.__name__, [(name, _meaning(held[name], further, seen)) for name in used]
    if isinstance(value, FunctionType) and _is_ours(value.__module__):
        return seen[value] if value in seen else _function_meaning(value, seen)
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_meaning(each, names, seen) for each in value]
    if isinstance(value, int | float | str | np.generic | np.dtype | None):
        return value
    home = getattr(value, "__module__", "")
    fields = getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
    return home, getattr(value, "__name__", type(value)), fields


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in ("numba", "numpy", "scipy", "math", "random", "heapq")


def _function_meaning(function: FunctionType, seen: dict[object, int]) -> object:
    seen[function] = len(seen)
    codes = list(_codes_in(function.__code__))
    names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
    reached = [function.__globals__[name] for name in names if name in function.__globals__]
    reached += [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    constants = [
        sorted(map(repr, each)) if isinstance(each, frozenset) else each
        for code in codes
        for each in code.co_consts
        if not isinstance(each, CodeType) and (each is None or each is not function.__doc__)
    ]
    bytecode = [(code.co_code, code.co_names, code.co_varnames, code.co_argcount) for code in codes]
    meanings = [_meaning(each, names, seen) for each in reached]
    return function.__module__, function.__qualname__, bytecode, constants, meanings


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _codes_in(each)
