import pytest

from rpcore.well import WellData
from rpcore_db import Store


@pytest.fixture
def write(tmp_path):
    """Write text, or bytes, to a file of that name."""

    def written(content, name="A.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return written


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "rpcore.db") as opened:
        yield opened


@pytest.fixture
def bare(store):
    """A store with one well, A 1, that has no logs."""
    store.save_well(WellData("A 1"))
    return store
