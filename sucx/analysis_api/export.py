"""Writes an analysis's tables to a folder, over an earlier result but over nothing else."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from sucx.case import write_csv
from sucx.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

# file -> how it begins, which tells an earlier result from a file of the user's
EVALUATION_FILES = {
    "scenario_costs.csv": "scenario,probability,feasible,cost",
    "real_time_dispatch.csv": "scenario,period,generator,output,deployed_up",
    "real_time_wind.csv": "scenario,period,farm,available,spilled",
    "real_time_shed.csv": "scenario,period,bus,shed",
    "real_time_flows.csv": "scenario,period,line,flow",
}
PRICE_FILES = {
    "day_ahead_prices.csv": "period,bus,price",
    "real_time_prices.csv": "scenario,period,bus,price",
}

log = logging.getLogger("sucx")


def earlier_files(folder: Path, openings: Mapping[str, str]) -> list[Path]:
    """Refuses a folder that cannot take the result."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
        found = [folder / name for name in openings if (folder / name).exists()]
        for path in found:
            with path.open("rb") as file:
                if not file.read(100).startswith(openings[path.name].encode()):
                    raise InputError(
                        f"{path} is in the way, and is not a result of sucx. "
                        "Move it, or choose another folder."
                    )
    except OSError as error:
        raise _unwritable(folder, error) from error
    return found


def write_tables(
    folder: Path, tables: Mapping[str, DataFrame], openings: Mapping[str, str]
) -> None:
    earlier = earlier_files(folder, openings)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sucx-", dir=folder) as draft:
            for name, table in tables.items():
                write_csv(table, Path(draft, name))
            for name in tables:
                Path(draft, name).replace(folder / name)
        for path in earlier:
            if path.name not in tables:
                path.unlink()
    except OSError as error:
        raise _unwritable(folder, error) from error
    if earlier:
        log.warning("Replaced an earlier result in %s.", folder)


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write results to {folder}: {error.strerror}. Choose another folder.")
