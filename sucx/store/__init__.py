"""Runs in and out of SQLite. `experiments.db.schema` describes the tables."""

from sucx.store.recorder import Recorder
from sucx.store.rows import Analysis, Run, StoredRun, Study
from sucx.store.store import Store

__all__ = ["Analysis", "Recorder", "Run", "Store", "StoredRun", "Study"]
