"""A second process that draws a report's figures, while the command's own reads the documents."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from threading import Thread
from typing import Any, TypeVar

Value = TypeVar("Value")
_POOL: ContextVar[ProcessPoolExecutor | None] = ContextVar("pool", default=None)


@contextmanager
def helper(*modules: str) -> Iterator[None]:
    """Start it on loading some modules. It imports the main script again, so only a command may have one."""
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare, modules)
    pool.submit(int)  # the first task starts the process
    token = _POOL.set(pool)
    try:
        yield
    finally:
        _POOL.reset(token)
        for process in multiprocessing.active_children():  # which may still be loading
            process.kill()
        pool.shutdown()


def begin(function: Callable[..., Value], *arguments: Any) -> Callable[[], Value]:
    """Start a call in the helper, if there is one. Return the function that gives its result."""
    pool = _POOL.get()
    return pool.submit(function, *arguments).result if pool else partial(function, *arguments)


def _prepare(*modules: str) -> None:
    gc.disable()  # it lives for one command
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()
    for module in modules:
        import_module(module)


def _end_with_parent() -> None:
    multiprocessing.parent_process().join()  # type: ignore[union-attr]
    os._exit(1)
