"""Calls from several threads, answered together, where a call's fixed cost is most of its time."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from threading import Condition, Lock
from time import monotonic
from typing import Any

_LONGEST_WAIT = 1.0  # seconds


class Merger:
    """Wraps a function from a list of requests to the list of their answers.

    >>> Merger(lambda numbers: [2 * number for number in numbers])([1, 2])
    [2, 4]
    """

    def __init__(self, work: Callable[[list[Any]], list[Any]]) -> None:
        self._work = work
        self._waiting: list[tuple[Sequence[Any], Future[list[Any]]]] = []
        self._changed = Condition(Lock())
        self._busy = False
        self._expected, self._patience = 1, 0.0

    def __call__(self, requests: Sequence[Any]) -> list[Any]:
        mine: Future[list[Any]] = Future()
        with self._changed:
            self._waiting.append((requests, mine))
            self._changed.notify_all()
            self._changed.wait_for(lambda: mine.done() or not self._busy)
            if mine.done():
                return mine.result()
            self._busy = True
        self._lead()
        return mine.result()

    def _lead(self) -> None:
        """Answer all who wait, once the last round's callers are back or have had as long as it took."""
        calls, started = [], monotonic()
        try:
            with self._changed:
                self._changed.wait_for(lambda: len(self._waiting) >= self._expected, self._patience)
                calls, self._waiting, started = self._waiting, [], monotonic()
            answers = iter(self._work([request for requests, _ in calls for request in requests]))
            for requests, future in calls:
                future.set_result([next(answers) for _ in requests])
        except BaseException as error:
            for _, future in calls:
                if not future.done():
                    future.set_exception(error)
            raise
        finally:
            with self._changed:
                self._expected = len(calls) + len(self._waiting)
                self._patience, self._busy = min(monotonic() - started, _LONGEST_WAIT), False
                self._changed.notify_all()
