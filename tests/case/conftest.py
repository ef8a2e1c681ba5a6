import pytest

from tests.case.editing import Copy


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)
