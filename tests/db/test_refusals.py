import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import RpcoreError
from rpcore_db import Store
from rpcore_db.location import parse_location
from support.postgres import PASSWORD
from support.stored import full_well, sql


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused_untouched(location, folder, cause):
    before = files(folder)
    for create in (True, False):
        with pytest.raises(RpcoreError, match=cause):
            Store(location, create=create)
    assert files(folder) == before


def test_another_programs_database_is_refused_untouched(location, tmp_path):
    sql(location, "CREATE TABLE alembic_version (version_num TEXT)")
    sql(location, "INSERT INTO alembic_version VALUES ('0001')")
    assert_refused_untouched(location, tmp_path, "not an rpcore project")
    with pytest.raises(RpcoreError, match="rpcore_version"):
        sql(location, "SELECT * FROM rpcore_version")


def test_another_programs_unfinished_journal_is_not_replayed(tmp_path):
    with closing(sqlite3.connect(tmp_path / "live.db", isolation_level=None)) as live:
        live.execute("PRAGMA journal_mode = WAL")
        live.execute("CREATE TABLE theirs (a)")
        (crashed := tmp_path / "crashed").mkdir()
        for name in ("live.db", "live.db-wal"):
            shutil.copy(tmp_path / name, crashed)
    assert_refused_untouched(crashed / "live.db", crashed, "not an rpcore project")


def test_a_newer_database_is_refused_untouched(store, location, tmp_path):
    sql(location, "UPDATE rpcore_version SET version_num = '9000'")
    assert_refused_untouched(location, tmp_path, "revision 9000, from a newer release")
    assert sql(location, "SELECT * FROM rpcore_version") == [("9000",)]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:100] + b"\xff" * 3000 + data[3100:], "damaged"),
        (lambda data: b"~Version\nVERS. 2.0 :\n" * 50, "not a database"),
        (lambda data: b"\n", "not a database"),
    ],
    ids=["truncated", "overwritten", "text", "one byte"],
)
def test_a_corrupt_file_is_refused_untouched(damage, cause, tmp_path):
    path = tmp_path / "rpcore.db"
    with Store(path) as store:
        store.save_well(full_well())
    path.write_bytes(damage(path.read_bytes()))
    assert_refused_untouched(path, tmp_path, cause)


def test_only_creating_makes_a_project(location, tmp_path, cli):
    assert "There is no project" in cli("--db", location, "db", "info", fails=True).err
    assert "There is no project" in cli("--db", location, "db", "copy", "b.db", fails=True).err
    assert files(tmp_path) == {}


def test_places_that_cannot_hold_a_project_are_explained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for place, cause in [
        (tmp_path, "is a folder"),
        (tmp_path / "absent" / "a.db", "does not exist"),
        (":memory:", "stored on disk"),
        ("", "stored on disk"),
        ("mysql:///wells", "cannot be kept in mysql"),
    ]:
        with pytest.raises(RpcoreError, match=cause):
            Store(place)
    assert files(tmp_path) == {}


def test_a_deleted_file_is_not_made_again_empty(tmp_path):
    with Store(tmp_path / "a.db") as store:
        store.path.unlink()
        with pytest.raises(RpcoreError, match="Check that the file exists"):
            store.well_names()
    assert files(tmp_path) == {}


@pytest.mark.parametrize("name", ["a.db", "me@work/a.db", r"C:\me@work\a.db", "at 10:30.db"])
def test_file_names_are_not_taken_for_urls(name):
    assert parse_location(name).path == Path(name).absolute()
    assert parse_location(f"sqlite:///{name}").path == Path(name).absolute()


def test_postgresql_without_its_driver_names_the_library(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(RpcoreError, match=r'pip install "psycopg\[binary\]"'):
        Store(f"postgresql:///wells?host={tmp_path}")


def everything_said(error):
    """What an error and all that is chained to it hold, even where a traceback would hide it."""
    return f"{error!r} {everything_said(error.__cause__ or error.__context__)}" if error else ""


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://me:hunter2@host/db",
        "postgres://me:hunter2@host:5432/db?sslpassword=hunter2",
        "postgresql+psycopg2://host/db?user=me&password=hunter2",
        "postgresql://host/db?PASSWORD=hunter2&password=hunter2",
        "postgresql://me:a@hunter2@host/db",
        "postgresql://me@corp:hunter2@host/db",
        "postgresql://me:a/hunter2@host/db",
        "postgresql://me:a?hunter2@host/db",
        "postgresql://host:5432/db?password=a@hunter2",
        "postgresql://host/db&password=hunter2",
        "postgresql://me:hunter2/db",
        "postgresql://me:hunter2@host:port/db",
        "postgresql:/me:hunter2@host/db",
        "postgresql:///me:hunter2@host/db",
        "postgresql//me:hunter2@host/db",
        " postgresql://me:hunter2@host/db",
        "://me:hunter2@host/db",
        "me:hunter2@host/db",
        "u:hunter2@localhost/field",
        ":hunter2@localhost/field",
        "Server=x;Uid=me;Pwd=hunter2",
        "host=host password=hunter2",
        "mysql://me:hunter2@host/db",
    ],
)
def test_no_form_of_url_shows_its_password_or_becomes_a_file(text):
    try:
        found = parse_location(text)
        said, path = repr(found), found.path
    except RpcoreError as error:
        said, path = everything_said(error), None
    assert "hunter2" not in said
    assert path is None


@given(st.text("@:/?&=#%[] a1", max_size=5), st.text("@:/?&=#%[] a1", max_size=5))
def test_no_unescaped_password_shows(before, after):
    for form in ("postgresql://me:{}@host:1/db", "postgresql://host:1/db?password={}"):
        try:
            said = repr(parse_location(form.format(f"{before}hunter2{after}")))
        except RpcoreError as error:
            said = everything_said(error)
        assert "hunter2" not in said


def test_a_failed_connection_shows_no_password(server, tmp_path):
    place = f"host={server.host}&port={server.port}"
    for url, cause in [
        (server.url("postgres", "hunter2"), "password authentication failed"),
        (server.url("absent"), "does not exist"),
        (f"postgresql:///postgres?user=tester&password=hunter2&{place}", "authentication failed"),
        (f"postgresql:///postgres?password=a&hunter2=b&{place}", "options must be"),
        (f"postgresql://me:hunter2@/db?host={tmp_path}", "server is running"),
        (f"postgresql://me:hunter2@/db?{place}&sslmode=hunter2", "sslmode"),
        (f"postgresql://me:hunter2@/db?host={server.host}&port=x", "cannot be read"),
    ]:
        with pytest.raises(RpcoreError, match=cause) as caught:
            Store(url)
        assert caught.value.__context__ is None
        assert "hunter2" not in str(caught.value)
        assert "s3cr3t" not in str(caught.value)


def test_an_open_project_shows_no_password(server, cli):
    url = server.new_database()
    assert quote(PASSWORD, safe="") in url
    with Store(url) as store:
        said = f"{store!r} {store.location} {store.info()} {vars(store)}"
    outcome = cli("--db", url, "db", "info")
    assert "postgresql://tester@/test_" in outcome.out
    assert "s3cr3t" not in said + outcome.out + outcome.err


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:s3cr3t@/db",
        "postgresql:///db?password=s3cr3t",
        "postgresql://me:pass s3cr3t@/db",
        "postgresql://me:/a//b's3cr3t@/db",
        "mysql://me:s3cr3t@/db",
        "u:s3cr3t@nowhere/db",
        "Server=x;Uid=me;Pwd={a;s3cr3t}",
    ],
)
@pytest.mark.parametrize("before", [(), ("db", "info"), ("wells", "add")])
def test_a_url_in_the_wrong_place_is_quoted_without_its_password(cli, before, url):
    said = cli(*before, url, fails=True).err
    assert "***" in said
    assert "s3cr3t" not in said


def test_a_password_that_the_shell_split_in_two_is_masked_whole(cli):
    said = cli("db", "info", "postgresql://me:first", "second@/db", fails=True).err
    assert "postgresql://me:***@/db" in said
