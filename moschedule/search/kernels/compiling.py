"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core.caching import FunctionCache

from moschedule.search.kernels.inlining import InlinedCompiler, forget_constants

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would cost more than a move does.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compile: Any = partial(njit, **_OPTIONS)
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """A step that only other kernels call. It is inlined, since passing `Work` is not free."""
    dispatcher = _compile(
        function, forceinline=True, no_cpython_wrapper=True, pipeline_class=InlinedCompiler
    )
    forget_constants(dispatcher)
    return dispatcher


def entry_point(function: Function) -> Function:
    """A kernel that Python calls, cached on disk where there is a folder to write to."""
    # Numba names the cache after the function, and would not notice a change in another file.
    function.__qualname__ += f"_{_DIGEST}"
    dispatcher = _compile(function)
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so a damaged file or a full disk means compiling anew.

    Numba catches neither, and would hand damaged machine code to LLVM, which ends the process. So
    a seal beside the files holds their checksum.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            if self._seal.read_bytes() == self._checksum():
                return super().load_overload(sig, target_context)
        for path in self._files():
            with suppress(OSError):
                path.unlink()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
            self._seal.write_bytes(self._checksum())

    @property
    def _seal(self) -> Path:
        return Path(self.cache_path, f"{self._impl.filename_base}.nbs")

    def _files(self) -> list[Path]:
        return sorted(Path(self.cache_path).glob(f"{self._impl.filename_base}*.nb[ic]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in self._files())).digest()
