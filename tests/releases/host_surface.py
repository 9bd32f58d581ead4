"""The promises to OpendTect: the scripts' names and forms, and the sets' names and entries."""

import io
import json
import runpy
import sys
from contextlib import redirect_stdout
from unittest.mock import patch

from releases.comparing import REQUIRES
from support.host import decode, read_index, read_set, widgets


def host_surface(folder):
    """The surface of a folder that `rpcore opendtect install` wrote."""
    surface = {f"script {path.name}": _form(path) for path in sorted(folder.glob("*.py"))}
    for title, path in read_index(folder).items():
        entries = read_set(path).entries
        surface[f"set {path.name}"] = [f"title '{title}'", *(f"entry '{e}'" for e in entries)]
    return surface


def _form(script):
    with patch.object(sys, "argv", [script.name, "-g"]), redirect_stdout(io.StringIO()) as out:
        runpy.run_path(str(script), run_name="__main__")
    form = json.loads(decode(out.getvalue()))
    # A saved set refers to inputs and outputs by position, and to fields by label.
    promises = [f"input {n} '{label}'" for n, label in enumerate(form["Inputs"])]
    promises += [f"{REQUIRES}{len(form['Inputs'])} inputs"]
    promises += [f"output {n} '{label}'" for n, label in enumerate(form["Output"])]
    promises += [key for key in ("ZSampMargin", "StepOut") if key in form]
    for label, widget in widgets(form).items():
        promises.append(f"{widget['Type']} '{label}'")
        promises += [f"'{label}': {option}" for option in widget.get("Options", ())]
    return promises
