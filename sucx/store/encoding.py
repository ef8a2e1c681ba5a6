"""Arrays and JSON in columns. Nothing here pickles, or loads a pickle."""

import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack_arrays(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    plain: dict[str, Any] = {name: np.asarray(array) for name, array in arrays.items()}
    if any(array.dtype.hasobject for array in plain.values()):
        raise TypeError("An array of Python objects cannot be stored.")
    buffer = io.BytesIO()
    np.savez(buffer, **plain)
    return buffer.getvalue()


def unpack_arrays(blob: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        return dict(archive)


def exact_json(value: Any) -> str:
    """JSON for sucx to read back, which keeps infinite numbers."""
    return json.dumps(value, default=lambda array: array.tolist())


def strict_json(value: Any) -> str:
    """JSON for any reader, SQLite's included: a number that is not finite becomes null."""
    return json.dumps(json.loads(exact_json(value), parse_constant=lambda _: None))


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
