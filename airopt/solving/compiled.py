"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

KernelT = TypeVar("KernelT", bound=Callable[..., Any])


def kernel(function: KernelT) -> KernelT:
    """Compiled on first use and cached on disk. It frees the GIL, so threads can share the cores.

    The cache notices changes to the kernel's own file only, not to kernels that it calls.
    """
    return cast(KernelT, njit(cache=True, nogil=True)(function))
