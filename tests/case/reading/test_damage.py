"""Damaged input ends in a case that is valid, or in our own error."""

import io
import random
import struct
import zipfile
import zlib

import pytest

from sucx.case import case_from_bytes, case_to_bytes, check_case, save_case, validate_case
from sucx.errors import InputError
from sucx.tables import csv_regular
from tests.case.editing import TABLE_FILES, every_part

pytestmark = pytest.mark.filterwarnings("error")

SPLINTERS = [
    *(
        b"",
        b",",
        b";",
        b"\n",
        b'"',
        b"\0",
        b"\xff",
        b"\xff\xfe",
        b"-",
        b"#",
        b" ",
        b"\t",
        b"0",
        b".",
    ),
    *(
        b"nan",
        b"inf",
        b"1e999",
        b"1e-320",
        b"9" * 30,
        b"1:00",
        b"0001-01-01",
        b"period",
        b"[",
        b"<",
    ),
]


def damage(data, generator):
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(data) + 1)
        lines = data.splitlines(keepends=True) or [b""]
        cells = data.split(b",")
        cells[generator.randrange(len(cells))] = generator.choice(SPLINTERS)
        data = generator.choice(
            [
                data[:at],
                data[at:],
                data[:at] + generator.choice(SPLINTERS) + data[at + generator.randrange(4) :],
                data[:at] + generator.randbytes(3) + data[at:],
                b",".join(cells),
                b",".join(cells),
                b"".join(generator.choices(lines, k=len(lines))),
                b"".join(lines[: generator.randint(1, len(lines))]),
            ]
        )
    return data


def is_refused(path):
    validation = validate_case(path)
    if validation.case is not None:
        check_case(validation.case)
    assert (validation.case is None) == bool(validation.errors)
    return validation.case is None


@pytest.mark.parametrize("name", ["case.toml", *TABLE_FILES])
def test_a_damaged_file(copy, name, monkeypatch, rounds=15):
    generator, data = random.Random(name), (copy.path / name).read_bytes()
    refused = 0
    for number in range(rounds):
        monkeypatch.setattr(csv_regular, "LARGE_BYTES", 10**6 if number % 5 else 0)
        copy.write(name, damage(data, generator))
        refused += is_refused(copy.path)
    assert refused > rounds / 3


def test_a_damaged_workbook(tmp_path, rounds=40):
    path, generator = tmp_path / "case.xlsx", random.Random(0)
    save_case(every_part(), path)
    data = path.read_bytes()
    refused = 0
    for number in range(rounds):
        if number % 4:
            with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(path, "w") as new:
                victim = generator.choice(old.namelist())
                for part in old.namelist():
                    content = old.read(part)
                    new.writestr(part, damage(content, generator) if part == victim else content)
        else:
            path.write_bytes(damage(data, generator))
        refused += is_refused(path)
    assert refused > rounds / 3


def test_damaged_bytes():
    data, generator = case_to_bytes(every_part()), random.Random(0)
    for damaged in [None, "text", b"", *(damage(data, generator) for _ in range(300))]:
        if damaged != data:
            with pytest.raises(InputError, match="damaged"):
                case_from_bytes(damaged)


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def test_bytes_that_were_damaged_before_their_checksum_was_taken(rounds=500):
    body, generator = case_to_bytes(every_part())[:-4], random.Random(0)
    refused = 0
    for _ in range(rounds):
        changed = bytearray(body)
        changed[generator.randrange(12, body.index(b"}"))] = generator.choice(b'019-[]",.Of')
        try:
            case_from_bytes(sealed(bytes(changed)))
        except InputError:
            refused += 1
    assert refused > rounds / 2


def test_bytes_from_a_newer_version():
    body = case_to_bytes(every_part())[:-4]
    with pytest.raises(InputError, match="Upgrade"):
        case_from_bytes(sealed(body[:8] + struct.pack("<I", 4) + body[12:]))
