"""Gurobi's package, licence and environment, with their failures put in plain words."""

from __future__ import annotations

import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from sucx.backends.background import run_stoppably
from sucx.backends.checks import numerical_failure
from sucx.common.stopping import Stop
from sucx.errors import SolveError, SolverUnavailableError

try:
    import gurobipy
except ImportError as error:
    raise SolverUnavailableError(
        "Gurobi is not installed. Run `pip install gurobipy`, or use `--solver highs`."
    ) from error

__all__ = ["Environment", "failure", "gurobipy"]

# A gurobi.env may set these, but a search is thousands of solves that each need their answer.
OVERRULED = (
    *("TimeLimit", "WorkLimit", "SolutionLimit", "NodeLimit", "IterationLimit", "BarIterLimit"),
    *("BestObjStop", "BestBdStop", "Cutoff", "MIPGapAbs", "Crossover", "SolutionTarget"),
)
_MEMORY = (
    "Gurobi ran out of memory. If a gurobi.env sets MemLimit or SoftMemLimit, raise that. "
    "Otherwise use fewer scenarios or workers."
)

# Linear solves come in bursts, so a search that has given way waits for this much quiet.
QUIET_SECONDS = 0.02


class Environment:
    """One quiet environment, which may hold a licence. It is not thread-safe: threads take turns.

    A long search gives way in its callback, where Gurobi allows other models to be solved.
    """

    def __init__(self) -> None:
        self._native: Any = None
        self._models: list[tuple[weakref.ref[Any], Any]] = []  # each with its owner
        self._turn = threading.Lock()
        self._waiting: set[int] = set()  # threads
        self._last_turn = 0.0
        self.overruled: list[str] = []

    def __del__(self) -> None:
        self._dispose()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Every call into Gurobi is made within one."""
        self._waiting.add(thread := threading.get_ident())
        try:
            with self._turn:
                self._waiting.discard(thread)
                with _plain_errors():
                    yield
        finally:
            self._waiting.discard(thread)
            self._last_turn = time.monotonic()

    def native(self) -> Any:
        if self._native is None:
            try:
                self._native = gurobipy.Env(params={"OutputFlag": 0})
            except gurobipy.GurobiError as error:
                raise SolverUnavailableError(
                    f"Gurobi has no usable licence ({error}). "
                    "Point GRB_LICENSE_FILE at a valid one, or use `--solver highs`."
                ) from error
            self._overrule_settings()
        return self._native

    def new_model(self, owner: object) -> Any:
        """Once its owner is gone it is disposed of here, and not by whichever thread let go."""
        for entry in [entry for entry in self._models if entry[0]() is None]:
            self._models.remove(entry)
            entry[1].dispose()
        model = gurobipy.Model(env=self.native())
        self._models.append((weakref.ref(owner), model))
        return model

    def optimize(
        self, model: Any, stop: Stop, listen: Callable[[Any, int], None] | None = None
    ) -> bool:
        """Whether Gurobi returned. Off the main thread, it leaves Ctrl-C to Python."""
        pause, ended = threading.Lock(), False

        def callback(model: Any, event: int) -> None:
            if self._waiting and pause.acquire(blocking=False):
                self._give_way()
                pause.release()
            if listen:
                listen(model, event)

        try:
            work = partial(model.optimize, listen and callback)
            ended = run_stoppably(work, model.terminate, stop)
        finally:
            pause.acquire()  # for good: the turn is the caller's again
            if not ended:  # the abandoned solve keeps this environment until it ends
                self._native, self._models = None, []
        return ended

    def give_back(self) -> None:
        with self.turn():
            self._dispose()

    def _overrule_settings(self) -> None:
        with gurobipy.Model(env=self._native) as model:
            found = {name: model.getParamInfo(name) for name in OVERRULED}
        self.overruled = [name for name, info in found.items() if info[2] != info[-1]]
        for name in self.overruled:
            self._native.setParam(name, found[name][-1])

    def _give_way(self) -> None:
        self._turn.release()
        while (
            self._waiting
            or time.monotonic() - self._last_turn < QUIET_SECONDS
            or not self._turn.acquire(blocking=False)
        ):
            time.sleep(QUIET_SECONDS / 4)

    def _dispose(self) -> None:
        while self._models:  # the licence is free only once they are all gone
            self._models.pop()[1].dispose()
        if self._native is not None:
            self._native.dispose()
            self._native = None


def failure(model: str, status: int) -> SolveError:
    if status == gurobipy.GRB.MEM_LIMIT:
        return SolveError(_MEMORY)
    return numerical_failure("Gurobi", model, status)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverUnavailableError(
                "This model is too large for the size-limited Gurobi licence, which allows 2,000 "
                "rows or columns. Use a full licence, or `--solver highs`."
            ) from error
        if error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY:
            raise SolveError(_MEMORY) from error
        raise SolveError(f"Gurobi failed: {error}. Try `--solver highs`.") from error
