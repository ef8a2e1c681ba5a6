"""The connection to a Dask cluster, with its failures put in plain words."""

from __future__ import annotations

import logging
import math
import time
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Client, KilledWorker

from sucx.common.version import __version__
from sucx.errors import InputError, SolveError, SucxError

CONNECT_SECONDS = 10.0
REFRESH_SECONDS = 1.0
PATIENCE_SECONDS = 600.0  # without any worker


class Cluster:
    def __init__(self, scheduler: str | Client) -> None:
        self._owned = isinstance(scheduler, str)
        self.client = _connect(scheduler) if isinstance(scheduler, str) else scheduler
        self._threads: dict[str, int] = {}
        self._refreshed = -math.inf
        self._empty_since: float | None = None
        if not isinstance(self.client, Client) or self.client.status != "running":
            raise InputError(
                "The scheduler must be an address such as tcp://127.0.0.1:8786 "
                f"or an open Dask Client, not {scheduler!r}."
            )
        try:
            with plain_errors():
                self._check_versions()
        except BaseException:
            self.close()
            raise

    def threads(self) -> dict[str, int]:
        """The thread count of each worker, by address. Workers come and go."""
        now = time.monotonic()
        if now - self._refreshed >= REFRESH_SECONDS:
            with plain_errors():
                if self.client.status != "running":
                    raise ConnectionError(f"the client is {self.client.status}")
                self._threads = dict(sorted(self.client.nthreads().items()))
            self._refreshed = now
            self._mind_emptiness(now)
        return self._threads

    def close(self) -> None:
        if self._owned:
            # A client that is trying to reconnect logs a traceback when it is closed.
            log = logging.getLogger("distributed.client")
            was_disabled, log.disabled = log.disabled, True
            try:
                self.client.close()
            finally:
                log.disabled = was_disabled

    def _mind_emptiness(self, now: float) -> None:
        if self._threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            logging.getLogger("sucx").warning("The Dask cluster has no workers. Waiting for one.")
        elif now - self._empty_since > PATIENCE_SECONDS:
            raise SolveError(
                f"The Dask cluster has had no workers for {PATIENCE_SECONDS:g} seconds. "
                "Start some with `dask worker ADDRESS`, or wait for their jobs to leave the queue."
            )

    def _check_versions(self) -> None:
        def installed_version() -> str | None:  # local, so that it travels without sucx
            from importlib import import_module

            try:
                return import_module("sucx").__version__
            except ImportError:
                return None

        versions: dict[str, Any] = self.client.run(installed_version, on_error="ignore")
        found = {f"worker {address}": version for address, version in versions.items()}
        found["scheduler"] = self.client.run_on_scheduler(installed_version)
        for place, version in found.items():
            if version != __version__:
                has = f"sucx {version}" if version else "no sucx"
                raise InputError(
                    f"The Dask {place} has {has}, but this is sucx {__version__}. "
                    "Start the scheduler and the workers from the same environment."
                )


def _connect(address: str) -> Client:
    try:
        if not address.strip():  # Dask would take that as a wish for a new cluster
            raise ValueError("the address is empty")
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Check that it is running, "
            "and give the address that it printed, such as tcp://127.0.0.1:8786."
        ) from error


@contextmanager
def plain_errors() -> Iterator[None]:
    """For calls into Dask. A task's own error travels inside its reply, and never shows here."""
    try:
        yield
    except SucxError:
        raise
    except KilledWorker as error:
        raise SolveError(
            "Dask workers kept dying on the same task. The usual cause is a lack of memory: "
            "look at their logs, and give them more."
        ) from error
    except (Exception, CancelledError) as error:  # older releases of Dask raise asyncio's
        cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
        raise SolveError(
            f"The Dask cluster failed ({cause}). "
            "Check that its scheduler is still running, and look at its log."
        ) from error
