"""Run native code on a thread of its own, so that the caller can see signals and give up."""

from __future__ import annotations

import threading
from collections.abc import Callable

from sucx.stopping import Stop

POLL_SECONDS = 0.05
GRACE_SECONDS = 1.0


def run_stoppably(work: Callable[[], object], interrupt: Callable[[], None], stop: Stop) -> bool:
    """Whether `work` ended. If not, it is left to wind down alone, and its data are off limits."""
    done = threading.Event()
    errors: list[BaseException] = []

    def run() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    threading.Thread(target=run, name="sucx-solve", daemon=True).start()
    try:
        while not done.wait(POLL_SECONDS) and not stop.reason:
            pass
    finally:
        if not done.is_set():
            interrupt()
            done.wait(GRACE_SECONDS)
    if errors:
        raise errors[0]
    return done.is_set()
