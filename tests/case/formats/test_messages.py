import re

import numpy as np
import pytest

from sucx.case import CaseWarning, load_case, save_case
from sucx.case.formats import convert, detect
from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Line, Unit
from sucx.errors import InputError
from tests.paths import SMALL


@pytest.fixture
def draft(monkeypatch):
    """What `convert` takes any source to hold."""
    draft = Draft(2, load={"a": np.array([5.0, 6.0])})
    draft.add_unit(Unit("old_one", "a", 0, 10, np.array([[0, 0], [10, 100.0]]), 1, 0))
    monkeypatch.setattr(detect, "read_source", lambda *_: ("Some format", draft))
    return draft


def refusal(**options):
    with pytest.raises(InputError) as caught:
        convert("grid.json", **options)
    return str(caught.value)


def test_a_fault_is_told_in_the_source_s_terms(draft):
    draft.units[0].p_min = 20
    draft.terms = {"p_min": "Pmin"}
    assert refusal() == (
        "grid.json cannot be imported as it is:\n"
        "  unit 'old_one', Pmin: 20 is above maximum output, 10. Correct one of them."
    )


def test_a_doubt_gives_no_advice_on_our_tables(draft):
    draft.lines.append(Line("ab", "a", "b", 0.1, capacity=0))
    with pytest.warns(CaseWarning, match=r"^grid.json: line 'ab', capacity: 0 allows no .* all\.$"):
        convert("grid.json")


def test_ignore_is_advised_only_where_it_gives_a_case(draft):
    draft.cannot_model("pumps", "p")
    assert "ignore=True" in refusal()
    draft.units[0].p_min = 20
    assert "ignore=True" not in refusal()


@pytest.mark.parametrize("ignore", [False, True])
def test_some_refusals_are_not_lifted(draft, ignore):
    draft.refuse("formulas", "line 3", remedy="Save their values.")
    message = refusal(ignore=ignore)
    assert "formulas: line 3. Save their values." in message
    assert "ignore=True" not in message


def test_what_is_dropped_is_a_count_and_a_few_names(draft):
    draft.cannot_model("pumps", *(f"p{number}" for number in range(2000)))
    result = convert("grid.json", ignore=True)
    assert result.dropped == ("pumps: p0, p1, p2, p3, p4 and 1,995 more (2,000 in all)",)
    assert len(result.case.description) < 500


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("load", "doubt"), [(0.0, "no load"), (50.0, "40 MW above")])
def test_ignore_is_not_advised_where_the_rest_cannot_balance(draft, load, doubt):
    draft.cannot_model("pumps", "p")
    draft.load["a"][:] = load
    message = refusal()
    assert "pumps: p\nThe rest makes no sense without it:\n  the system: " in message
    assert doubt in message
    assert "ignore=True" not in message


def test_a_fault_is_told_along_with_what_is_not_modelled(draft):
    draft.cannot_model("switches", "s")
    draft.load["beyond the switch"] = np.ones(2)
    assert "switches: s\nThe rest cannot be imported as it is:\n  load at bus" in refusal()


def test_a_fault_has_no_echo_in_the_columns_that_we_make_up(draft):
    draft.units[0].ramp_up = -5
    assert refusal().splitlines()[1:] == [
        "  unit 'old_one', ramp up: -5 is negative. It must be 0 or more."
    ]


def test_a_repeated_name_is_told_without_our_rows(draft):
    draft.units.append(draft.units[0])
    assert refusal().endswith("'old_one' appears more than once.")


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (("b", "b\xa0"), r"differ only in spaces around them.*'b', 'b\\xa0'"),
        (("\xe9", "e\u0301"), "how accents are coded"),
        (("b", "Period"), "keeps for its own columns: 'Period'"),
    ],
)
def test_buses_that_a_case_would_confuse_are_refused(draft, names, words):
    for name in names:
        draft.load[name] = np.ones(2)
        draft.lines.append(Line(f"to {name}!", "a", name, 1))
    assert re.search(words, refusal(ignore=True))


def test_all_contingencies_are_one_for_each_line(draft):
    assert "no lines" in " ".join(convert("grid.json", contingencies="all").notes)
    draft.lines += [Line("ab", "a", "b", 1), Line("ba", "b", "a", 1), Line("spur", "b", "c", 1)]
    with pytest.warns(CaseWarning, match="losing 'spur' would split an island"):
        case = convert("grid.json", contingencies="all").case
    assert case.contingencies.name == ("ab", "ba", "spur")


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_a_case_of_our_own_needs_no_import(name, tmp_path):
    save_case(load_case(SMALL / "one-bus"), tmp_path / name)
    with pytest.raises(InputError, match="needs no import"):
        convert(tmp_path / name)
