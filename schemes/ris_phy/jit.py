"""The decorator for compiled kernels.

Numba's disk cache watches only the file that holds a kernel, so after an edit to a kernel that it
calls in another file it would go on running the old code. `kernel` keys the cache on those files too.
"""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba.core.caching import FunctionCache

__all__ = ["kernel"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _reached_files(function: Any, seen: set[Any]) -> set[str]:
    """Source files of `function` and of every kernel or intrinsic that it names, transitively."""
    seen.add(function)
    files = {function.__code__.co_filename}
    names = function.__code__.co_names
    named = [function.__globals__.get(name) for name in names]
    named += [vars(module).get(name) for module in named if inspect.ismodule(module) for name in names]
    for value in named:
        callee = getattr(value, "py_func", None) or getattr(value, "_defn", None)
        if inspect.isfunction(callee) and callee not in seen:
            files |= _reached_files(callee, seen)
    return files


class _CalleeAwareCache(FunctionCache):
    def _index_key(self, signature: Any, codegen: Any) -> Any:
        sources = (Path(name).read_bytes() for name in sorted(_reached_files(self._py_func, set())))
        return super()._index_key(signature, codegen), hashlib.sha256(b"".join(sources)).hexdigest()


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: Any) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` with NumPy's division rules and a disk cache. Options go to `njit`."""

    def compile_lazily(plain: Any) -> Any:
        # Left unset, fastmath is inherited from whichever caller compiles first, and rounding with it.
        defaults = {"error_model": "numpy", "nogil": True, "fastmath": False}
        compiled = numba.njit(**defaults | options)(plain)
        if compiled is not plain:  # NUMBA_DISABLE_JIT returns the function itself
            try:
                compiled._cache = _CalleeAwareCache(plain)
            except RuntimeError:  # no writable cache folder: compile in each process
                return compiled
        return compiled

    return compile_lazily(function) if function else compile_lazily
