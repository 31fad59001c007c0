"""How the kernels that only other kernels call are compiled."""

from typing import Any, cast

import numpy as np
from numba import njit

from airopt.solving.compiled import KernelT


def constant(value: int) -> Any:
    """A number to pass to a kernel: for each plain literal, the kernel would be compiled again."""
    return np.int64(value)


def inner_kernel(function: KernelT) -> KernelT:
    """It may not allocate, and Python cannot call it; the `kernel` that calls it caches it.

    Without reference counts a call that passes the board costs half as much, and without the
    wrappers for Python it compiles in a third of the time.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(KernelT, njit(error_model="numpy", **options)(function))
