"""The fast way through a CSV file that a program wrote: NumPy's C parser, which is exact."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence

import numpy as np

from sucx.case.fields import Field
from sucx.case.layout import check_size
from sucx.case.sheet import Column, Labels, Sheet, trim


def read_regular(data: bytes, source: str, fields: Sequence[Field]) -> Sheet | None:
    """None unless the headings come first, and every line has all its cells and plain numbers."""
    end = len(data) - (len(data[-1000:]) - len(data[-1000:].rstrip(b"\n")))
    count, start = data.count(b"\n", 0, end), data.find(b"\n") + 1
    check_size(source, count, 0)
    line = data[:start].decode()
    marks = set(line) & set(",;\t")
    if not count or len(marks) != 1 or b"#" in data:
        return None
    delimiter = marks.pop()
    headings = [re.sub(r'^"([^"]*)"$', r"\1", trim(cell)) for cell in line.split(delimiter)]
    check_size(source, count, len(headings))
    if not all(heading and heading == trim(heading) and '"' not in heading for heading in headings):
        return None
    is_text = [any(f.kind.is_text and f.matches(cell) for f in fields) for cell in headings]
    if all(is_text) or not any(is_text):
        return None
    if delimiter == ";":
        if data.find(b".", start) >= 0:  # it could be a thousands mark
            return None
        data = data.replace(b",", b".")

    layout = np.dtype([("", object if text else np.float64) for text in is_text])
    stream = io.BytesIO(data)
    stream.seek(start)
    try:
        table = np.loadtxt(
            stream, layout, None, delimiter, ndmin=1, encoding="utf-8", quotechar='"'
        )
    except ValueError:
        return None
    if len(table) != count:  # empty lines would shift the row numbers
        return None

    columns: list[Column] = []
    for name in layout.names or ():
        if table[name].dtype != object:
            columns.append(table[name])
            continue
        labels = Labels.of(table[name].tolist())
        if any('"' in cell for cell in labels.distinct):
            return None
        cells = (cell.replace(".", ",") if delimiter == ";" else cell for cell in labels.distinct)
        columns.append(labels.renamed(map(trim, cells)))
    return Sheet(source, headings, columns, np.arange(2, count + 2), 1, delimiter)
