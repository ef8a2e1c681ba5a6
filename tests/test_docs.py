"""The manual works as written, and covers every command, option, public name and table."""

import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import sucx
from benchmarks import study_tables
from sucx_cli.main import cli
from tests.paths import ROOT

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").rglob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
RUNNABLE = re.compile(r"^```(sh|python|sql)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# A page becomes one script, so that its Python blocks share their variables.
PREAMBLE = """
def _sh(code):
    import subprocess
    subprocess.run(["bash", "-eu", "-o", "pipefail", "-c", code], check=True)

def _python(code):
    exec(code, globals())

def _sql(code):
    import contextlib, sqlite3
    with contextlib.closing(sqlite3.connect("file:experiments.db?mode=ro", uri=True)) as db:
        for statement in filter(str.strip, code.split(";\\n")):
            assert db.execute(statement).fetchall(), f"no rows from {statement}"

if __name__ == "__main__":
"""


def commands(group, words="sucx"):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{words} {name}")
        else:
            yield f"{words} {name}", command


RUNNABLE_PAGES = [page for page in PAGES if RUNNABLE.search(TEXTS[page])]


@pytest.mark.parametrize("page", RUNNABLE_PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    # The tutorial's hundred solves of ten hours take minutes, so it runs as written only when slow.
    text = TEXTS[page]
    if page.name == "tutorial.md":
        text = text.replace("--periods 10", "--periods 2").replace("value 2", "value 1")
    run_examples(text, tmp_path)


@pytest.mark.slow
def test_the_tutorial_runs_at_full_size(tmp_path):
    run_examples(TEXTS[ROOT / "docs" / "tutorial.md"], tmp_path)


def run_examples(text, tmp_path):
    steps = [f"    _{kind}({code!r})\n" for kind, code in RUNNABLE.findall(text)]
    script, folder = tmp_path / "page.py", tmp_path / "empty"
    script.write_text(PREAMBLE + "".join(steps), encoding="utf-8")
    folder.mkdir()
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": search_path, "MPLBACKEND": "Agg"}
    done = subprocess.run(
        [sys.executable, script], cwd=folder, env=environment, capture_output=True, timeout=900
    )
    assert done.returncode == 0, done.stderr.decode()[-3000:]


def test_every_command_has_a_page_with_all_its_options():
    missing = {}
    for words, command in commands(cli):
        options = [each for each in command.params if isinstance(each, click.Option)]
        flags = {max(option.opts, key=len) for option in options}
        pages = " ".join(text for text in TEXTS.values() if words in text)
        if absent := flags - set(re.findall(r"--[\w-]+", pages)) if pages else {"the command"}:
            missing[words] = absent
    assert missing == {}


def test_the_overview_lists_every_command():
    overview = TEXTS[ROOT / "docs" / "command-line.md"]
    assert [words for words, _ in commands(cli) if f"`{words}" not in overview] == []


def test_every_public_name_is_described():
    page = TEXTS[ROOT / "docs" / "python.md"]
    assert [name for name in sucx.__all__ if not re.search(rf"`(sucx\.)?{name}\b", page)] == []


def test_every_table_is_described():
    tables = re.findall(
        r"CREATE (?:TABLE|VIEW) (\w+)", (ROOT / "experiments.db.schema").read_text("utf-8")
    )
    page = TEXTS[ROOT / "docs" / "database.md"]
    assert "runs" in tables
    assert [table for table in tables if f"`{table}`" not in page] == []


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / target
        for page, text in TEXTS.items()
        for target in re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", text)
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_the_study_reports_the_days_that_it_recorded():
    printed = CliRunner().invoke(study_tables.main, catch_exceptions=False).output.splitlines()
    page = TEXTS[ROOT / "docs" / "study.md"]
    rows = [row for row in printed if row.startswith("|") and "---" not in row]
    (interval,) = [line.split(": ")[1] for line in printed if line.startswith("With each stretch")]
    assert rows
    assert [text for text in [*rows, interval] if text not in page] == []
