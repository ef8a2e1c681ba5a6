"""A name that promises one format is never given to another."""

import os
from pathlib import Path

from sucx.errors import InputError

# Any other ending, as in `gap-0.5` or `runs.today`, promises nothing.
_FORMATS = {
    f".{ending}"
    for endings in (
        "csv tsv txt md tex log dat json jsonl toml yaml yml ini xml m mat py jl r ipynb",
        "mps lp rew rlp nl sol mst bas ilp mod gms gdx osil raw",
        "xls xlsx xlsm xlsb ods doc docx ppt pptx",
        "html htm pdf png svg jpg jpeg gif eps webp tif tiff bmp",
        "db sqlite sqlite3 parquet feather pkl pickle npz npy h5 hdf5 nc nc4 arrow rds sql",
        "zip gz tar tgz bz2 xz zst 7z",
    )
    for ending in endings.split()
}


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx" and not _is_folder(path)


def check_file_name(path: Path, content: str, *endings: str) -> None:
    if path.suffix.lower() in _FORMATS.difference(endings):
        raise InputError(
            f"{path} is named like a {path.suffix} file, but would be {content}. "
            f"Name it {path.with_suffix(endings[0])}."
        )


def check_folder_name(path: Path, *, may_be_workbook: bool) -> None:
    if path.suffix.lower() in _FORMATS and not _is_folder(path):
        other = f", or {path.with_suffix('.xlsx')} for a workbook" if may_be_workbook else ""
        raise InputError(
            f"{path} is named like a {path.suffix} file, but would be a folder of files. "
            f"Name it {path.with_suffix('')}{other}."
        )


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path's own can raise)
