"""A stand-in for OpendTect's External Attribute plugin, faults included. It imports no rpcore.

`run_script` and `run_entry` compute a trace, a line or a cube as the host would. `Child` is one
running script, for tests that send requests of their own.
"""

import json
import os
import re
import struct
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np

UNDEFINED = np.float32(1e30)
# Releases of the plugin: whether the -c object has the survey's keys, and the header's size.
RELEASES = {"7.0.4": (False, 40), "7.0.6": (True, 40), "2025.1": (True, 44)}
_RESERVED = {"Inputs", "Input", "Output", "ZSampMargin", "StepOut", "Parallel", "Help"}
_PATIENCE = 120


def encode(text):
    """The plugin's percent encoding: backslashes are doubled, and bytes are taken as signed."""
    parts = []
    for byte in text.encode() if isinstance(text, str) else text:
        if byte >= 128:
            signed = byte - 256
            low = -(-signed % 16)
            parts.append("%" + chr(55 + (signed >> 4)) + (chr(55 + low) if low else "0"))
        elif chr(byte).isalnum():
            parts.append(chr(byte))
        else:
            parts.append(f"%{byte:02X}" * (2 if chr(byte) == "\\" else 1))
    return "".join(parts)


def decode(text):
    """The plugin's decoding, which doubles an encoded backslash again."""
    assert not re.search("%(?![0-9A-Fa-f]{2})", text), "a bare % corrupts the text"
    return re.sub("%(..)", lambda m: "\\\\" if m[1] == "5C" else chr(int(m[1], 16)), text)


def edited(number):
    """What a Number field holds once its entry has been opened and saved in OpendTect 7."""
    value = float(np.float32(number))
    form = "%.*f" if 1e-3 <= abs(value) < 1e8 else "%.*g"
    for precision in (7, 6):
        text = re.sub(r"(\.\d*?)0+$", r"\1", (form % (precision, value)).split("e")[0])
        if len(text) < 8 or text[-2] not in "09":
            break
    skipped = re.match(r"-?0\.0*|[^.]*\.?", text).end()
    for run, extra in (("000", 1), ("999", 0)):
        if (at := text.rfind(run, skipped)) >= 0:
            return float(form % (at - text.index(".") + extra, value))
    return float(form % (precision, value))


def pieces(count, cores):
    """The lengths into which the host cuts a trace. The first takes the remainder."""
    parts = max(min(count // 40, cores), 1)
    return [count // parts + count % parts] + [count // parts] * (parts - 1)


def _launch(interpreter, script, arguments, python_path=(), **streams):
    words = [str(interpreter), str(script), *arguments]
    if os.name == "nt":
        return subprocess.Popen(words, cwd=tempfile.gettempdir(), **streams)
    environment = {"IFS": " \t\n", "PATH": "/usr/bin:/bin:/usr/sbin:/sbin"}
    if python_path:
        environment["PYTHONPATH"] = os.pathsep.join(map(str, python_path))
    words = [f'"{word}"' if " " in word else word for word in words]
    return subprocess.Popen(words, env=environment, cwd="/", **streams)


def describe(script, interpreter=sys.executable):
    """The script's answer to -g. Anything on stderr makes the host reject it."""
    pipe = subprocess.PIPE
    process = _launch(interpreter, script, ["-g"], stdout=pipe, stderr=pipe)
    out, err = process.communicate(timeout=_PATIENCE)
    assert (process.returncode, err) == (0, b""), err.decode(errors="replace")

    def reject(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(decode(out.decode("ascii")), parse_constant=reject)


def widgets(form):
    return {key: value for key, value in form.items() if key not in _RESERVED}


class Child:
    """A script started with -c. `values` are by label; those no longer declared are dropped.

    `in_editor` says that the entry was opened and saved. `names` are those of the input cubes.
    """

    def __init__(
        self,
        script,
        values=None,
        *,
        release="2025.1",
        margin=None,
        stepout=None,
        z_step=0.004,
        domain="time",
        nr_z=1000,
        survey="F3",
        survey_folder="/surveys/F3",
        names=None,
        in_editor=False,
        interpreter=sys.executable,
        python_path=(),
    ):
        self.form = form = describe(script, interpreter)
        has_survey, size = RELEASES[release]
        for label, widget in widgets(form).items():
            value = (values or {}).get(label, widget["Value"])
            if widget["Type"] == "Number":
                value = float(np.float32(edited(value) if in_editor else value))
                value = value if has_survey else round(value, 6)
            widget["Value"] = value
        for key, given in (("ZSampMargin", margin), ("StepOut", stepout)):
            if key in form and given is not None:
                form[key]["Value"] = list(given)
        self.margin = form.get("ZSampMargin", {"Value": [0, 0]})["Value"]
        self.stepout = form.get("StepOut", {"Value": [0, 0]})["Value"]
        self.outputs = form.get("Output", ["Output"])
        if has_survey:
            names = names or [f"{survey} {label}" for label in form["Inputs"]]
            form |= {
                "Survey": survey,
                "SurveyDiskLocation": str(survey_folder),
                "InputNames": names,
            }

        inlines, crosslines = (2 * reach + 1 for reach in self.stepout)
        counts = inlines * crosslines, len(form["Inputs"]), len(self.outputs), inlines, crosslines
        factors = (1000, 1e6) if domain == "time" else (1, 1e3)
        self.header = struct.pack("=5i5fi", *counts, z_step, 25, 25, *factors, nr_z)[:size]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        argument = encode(json.dumps(form, ensure_ascii=False, separators=(",", ":")))
        self.process = _launch(
            interpreter,
            script,
            ["-c", argument],
            python_path,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        # The host itself would wait for ever.
        self._watchdog = threading.Timer(_PATIENCE, self.process.kill)
        self._watchdog.start()
        self.log = ""

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        if error:
            self.process.kill()
        extra, _ = self.process.communicate()
        self._watchdog.cancel()
        self.log = self._read_log()
        self._log.close()
        assert error or not extra, f"{len(extra)} stray bytes on stdout"

    def _read_log(self):
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def message(self, data, z0=0, inline=100, crossline=300):
        """The bytes of one request; those of the first begin with the header."""
        data = np.asarray(data, np.float32)
        header, self.header = self.header, b""
        return header + struct.pack("=4i", data.shape[-1], z0, inline, crossline) + data.tobytes()

    def send(self, message):
        self.process.stdin.write(message)
        self.process.stdin.flush()

    def receive(self, samples):
        """A reply as it was sent, of shape (outputs, samples)."""
        size = 4 * samples * len(self.outputs)
        reply = self.process.stdout.read(size)
        assert len(reply) == size, f"a short reply. The log: {self._read_log()}"
        return np.frombuffer(reply, np.float32).reshape(-1, samples)

    def request(self, data, z0=0, inline=100, crossline=300):
        """The reply to `data`, with NaN for undefined. Older hosts know only 1e30 as that."""
        self.send(self.message(data, z0, inline, crossline))
        reply = self.receive(np.shape(data)[-1])
        assert np.isfinite(reply).all(), "NaN or infinity in a reply"
        return np.where(reply == UNDEFINED, np.nan, reply)


class Result(dict):
    """Arrays by output label. `log` is what the script wrote on stderr."""

    log = ""


def run_script(
    script, inputs, values=None, *, first=0, z_range=None, chunk=None, cores=1, **options
):
    """Every output by label, from arrays by input label: a trace, a 2D line or a cube, Z last.

    The first sample has the index `first`, counted from Z = 0. `z_range` is the (start, stop) of
    the samples wanted. If the script allows cutting, they are cut as on that many `cores`, or into
    requests of `chunk` samples. An array of int8, int16 or their unsigned kinds stands for an
    integer cube. The other options are those of `Child`.
    """
    shape = np.shape(next(iter(inputs.values())))
    if len(shape) < 3 and options.get("stepout") is None:
        declared = describe(script, options.get("interpreter", sys.executable)).get("StepOut")
        options["stepout"] = declared and (0, declared["Value"][1])
    start, stop = z_range or (0, shape[-1])
    with Child(script, values, **({"nr_z": shape[-1]} | options)) as child:
        cubes = np.array([_as_sent(inputs[label]) for label in child.form["Inputs"]], np.float32)
        cubes = cubes.reshape(-1, *(1,) * (3 - len(shape)), *shape)
        cubes[~np.isfinite(cubes) | (cubes == UNDEFINED)] = 0
        (low, high), pad = child.margin, max(map(abs, child.margin))
        cubes = np.pad(cubes, [(0, 0)] * 3 + [(pad, pad)])
        tops = (
            range(start, stop, chunk)
            if chunk
            else np.cumsum([start, *pieces(stop - start, cores)])[:-1]
        )
        tops = list(tops) if child.form.get("Parallel", True) else [start]
        cuts = list(zip(tops, np.diff([*tops, stop]), strict=True))
        found = np.empty((len(child.outputs), *cubes.shape[1:3], stop - start), np.float32)
        for i, j in np.ndindex(cubes.shape[1:3]):
            block = _neighbours(cubes, i, j, child.stepout)
            for top, count in cuts[:: -1 if (i + j) % 2 else 1]:  # they come in any order
                piece = block[..., pad + top + low : pad + top + count + high]
                reply = child.request(piece, first + top, 100 + i if len(shape) == 3 else 0, 1 + j)
                kept = np.roll(reply, low, axis=1)[:, :count]
                found[:, i, j, top - start : top - start + count] = kept
    result = Result(zip(child.outputs, found.reshape(len(found), *shape[:-1], -1), strict=True))
    result.log = child.log
    return result


def _as_sent(values):
    """An integer cube's mark for undefined, its largest value, arrives as the one below."""
    values = np.asarray(values)
    is_integer = values.dtype.kind in "iu" and values.itemsize <= 2
    return np.minimum(values, np.iinfo(values.dtype).max - 1) if is_integer else values


def _neighbours(cubes, i, j, stepout):
    def trace(row, column):
        inside = 0 <= row < cubes.shape[1] and 0 <= column < cubes.shape[2]
        return cubes[:, row, column] if inside else cubes[:, i, j]

    rows = range(i - stepout[0], i + stepout[0] + 1)
    columns = range(j - stepout[1], j + stepout[1] + 1)
    return np.array([[trace(r, c) for c in columns] for r in rows]).transpose(2, 0, 1, 3)


@dataclass
class Entry:
    """An external attribute in a set. `inputs` are the names of the stored cubes that feed it."""

    name: str
    words: dict
    inputs: list

    @property
    def script(self):
        return Path(self.words["exfile"])

    @property
    def values(self):
        saved = json.loads(decode(self.words.get("encodedpars", "%7B%7D")))
        return {label: item["Value"] for label, item in saved.items()}


@dataclass
class AttributeSet:
    kind: str
    stored: list
    entries: dict
    sources: dict  # the id and component of each stored input, by name


def _read_native(path, file_type):
    lines = Path(path).read_text(encoding="utf-8").split("\n")
    assert lines[0].startswith("dTect V")
    assert (lines[1], lines[3]) == (file_type, "!")
    body = lines[4 : lines.index("!", 4)]
    assert not "".join(lines[5 + len(body) :]), "text after the end of the section"
    pairs = [re.split(r"(?<!\\):", line, maxsplit=1) for line in body if line[:2] not in ("", "--")]
    found = {pair[0].strip(): pair[-1].strip() for pair in pairs}
    assert len(found) == len(pairs), "a key occurs twice"
    return found


def read_index(folder):
    """The files of the sets that "Open Default set" lists, by `3D.<name>` or `2D.<name>`."""
    return {
        key: index.parent / name
        for index in Path(folder).glob("*Attribs/index")
        for key, name in _read_native(index, "AttributeSet Table").items()
    }


def read_set(path):
    keys = _read_native(path, "Attribute definitions")
    assert "Attribute Descriptions" in keys
    names = [keys[f"{n}.UserRef"] for n in range(int(keys["MaxNrKeys"]) + 1)]
    assert f"{len(names)}.UserRef" not in keys
    assert len({name.lower() for name in names}) == len(names), "two attributes share a name"
    stored, entries = {}, {}
    for n, name in enumerate(names):
        kind, _, rest = keys[f"{n}.Definition"].partition(" ")
        words = {k: v.strip('"') for k, v in re.findall(r'(\w+)=("[^"]*"|\S+)', rest)}
        if kind == "Storage":
            stored[name] = words["id"], int(words["output"])
        else:
            assert kind == "ExternalAttrib"
            count = sum(key.startswith(f"{n}.Input.") for key in keys)
            feeds = [names[int(keys[f"{n}.Input.{k}"])] for k in range(count)]
            entries[name] = Entry(name, words, feeds)
    placeholders = [id for id, _ in stored.values() if not re.fullmatch(r"\d+\.\d+", id)]
    assert len(set(placeholders)) == len(placeholders), "one id twice is taken for dip steering"
    assert len(set(stored.values())) == len(stored), "one cube is stored twice"
    return AttributeSet(keys["Type"], list(stored), entries, stored)


def find_entry(folder, name, cubes, kind="3D"):
    """The entry of that name in the installed set that asks for exactly these cubes, by label."""
    sets = [read_set(path) for key, path in read_index(folder).items() if key.startswith(kind)]
    (found,) = [s for s in sets if set(s.stored) == set(cubes)]
    return found.entries[name]


def check_entry(entry, form):
    """The definition must hold exactly the words for what the script declares, in order."""
    optional = {
        "zmargin": "ZSampMargin" in form,
        "stepout": "StepOut" in form,
        "encodedpars": widgets(form),
    }
    wanted = ["interpfile", "exfile", *(word for word in optional if optional[word]), "output"]
    assert list(entry.words) == wanted
    assert len(entry.inputs) == len(form["Inputs"])
    assert entry.values.keys() <= widgets(form).keys()


def run_entry(entry, cubes, **options):
    """The entry's one output, from arrays by the names of the set's stored cubes."""
    words = entry.words
    form = describe(entry.script, words["interpfile"])
    check_entry(entry, form)
    inputs = {label: cubes[name] for label, name in zip(form["Inputs"], entry.inputs, strict=True)}
    saved = {
        "interpreter": words["interpfile"],
        "margin": json.loads(words.get("zmargin", "null")),
        "stepout": json.loads(f"[{words['stepout']}]") if "stepout" in words else None,
    }
    result = run_script(entry.script, inputs, entry.values, **(saved | options))
    return result[form["Output"][int(words["output"])]]
