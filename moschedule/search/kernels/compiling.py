"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would cost more than a move does.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compile: Any = partial(njit, **_OPTIONS)
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """A step that only other kernels call. It is inlined, since passing `Work` is not free."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def entry_point(function: Function) -> Function:
    """A kernel that Python calls, cached on disk where there is a folder to write to."""
    # Numba names the cache after the function, and would not notice a change in another file.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return _compile(function, cache=True)
    except RuntimeError:
        return _compile(function)
