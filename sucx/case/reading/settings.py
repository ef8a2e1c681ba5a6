"""The settings of a case: `case.toml`, the sheet `case`, or keywords."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sucx.case.case import RECOURSES, RESERVES
from sucx.case.schema import FORMAT, NEWEST_FORMAT, SETTINGS
from sucx.tables import limits
from sucx.tables.cells import read_numbers
from sucx.tables.fields import Derived, Field, fold
from sucx.tables.files import read_bytes, to_utf8
from sucx.tables.numbers import decimal_mark
from sucx.tables.problems import Findings, misspelling_of, quote, refuse
from sucx.tables.sheet import Labels, cell_text
from sucx.tables.table import Table, show

# Where the settings are unreadable, these let the tables be checked all the same.
STAND_INS: Mapping[str, object] = {"format": FORMAT, "shed_cost": 1000}


@dataclass
class Settings:
    """A number is NaN if it is unusable, and absent if its default depends on the tables."""

    source: str
    text: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)


def read_toml(path: Path, findings: Findings) -> dict[str, object]:
    data = to_utf8(read_bytes(path, limits.SETTINGS_BYTES, path.name), path.name, findings)
    try:
        return tomllib.loads(data.decode())
    except (ValueError, RecursionError) as error:
        raise refuse(
            path.name,
            f'is not valid TOML: {error}. Write lines such as name = "north" or shed_cost = 1000.',
        ) from None


def typed_settings(source: str, given: Mapping[str, object], findings: Findings) -> Settings:
    settings = Settings(source)
    values = _match_keys(source, given, findings)
    for setting in SETTINGS:
        value = values.get(setting.name, setting.default)
        if value is None:
            findings.error(source, f"'{setting.name}' is missing. Set {setting.name} = {FORMAT}.")
        elif isinstance(value, Derived):
            continue
        elif setting.kind.is_text:
            settings.text[setting.name] = cell_text(value)
        else:
            settings.numbers[setting.name] = _number(source, setting, value, findings)
    version = settings.numbers.get("format", FORMAT)
    if version not in range(FORMAT, NEWEST_FORMAT + 1) and not math.isnan(version):
        known = f"formats {FORMAT} to {NEWEST_FORMAT}"
        raise refuse(
            source, f"is in format {show(version)}, but this sucx reads {known}. Upgrade it."
        )
    settings.text["recourse"] = recourse = settings.text["recourse"].casefold()
    if recourse not in RECOURSES:
        findings.error(
            source, f"the recourse {quote(recourse)} is not known. Write {' or '.join(RECOURSES)}."
        )
        settings.text["recourse"] = RESERVES
    try:
        b"a".decode(settings.text.get("encoding", "ascii"), "ignore")
    except (LookupError, ValueError):
        encoding = quote(settings.text.pop("encoding"))
        findings.error(source, f"the encoding {encoding} is not known. Use a name like cp1250.")
    return settings


def _match_keys(source: str, given: Mapping[str, object], findings: Findings) -> dict[str, object]:
    names = {fold(setting.name): setting.name for setting in SETTINGS}
    values: dict[str, object] = {}
    for key, value in given.items():
        name = names.get(fold(key))
        if name in values:
            findings.error(source, f"'{name}' is set twice. Keep one of the two.")
        elif name is not None:
            if value is not None and not (isinstance(value, str) and not value):
                values[name] = value
        elif match := misspelling_of(key, names.values()):
            findings.error(source, f"{quote(key)} is not a setting. Did you mean '{match}'?")
        else:
            findings.warn(source, f"{quote(key)} is not a setting, and is ignored.")
    return values


def _number(source: str, setting: Field, value: object, findings: Findings) -> float:
    """Reads the value as a column of one cell, so that the rules of the tables hold for it."""
    cell = Table(source, np.zeros(1, dtype=np.int64), Findings())
    text = cell_text(value)
    mark = decimal_mark([text], None) if isinstance(value, str) else "."
    values, _ = read_numbers(cell, "", Labels.of([text]), setting, mark)
    for problem in cell.findings.errors:
        findings.error(source, f"for '{setting.name}', {problem.message}")
    return float(values[0])
