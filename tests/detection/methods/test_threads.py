import threading

import pytest

from detection.methods.threads import cores, same_threads, thread_map


def test_maps_share_their_threads_and_none_is_left_afterwards():
    with same_threads():
        used = {
            thread
            for _ in range(cores() + 1)
            for thread in thread_map(lambda _: threading.current_thread(), range(8))
        }
    assert len(used) <= cores()
    assert not any(thread.is_alive() for thread in used)


def test_a_map_may_hold_another():
    with same_threads():
        nested = thread_map(lambda count: thread_map(abs, range(count)), [2] * (cores() + 1))
    assert nested == [[0, 1]] * (cores() + 1)


def test_a_failure_reaches_the_caller_and_later_maps_work():
    with pytest.raises(ZeroDivisionError), same_threads():
        thread_map(lambda value: 1 / value, [1, 0])
    assert thread_map(abs, [-1]) == [1]
