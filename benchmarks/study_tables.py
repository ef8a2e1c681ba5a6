"""`python -m benchmarks.study_tables [DATABASE...]` prints the tables of `docs/study.md`."""

from itertools import combinations
from pathlib import Path

import click
import pandas as pd

from benchmarks import tables
from sucx.reports.savings import signed
from sucx.simulation.comparison import PENALTIES, paired_interval, sources_of
from sucx.simulation.rules import FORECAST, POLICIES, STOCHASTIC
from sucx.store import Store

RECORD = Path(__file__).parents[1] / "docs" / "study.csv"
KEY = ["day", "policy"]
TOTALS = {
    "realised_cost": r"Realised cost, \$",
    "fuel": "Of that, fuel",
    "start_costs": "Starts and stops",
    "shedding": "Shedding",
    "other_penalties": "Missing reserve, and other penalties",
    "unserved_energy": "Unserved energy, MWh",
    "curtailed_energy": "Curtailment, MWh",
    "starts": "Starts",
    "co2": "CO₂, t",
    "plan_slack": r"The plans' gaps, summed, \$",
}
DIGITS = dict.fromkeys([*TOTALS, "seconds", "real_time_seconds"], 2) | {"plan_gap": 6}


@click.command()
@click.argument("databases", nargs=-1, type=click.Path(exists=True, dir_okay=False))
def main(databases: tuple[str, ...]) -> None:
    """The days in the DATABASES first replace those of docs/study.csv, or are added to them."""
    if databases:
        known = [pd.read_csv(RECORD)] if RECORD.exists() else []
        days = pd.concat([*known, *map(_days_in, databases)]).drop_duplicates(KEY, keep="last")
        days.sort_values(KEY).to_csv(RECORD, index=False)
    days = pd.read_csv(RECORD, parse_dates=["day"]).pivot(index="day", columns="policy")
    days = days[days["realised_cost"].notna().all(axis=1)]
    for table in _differences, _by_stretch, _totals, _months:
        table(days)


def _days_in(database: str) -> pd.DataFrame:
    """Those that are judged: no trial of a margin, and no warm-up."""
    with Store(database) as store:
        judged = [run.id for run in store.runs() if (run.label or "").startswith(POLICIES)]
        summaries = [each.summary for run in sorted(judged) for each in store.analyses(run)]
    days = pd.DataFrame(summaries)
    sources = pd.DataFrame(map(sources_of, days["costs"]))
    days = days.join(sources.rename(columns={"starts": "start_costs"}))
    figures = days[list(DIGITS)].round(DIGITS) + 0  # which turns -0.0 into 0.0
    return days[[*KEY, "status", "fell_back"]].join(figures)


def _differences(days: pd.DataFrame) -> None:
    costs, is_first = days["realised_cost"], _is_first(days)
    views = {
        "All costs": costs,
        "Without penalties": costs - sum(days[source] for source in PENALTIES),
        "Without first days": costs[~is_first],
    }
    tables.header(f"{len(days)} days", "", r"\$", "%", r"95% interval, \$", "Days cheaper")
    for policy, baseline in combinations(POLICIES, 2):
        for view, own in views.items():
            extra = own[policy] - own[baseline]
            lengths = extra.groupby(is_first.cumsum()).size().tolist()
            tables.row(
                *(f"`{policy}` less `{baseline}`", view, signed(extra.sum())),
                f"{100 * extra.sum() / own[baseline].sum():+.2f}",
                " to ".join(map(signed, paired_interval(extra.to_numpy(float), lengths) or ())),
                f"{(extra < 0).sum()} of {len(extra)}",
            )


def _by_stretch(days: pd.DataFrame) -> None:
    """An interval that assumes nothing of how the days of a stretch hang together."""
    costs = days["realised_cost"].groupby(_is_first(days).cumsum()).sum()
    extra = (costs[STOCHASTIC] - costs[FORECAST]).to_numpy(float)
    if interval := paired_interval(extra, [1] * len(extra)):
        print(f"\nWith each stretch as one observation: {' to '.join(map(signed, interval))}")


def _is_first(days: pd.DataFrame) -> pd.Series:
    """Of its stretch."""
    return days.index.to_series().diff().dt.days != 1


def _totals(days: pd.DataFrame) -> None:
    tables.header("", *(f"`{policy}`" for policy in POLICIES))
    for name, figures, form in (
        *((name, days[column].sum(), ",.0f") for column, name in TOTALS.items()),
        ("Mean gap of a plan", days["plan_gap"].mean(), ".2%"),
        ("Widest gap", days["plan_gap"].max(), ".2%"),
        ("Days that hit the time limit", (days["status"] == "time_limit").sum(), "d"),
        ("Days that fell back", days["fell_back"].sum(), ".0f"),
        ("Seconds of one core for a day", days["seconds"].mean(), ".0f"),
        ("Of those, real time", days["real_time_seconds"].mean(), ".1f"),
    ):
        tables.row(name, *(format(figures[policy], form) for policy in POLICIES))


def _months(days: pd.DataFrame) -> None:
    """What `stochastic` cost beyond `forecast`."""
    own, rival = (days.xs(name, axis=1, level="policy") for name in (STOCHASTIC, FORECAST))
    extra = own[list(TOTALS)] - rival[list(TOTALS)]
    extra["penalties"] = sum(extra[source] for source in PENALTIES)
    tables.header("Month", "%", r"In all, \$", "Fuel", "Starts", "Penalties", "Mean gap")
    for month in (months := days.index.month_name()).unique():
        is_in = months == month
        sums = extra.loc[is_in, ["realised_cost", "fuel", "start_costs", "penalties"]].sum()
        share = sums["realised_cost"] / rival.loc[is_in, "realised_cost"].sum()
        gap = own.loc[is_in, "plan_gap"].mean()
        tables.row(month, f"{100 * share:+.2f}", *map(signed, sums), f"{gap:.2%}")


if __name__ == "__main__":
    main()
