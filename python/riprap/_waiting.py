"""Long calls that Ctrl-C can stop."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from ._core import StopFlag

Result = TypeVar("Result")


def stoppable(work: Callable[[StopFlag], Result]) -> Result:
    """Python sees signals only between its own instructions, so the work goes to another thread."""
    stop = StopFlag()
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(work, stop)
            while not future.done():
                wait([future], timeout=0.05)
            return future.result()
        finally:
            stop.set()
