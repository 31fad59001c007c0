"""Compiles the steps of a kernel, which share one named tuple of arrays by its address.

Numba passes a tuple by value and counts references to each array in it, which for the search's
two dozen arrays would cost more than the work done in most calls.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

StepT = TypeVar("StepT", bound=Callable[..., Any])


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a kernel, and is optimised there, once.

    By default every step would be optimised and assembled again at each level of calls above it,
    which doubles the time to compile.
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


class _StepCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), "step")
        return super().define_pipelines()


def step(function: StepT) -> StepT:
    """A part of a kernel. It cannot allocate, nor be called from Python."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    compiled = njit(_nrt=False, no_rewrites=True, pipeline_class=_StepCompiler, **options)(function)
    typed = compiled.get_call_template
    # Otherwise each constant argument would compile a version of its own.
    compiled.get_call_template = lambda args, kws: typed(tuple(map(types.unliteral, args)), kws)
    return cast(StepT, compiled)


class _Address(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Address({target.instance_class.__name__})")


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
    """The address is good until the calling function returns. Only steps may read through it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Address(target)(target), generate


register_model(_Address)(_model)
infer_getattr(_Fields)
lower_getattr_generic(_Address)(_load_field)
address_of = intrinsic(_address_of)
