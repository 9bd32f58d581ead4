"""The test host inside a survey: it lists the sets, and feeds them from the survey's cubes."""

import re

import numpy as np

from support.host import read_set, run_entry
from support.survey import read_cbvs


def read_list(folder):
    """The objects in a folder's .omf, by id: the name, the kind and format, and the other keys."""
    _, first, *sections = re.split(r"(?m)^!.*\n?", (folder / ".omf").read_text(encoding="utf-8"))
    prefix, found = re.search(r"ID: (\d+)", first)[1], {}
    for section in filter(str.strip, sections):
        (name, number), *rest = (
            line.split(": ", 1) for line in section.splitlines() if ": " in line
        )
        assert f"{prefix}.{number}" not in found, "two objects share a number"
        found[f"{prefix}.{number}"] = name, ": ".join(rest[0]), dict(rest[1:])
    return found


def survey_sets(survey):
    """The sets that the 3D editor lists in a survey, by name. Each input must be a real cube."""
    cubes, found = read_list(survey / "Seismics"), {}
    for name, kind, keys in read_list(survey / "Attribs").values():
        if kind == "Attribute definitions: dGB`Stream" and keys.get("#Type") == "3D":
            assert name not in found, "two sets share a name"
            found[name] = loaded = read_set(survey / "Attribs" / keys["$Name"])
            assert loaded.kind == "3D"
            assert all(id in cubes for id, _ in loaded.sources.values()), "an input is dropped"
    return found


def run_in_survey(survey, loaded, name, **options):
    """An entry of a set, on the survey's cubes: at their finest step, over the Z that all have."""
    listed, entry, cubes, names = read_list(survey / "Seismics"), loaded.entries[name], [], []
    for stored in entry.inputs:
        id, component = loaded.sources[stored]
        cubes.append(read_cbvs(survey / "Seismics" / listed[id][2]["$Name"], component))
        names.append(stored if stored.startswith(listed[id][0]) else listed[id][0])
    step = min(own for _, _, own in cubes)
    first = max(round(start / step) for _, start, _ in cubes)
    last = min(round((start + own * (a.shape[-1] - 1)) / step) for a, start, own in cubes)
    z = step * np.arange(first, last + 1)
    arrays = [a[..., np.round((z - start) / own).astype(int)] for a, start, own in cubes]
    z_step, letter = re.search(r"Z range: .*`(.*)`(\w)", (survey / ".survey").read_text()).groups()
    given = {"z_step": float(z_step), "domain": "time" if letter == "T" else "depth"}
    given |= {"first": first, "survey_folder": survey, "names": names}
    return run_entry(entry, dict(zip(entry.inputs, arrays, strict=True)), **given | options)
