"""OpendTect scripts: the round trip of one trace, and the start for -g."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import check_agreement, measure, measure_process, options, report_overhead

from rpcore import Recipe, get_registry
from rpcore.plugin.parameters import describe as describe_values
from rpcore_adapters.opendtect import install

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.host import Child, describe

SAMPLES, TRIPS = 1000, 500
ROCK = {"vp": 3000.0, "vs": 1500.0, "rho": 2.3}
CASES = [
    ("eei", {"chi": 20, "k": 0.25}),
    ("eei", {"chi": 20, "k": 0.22}),
    ("fluid-term", {}),
    ("intercept-gradient", {}),
]
ECHO = """\
import struct, sys
if sys.argv[1] == "-g":
    print({form!r})
    sys.exit()
source, sink = sys.stdin.buffer, sys.stdout.buffer
traces, inputs, outputs = struct.unpack_from("3i", source.read(44))
while request := source.read(16):
    size = 4 * struct.unpack_from("i", request)[0]
    sink.write((source.read(size * traces * inputs) * outputs)[: size * outputs])
    sink.flush()
"""


def round_trips(child: Child, message: bytes) -> None:
    for _ in range(TRIPS):
        child.send(message)
        child.receive(SAMPLES)


def time_round_trip(folder: Path, name: str, settings: dict, rounds: int) -> None:
    attribute, random = get_registry().attribute(name), np.random.default_rng(0)
    inputs = attribute.inputs[0]
    data = np.array(
        [
            random.normal(ROCK.get(role, 0), 0.05 * ROCK.get(role, 1), SAMPLES)
            for role in inputs.role_names
        ],
        np.float32,
    )
    arrays = dict(zip(inputs.role_names, data.astype(float), strict=True))
    expected = Recipe(attribute, settings).prepare(inputs).on_arrays(arrays)

    script, echo = folder / f"ex_{name.replace('-', '_')}.py", folder / "echo.py"
    echo.write_text(ECHO.format(form=json.dumps(describe(script))), encoding="ascii")
    form = {p.label: settings[p.name] for p in attribute.parameters if p.name in settings}
    with Child(script, form) as ours, Child(echo) as baseline:
        for found, wanted in zip(ours.request(data), expected.values(), strict=True):
            check_agreement(found, wanted, atol=1e-5 * np.nanmax(np.abs(wanted)))
        check_agreement(baseline.request(data)[0], data[0])
        # The two take turns, so that a busy spell on the machine slows both.
        cases = [partial(round_trips, child, child.message(data)) for child in (ours, baseline)]
        times = [[measure(case, repeats=1).seconds for case in cases] for _ in range(rounds)]
    case = f"Host round trip, {name}({describe_values(settings)}), against an echo"
    report_overhead(case, *np.median(times, axis=0) / TRIPS, at_most=3)


def time_start(folder: Path, rounds: int) -> None:
    script, plain = folder / "ex_eei.py", folder / "plain.py"
    plain.write_text(f"print({json.dumps(describe(script))!r})\n", encoding="ascii")
    ours, baseline = (
        measure_process([sys.executable, path, "-g"], repeats=rounds) for path in (script, plain)
    )
    if json.loads(ours.result) != json.loads(baseline.result):
        sys.exit("The two scripts describe different forms.")
    report_overhead("Script start for -g, against print", ours.seconds, baseline.seconds, at_most=2)


def main() -> None:
    rounds = 5 if options(__doc__).small else 25
    with tempfile.TemporaryDirectory() as temporary:
        folder = install(temporary).folder
        time_start(folder, rounds)
        for name, settings in CASES:
            time_round_trip(folder, name, settings, rounds)


if __name__ == "__main__":
    main()
