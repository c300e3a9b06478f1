"""The decorator that compiles every kernel, so that all of them release the GIL and are cached alike."""

import hashlib
import importlib.util
import re
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OWN_IMPORT = re.compile(r"^from (wearout\.analysis[\w.]*) import", re.MULTILINE)


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Return `numba.njit` with caching, no GIL and IEEE division. `options` go to Numba as they are.

    A kernel's module must import other kernels as `from wearout.analysis.<module> import <name>`.
    """

    def decorate(function: Function) -> Function:
        kernel = numba.njit(**{"cache": True, "nogil": True, "error_model": "numpy", **options})(function)
        # Numba judges a cached kernel by its own file alone, so after an upgrade it would go on running the
        # old code of a function called from another file. It has no public hook for a single function's stamp.
        index = getattr(getattr(kernel, "_cache", None), "_cache_file", None)
        if index is not None:
            index._source_stamp = (index._source_stamp, source_stamp(function.__module__))
        return cast(Function, kernel)

    return decorate


@cache
def source_stamp(module: str) -> str:
    """A digest of the module's source and of every analysis module that it imports, directly or not."""
    spec = importlib.util.find_spec(module) if module.startswith("wearout.") else None
    source = getattr(spec.loader, "get_source", str)(module) or "" if spec else ""
    imported = [source_stamp(name) for name in _OWN_IMPORT.findall(source) if name != module]
    return hashlib.sha256("".join([source, *imported]).encode()).hexdigest()
