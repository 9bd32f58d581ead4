import json
import logging
import re
import runpy
import shutil
from importlib import import_module

import pytest

from rpcore_adapters.demo.acquisition import write_field
from support.manual import ROOT, public_names, quotations, run_page

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
LISTED = public_names()
NOTEBOOK = (ROOT / "examples/welly_project.ipynb").read_text("utf-8")
CELLS = [cell for cell in json.loads(NOTEBOOK)["cells"] if cell["cell_type"] == "code"]


def test_the_tutorial(cli, tmp_path):
    write_field(tmp_path)
    printed = run_page(cli, "docs/tutorial.md")
    assert [x for x in quotations("docs/tutorial.md") if x not in printed] == []
    scores = re.findall(r"^gas .* (\S+) +(\S+) *$", printed, re.MULTILINE)[-1]
    stated = "They are about {:.2f} and {:.2f}.".format(*map(float, scores))
    assert stated in (ROOT / "docs/tutorial.md").read_text("utf-8")
    assert all((tmp_path / name).stat().st_size for name in ("blind.png", "gas.png", "report.html"))
    entries = (tmp_path / "scripts/rpcoreAttribs/rpcore-ip-vpvs-rho-3D.attr").read_text("utf-8")
    assert {"fluid", "fluid (target units)", "facies"} <= set(re.findall("UserRef: (.*)", entries))

    # A cube says what it holds, so it is not compared with the wrong log.
    cubes = [f"--input={role}={role}.sgy" for role in ("ip", "is", "rho")]
    cli("compute", "eei", "--calibration=fluid", *cubes, "--output=plain.sgy")
    cli("compute", "eei", "--calibration=fluid", *cubes, "--output=sw.sgy", "--target-units")
    along = "along-well", "--well", "E"
    assert "Warning" not in cli(*along, "plain.sgy", "fluid").err
    assert "which is not poisson_impedance" in cli(*along, "plain.sgy", "poisson_impedance").err
    assert "units of its calibration's target" in cli(*along, "sw.sgy", "fluid", fails=True).err
    assert "different units" in cli(*along, "sw.sgy", "ip").err


def test_the_notebook_is_stored_without_outputs():
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in CELLS} == {(0, None)}


def test_the_notebook_finds_what_its_text_says(data, tmp_path, monkeypatch, request):
    import matplotlib.pyplot as plt

    shutil.copyfile(data / "qsi/qsiwell2.csv", tmp_path / "qsiwell2.csv")
    monkeypatch.chdir(tmp_path)
    request.addfinalizer(lambda: plt.close("all"))
    request.addfinalizer(lambda: logging.getLogger("rpcore").setLevel(logging.NOTSET))
    names = {}
    for cell in CELLS:
        exec(compile("".join(cell["source"]), cell["id"], "exec"), names)
    fluid = names["fluid"]
    assert f"χ = {fluid.value:.0f}°, with r = {fluid.r:.2f}" in NOTEBOOK
    assert fluid.figures.verdict == "weak"


@pytest.mark.parametrize(
    ("page", "folders"),
    [
        ("README.md", ["poseidon-stacks"]),
        ("docs/choosing.md", ["qsi"]),
        ("docs/methods.md", ["poseidon"]),
        ("docs/inversion.md", ["poseidon-stacks"]),
        ("docs/avo.md", ["qsi"]),
        ("docs/anomalies.md", ["qsi"]),
        ("docs/fitted-rock-physics.md", ["qsi", "sandstones"]),
        ("docs/rock-physics.md", ["volve", "sandstones"]),
    ],
)
def test_an_example_on_real_data_prints_what_its_page_quotes(cli, data, tmp_path, page, folders):
    for folder in folders:
        shutil.copytree(data / folder, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    printed, (quoted,) = run_page(cli, page), quotations(page)
    assert quoted in printed


def test_the_example_attribute_keeps_the_contract(cli):
    run_page(cli, "docs/plugins.md", shell=False)


def test_the_page_of_attributes_is_up_to_date():
    generated = runpy.run_path(str(ROOT / "docs/attributes.py"))["page"]()
    assert (ROOT / "docs/attributes.md").read_text("utf-8") == generated, "run docs/attributes.py"


@pytest.mark.parametrize("name", LISTED)
def test_the_api_page_lists_what_each_module_exports(name):
    module, listed = import_module(name), LISTED[name]
    if name == "rpcore_adapters.views":
        listed = re.findall(r"`(plot_\w+)`", (ROOT / "docs/report.md").read_text("utf-8"))
    assert all(hasattr(module, item) for item in listed)
    assert set(getattr(module, "__all__", listed)) == set(listed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, _, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)(#([^)]*))?\)", page.read_text("utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in (re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings)
