"""The files that an analysis writes with `--out`."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sucx.api.result_files import ResultFiles
from sucx.case.case import Case
from sucx.common.extensions import is_workbook
from sucx.tables.csv_writer import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_EVALUATION = {
    "scenario_costs.csv": "scenario,probability,feasible,cost",
    "expected_flows.csv": "period,line,flow",
    "real_time_limits.csv": "period,kind,name,outage",
    "real_time_dispatch.csv": "scenario,period,generator,output,deployed_up",
    "real_time_wind.csv": "scenario,period,farm,available,spilled",
    "real_time_shed.csv": "scenario,period,bus,shed",
    "real_time_flows.csv": "scenario,period,line,flow",
    "real_time_surplus.csv": "scenario,period,bus,surplus",
}
PRICE_FILES = ResultFiles(
    {
        "day_ahead_prices.csv": "period,bus,price",
        "real_time_prices.csv": "scenario,period,bus,price",
        "revenue.csv": "generator,energy,balancing,reserves,revenue",
        "limit_prices.csv": "limit,start,end,price",
        "product_prices.csv": "period,product,price",
        "spinning_prices.csv": "period,price",
    }
)

log = logging.getLogger("sucx")


def evaluation_files(case: Case) -> ResultFiles:
    of_kinds = {
        f"real_time_{kind.name}.csv": f"scenario,period,{kind.label},{kind.values[0].quantity}"
        for kind in case.all_kinds
        if kind.values
    }
    return ResultFiles(_EVALUATION | of_kinds)


def write_tables(
    folder: Path, tables: Mapping[str, DataFrame], files: ResultFiles, summary: Mapping[str, Any]
) -> None:
    earlier = files.check(folder)
    if is_workbook(folder):
        pages = {Path(name).stem: dict(table) for name, table in tables.items()}
        files.write_workbook(folder, pages, summary)
    else:
        with files.replacing(folder) as draft:
            for name, table in tables.items():
                write_csv(table, draft / name)
    if earlier:
        log.warning("Replaced an earlier result in %s.", folder)
