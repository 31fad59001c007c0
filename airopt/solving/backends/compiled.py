"""The one way that hot loops are compiled, and the only file that touches numba's internals.

With `NUMBA_DISABLE_JIT=1` every decorator here returns the plain function, for a debugger.
"""

import hashlib
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import njit, types
from numba.core import cgutils, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from airopt.solving.backends import kernel_cache

KernelT = TypeVar("KernelT", bound=Callable[..., Any])

INTERPRETED: bool = bool(numba.config.DISABLE_JIT)

_this_thread = threading.local()


class NotCompiledError(Exception):
    """Inside `cached_only`, a kernel was called that is not in the cache."""


def kernel(function: KernelT) -> KernelT:
    """Compiled on first use and cached on disk. It frees the GIL, so threads can share cores."""
    if INTERPRETED:
        return function
    compiled = njit(nogil=True)(function)
    compiled._cache = _Cache(function)
    return cast(KernelT, compiled)


def inner_kernel(function: KernelT) -> KernelT:
    """A part of a kernel. It may not allocate, and Python cannot call it.

    Without reference counts a call that passes many arrays costs half as much, and without the
    wrappers for Python it compiles in a third of the time.
    """
    if INTERPRETED:
        return function
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    compiled = njit(_nrt=False, pipeline_class=_InnerCompiler, **options)(function)
    typed = compiled.get_call_template
    # Otherwise each constant argument would compile a version of its own.
    compiled.get_call_template = lambda args, kws: typed(tuple(map(types.unliteral, args)), kws)
    return cast(KernelT, compiled)


def constant(value: int) -> Any:
    """A number to pass to a kernel: for each plain literal, the kernel would be compiled again."""
    return np.int64(value)


@contextmanager
def cached_only() -> Iterator[None]:
    """In this thread, a kernel that would have to be compiled raises `NotCompiledError`."""
    before, _this_thread.cached_only = getattr(_this_thread, "cached_only", False), True
    try:
        yield
    finally:
        _this_thread.cached_only = before


class _Cache(NullCache):  # type: ignore[misc]
    """Keyed by all the code that a kernel runs. numba's own cache watches one file only."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _code(self) -> tuple[object, ...]:
        tools = (sys.version_info[:2], numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        return (*tools, Path(__file__).read_bytes(), kernel_cache.fingerprint(self._function))

    def _file_name(self, signature: Any, codegen: Any) -> str:
        key = repr((self._code, [_layout(each) for each in signature], codegen.magic_tuple()))
        return f"{self._function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if stored := kernel_cache.read(self._file_name(signature, context.codegen())):
            return CompileResult._rebuild(context, *pickle.loads(stored))
        if getattr(_this_thread, "cached_only", False):
            raise NotCompiledError(self._function.__name__)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            name = self._file_name(signature, result.codegen)
            kernel_cache.write(name, serialize.dumps(result._reduce()))


def _layout(argument: Any) -> object:
    """A type's name leaves out a named tuple's module and fields, which the code depends on."""
    if not isinstance(argument, types.BaseTuple):
        return str(argument)
    home = getattr(argument, "instance_class", tuple)
    return repr(home), getattr(argument, "fields", ()), [_layout(each) for each in argument]


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a kernel, and is optimised there, once.

    By default an inner kernel would be optimised and assembled again at each level of calls above
    it, which doubles the time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), "inner")
        return super().define_pipelines()


class _Address(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Address({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


def _model(manager: Any, address: Any) -> Any:
    pointer = manager.lookup(address.target).get_value_type().as_pointer()
    return models.PrimitiveModel(manager, address, pointer)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Address

    def generic_resolve(self, address: Any, name: str) -> Any:
        return address.target[address.target.fields.index(name)]


def _load_field(context: Any, builder: Any, address: Any, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, address.target.fields.index(name))
    return builder.load(field)


def _address_of(typing_context: Any, target: Any) -> Any:
    """Lets inner kernels share one named tuple of arrays by its address.

    numba passes a tuple by value, which for two dozen arrays costs more than most calls' work.
    The address is good until the calling kernel returns. Only inner kernels may read through it.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Address(target)(target), generate


register_model(_Address)(_model)
infer_getattr(_Fields)
lower_getattr_generic(_Address)(_load_field)
address_of: Any = (lambda target: target) if INTERPRETED else intrinsic(_address_of)
