"""Give memory back to the system between one large solve and the next."""

import ctypes
import gc
import sys


def release_memory() -> None:
    # A solver that is held in a cycle looks small to Python, which is in no hurry to collect it.
    gc.collect()
    trim_heap()


def trim_heap() -> None:
    # glibc keeps what each of the solver's threads has freed; other C libraries lack the call.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
