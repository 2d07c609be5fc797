"""A second process, which takes some of a report's work off the command's own."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from threading import Thread
from typing import Any, TypeVar

Value = TypeVar("Value")
_POOLS: ContextVar[dict[str, ProcessPoolExecutor]] = ContextVar("pools")  # by the modules that they load


@contextmanager
def helper(*modules: str) -> Iterator[None]:
    """Start it on loading some modules. It imports the main script again, so only a command may have one."""
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare, modules)
    others = set(multiprocessing.active_children())
    pool.submit(int)  # the first task starts the process
    started = set(multiprocessing.active_children()) - others
    token = _POOLS.set(dict.fromkeys(modules, pool))
    try:
        yield
    finally:
        _POOLS.reset(token)
        for process in started:  # which may still be loading
            process.kill()
        pool.shutdown()


def begin(module: str, function: Callable[..., Value], *arguments: Any) -> Callable[[], Value]:
    """Start a call in the helper, if one has loaded the module that it needs. Calling the result waits."""
    pool, future = _POOLS.get({}).get(module), None
    with suppress(BrokenExecutor):  # the system may end a helper, and that must not cost a finished run
        future = pool and pool.submit(function, *arguments)

    def result() -> Value:
        if future and not isinstance(future.exception(), BrokenExecutor):
            return future.result()
        return function(*arguments)

    return result


def _prepare(*modules: str) -> None:
    gc.disable()  # it lives for one command
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()
    for module in modules:
        import_module(module)


def _end_with_parent() -> None:
    multiprocessing.parent_process().join()  # type: ignore[union-attr]
    os._exit(1)
