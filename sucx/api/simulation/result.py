"""What a simulation gives: figures, tables, files and a page."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pandas import DataFrame

from sucx.api import notebook
from sucx.api.result_files import ResultFiles
from sucx.common.extensions import is_workbook
from sucx.common.paths import user_path
from sucx.errors import InputError, worded
from sucx.kinds import BUILT_IN
from sucx.kinds.declaration import Declaration
from sucx.reports import simulation as report
from sucx.reports.table import to_text
from sucx.simulation.comparison import CONFIDENCE, Comparison
from sucx.simulation.day import Operator
from sucx.simulation.penalties import penalty_notes
from sucx.simulation.rules import POLICIES, STOCHASTIC
from sucx.simulation.trajectory import stitched
from sucx.tables.csv_writer import write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _Form(NamedTuple):
    stem: str  # of its file
    label: str  # the column of the names
    columns: Mapping[str, str]  # column -> field of the dispatch


def _forms(own: Sequence[Declaration]) -> dict[str, _Form]:
    of_kinds = {
        kind.name: _Form(
            kind.file.removeprefix("flexible_") if kind in BUILT_IN else kind.file,
            kind.label,
            {value.quantity: value.field for value in kind.values},
        )
        for kind in (*BUILT_IN, *own)
        if kind.values
    }
    return {
        "schedule": _Form("schedule", "generator", {"on": "on", "output": "output"}),
        **of_kinds,
        "flows": _Form("flows", "line", {"flow": "flows"}),
        "imbalance": _Form("imbalance", "bus", {"shed": "shed", "surplus": "surplus"}),
    }


def simulation_files(own: Sequence[Declaration]) -> ResultFiles:
    tables = {
        f"{stem}{suffix}.csv": f"period,{label},{','.join(columns)},day"
        for stem, label, columns in _forms(own).values()
        for suffix in ("", *(f"_{policy}" for policy in POLICIES))
    }
    others = {"days.csv": "day,policy,realised_cost", "summary.json": '{\n  "status"'}
    return ResultFiles(tables | others)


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
        return [*self._notes, *map(worded, penalties)]

    @property
    def totals(self) -> DataFrame:
        """A row for each policy."""
        rows = {policy: self._comparison.totals(policy) for policy in self.policies}
        return DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    @property
    def differences(self) -> DataFrame:
        """A row for each pair of policies."""
        return DataFrame(map(asdict, self._comparison.differences()))

    @property
    def daily(self) -> DataFrame:
        """A row for each day and policy."""
        return DataFrame(
            {"day": label, "policy": policy, **days[place].figures}
            | {name: getattr(days[place], name) for name in ("status", "plan_gap", "seconds")}
            | {"run_id": self._run_ids[policy][place], "trouble": days[place].trouble}
            | {"fell_back": days[place].fell_back}
            for place, label in enumerate(self._comparison.labels)
            for policy, days in self._comparison.days.items()
        )

    @property
    def schedule(self) -> DataFrame:
        return self.table("schedule")

    def table(self, name: str, policy: str | None = None) -> DataFrame:
        """What really happened, with periods counted from 1 through all days.

        The names are schedule, flows, imbalance, and those of the kinds, such as renewables.
        """
        policy, forms = policy or self.policies[0], _forms(self._kinds)
        for kind, word, known in (("table", name, forms), ("policy", policy, self.policies)):
            if word not in known:
                raise InputError(
                    f"There is no {kind} {word!r} here. Choose from {', '.join(known)}."
                )
        (_, label, columns), items = forms[name], np.array(self._items(name), dtype=object)
        if not self.days:
            return DataFrame(columns=["period", label, *columns, "day"])
        dispatch = stitched(self._comparison.days[policy], columns.values())
        lengths = [len(day.dispatch.on) for day in self._comparison.days[policy]]
        periods, labels = sum(lengths), np.array(self._comparison.labels, dtype=object)
        return DataFrame(
            {"period": np.arange(1, periods + 1).repeat(len(items)), label: np.tile(items, periods)}
            | {column: dispatch[field].ravel() + 0 for column, field in columns.items()}
            | {"day": labels.repeat(lengths).repeat(len(items))}
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        comparison, operator = self._comparison, self._operator
        policies = {
            policy: comparison.totals(policy)
            | {"costs": comparison.costs(policy), "seconds": sum(day.seconds for day in days)}
            | {"stored_energy": comparison.stored_energy(policy)}
            | {"fallback_days": int(comparison.fell_back(policy).sum())}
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
            "case_name": operator.timeline.actual.name,
            **self._settings(),
        }

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of `--out`. An earlier result there is replaced; other files are not."""
        if not self.days:
            raise InputError("There is nothing to write: no day was finished.")
        target, summary = user_path(folder), self.to_dict()
        files = simulation_files(self._kinds)
        if is_workbook(target):
            pages = {stem: dict(table) for stem, table in self._files()}
            pairs = {f"{d['policy']} - {d['baseline']}": d for d in summary.pop("differences")}
            del summary["troubles"]  # the sheet of days has them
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
    def _kinds(self) -> Sequence[Declaration]:
        return self._operator.timeline.actual.kinds

    def _items(self, table: str) -> tuple[str, ...]:
        case = self._operator.timeline.actual
        part = {"schedule": "generators", "flows": "lines"}.get(table, table)
        return case.buses if table == "imbalance" else case.part(part).name

    def _files(self) -> Iterable[tuple[str, DataFrame]]:
        """One at a time, since a year of any one is large."""
        yield "days", self.daily
        forms = _forms(self._kinds)
        for policy in self.policies:
            suffix = "" if policy == self.policies[0] else f"_{policy}"
            for name in (name for name in forms if name == "schedule" or self._items(name)):
                table = self.table(name, policy)
                if name == "imbalance":
                    table = table[(table["shed"] != 0) | (table["surplus"] != 0)]
                yield forms[name].stem + suffix, table

    def _settings(self) -> dict[str, Any]:
        operator, options = self._operator, self._operator.options
        rules = {
            k: v for policy in self.policies for k, v in operator.rules.of_policy(policy).items()
        }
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
        return notebook.fragment(notebook.paragraph(report.heading(subject)), *parts)

    def __repr__(self) -> str:
        subject = self._subject()
        notes = [f"Note: {note}" for note in subject.notes]
        tables = map(to_text, report.summary_tables(subject))
        return "\n".join([report.heading(subject) + "\n", *tables, *notes]).rstrip()
