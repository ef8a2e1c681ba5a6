"""Opens a network with PyPSA, which is an extra."""

from __future__ import annotations

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sucx.case.reading.folder import is_pypsa_folder
from sucx.common.extensions import is_workbook
from sucx.errors import InputError

Network = Any  # a pypsa.Network

KINDS = ("generators", "loads", "storage_units", "stores", "links", "lines", "transformers")

_NETCDF_MARKS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_MAY_GO_ONLINE = "general.allow_network_requests"


def is_network(source: object) -> bool:
    """Whoever has a network has imported PyPSA, so there is no need to here."""
    return isinstance(source, getattr(sys.modules.get("pypsa"), "Network", ()))


def holds_network(path: Path) -> bool:
    try:
        if not path.is_file():
            return is_pypsa_folder(path)
        if is_workbook(path):
            from sucx.case.reading.workbook import is_pypsa_workbook
            from sucx.tables.workbook_reader import worksheets

            return is_pypsa_workbook(worksheets(path))
        with path.open("rb") as file:
            return file.read(4) in _NETCDF_MARKS
    except OSError:  # the reader of the other formats says why
        return False


def open_network(path: Path) -> Network:
    for table in sorted(path.glob("*.csv")):
        if table.stem.partition("-")[0] in (*KINDS, "buses", "carriers", "snapshots"):
            _check_headings(table)
    with quiet_pypsa(str(path)) as pypsa:
        network = pypsa.Network()
        if path.is_dir():
            network.import_from_csv_folder(path)
        elif is_workbook(path):
            network.import_from_excel(path, engine="openpyxl")
        elif path.suffix.lower() == ".h5":
            network.import_from_hdf5(path)
        else:
            network.import_from_netcdf(path)
        shuffled = _shuffled_series(path)
    for name in shuffled:
        raise InputError(
            f"{path}: the rows of {name} are in another order than the snapshots. PyPSA reads "
            "them by position, whatever their first column says. Put them in that order."
        )
    return network


def _shuffled_series(path: Path) -> list[str]:
    import pandas as pd

    tables: dict[str, pd.DataFrame] = {}
    if path.is_dir():
        for table in sorted(path.glob("*.csv")):
            if table.stem == "snapshots":
                tables[table.stem] = pd.read_csv(table, dtype=str)
            elif _is_series(table.stem):
                tables[table.stem] = pd.read_csv(table, dtype=str, usecols=[0])
    elif is_workbook(path):
        tables = pd.read_excel(path, sheet_name=None, dtype=str, engine="openpyxl")
    snapshots = tables.get("snapshots", pd.DataFrame())
    # A series is labelled by the snapshots' numbers, or by their names.
    orders = [snapshots[column].tolist() for column in snapshots.columns[:2]]
    shuffled = []
    for name in filter(_is_series, tables):
        labels = tables[name].iloc[:, 0].tolist()[-len(snapshots) :]
        if labels not in orders and any(set(labels) == set(order) for order in orders):
            shuffled.append(name)
    return shuffled


def _is_series(name: str) -> bool:
    kind, *attribute = name.split("-")
    return kind in KINDS and len(attribute) == 1


def _check_headings(table: Path) -> None:
    """PyPSA would take such a file for one without data, or with other names, and say nothing."""
    with suppress(OSError), table.open(encoding="utf-8-sig", errors="replace") as file:
        first, *others = file.readline(2**20).strip("\r\n").replace('"', "").split(",")
        if not others and (";" in first or "\t" in first):
            raise InputError(
                f"{table}: PyPSA reads only columns that are separated by commas. Save it so, "
                "with decimal points."
            )
        if "name" in others and "-" not in table.stem and first.islower():  # not `Generator`
            raise InputError(
                f"{table}: PyPSA takes the first column for the names. Move the column name there."
            )


@contextmanager
def quiet_pypsa(place: str) -> Iterator[Any]:
    """PyPSA for reading: silent, and with our kind of error."""
    with silent_pypsa(f"{place} is a PyPSA network, and PyPSA is needed to read it.") as pypsa:
        try:
            yield pypsa
        except MemoryError:
            raise
        except Exception as error:  # damage makes pandas and xarray raise nearly any type
            cause = " ".join(str(error).split())[:300] or type(error).__name__
            raise InputError(
                f"PyPSA cannot read {place}: {cause.rstrip('.')}. "
                "Export the network from PyPSA again."
            ) from None


@contextmanager
def silent_pypsa(need: str) -> Iterator[Any]:
    """PyPSA without its log and its search for a newer release."""
    try:
        import pypsa
    except ImportError:
        raise InputError(f"{need} Install it with: pip install 'sucx[pypsa]'") from None
    root, log = logging.getLogger(), logging.getLogger("pypsa")
    level, handler = log.level, logging.NullHandler()
    root.addHandler(handler)  # or a new Network sets up logging for the whole program
    log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(), pypsa.option_context(_MAY_GO_ONLINE, False):
            warnings.simplefilter("ignore")
            yield pypsa
    finally:
        log.setLevel(level)
        root.removeHandler(handler)
