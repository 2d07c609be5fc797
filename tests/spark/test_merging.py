from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from sqlsel.spark.merging import Merger


def while_busy(work, callers):
    """Make `callers` calls while a first one is under way. Return their futures and each round's requests."""
    rounds, begun, release = [], Event(), Event()

    def held(requests):
        rounds.append(requests)
        begun.set()
        release.wait()
        return work(requests)

    merger = Merger(held)
    with ThreadPoolExecutor(callers + 1) as pool:
        pool.submit(merger, [0])
        begun.wait()
        futures = [pool.submit(merger, [n, -n]) for n in range(1, callers + 1)]
        with merger._changed:
            merger._changed.wait_for(lambda: len(merger._waiting) == callers)
        release.set()
    return futures, rounds, merger


def test_calls_that_wait_together_share_a_round_and_get_their_own_answers():
    futures, rounds, _ = while_busy(lambda numbers: [10 * n for n in numbers], 15)
    assert [future.result() for future in futures] == [[10 * n, -10 * n] for n in range(1, 16)]
    assert [len(requests) for requests in rounds] == [1, 30]


def test_a_failure_reaches_every_caller_in_its_round_and_no_later_one():
    futures, _, merger = while_busy(lambda numbers: [1 / (n - 2) for n in numbers], 3)
    for future in futures:
        with pytest.raises(ZeroDivisionError):
            future.result()
    assert merger([4]) == [0.5]
