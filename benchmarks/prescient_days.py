"""Prescient on RTS-GMLC: `python prescient_days.py SOURCE START DAYS GAP`.

It imports nothing of sucx, so it runs in an environment of its own. As in the bundled case, real
time is hourly, and only the wind differs from its forecast. It plans on HiGHS, and dispatches on
CBC, which must be on the PATH: its pricing cannot use HiGHS.
"""

import json
import os
import shutil
import sys
from pathlib import Path

import egret_on_highs  # noqa: F401 (it registers named_highs)
import pandas as pd
from prescient.simulator import Prescient
from prescient.simulator.config import prescient_solvers

_DATE = ["Year", "Month", "Day"]


def hourly_copy(source: Path, folder: Path) -> Path:
    """Returns the folder of its tables."""
    shutil.copytree(source / "RTS_Data", folder, copy_function=shutil.copyfile)
    tables, series = folder / "SourceData", folder / "timeseries_data_files"
    wind = pd.read_csv(series / "WIND" / "REAL_TIME_wind.csv")
    wind["Period"] = (wind["Period"] - 1) // 12 + 1
    wind.groupby([*_DATE, "Period"]).mean().to_csv(series / "WIND" / "REAL_TIME_wind.csv")

    pointers = pd.read_csv(tables / "timeseries_pointers.csv")
    pointers["Data File"] = pointers["Data File"].str.replace("HYDRO/", "Hydro/")
    ahead = pointers[pointers["Simulation"] == "DAY_AHEAD"]
    real = ahead[~ahead["Object"].str.startswith("Flex")].assign(Simulation="REAL_TIME")
    real["Data File"] = real["Data File"].str.replace("DAY_AHEAD_wind", "REAL_TIME_wind")
    pd.concat([ahead, real]).to_csv(tables / "timeseries_pointers.csv", index=False)

    settings = pd.read_csv(tables / "simulation_objects.csv", index_col=0)
    settings.loc[["Period_Resolution", "Look_Ahead_Resolution"], "REAL_TIME"] = "3600"
    settings.to_csv(tables / "simulation_objects.csv")
    return tables


def main(source: str, start: str, days: str, gap: str) -> None:
    prescient_solvers.append("named_highs")  # its own free solvers are CBC and GLPK
    # Egret sets the gap only for the solvers that it knows.
    options = {"output_flag": False, "mip_rel_gap": float(gap)}
    # Its loggers and solvers write to the standard output, which is for the answer alone.
    answer = os.dup(1)
    os.dup2(2, 1)
    Prescient().simulate(
        data_path=str(hourly_copy(Path(source), Path("data"))),
        input_format="rts-gmlc",
        start_date=start,
        num_days=int(days),
        simulate_out_of_sample=True,
        ruc_horizon=36,
        ruc_mipgap=float(gap),
        sced_horizon=4,
        sced_frequency_minutes=60,
        price_threshold=1000.0,
        deterministic_ruc_solver="named_highs",
        sced_solver="cbc",
        deterministic_ruc_solver_options=options,
        disable_stackgraphs=True,
        output_directory="result",
    )
    summary = pd.read_csv("result/overall_simulation_output.csv")
    os.write(answer, json.dumps({"realised_cost": float(summary["Total costs"].iloc[0])}).encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
