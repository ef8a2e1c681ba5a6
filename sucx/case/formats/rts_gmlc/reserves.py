"""`reserves.csv`: spinning, regulation and flexibility reserves, each a product of its own."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import ReserveOffer, ReserveProduct
from sucx.case.formats.rts_gmlc.files import Folder, during
from sucx.case.formats.rts_gmlc.plants import Plant
from sucx.errors import InputError
from sucx.tables.frames import read_table

_OPTIONAL = ["Eligible Regions", "Direction"]
_TEXT = ["Reserve Product", "Eligible Device SubCategories", *_OPTIONAL]
_NUMBERS = ["Timeframe (sec)", "Requirement (MW)"]


def add_reserves(
    draft: Draft,
    folder: Folder,
    plants: list[Plant],
    area_of: Mapping[str, str],
    times: pd.DatetimeIndex,
) -> None:
    if not (path := folder.tables / "reserves.csv").exists():
        return
    table = read_table(path, text=_TEXT, numbers=_NUMBERS, optional=_OPTIONAL)
    table = table.reindex(columns=_TEXT + _NUMBERS, fill_value="")
    units = {unit.name for unit in draft.units}
    left_out: dict[str, None] = {}
    for row, name, categories, regions, direction, seconds, constant in table.itertuples():
        requirement = np.full(len(times), constant)
        if folder.has("Reserve", name, "Requirement"):
            requirement = during(folder.series("Reserve", name, "Requirement"), times)
        direction = direction.lower() or ("down" if "down" in name.lower() else "up")
        product = ReserveProduct(name, direction, requirement)
        for plant in plants:
            is_inside = not regions or area_of.get(plant["Bus ID"]) in _listed(regions)
            if not (is_inside and plant["Category"] in _listed(categories)):
                continue
            if plant["GEN UID"] in units:
                most = round(seconds / 60 * plant["Ramp Rate MW/Min"], 9)
                product.offers.append(ReserveOffer(plant["GEN UID"], most))
            else:
                left_out[plant["Category"]] = None
        if not product.offers and requirement.any():
            raise InputError(
                f"{path}, row {row}: no thermal unit is eligible for {name}, and in sucx only "
                "they hold reserve. Widen its regions or categories, or delete the row."
            )
        draft.reserve_products.append(product)
    if left_out:
        draft.notes.append(
            f"Approximation: only thermal units hold reserve, though the source also admits "
            f"{', '.join(left_out)}. That overstates the cost."
        )


def mark_flex(draft: Draft, folder: Folder) -> None:
    """Scenarios stand for the errors that these products guard against."""
    products = [each for each in draft.reserve_products if each.name.lower().startswith("flex")]
    if not products:
        raise InputError(
            f"{folder.tables / 'reserves.csv'} has no product whose name begins with Flex. "
            "Leave --flex-for-forecast-errors out."
        )
    for product in products:
        product.for_forecast_errors = True
        draft.note_of(
            product.name, "For forecast errors, and so required only without scenarios: {}."
        )


def _listed(cell: str) -> list[str]:
    """From `(a,b)`."""
    return [entry.strip() for entry in cell.strip("()").split(",")]
