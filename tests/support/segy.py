"""SEG-Y files made byte by byte, apart from rpcore's own writer, and attributes to run on them."""

import struct

import numpy as np
import segyio

from rpcore import Attribute, InputSet, Number, Output, Role, Trace, Window

_TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 16: "u1"}
_SHORT = (29, 71, 109, 115, 117, 169, 215)


def make_segy(path, data, headers=None, *, code=5, order=">", text="", binary=None, step=4000):
    """`headers` and `binary` are by first byte. For IBM floats, `data` holds the 32-bit words."""
    count, samples = np.shape(data)
    head = bytearray(text.ljust(3200).encode("cp037") + bytes(400))
    for byte, value in {3217: step, 3221: samples, 3225: code, **(binary or {})}.items():
        struct.pack_into(order + "H", head, byte - 1, value)
    raw = np.zeros((count, 240), np.uint8)
    for byte, values in {115: samples, 117: step, **(headers or {})}.items():
        size = 2 if byte in _SHORT else 4
        raw[:, byte - 1 : byte - 1 + size].view(f"{order}i{size}")[:, 0] = values
    body = np.ascontiguousarray(data, order + _TYPES.get(code, "u4")).view(np.uint8)
    path.write_bytes(bytes(head) + np.hstack([raw, body]).tobytes())
    return path


def make_cube(path, cube, *, traces=slice(None), lines=(189, 193), steps=(1, 1), more=None, **kw):
    """An (inline, crossline, sample) cube, or those of its `traces` in that order."""
    i, j = np.indices(cube.shape[:2]).reshape(2, -1)[:, traces]
    headers = {lines[0]: 100 + steps[0] * i, lines[1]: 300 + steps[1] * j}
    return make_segy(path, flat(cube)[traces], headers | (more or {}), **kw)


def flat(cube):
    return cube.reshape(-1, cube.shape[-1])


def read_with_segyio(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def rock(*shape):
    generator = np.random.default_rng(1)
    levels = {"vp": 3000, "vs": 1500, "rho": 2.3}
    return {k: (v * generator.uniform(0.85, 1.15, shape)).astype("f4") for k, v in levels.items()}


def rock_files(folder, cubes, **options):
    return {k: make_cube(folder / f"{k}.sgy", cube, **options) for k, cube in cubes.items()}


def _weigh_neighbours(setup):
    def kernel(block):
        around = block["a"]
        total = np.zeros_like(around[:, 0, 0])
        for weight, (i, j) in enumerate(np.ndindex(around.shape[1:3]), 1):
            total += weight * around[:, i, j]
        return {"out": total}

    return kernel


def _attribute(name, context, prepare):
    inputs = (InputSet((Role("a", "A"),), context=context),)
    outputs = (Output("out", "Out"),)
    return Attribute(
        name=name, label=name, description="", inputs=inputs, outputs=outputs, prepare=prepare
    )


# Every neighbour has its own weight, so one in the wrong place shows.
NEIGHBOURS = _attribute(
    "neighbours",
    Window(
        Number("samples", "Samples", 0, integer=True), Number("reach", "Reach", 1, integer=True)
    ),
    _weigh_neighbours,
)
RUNNING_SUM = _attribute(
    "running-sum", Trace(), lambda _: lambda b: {"out": np.cumsum(b["a"], axis=1) + b["z"]}
)
