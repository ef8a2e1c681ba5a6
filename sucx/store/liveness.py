"""Whether the process that writes a run still lives."""

import os
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

HEARTBEAT_SECONDS = 30.0
# A process that cannot be looked at counts as dead after this long without a heartbeat.
SILENCE_SECONDS = 300.0


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def this_process() -> dict[str, Any]:
    return {"scope": _scope(), "pid": os.getpid(), "start": _start_tick(os.getpid())}


def is_alive(process: Mapping[str, Any], updated_at: str) -> bool:
    if process["scope"] == _scope():
        if not _exists(process["pid"]):
            return False
        # The start time tells the process from a later one that was given the same number.
        if process["start"] is not None and (start := _start_tick(process["pid"])) is not None:
            return bool(start == process["start"])
    silence = datetime.now(UTC) - datetime.fromisoformat(updated_at)
    return silence.total_seconds() < SILENCE_SECONDS


def _scope() -> str:
    """Where a process number has its meaning: one host, one boot and one container."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{platform.node()} {boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return platform.node()


def _exists(pid: int) -> bool:
    if os.name != "posix" or pid < 1:  # on Windows, signal 0 is no harmless probe
        return True
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    return True


def _start_tick(pid: int) -> int | None:
    """None where the system does not say, and -1 for a process that has ended unreaped."""
    try:
        state, *rest = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return None
    return -1 if state in (b"Z", b"X") else int(rest[18])
