"""Whatever is done to a source, an import gives a case or one of our own errors."""

import gzip
import json
import random
import re

import pytest

from sucx.case import CaseWarning
from sucx.case.formats import convert, detect, import_case
from sucx.errors import InputError
from tests.case.formats import sources

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::sucx.case.CaseWarning")

ROUNDS = 100
MAKERS = [sources.pglib_uc, sources.egret, sources.unitcommitment_jl]
ODD_VALUES = [
    *(None, True, "", "text", 0, -1, 0.5, 1e-300, 1e14, 1e300, 10**400, float("nan"), float("inf")),
    *([], [[]], [None], [1, 1], [[1, 1], [1, 2]], {}, {"values": {}}, {"data_type": "time_series"}),
]
ODD_WORDS = [
    "",
    "0",
    "-1",
    "0.5",
    "1e-300",
    "1e14",
    "1e300",
    "NaN",
    "Inf",
    "-Inf",
    "x",
    "]",
    ";",
    '"',
]


@pytest.fixture
def survives():
    """Some damage must be refused and some not, or the test has tried nothing."""
    seen = set()

    def attempt(source, **options):
        try:
            convert(source, ignore=True, **options)
            seen.add("a case")
        except InputError:
            seen.add("an error")

    yield attempt
    assert seen == {"a case", "an error"}


def slots(value):
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield value, key
        yield from slots(value[key])


def with_odd_value(source, draw):
    parent, key = draw.choice(list(slots(source)))
    if draw.random() < 0.15:
        del parent[key]
    else:
        parent[key] = draw.choice(ODD_VALUES)
    return source


def with_odd_word(text, draw):
    word = draw.choice(list(re.finditer(r"[^\s,;]+", text[:1500])))
    return text[: word.start()] + draw.choice(ODD_WORDS) + text[word.end() :]


@pytest.mark.parametrize("make", MAKERS)
def test_any_value_in_any_place(tmp_path, survives, make):
    draw = random.Random(0)
    for _ in range(ROUNDS):
        survives(sources.written(tmp_path, with_odd_value(make(), draw)))


def test_any_value_in_one_of_several_scenarios(tmp_path, survives):
    draw = random.Random(0)
    sound = sources.written(tmp_path, sources.unitcommitment_jl(), "sound.json")
    for _ in range(ROUNDS // 2):
        odd = sources.written(tmp_path, with_odd_value(sources.unitcommitment_jl((9, 9)), draw))
        survives(draw.sample([sound, odd], 2))


def test_any_word_in_a_matpower_file(tmp_path, survives):
    draw = random.Random(0)
    for _ in range(ROUNDS):
        survives(sources.written(tmp_path, with_odd_word(sources.MATPOWER, draw)))


def test_any_word_in_any_rts_gmlc_table(tmp_path, survives):
    draw = random.Random(0)
    files = sorted(sources.rts_gmlc(tmp_path).rglob("*.csv"))
    for _ in range(ROUNDS // 4):
        file = draw.choice(files)
        text = file.read_text()
        file.write_text(with_odd_word(text, draw) if draw.random() < 0.9 else text.split("\n")[0])
        survives(tmp_path, date="2020-03-01")
        file.write_text(text)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_cut_or_flipped_bytes(tmp_path, survives, pack):
    draw = random.Random(0)
    texts = [sources.MATPOWER, *(json.dumps(make()) for make in MAKERS)]
    (tmp_path / "file").write_bytes(pack(texts[0].encode()))
    survives(tmp_path / "file")  # a checksum lets no damage pass
    for _ in range(ROUNDS):
        data = bytearray(pack(draw.choice(texts).encode()))
        position = draw.randrange(len(data))
        data[position] = draw.randrange(256)
        (tmp_path / "file").write_bytes(data[: draw.choice([position, None])])
        survives(tmp_path / "file")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"elements":' + "[" * 100_000, "nested too deeply"),
        ('{"elements": {"bus": {"a": {}, "a": {}}}}', "'a' appears twice"),
        ('{"Parameters": {"Time horizon (h)": 1e12}}', "from 1 to 10,000"),
        ("name,bus\n", "no format that sucx imports"),
    ],
    ids=["deep", "repeated", "endless", "foreign"],
)
def test_what_is_no_source_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        convert(sources.written(tmp_path, text))


def test_the_size_limit_holds_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(detect, "MAX_BYTES", 2**20)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" " * 2**23))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        convert(tmp_path / "bomb.gz")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date": "2020-01-01"}, "date= is for RTS-GMLC"),
        ({"segments": 0}, "segments= must be"),
        ({"reserve_share": 30}, "fraction"),
        ({"shed_cost": float("nan")}, "shed_cost= must be"),
        ({"segment": 2}, "Unknown option"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        convert(sources.written(tmp_path, sources.egret()), **options)


def test_python_users_are_warned_of_approximations(tmp_path):
    with pytest.warns(CaseWarning, match="chords"):
        assert import_case(sources.written(tmp_path, sources.egret())).periods == 2
