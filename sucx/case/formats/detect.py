"""Tells a source's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import os
import re
from pathlib import Path

from sucx.case.formats import egret, matpower, pglib_uc, rts_gmlc, unitcommitment_jl
from sucx.case.formats.draft import Draft
from sucx.case.formats.node import Node
from sucx.case.formats.options import ImportOptions
from sucx.case.formats.pypsa.files import Network, holds_network, open_network
from sucx.case.schema import SETTINGS_FILE
from sucx.common.extensions import is_workbook
from sucx.errors import InputError
from sucx.tables.files import read_bytes, to_utf8
from sucx.tables.problems import Findings

MAX_BYTES = 2**28  # of one file, after unpacking

_JSON_MARKS = {
    "pglib-uc": "thermal_generators",
    "Egret": "elements",
    "UnitCommitment.jl": "Parameters",
}
_MATPOWER_MARK = re.compile(r"\w\.(bus|baseMVA)[ \t]*=")


def read_source(paths: list[Path], options: ImportOptions) -> tuple[str, Draft]:
    if not paths:
        raise InputError("There is nothing to import. Give a file or a folder.")
    if len(paths) == 1 and holds_network(paths[0]):
        return read_network(open_network(paths[0]), str(paths[0]), options)
    if is_workbook(paths[0]) or os.path.isfile(paths[0] / SETTINGS_FILE):  # noqa: PTH113 (Path's own can raise)
        raise InputError(
            f"{paths[0]} needs no import: sucx reads its own folders and workbooks as they are. "
            "`sucx validate` checks one, and `sucx init --from` converts between the two."
        )
    if len(paths) == 1 and paths[0].is_dir():
        options.check_applies_to("RTS-GMLC")
        return "RTS-GMLC", rts_gmlc.read(paths[0], options)
    opened = [_open(path) for path in paths]
    name, content = opened[0]
    if len(paths) > 1 and any(other != "UnitCommitment.jl" for other, _ in opened):
        raise InputError(
            "Only UnitCommitment.jl files can be imported together, as the scenarios of one case. "
            "Import the others one at a time."
        )
    options.check_applies_to(name)
    if isinstance(content, str):
        return name, matpower.read(content, str(paths[0]), options)
    if name == "pglib-uc":
        return name, pglib_uc.read(content)
    if name == "Egret":
        return name, egret.read(content, options)
    roots = [root for _, root in opened if isinstance(root, Node)]
    return name, unitcommitment_jl.read(roots, [stem(path) for path in paths], options)


def read_network(network: Network, place: str, options: ImportOptions) -> tuple[str, Draft]:
    from sucx.case.formats.pypsa import reader  # it loads pandas

    options.check_applies_to("PyPSA")
    return "PyPSA", reader.read(network, place, options)


def stem(path: Path) -> str:
    return (
        re.sub(r"(\.json|\.m|\.nc|\.h5|\.xlsx)?(\.gz)?$", "", path.absolute().name, count=1)
        or "case"
    )


def _open(path: Path) -> tuple[str, Node | str]:
    place = str(path)
    text = to_utf8(read_bytes(path, MAX_BYTES), place, Findings()).decode()
    if text.lstrip().startswith("{"):
        root = Node.parse(text, place)
        for name, mark in _JSON_MARKS.items():
            if mark in root:
                return name, root
    elif _MATPOWER_MARK.search(text):
        return "MATPOWER", text
    raise InputError(
        f"{place} is in no format that sucx imports: a MATPOWER case (format 2), pglib-uc, Egret "
        "or UnitCommitment.jl JSON, a PyPSA network, or the RTS-GMLC folder."
    )
