"""A message names a flag at the command line, and a keyword in Python."""

import ast
import re

import pytest

import sucx
from sucx.errors import worded
from sucx.scenarios import generate_scenarios
from tests.builders import make_case
from tests.commands import invoke
from tests.paths import ROOT


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("Use --start and --look-ahead.", "Use start= and look_ahead=."),
        ("Try `--solver highs`, or (--workers 1).", 'Try `solver="highs"`, or (workers=1).'),
        ("--ignore drops it. Give --on CASE.", "ignore=True drops it. Give on=CASE."),
        ("'--odd', a--b, --dir/x and `sucx init --from`", None),
    ],
)
def test_flags_become_keywords(text, keywords):
    assert worded(text) == (keywords or text)


def test_one_error_is_worded_for_each_reader(tmp_path):
    case = make_case([50.0], [{}])
    sucx.save_case(case, tmp_path / "case")
    done = invoke("scenarios", tmp_path / "case", "--count", 2, "--out", tmp_path / "new")
    assert "(--history)" in done.stderr
    with pytest.raises(sucx.InputError, match=r"\(history=\)"):
        generate_scenarios(case, 2)


def test_no_text_of_the_library_keeps_a_flag():
    texts = [
        node.value
        for path in (ROOT / "sucx").rglob("*.py")
        if path.name != "errors.py"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and "--" in node.value
    ]
    assert len(texts) > 20
    bare = [re.sub("`sucx [^`]*`", "", worded(text)) for text in texts]
    assert not [text for text in bare if re.search("--[a-z]", text)]
