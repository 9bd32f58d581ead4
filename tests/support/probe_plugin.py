"""A plugin whose attributes show what a kernel was given, and which misbehaves on request."""

import ctypes
import os
import subprocess
import sys

import numpy as np

from rpcore import (
    Attribute,
    Choice,
    InputSet,
    Number,
    NumberList,
    Output,
    Role,
    Trace,
    WaveletParameter,
    Window,
    hookimpl,
)

print("a banner at import")
os.write(1, b"and another, past sys.stdout\n")

SIGNAL = Role("signal", "Signal")
SAMPLES = Number("samples", "Samples", 2, minimum=0, integer=True)
TRACES = Number("traces", "Traces", 1, minimum=0, integer=True)


def _prepare_rogue(setup):
    deed = setup.values["deed"]
    if deed == "fail to prepare":
        raise KeyError("no such thing")

    def kernel(block):
        signal = block["signal"]
        if deed == "print":
            print("from Python")
            if sys.platform != "win32":
                libc = ctypes.CDLL(None)
                libc.puts(b"from C")
                libc.fflush(None)
            code = "import sys; sys.stdin.read(); print('from a child')"
            subprocess.run([sys.executable, "-S", "-c", code], check=True)
        elif signal.flat[0] < 0:
            if deed == "exit":
                sys.exit("two\nlines")
            return {"same": signal[:-1]} if deed == "short" else {"same": 1 // 0}
        return {"same": signal}

    return kernel


def _prepare_box(setup):
    reach = setup.values["samples"]

    def kernel(block):
        stack = np.nan_to_num(block["signal"]).sum(axis=(1, 2))
        padded = np.pad(stack, [(0, 0), (reach, reach)])
        windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=-1)
        return {"sum": windows.sum(axis=-1)}

    return kernel


def _prepare_ruler(setup):
    wavelet, gain = setup.values["wavelet"], setup.values["gain"]

    def kernel(block):
        ones = np.ones_like(block["signal"])
        return {
            "z": ones * block["z"],
            "running_sum": block["signal"].cumsum(axis=-1),
            "wavelet_length": ones * len(wavelet.amplitudes),
            "gain_is_a_tenth": ones * (gain == 0.1),
        }

    return kernel


@hookimpl
def rpcore_attributes():
    deeds = ("print", "raise", "exit", "short", "fail to prepare")
    names = ("z", "running_sum", "wavelet_length", "gain_is_a_tenth")
    return [
        Attribute(
            name="rogue",
            label="Rogue",
            description="Its input, unless that starts below zero.",
            inputs=(InputSet((SIGNAL,)),),
            parameters=(
                Choice("deed", "Deed", deeds),
                Number("share", 'Share "φ" (%)', 1.0),
                Number("clash", "Output", 1.0),
            ),
            outputs=(Output("same", "Same"),),
            prepare=_prepare_rogue,
        ),
        Attribute(
            name="polynomial",
            label="Polynomial",
            description="A polynomial of its input.",
            inputs=(InputSet((SIGNAL,)),),
            parameters=(NumberList("terms", "Terms", (2, 0.5)),),
            outputs=(Output("sum", "Sum"),),
            prepare=lambda setup: lambda b: {"sum": np.polyval(setup.values["terms"], b["signal"])},
        ),
        Attribute(
            name="box",
            label="Box",
            description="The sum over a window.",
            inputs=(InputSet((SIGNAL,), context=Window(SAMPLES, TRACES)),),
            outputs=(Output("sum", "Sum"),),
            prepare=_prepare_box,
        ),
        Attribute(
            name="ruler",
            label="Ruler",
            description="Z, and the parameters as they arrived.",
            inputs=(InputSet((SIGNAL,), context=Trace(minimum_samples=5)),),
            parameters=(WaveletParameter("wavelet", "Wavelet"), Number("gain", "Gain", None)),
            outputs=tuple(Output(name, name) for name in names),
            prepare=_prepare_ruler,
        ),
    ]
