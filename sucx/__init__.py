"""Two-stage stochastic unit commitment by adaptive Benders decomposition."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sucx.common.version import __version__ as __version__

if TYPE_CHECKING:
    from sucx.api.analysis import evaluate, prices, replicate, value
    from sucx.api.exporting import export
    from sucx.api.reports import write_report
    from sucx.api.result import Result
    from sucx.api.simulation.calls import simulate
    from sucx.api.solving import load_run, resume, solve
    from sucx.api.sweep.calls import sweep
    from sucx.case import (
        Case,
        CaseError,
        CaseWarning,
        case_from_tables,
        case_to_tables,
        change_case,
        load_case,
        save_case,
        validate_case,
    )
    from sucx.case.formats import import_case
    from sucx.common.stopping import Stop
    from sucx.errors import (
        InputError,
        SolveError,
        SolverUnavailableError,
        StoreError,
        SucxError,
        VerificationError,
    )
    from sucx.kinds.own import Bus, Kind, Name, Number, Table
    from sucx.runs.options import Options
    from sucx.scenarios import generate_scenarios, reduce_scenarios, scenarios_from_history

__all__ = [
    "Bus",
    "Case",
    "CaseError",
    "CaseWarning",
    "InputError",
    "Kind",
    "Name",
    "Number",
    "Options",
    "Result",
    "SolveError",
    "SolverUnavailableError",
    "Stop",
    "StoreError",
    "SucxError",
    "Table",
    "VerificationError",
    "case_from_tables",
    "case_to_tables",
    "change_case",
    "evaluate",
    "export",
    "generate_scenarios",
    "import_case",
    "load_case",
    "load_run",
    "prices",
    "reduce_scenarios",
    "replicate",
    "resume",
    "save_case",
    "scenarios_from_history",
    "simulate",
    "solve",
    "sweep",
    "validate_case",
    "value",
    "write_report",
]

# Each name is imported on first use, so that `sucx --help` does not pay for NumPy.
_HOMES = {
    "api.analysis": ("evaluate", "prices", "replicate", "value"),
    "api.exporting": ("export",),
    "api.solving": ("load_run", "resume", "solve"),
    "case": (
        "Case",
        "CaseError",
        "CaseWarning",
        "case_from_tables",
        "case_to_tables",
        "change_case",
        "load_case",
        "save_case",
        "validate_case",
    ),
    "case.formats": ("import_case",),
    "errors": (
        "InputError",
        "SolveError",
        "SolverUnavailableError",
        "StoreError",
        "SucxError",
        "VerificationError",
    ),
    "kinds.own": ("Bus", "Kind", "Name", "Number", "Table"),
    "runs.options": ("Options",),
    "api.reports": ("write_report",),
    "api.result": ("Result",),
    "scenarios": ("generate_scenarios", "reduce_scenarios", "scenarios_from_history"),
    "common.stopping": ("Stop",),
    "api.simulation.calls": ("simulate",),
    "api.sweep.calls": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sucx.{module}"), name)
    raise AttributeError(f"module 'sucx' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
