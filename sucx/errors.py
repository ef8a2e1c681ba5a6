"""The errors that sucx raises on purpose. Each message gives the cause and the remedy."""


class SucxError(Exception):
    """Base of every error that is meant to be read by a user."""


class InputError(SucxError, ValueError):
    """A file, an option or an argument cannot be used."""


class StoreError(SucxError):
    """The database cannot be read or written."""


class SolverUnavailableError(SucxError):
    """The solver is not installed, not licensed, or its licence is too small for the model."""


class SolveError(SucxError):
    """A solve could not be finished: the solver or a worker kept failing."""


class VerificationError(SolveError):
    """A schedule broke a rule of the model, so it is not returned as a result."""
