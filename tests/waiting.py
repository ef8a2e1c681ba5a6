"""Waiting for what another process does, however busy the machine is."""

import time

PATIENCE = 300  # seconds; only a hang should reach it


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value
