"""Teaches numba the lanes, the records and the kernel functions."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from numba_lanes.compiler import arithmetic, gather, memory
from numba_lanes.primitives import KERNELS

__all__ = ["arithmetic", "entry_point", "gather", "memory"]


def entry_point(signature: str, function: Callable[..., Any]) -> Any:
    """Compile `function`, and the kernel functions that it calls, as a C function."""
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_rewrites": True}
    while KERNELS:
        register_jitable(no_cfunc_wrapper=True, **options)(KERNELS.pop())
    return numba.cfunc(signature, **options)(function)
