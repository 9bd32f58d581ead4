"""Text from users' files reaches the terminal as text, while rpcore's own styles still work."""

from rpcore.well import WellData
from rpcore_db import Store
from support.stored import sql

ESCAPES = "\x1b[2J\x1b]0;hello\x07\x9b1m\r\u202e"


def test_escapes_in_a_stored_name_are_spelt_out(cli):
    with Store("rpcore.db") as store:
        store.save_well(WellData("A"))
    sql("rpcore.db", f"UPDATE wells SET name = 'A{ESCAPES}'")
    listed, missing = cli("wells", "list").out, cli("wells", "show", "B", fails=True).err
    for said in (listed, missing):
        assert r"A\x1b[2J\x1b]0;hello\x07\x9b1m\r\u202e" in said
    assert cli("wells", "list", "--json").json[0]["name"] == f"A{ESCAPES}"
