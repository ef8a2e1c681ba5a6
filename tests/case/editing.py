"""A case that uses every table, ways to edit a copy of it, and an exact comparison."""

import shutil
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np

from sucx.case import load_case, validate_case

EVERY_PART = Path(__file__).parent / "every-part"
EVERY_ADDITION = EVERY_PART.with_name("every-addition")
TABLE_FILES = sorted(path.name for path in EVERY_PART.glob("*.csv"))


class Copy:
    def __init__(self, folder, source=EVERY_PART):
        self.path = Path(shutil.copytree(source, folder / source.name))

    def read(self, name):
        return (self.path / name).read_text(encoding="utf-8")

    def write(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        (self.path / name).write_bytes(data)

    def replace(self, name, old, new):
        assert old in self.read(name)
        self.write(name, self.read(name).replace(old, new, 1))

    def remove(self, *names):
        for name in names:
            (self.path / name).unlink()

    def load(self):
        validation = validate_case(self.path)
        assert [str(error) for error in validation.errors] == []
        return validation.case

    def errors(self):
        return [str(error) for error in validate_case(self.path).errors]

    def warnings(self):
        self.load()
        return [str(warning) for warning in validate_case(self.path).warnings]


def every_part():
    return load_case(EVERY_PART)


def every_addition():
    return load_case(EVERY_ADDITION)


def assert_same(one, other, where="case"):
    if is_dataclass(one):
        for field in (field for field in fields(one) if field.compare):
            name = field.name
            assert_same(getattr(one, name), getattr(other, name), f"{where}.{name}")
    elif isinstance(one, Mapping):
        assert one.keys() == other.keys(), where
        for key in one:
            assert_same(one[key], other[key], f"{where}[{key}]")
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, err_msg=where, strict=True)
    else:
        assert one == other, where
