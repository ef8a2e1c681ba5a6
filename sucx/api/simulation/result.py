"""What a simulation gives: figures, tables, files and a page."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from textwrap import fill
from typing import TYPE_CHECKING, Any

from pandas import DataFrame

from sucx.api import notebook
from sucx.api.simulation.tables import NO_PRICES, Tables, simulation_files
from sucx.common.extensions import is_workbook
from sucx.common.paths import user_path
from sucx.errors import InputError, worded
from sucx.reports import savings
from sucx.reports import simulation as report
from sucx.reports.table import to_text
from sucx.simulation.accounts import FIGURES
from sucx.simulation.comparison import CONFIDENCE, Comparison, Difference
from sucx.simulation.day import Operator
from sucx.simulation.margins import Margins
from sucx.simulation.penalties import penalty_notes
from sucx.simulation.rules import AUTO, STOCHASTIC
from sucx.tables.csv_writer import write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_WIDTH = 88  # of a sentence in the terminal
_DAILY = (
    *("day", "policy", *FIGURES, "status", "plan_gap", "seconds"),
    *("run_id", "trouble", "fell_back", "real_time_seconds"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Single figures, and `schedule`, are those of the first policy."""

    _comparison: Comparison
    _operator: Operator
    _run_ids: Mapping[str, Sequence[int | None]]
    _is_finished: bool
    _notes: Sequence[str]  # on the inputs

    @property
    def status(self) -> str:
        """`optimal` if all gaps are proven; else `heuristic`, `time_limit`, `interrupted`."""
        if not self._is_finished:
            return "interrupted"
        seen = {day.status for days in self._comparison.days.values() for day in days}
        return next((each for each in ("time_limit", "heuristic") if each in seen), "optimal")

    @property
    def policies(self) -> list[str]:
        return self._comparison.policies

    @property
    def days(self) -> int:
        return len(self._comparison.labels)

    @property
    def realised_cost(self) -> float:
        return self._comparison.totals(self.policies[0])["realised_cost"]

    @property
    def unserved_energy(self) -> float:
        return self._comparison.totals(self.policies[0])["unserved_energy"]

    @property
    def notes(self) -> list[str]:
        """What was assumed or clipped in the inputs, and the prices that stand in for a failure."""
        operator = self._operator
        penalties = penalty_notes(
            operator.timeline.actual, operator.rules.shortfall_cost is None, self._comparison
        )
        days = (day for own in self._comparison.days.values() for day in own)
        unpriced = [NO_PRICES] * any(day.money is None for day in days)
        cut = report.note_of_pieces(self._comparison)
        return [*self._notes, *map(worded, [*penalties, *unpriced, *cut])]

    @property
    def totals(self) -> DataFrame:
        """A row for each policy."""
        rows = {policy: self._comparison.totals(policy) for policy in self.policies}
        return DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    @property
    def differences(self) -> DataFrame:
        """A row for each pair of policies."""
        columns = [field.name for field in fields(Difference)]
        return DataFrame(map(asdict, self._comparison.differences()), columns=columns)

    @property
    def daily(self) -> DataFrame:
        """A row for each day and policy."""
        rows = (
            {"day": label, "policy": policy, "run_id": self._run_ids[policy][place]}
            | {**vars(days[place]), **days[place].figures}
            for place, label in enumerate(self._comparison.labels)
            for policy, days in self._comparison.days.items()
        )
        return DataFrame(rows, columns=_DAILY)

    @property
    def schedule(self) -> DataFrame:
        return self.table("schedule")

    def table(self, name: str, policy: str | None = None) -> DataFrame:
        """What really happened, with periods counted from 1 through all days.

        The names are schedule, flows, imbalance, prices, reserve_prices, failures, and those of the
        kinds, such as renewables. The table settlement has a row for each unit.
        """
        return self._tables.table(name, policy or self.policies[0])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        comparison, operator = self._comparison, self._operator
        policies = {
            policy: comparison.totals(policy)
            | {"costs": comparison.costs(policy), "seconds": sum(day.seconds for day in days)}
            | {"stored_energy": comparison.stored_energy(policy)}
            | {"fallback_days": int(comparison.fell_back(policy).sum())}
            | {"mean_plan_gap": comparison.mean_gap(policy), "money": comparison.money(policy)}
            for policy, days in comparison.days.items()
        }
        troubles = comparison.troubles()
        return {
            "status": self.status,
            "days": self.days,
            "policy": self.policies[0],
            **comparison.totals(self.policies[0]),
            "policies": policies,
            "differences": list(map(asdict, comparison.differences())),
            "confidence": CONFIDENCE,
            "troubles": [dict(zip(("day", "policy", "note"), t, strict=True)) for t in troubles],
            "notes": self.notes,
            "pieces": len(comparison.pieces),
            "margins": self._margins(),
            "case_name": operator.timeline.actual.name,
            **self._settings(),
        }

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of `--out`. An earlier result there is replaced; other files are not."""
        if not self.days:
            raise InputError("There is nothing to write: no day was finished.")
        target, summary = user_path(folder), self.to_dict()
        files = simulation_files(self._operator.timeline.actual.kinds)
        if is_workbook(target):
            pages = {stem: dict(table) for stem, table in self._files()}
            pairs = {f"{d['policy']} - {d['baseline']}": d for d in summary.pop("differences")}
            del summary["troubles"]  # the sheet of days has them
            for number, choice in enumerate(summary.pop("margins"), 1):
                pairs[f"margins {number}"] = {name: choice[name] for name in Margins._fields}
            files.write_workbook(target, pages, json.loads(json.dumps(summary | pairs)))
            return
        with files.replacing(target) as draft:
            for stem, table in self._files():
                write_csv(table, draft / f"{stem}.csv")
            (draft / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")

    def plot(self, name: str = "cost", ax: Axes | Iterable[Axes] | None = None) -> Figure:
        """One figure of the HTML report, on its own or in `ax`."""
        from sucx.reports.plots.hosting import drawing_on

        drawings = {chart.name: chart.drawing for chart in report.charts(self._subject())}
        if isinstance(drawing := drawings.get(name, ""), str):
            raise InputError(f"This result has no plot {name!r}. It has: {', '.join(drawings)}.")
        with drawing_on(ax):
            return drawing()

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write the HTML report."""
        from sucx.api.reports.files import write_page

        write_page(user_path(path), report.page(self._subject()))

    @property
    def _tables(self) -> Tables:
        return Tables(self._comparison, self._operator.timeline)

    def _files(self) -> Iterable[tuple[str, DataFrame]]:
        yield "days", self.daily
        yield from self._tables.files()

    def _margins(self) -> list[dict[str, Any]]:
        """What `--margin auto` chose, for which days, and on which."""
        label = self._operator.timeline.calendar.label
        return [
            choice.best._asdict()
            | {"days": list(map(label, choice.fold.judged))}
            | {"trial_days": [label(day) for piece in choice.fold.trials for day in piece.days]}
            | {"tried": [m._asdict() | {"realised_cost": c} for m, c in choice.costs.items()]}
            for choice in self._comparison.choices
        ]

    def _settings(self) -> dict[str, Any]:
        operator, options = self._operator, self._operator.options
        rules = {
            k: v for policy in self.policies for k, v in operator.rules.of_policy(policy).items()
        }
        for name in Margins._fields if operator.rules.margin_auto else ():
            chosen = {getattr(choice.best, name) for choice in self._comparison.choices}
            rules[name] = chosen.pop() if len(chosen) == 1 else AUTO
        own = ("cvar_weight", "cvar_level") if options.cvar_weight else ()
        names = ("solver", "gap", "time_limit", "seed", *own * (STOCHASTIC in self.policies))
        return {
            "recourse": options.applied_to(operator.timeline.actual).recourse,
            **rules,
            "shed_cost": operator.timeline.actual.shed_cost,
            "shortfall_cost": operator.shortfall_cost,
            **{name: getattr(options, name) for name in names},
        }

    def _subject(self) -> report.Subject:
        case = self._operator.timeline.actual
        return report.Subject(case, self.status, self._comparison, self._settings(), self.notes)

    def _repr_html_(self) -> str:
        subject, parts = self._subject(), []
        for table in report.summary_tables(subject):
            sides = ("<" * table.left_columns).ljust(table.width, ">")
            parts += [
                notebook.paragraph(table.title),
                notebook.table(table.rows, sides, table.header),
            ]
        parts += map(notebook.paragraph, subject.notes)
        return notebook.fragment(
            *map(notebook.paragraph, [report.heading(subject), *savings.answer(self._comparison)]),
            *parts,
        )

    def __repr__(self) -> str:
        subject = self._subject()
        notes = [f"Note: {note}" for note in subject.notes]
        tables = map(to_text, report.summary_tables(subject))
        answer = [fill(text, _WIDTH) + "\n" for text in savings.answer(self._comparison)]
        return "\n".join([report.heading(subject) + "\n", *answer, *tables, *notes]).rstrip()
