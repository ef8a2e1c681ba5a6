"""The immutable case, and its way in and out of files."""

from sucx.case.binary import case_from_bytes, case_to_bytes, content_hash
from sucx.case.case import Case
from sucx.case.check import check_case
from sucx.case.csv_writer import write_csv
from sucx.case.files import read_bytes
from sucx.case.frames import case_from_tables, case_to_tables, read_table
from sucx.case.load import bundled_cases, cut_down, load_case, validate_case
from sucx.case.problems import CaseError, CaseWarning, Problem
from sucx.case.save import save_case
from sucx.case.validation import Validation

__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Problem",
    "Validation",
    "bundled_cases",
    "case_from_bytes",
    "case_from_tables",
    "case_to_bytes",
    "case_to_tables",
    "check_case",
    "content_hash",
    "cut_down",
    "load_case",
    "read_bytes",
    "read_table",
    "save_case",
    "validate_case",
    "write_csv",
]
