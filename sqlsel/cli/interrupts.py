"""Ctrl-C, passed on to DuckDB, and held back while a kernel is being compiled."""

import _thread
import signal
import socket
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from sqlsel.store.connections import interrupt_all


@contextmanager
def clean_interrupts() -> Iterator[None]:
    """LLVM calls back into Python, where an interrupt would be printed and lost, or would spoil its state."""
    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _interrupt)
    listening, ringing = socket.socketpair()
    ringing.setblocking(False)
    earlier = signal.set_wakeup_fd(ringing.fileno())
    threading.Thread(target=_stop_queries, args=[listening], daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        ringing.close()
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _stop_queries(listening: socket.socket) -> None:
    """DuckDB heeds no signal while it waits for its threads. Python writes each one's number here at once."""
    with listening:
        while number := listening.recv(1):
            if number[0] == signal.SIGINT:
                interrupt_all()


def _interrupt(_: int, frame: FrameType | None) -> None:
    modules = (one.f_globals.get("__name__", "") for one, _ in traceback.walk_stack(frame))
    if not any(name.startswith("llvmlite.binding") for name in modules):
        raise KeyboardInterrupt
    again = threading.Timer(0.02, _thread.interrupt_main)
    again.daemon = True
    again.start()
