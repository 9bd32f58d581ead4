import os
from importlib.util import find_spec

import pytest

from rpcore_db import Store
from support.postgres import find_programs, running_server


@pytest.fixture(scope="session")
def server():
    programs = find_programs()
    if programs is None or find_spec("psycopg") is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("PostgreSQL needs psycopg, and either pgserver (Python 3.12 at most) or initdb")
    with running_server(programs) as running:
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """An empty place for a project, on each backend in turn."""
    if request.param == "sqlite":
        return str(tmp_path / "a 100% odd #name.db")
    return request.getfixturevalue("server").new_database()


@pytest.fixture
def store(location):
    with Store(location) as opened:
        yield opened
