"""Run `sucx` as a user does, and look at its database with nothing but SQLite."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

from click.testing import CliRunner

from sucx_cli.main import cli
from tests.waiting import PATIENCE, wait_until

SUCX = (sys.executable, "-m", "sucx_cli")


def invoke(*arguments):
    """In this process, which is quick."""
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


def answer(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@contextmanager
def started(*arguments, **settings):
    """As a process of its own, which does not outlive the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*SUCX, *map(str, arguments)], **pipes, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def query(db, statement, *values):
    with closing(sqlite3.connect(db, timeout=PATIENCE, isolation_level=None)) as connection:
        return connection.execute(statement, values).fetchall()


def wait_for_row(db, statement):
    tables = "SELECT 1 FROM sqlite_master"
    wait_until(lambda: db.exists() and query(db, tables) and query(db, statement))
