"""Pass a solve's news on to the store and to the user."""

import logging
from collections.abc import Callable

from sucx.records import Changes, Iteration, Listener, Subset
from sucx.store import Recorder

log = logging.getLogger("sucx")


class Callback(Listener):
    def __init__(self, function: Callable[[Iteration], object]) -> None:
        self._function = function

    def iteration_ended(self, iteration: Iteration, changes: Changes) -> None:
        self._function(iteration)


class Relay(Listener):
    """Stores first, so that whatever was shown can be resumed from."""

    def __init__(self, recorder: Recorder | None, display: Listener) -> None:
        self._recorder, self._display, self._has_warned = recorder, display, False

    def iteration_ended(self, iteration: Iteration, changes: Changes) -> None:
        if self._recorder is not None:
            self._recorder.iteration_ended(iteration, changes)
            if self._recorder.error and not self._has_warned:
                self._has_warned = True
                log.warning(
                    "Warning: solving on, and will try to store later. %s", self._recorder.error
                )
        self._display.iteration_ended(iteration, changes)

    def subset_ended(self, subset: Subset) -> None:
        if self._recorder is not None:
            self._recorder.subset_ended(subset)
        self._display.subset_ended(subset)
