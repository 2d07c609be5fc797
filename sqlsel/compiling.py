"""Kernels compiled by numba on first use, and kept on disk where there is a folder for that."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

uint64: Any = numba.uint64


class _Cache(FunctionCache):
    """A damaged file or a full disk only costs the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    compiled: Any = numba.njit(function, nogil=True, **options)
    with suppress(RuntimeError):  # neither the installation nor the home folder can be written to
        compiled._cache = _Cache(function)
    return compiled


@intrinsic
def _ctpop(typing_context: Any, word: Any) -> Any:
    # LLVM picks the instruction, so this runs on any processor.
    return uint64(uint64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


popcount: Any = _ctpop  # called without the typing context


@numba.njit(inline="always")
def lowest_bit(word: Any) -> Any:
    return popcount(~word & (word - uint64(1)))
