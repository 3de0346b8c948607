"""How long work reports its progress and learns that it is no longer wanted."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from threading import Event

Progress = Callable[[float, str], None]
"""Called with the share of the work that is done, 0 to 1, and the step under way."""


def stop_if_cancelled(cancel: Event | None) -> None:
    if cancel is not None and cancel.is_set():
        raise CancelledError


@contextmanager
def reporting(progress: Progress | bool | None) -> Iterator[Progress]:
    """Turn a `progress` argument into a callback: True draws a bar, None and False are silent."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda share, step: None
    else:
        from tqdm import tqdm

        with tqdm(total=100, leave=False, bar_format="{percentage:3.0f}% |{bar:24}| {desc}") as bar:

            def draw(share: float, step: str) -> None:
                bar.n = round(100 * share)
                bar.set_description_str(step)

            yield draw
