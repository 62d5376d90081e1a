"""How kernels are compiled: the fast way, which leans on Numba's internals, or else plainly.

A new Numba may change those internals. If they cannot be imported, or a kernel does not compile
with them, the same source is compiled through Numba's documented interface alone. That is slower,
and keeps the same rules.
"""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba

from moschedule.search.kernels import plain

Function = TypeVar("Function", bound=Callable[..., Any])

lanes: Any  # the arithmetic on several parts at once: `simd`, or else `plain`
by_reference: Any
_import_failure: Exception | None = None
try:
    from moschedule.search.kernels import caching, inlining, reference, simd

    lanes, by_reference = simd, reference.by_reference
except Exception as error:  # changed internals can fail in any way
    lanes, by_reference, _import_failure = plain, plain.by_reference, error

_njit: Any = numba.njit  # untyped, as its signature leaves out the undocumented options
_PLAIN_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Without Numba's runtime there is no reference counting, which would cost more than a move does.
_FAST_OPTIONS = _PLAIN_OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]

# The source of every kernel, by the id of the object that stands for it in the kernels' modules.
_source_of: dict[int, Any] = {}
_causes_told: set[str] = set()  # so that the entry points give one warning between them


def kernel(function: Function) -> Function:
    """Marks a step that only other kernels call. It is inlined, as passing `Work` is not free."""
    compiled: Any = function
    with suppress(Exception):  # the entry points that call it then fail, and fall back
        compiled = _njit(
            **_FAST_OPTIONS,
            forceinline=True,
            no_cpython_wrapper=True,
            pipeline_class=inlining.InlinedCompiler,
        )(function)
        inlining.forget_constants(compiled)
    _source_of[id(compiled)] = function
    return compiled


def entry_point(function: Function) -> Function:
    """Marks a kernel that Python calls. It is cached on disk if there is a folder to write to."""
    return cast(Function, EntryPoint(function))


class EntryPoint:
    """Calls a kernel, which is compiled on the first call: the fast way if that works."""

    def __init__(self, function: Any) -> None:
        # Numba names the cache after the function, and would not notice a change in another file.
        function.__qualname__ += f"_{_DIGEST}"
        self._function = function
        self.dispatcher: Any = None  # Numba's, once the kernel has run

    def __call__(self, *arguments: Any) -> Any:
        if self.dispatcher is None:
            self.dispatcher = self._compiled(tuple(map(numba.typeof, arguments)))
        return self.dispatcher(*arguments)

    def _compiled(self, signature: tuple[Any, ...]) -> Any:
        failure = _import_failure
        if failure is None:
            try:
                return _fast_dispatcher(self._function, signature)
            except Exception as error:  # changed internals can fail in any way
                failure = error
        if (cause := type(failure).__name__) not in _causes_told:
            _causes_told.add(cause)
            warnings.warn(
                f"moschedule's fast kernels do not work with Numba {numba.__version__} ({cause}), "
                "so the search uses slower ones",
                RuntimeWarning,
                stacklevel=1,
            )
        return plain_dispatcher(self._function)


def _fast_dispatcher(function: Any, signature: tuple[Any, ...]) -> Any:
    dispatcher: Any = _njit(**_FAST_OPTIONS)(function)
    with suppress(RuntimeError, OSError):
        dispatcher._cache = caching.ForgivingCache(function)
    dispatcher.compile(signature)
    return dispatcher


def plain_dispatcher(function: Any) -> Any:
    """Returns an entry point, and the kernels that it calls, for plain Numba to compile."""
    copy = _copied(function, _plain_modules().get(function.__module__, function.__globals__))
    copy.__qualname__ = f"{function.__qualname__}_plain"
    with suppress(RuntimeError):  # there is no folder for a cache
        return _njit(**_PLAIN_OPTIONS, cache=True)(copy)
    return _njit(**_PLAIN_OPTIONS)(copy)


@cache
def _plain_modules() -> dict[str, dict[str, Any]]:
    """Returns a copy of each kernel module's globals, in which all that is fast is made plain."""
    # These modules import all the other kernels.
    for name in ("annealing", "branching", "decoding", "serial_generation"):
        import_module(f"{__package__}.{name}")
    modules = {one.__module__: dict(one.__globals__) for one in _source_of.values()}
    stand_ins = {id(lanes): plain, id(by_reference): plain.by_reference}
    for key, function in _source_of.items():
        copy = _copied(function, modules[function.__module__])
        stand_ins[key] = _njit(**_PLAIN_OPTIONS)(copy)
    for names in modules.values():
        names.update({name: stand_ins.get(id(value), value) for name, value in names.items()})
    return modules


def _copied(function: Any, names: dict[str, Any]) -> FunctionType:
    """Returns the same function, which looks its global names up in `names`."""
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)
