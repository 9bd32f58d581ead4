import json
import shutil
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from rpcore import RpcoreError
from rpcore.well import Deviation, WellData, checksum
from rpcore_db import Store, schema
from rpcore_db.models import BaseRow
from support.stored import bits, connect, full_well, sql

REVISIONS = schema.revisions()

# It rebuilds the table that all the others refer to, as SQLite must for most changes.
NEXT_REVISION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{latest}"

def upgrade():
    sqlite = op.get_bind().dialect.name == "sqlite"
    with op.batch_alter_table("wells", recreate="always" if sqlite else "auto") as wells:
        wells.add_column(sa.Column("operator", sa.Text))
    {ending}
"""


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Call it to give the running rpcore one more revision."""

    def install(ending="pass"):
        scripts = Path(shutil.copytree(schema.SCRIPTS, tmp_path / "100% next"))
        text = NEXT_REVISION.format(latest=REVISIONS[-1], ending=ending)
        (scripts / "versions" / "9999_next.py").write_text(text, encoding="utf-8")
        monkeypatch.setattr(schema, "SCRIPTS", scripts)

    return install


def test_file_names_give_the_revisions_that_alembic_finds():
    scripts = ScriptDirectory(str(schema.SCRIPTS))
    assert [script.revision for script in scripts.walk_revisions()][::-1] == REVISIONS


def test_the_migrations_make_the_tables_of_the_models(store, location):
    with connect(location) as connection:
        options = {"version_table": schema.VERSION_TABLE, "compare_type": True}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, BaseRow.metadata) == []
        for name, table in BaseRow.metadata.tables.items():  # which Alembic does not compare
            key = sa.inspect(connection).get_pk_constraint(name)
            assert key["constrained_columns"] == table.primary_key.columns.keys()


def fill_0001(connection):
    """In plain SQL, since today's models cannot write an earlier revision's tables."""
    data = np.array([1.0, 2.0], "<f8").tobytes()
    script = """
        INSERT INTO wells (id, key, name, uwi, fingerprint)
        VALUES (1, 'a', 'A', '', '{"log:GR": "mark"}');
        INSERT INTO arrays VALUES (1, :digest, :data);
        INSERT INTO logs
        VALUES (1, 0, 'GR', 'API', 'gr', NULL, '', '', NULL, 2, 1, 2, :digest, :digest);
        INSERT INTO zones VALUES (1, 0, 'Sand', 1.5, NULL);
        INSERT INTO calibrations (name, method, attribute, parameter, value, samples, has_interval,
            parameters, warnings, options, evidence, sources, version, created)
        VALUES ('Fluid', 'chi', 'eei', 'chi', 18.1, 2, FALSE, '{"chi": 18.1}', '[]', '{}', '{}',
            '{"A": {"log:GR": "mark"}}', '0.1.0', '2020-01-01 00:00:00');
        INSERT INTO polygon_sets
        VALUES (1, 'gas', 'Gas', NULL, 1, '{"a": 1}', '2020-01-01 00:00:00')
    """
    for statement in script.split(";"):
        connection.execute(sa.text(statement), {"data": data, "digest": sha256(data).hexdigest()})


@pytest.mark.parametrize("revision", REVISIONS)
def test_data_survive_an_upgrade_from_every_revision(revision, location, next_release):
    with connect(location) as connection:
        schema.migrate(connection, "0001")
        fill_0001(connection)
        schema.migrate(connection, revision)
    next_release()
    with Store(location, create=False) as store:
        assert store.info().revision == "9999"
        well, record = store.well("A"), store.calibration("Fluid")
        assert (well.log("GR").values.tolist(), well.zone("sand").top) == ([1.0, 2.0], 1.5)
        assert (record.value, record.stale) == (18.1, ())
        assert store.polygon_set("Gas").document == {"a": 1}
    assert sql(location, "SELECT name, operator FROM wells") == [("A", None)]


def add_survey_0001(connection, path, intervals):
    """Give the well this path, a log that rests on it, and a calibration on each interval."""

    def run(statement, **values):
        connection.execute(sa.text(statement), values)

    columns = {}
    for name in ("md", "inclination", "azimuth", "tvd", "north", "east"):
        data = getattr(path, name).astype("<f8").tobytes()
        digest = sha256(data).hexdigest()
        if {"digest": digest} not in columns.values():
            run("INSERT INTO arrays VALUES (1, :digest, :data)", digest=digest, data=data)
        columns[name] = {"digest": digest}
    marks = {"deviation": checksum(path.md, path.tvd), "zone:sand": "1400.0:None"}
    run("UPDATE wells SET deviation=:d, fingerprint=:f", d=json.dumps(columns), f=json.dumps(marks))
    rests = {"deviation": marks["deviation"]}
    run("UPDATE logs SET top=500, base=1900, derivation=:d", d=json.dumps({"sources": rests}))
    for name, (top, base) in intervals.items():
        sources = {"zone": marks, "no tvd": {}}.get(name, rests)
        run(
            """INSERT INTO calibrations (name, top, base, sources, method, attribute, parameter,
                value, samples, has_interval, parameters, warnings, options, evidence, version,
                created)
            VALUES (:name, :top, :base, :sources, 'chi', 'eei', 'chi', 1, 2, FALSE, '{}', '[]',
                '{}', '{}', '0.1.0', '2020-01-01 00:00:00')""",
            name=name,
            top=top,
            base=base,
            sources=json.dumps({"A": sources}),
        )


@pytest.mark.parametrize("kind", ["sparse", "dense", "track"])
def test_only_what_rests_on_a_moved_path_becomes_stale(location, kind):
    md = np.linspace(0, 2000, 101 if kind == "dense" else 3)
    path = Deviation.from_angles(md, np.interp(md, [1000, 2000], [0, 90]), md * 0 + 90)
    if kind == "track":
        path = Deviation.from_positions(md, path.tvd, path.north, path.east)
    whole = None, None
    intervals = {"vertical": (500, 990), "curve": (1200, 1300), "zone": whole, "no tvd": whole}
    with connect(location) as connection:
        schema.migrate(connection, "0001")
        fill_0001(connection)
        add_survey_0001(connection, path, intervals)
    with Store(location, create=False) as store:
        stale = {name for name in intervals if store.calibration(name).stale}
        well = store.well("A")
    assert stale == ({"curve", "zone"} if kind == "sparse" else set())
    assert bool(well.outdated()) == (kind == "sparse")
    assert bits(well)["deviation"] == bits(WellData("A", deviation=path))["deviation"]


def test_a_file_is_backed_up_before_it_is_upgraded(cli, next_release, monkeypatch):
    with Store("rpcore.db") as store:
        store.save_well(full_well())
    earlier = Path(f"rpcore.db-{REVISIONS[-1]}.bak")
    earlier.write_bytes(b"an earlier backup")
    scripts = schema.SCRIPTS
    next_release()

    backup = Path(f"rpcore.db-{REVISIONS[-1]}.2.bak")
    assert backup.name in cli("db", "info").err
    assert cli("db", "info").err == ""
    assert set(Path().glob("rpcore.db-*")) == {earlier, backup}
    assert earlier.read_bytes() == b"an earlier backup"
    monkeypatch.setattr(schema, "SCRIPTS", scripts)
    with Store(backup, create=False) as old:
        assert [bits(well) for well in old.wells()] == [bits(full_well())]


def test_a_failed_upgrade_changes_nothing(store, location, next_release):
    store.save_well(full_well())
    next_release(ending='op.execute("SELECT * FROM absent")')
    with pytest.raises(RpcoreError, match="absent"):
        Store(location)
    assert [bits(well) for well in store.wells()] == [bits(full_well())]
    with connect(location) as connection:
        assert "operator" not in str(sa.inspect(connection).get_columns("wells"))


def test_an_open_store_stops_once_a_newer_release_has_upgraded_it(store, location, next_release):
    next_release()
    Store(location).close()
    with pytest.raises(RpcoreError, match="newer release"):
        store.save_well(full_well())


def test_opening_a_current_project_does_not_import_alembic(store, location):
    code = "import sys, rpcore_db; rpcore_db.Store(sys.argv[1]); sys.exit('alembic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, location]).returncode == 0
