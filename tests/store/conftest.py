import pytest


@pytest.fixture
def db(tmp_path):
    return tmp_path / "runs #1?.db"  # characters that mean something in a URI
