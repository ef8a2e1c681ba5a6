"""States and tasks that workers import, and helpers to watch processes."""

import os
import signal
import time
import uuid
from pathlib import Path

import psutil

from sucx.errors import InputError
from tests.waiting import wait_until


class Tally:
    def __init__(self, base=0, tombstones=None):
        self.base, self.calls, self.name = base, 0, uuid.uuid4().hex
        self.tombstones = tombstones

    def __del__(self):
        if self.tombstones:
            (self.tombstones / self.name).touch()


class TwoPartError(InputError):
    def __init__(self, file, row):
        super().__init__(f"{file}, row {row}")
        self.row = row


def add(state, number, stop):
    return state.base + number


def visit(state, stop):
    state.calls += 1
    return state.name, state.calls


def fail(state, kind, *arguments, stop):
    raise kind(*arguments)


def meet(state, folder, count, stop):
    """Ends only when `count` tasks run at once."""
    (folder / state.name).touch()
    wait_until(lambda: len(list(folder.iterdir())) >= count)
    return os.getpid(), state.name


def linger(state, folder, stop):
    """Run until stopped, and leave word of both ends. Without a folder, end at once."""
    if folder:
        (folder / "started").touch()
        wait_until(lambda: stop.reason)
        (folder / "stopped").touch()
        stop.check()


def die(state, once, stop):
    if once is None or not once.exists():
        if once:
            once.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return state.base


def hang(state, folder, stop):
    Path(folder, str(os.getpid())).touch()
    time.sleep(600)


def is_running(process_id):
    try:
        return psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
