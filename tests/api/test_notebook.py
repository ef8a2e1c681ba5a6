"""sucx in a real kernel, and what else a notebook's user reaches for."""

import os
import pydoc
import re
from dataclasses import fields
from inspect import signature
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import sucx
from tests.paths import ROOT, SMALL
from tests.waiting import PATIENCE

pytestmark = pytest.mark.usefixtures("in_empty_folder")

CELLS = {
    "start": f"import sucx; case = sucx.load_case({str(SMALL / 'one-bus')!r})",
    "solve": "result = sucx.solve('rts24', scenarios=5, periods=2, progress=True)",
    "evaluate": "sucx.evaluate(result)",
    "prices": "sucx.prices(result)",
    "value": "sucx.value(case, progress=True)",
    "sweep": "runs = sucx.sweep('study.toml', case=case, db='runs.db', progress=True)",
}
PLOTS = ["convergence", "controller", "commitment", "dispatch", "wind", "costs", "prices"]
PLOTS += ["lines", "congestion"]


@pytest.fixture(scope="module")
def result():
    return sucx.solve("rts24", scenarios=5, periods=2, label="five")


def test_progress_is_redrawn_in_place_and_figures_are_tables(tmp_path):
    Path("study.toml").write_text('case = "rts24"\n[grid]\nmethod = ["single", "multi"]\n')
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    settings = os.environ | {"IPYTHONDIR": str(tmp_path)}
    NotebookClient(book, timeout=PATIENCE, startup_timeout=PATIENCE).execute(env=settings)
    shown = {  # a line on standard error would have no `data`
        name: [output.data["text/html"] for output in cell.outputs]
        for name, cell in zip(CELLS, book.cells, strict=True)
    }
    (solve,), (evaluate,), (prices,), (sweep,) = (
        shown[name] for name in ("solve", "evaluate", "prices", "sweep")
    )
    assert "lower bound</th>" in solve and "Proving" not in solve
    assert 2 <= solve.count("<tr>") <= 6
    assert "Expected cost</td>" in evaluate
    assert [table.count("<tr>") for table in prices.split("<table")[1:]] == [3, 6]  # and revenue
    assert "<progress" in shown["value"][1]
    assert "2 of 2 runs" in sweep


def test_the_tutorial_runs_and_its_words_hold(tmp_path):
    book = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    claims = """
assert naive.expected_cost < result.expected_cost
assert figures(naive, unseen)["on unseen wind [$]"] > 2 * result.expected_cost
assert np.ptp(sucx.prices(result).wide().to_numpy(), axis=1).max() > 1
assert all(run.status == "optimal" for run in runs.values())
"""
    book.cells.append(nbformat.v4.new_code_cell(claims))
    settings = os.environ | {"IPYTHONDIR": str(tmp_path)}
    NotebookClient(book, timeout=PATIENCE, startup_timeout=PATIENCE).execute(env=settings)
    outputs = [output for cell in book.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.output_type == "stream"] == []  # no warning
    assert sum("image/png" in output.data for output in outputs) == 2
    assert "On the same 500 scenarios" in Path("comparison.html").read_text("utf-8")


def test_help_lists_every_option_with_its_default():
    text = pydoc.getdoc(sucx.solve)
    for name in signature(sucx.solve).parameters.keys() - {"case", "options"}:
        assert re.search(rf"\b{name}[:,]", text)
    for field in fields(sucx.Options):
        default = "" if field.default is None else f"={field.default!r}".replace("'", '"')
        assert re.search(rf"\b{field.name}{re.escape(default)}[:,]", text)


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_stays_within_the_axes_that_it_is_given(result, name):
    figure = Figure(figsize=(12, 4))
    own, lent = figure.subplots(1, 2)
    assert result.plot(name, ax=lent) is figure
    figure.draw_without_rendering()
    assert lent.has_data() and not own.has_data()
    assert all(axes.get_position().x0 > 0.5 for axes in figure.axes if axes is not own)
    assert (figure.legends, figure.get_figheight()) == ([], 4)
    assert result.plot(name) is not figure


def test_a_plot_takes_as_many_axes_as_it_has_panels(result):
    axes = Figure().subplots(3)
    with pytest.raises(sucx.InputError, match="this plot has: 2"):
        result.plot("convergence", ax=axes)
    with pytest.raises(sucx.InputError, match="must be matplotlib axes"):
        result.plot("convergence", ax=Figure())
    result.plot("convergence", ax=axes[1:])
    assert [each.has_data() for each in axes] == [False, True, True]


def test_a_report_of_results_needs_no_database(tmp_path, blank_figures):
    results = [sucx.solve(SMALL / "one-bus", label="first"), sucx.solve(SMALL / "counterflow")]
    sucx.write_report("one.html", results[0])
    sucx.write_report("both.html", results)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["both.html", "one.html"]
    page = Path("both.html").read_text("utf-8")
    assert "Run A: first · Run B" in page and "different data" in page
    assert "None" not in page


def test_a_report_mixes_results_ids_and_labels(blank_figures):
    stored = [sucx.solve(SMALL / "one-bus", db="runs.db", label=label) for label in "xy"]
    sucx.write_report("all.html", [stored[0], "y", 2, sucx.solve(SMALL / "one-bus")], db="runs.db")
    assert "Run 1: x · Run 2: y · Run C</p>" in Path("all.html").read_text("utf-8")
