"""Random wells, surveys and surfaces are written in each dialect, and read back."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from wellpathpy.mincurve import minimum_curvature

from rpcore.logs import LogTable
from rpcore.plugin.attribute import Output
from rpcore.well import WellData
from rpcore_adapters.formats import read_horizon
from rpcore_adapters.wells import (
    add_wells,
    import_checkshot,
    import_deviation,
    import_zones,
    write_table,
)

pytestmark = pytest.mark.filterwarnings("error::rpcore.errors.RpcoreWarning")
# Each example starts by replacing its well, so the examples can share a store.
sharing = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)

RANDOM = st.integers(0, 2**32 - 1).map(np.random.default_rng)
LENGTHS = st.sampled_from([("m", 1.0), ("ft", 0.3048)])
DIALECTS = st.fixed_dictionaries(
    {
        "layout": st.sampled_from(["las 2", "las wrapped", "las commas", "las 3", *",;\t| "]),
        "units": st.sampled_from(["{} ({})", "{} [{}]", "{}:{}", "row"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "title": st.sampled_from(["", "Exported on 1 May 2020\n\n", "# Field report; draft 2\n"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "newline": st.sampled_from(["\n", "\r\n", "\n\n"]),
    }
)


def as_text(columns, layout, units, case, title):
    """`columns` has (heading, unit, values). NaN is written as the usual null."""
    heads = [(case(name), case(unit)) for name, unit, _ in columns]
    rows = [
        [cell if isinstance(cell, str) else f"{np.nan_to_num(cell, nan=-999.25):.6f}" for cell in r]
        for r in zip(*(values for *_, values in columns), strict=True)
    ]
    if layout.startswith("las"):
        version = {"las 3": "VERS. 3.0 :\nDLM. COMMA :", "las wrapped": "VERS. 2.0 :\nWRAP. YES :"}
        between = {"las 2": "  ", "las wrapped": "\n"}.get(layout, ",")
        lines = ["~Version", version.get(layout, "VERS. 2.0 :"), "~Well", "NULL. -999.25 :"]
        lines += ["WELL. A : Well", "~Curve", *(f"{name}.{unit} :" for name, unit in heads), "~A"]
        return "\n".join([*lines, *(between.join(row) for row in rows)])
    if layout == ";":
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if units == "row":
        top = [[name for name, _ in heads], [unit or "-" for _, unit in heads]]
    else:
        top = [[units.format(name, unit) if unit else name for name, unit in heads]]
    return title + "\n".join(layout.join(row) for row in top + rows)


@contextmanager
def written(columns, *, encoding, newline, **dialect):
    with TemporaryDirectory() as folder:
        path = Path(folder, "A.txt")
        path.write_bytes(as_text(columns, **dialect).replace("\n", newline).encode(encoding))
        yield path


@sharing
@given(RANDOM, DIALECTS, LENGTHS, st.sampled_from(["m/s", "km/s", "us/ft", "us/m"]))
def test_logs(store, random, dialect, length, speed):
    depth = 1000 + np.cumsum(random.uniform(0.1, 0.3, 12))
    vp, rho, sw = (random.uniform(*span, 12) for span in ((2500, 4000), (2.2, 2.5), (0.2, 1)))
    rho[random.integers(12)] = np.nan
    sonic = {"m/s": vp, "km/s": vp / 1000, "us/ft": 304800 / vp, "us/m": 1e6 / vp}[speed]
    columns = [
        ("Depth", length[0], depth / length[1]),
        ("DT" if speed.startswith("us") else "Vp", speed, sonic),
        ("RHOB_edit", "kg/m3", rho * 1000),
        ("Sw", "%", sw * 100),
    ]
    upwards = slice(None, None, random.choice([1, -1]))
    columns = [(*columns[i][:2], columns[i][2][upwards]) for i in random.permutation(4)]
    store.save_well(WellData("A"))
    with written(columns, **dialect) as path:
        roles = add_wells(store, path)[0].roles()
    assert_allclose([roles[r].values for r in ("vp", "rho", "sw")], [vp, rho, sw], rtol=1e-5)
    assert_allclose(roles["vp"].depth, depth)


@sharing
@given(RANDOM, DIALECTS, LENGTHS, LENGTHS, st.sampled_from(["angles", "track", "no md"]))
def test_surveys(store, random, dialect, length, grid, kind):
    md = np.append(0, np.cumsum(random.uniform(30, 400, 7)))
    inclination, azimuth = np.append(0, random.uniform(5, 80, 7)), random.uniform(10, 350, 8)
    tvd, north, east, _ = minimum_curvature(md, inclination, azimuth)
    x, y = 5e5 + east / grid[1], 6e6 + north / grid[1]
    columns = [("X", grid[0], x), ("Y", grid[0], y), ("TVDSS", length[0], (tvd - 30) / length[1])]
    columns += [("MD", length[0], md / length[1])] * (kind != "no md")
    columns += [("Incl", "deg", inclination), ("Azim", "deg", azimuth)] * (kind == "angles")
    store.save_well(WellData("A"))
    with written([columns[i] for i in random.permutation(len(columns))], **dialect) as path:
        well = import_deviation(store, "A", path)
    assert_allclose(well.position(well.deviation.md), np.transpose([x, y]), atol=1e-3, rtol=0)
    assert_allclose([*well.deviation.tvd, well.datum], [*tvd, 30], atol=1e-3)
    assert well.xy_unit == grid[0]


@sharing
@given(RANDOM, DIALECTS, LENGTHS, st.sampled_from(["MD", "TVD", "TVDSS"]), st.booleans())
def test_checkshots_and_tops(store, random, dialect, length, reference, one_way):
    steps = random.uniform(50, 400, 6)
    depth, time = np.cumsum(steps), np.cumsum(2000 * steps / random.uniform(1800, 4500, 6))
    clock = ("OWT", "s", time / 2000) if one_way else ("TWT", "ms", time)
    names = [f"Unit_{letter}" for letter in "abcdef"]
    store.save_well(WellData("A"))
    with written([(reference, length[0], depth / length[1]), clock], **dialect) as path:
        shot = import_checkshot(store, "A", path).checkshot
    with written([("MD", length[0], depth / length[1]), ("Zone", "", names)], **dialect) as path:
        zones = import_zones(store, path)["A"]
    assert (shot.reference, [zone.name for zone in zones]) == (reference.lower(), names)
    assert_allclose(
        [shot.depth, shot.time, [z.top for z in zones]], [depth, time, depth], atol=2e-3
    )


def wrapped(values, null, count):
    cells = [f"{null if np.isnan(value) else value:15.7E}" for value in values]
    return "".join("".join(cells[i : i + count]) + "\n" for i in range(0, len(cells), count))


@given(RANDOM, st.sampled_from(["zmap", "irap", "turned irap", "surfer", "iesx"]))
def test_surfaces(random, kind):
    """Z is a plane of X and Y, so a value in the wrong place shows."""
    (nx, ny), (dx, dy) = random.integers(2, 8, 2), random.integers(10, 60, 2)
    turn = np.radians(angle := random.integers(1, 360) if kind == "turned irap" else 0)
    u, v = np.meshgrid(dx * np.arange(nx), dy * np.arange(ny))  # rows from the south
    x, y = 5e5 + u * np.cos(turn) - v * np.sin(turn), 6e6 + u * np.sin(turn) + v * np.cos(turn)

    def plane(x, y):
        return 2000 + 0.3 * (x - 5e5) - 0.7 * (y - 6e6)

    z = plane(x, y)
    z[0, 1] = np.nan
    extent = 5e5, 5e5 + u.max(), 6e6, 6e6 + v.max()
    if kind == "zmap":
        text = "@A, GRID, 5\n15, -99999.0, , 7, 1\n{}, {}, {}, {}, {}, {}\n".format(ny, nx, *extent)
        text += "0.0, 0.0, 0.0\n@\n" + "".join(wrapped(column[::-1], -99999, 5) for column in z.T)
    elif kind == "surfer":
        text = "DSAA\n{} {}\n{} {}\n{} {}\n0 9999\n".format(nx, ny, *extent)
        text += wrapped(z.ravel(), 1.70141e38, 10)
    elif kind == "iesx":
        text = "PROFILE A TYPE 1 4 Made up 3d_ci7m.ifdf m ms\nSNAPPING PARAMETERS 5 0 1\n"
        picks = zip(x.flat, y.flat, np.nan_to_num(z, nan=3.4e38).flat, strict=True)
        text += "".join(f"{a:16.8E}{b:16.8E}100 14{c:9.2f}  20.00  10.00\n" for a, b, c in picks)
    else:
        text = "-996 {} {} {}\n{} {} {} {}\n".format(ny, dx, dy, *extent)
        text += f"{nx} {angle} 500000 6000000\n0 0 0 0 0 0 0\n" + wrapped(z.ravel(), 9999900, 6)
    with TemporaryDirectory() as folder:
        Path(folder, "A").write_text(text)
        found = read_horizon(Path(folder, "A"))
    defined = np.isfinite(found.z)
    assert (found.z.size, defined.sum()) == (nx * ny, nx * ny - 1)
    assert_allclose(found.z[defined], plane(found.x, found.y)[defined], atol=0.01)


@pytest.mark.parametrize("suffix", ["csv", "las"])
def test_logs_written_in_feet_come_back_in_metres(store, tmp_path, suffix):
    depth, path = np.array([4900.5, 4901]) * 0.3048, tmp_path / f"A.{suffix}"
    table = LogTable("A", depth, {"gr": np.array([50.0, 60])}, (Output("gr", "Gamma ray"),))
    write_table(table, path, depth_unit="FT")
    assert "4900.5" in path.read_text().replace(",", " ").split()
    assert_allclose(add_wells(store, path)[0].log("gr").depth, depth, rtol=1e-12)
