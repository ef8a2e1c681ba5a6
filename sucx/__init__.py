"""Two-stage stochastic unit commitment by adaptive Benders decomposition."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from sucx.analysis_api import evaluate, prices, replicate, value
    from sucx.api import load_run, resume, solve
    from sucx.case import Case, case_from_tables, load_case, save_case, validate_case
    from sucx.errors import (
        InputError,
        SolveError,
        SolverUnavailableError,
        StoreError,
        SucxError,
        VerificationError,
    )
    from sucx.options import Options
    from sucx.result import Result
    from sucx.stopping import Stop

__all__ = [
    "Case",
    "InputError",
    "Options",
    "Result",
    "SolveError",
    "SolverUnavailableError",
    "Stop",
    "StoreError",
    "SucxError",
    "VerificationError",
    "case_from_tables",
    "evaluate",
    "load_case",
    "load_run",
    "prices",
    "replicate",
    "resume",
    "save_case",
    "solve",
    "validate_case",
    "value",
]

# Each name is imported on first use, so that `sucx --help` does not pay for NumPy.
_HOMES = {
    "analysis_api": ("evaluate", "prices", "replicate", "value"),
    "api": ("load_run", "resume", "solve"),
    "case": ("Case", "case_from_tables", "load_case", "save_case", "validate_case"),
    "errors": tuple(name for name in __all__ if name.endswith("Error")),
    "options": ("Options",),
    "result": ("Result",),
    "stopping": ("Stop",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sucx.{module}"), name)
    raise AttributeError(f"module 'sucx' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
