"""The one way that hot loops are compiled."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

KernelT = TypeVar("KernelT", bound=Callable[..., Any])


def kernel(function: KernelT) -> KernelT:
    """Compiled on first use and cached on disk. It frees the GIL, so threads can share cores."""
    compiled = njit(cache=True, nogil=True)(function)
    # numba watches a kernel's own file only, and would go on running old code from the files
    # that it calls into after an edit or an upgrade.
    if hasattr(compiled, "_cache"):  # not under NUMBA_DISABLE_JIT
        compiled._cache._cache_file._source_stamp = _fingerprint(function.__module__)
    return cast(KernelT, compiled)


def constant(value: int) -> Any:
    """A number to pass to a kernel: for each plain literal, the kernel would be compiled again."""
    return np.int64(value)


def inner_kernel(function: KernelT) -> KernelT:
    """It may not allocate, and Python cannot call it; the `kernel` that calls it caches it.

    Without reference counts a call that passes many arrays costs half as much, and without the
    wrappers for Python it compiles in a third of the time.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(KernelT, njit(error_model="numpy", **options)(function))


@cache
def _fingerprint(module: str) -> str:
    """Of a module's source, and that of all it imports from the same kind."""
    family = re.escape(".".join(module.split(".")[:-1][:3]))
    imports = re.compile(rf"^from ({family}[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and (file := getattr(sys.modules.get(name), "__file__", None)):
            sources[name] = Path(file).read_text(encoding="utf-8")
            for parent, names in imports.findall(sources[name]):
                waiting += [parent, *(f"{parent}.{each}" for each in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()
