import re
import runpy
import shutil
from importlib import import_module

import pytest

from rpcore_adapters.demo.acquisition import write_field
from support.manual import ROOT, public_names, quotations, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LISTED = public_names()


def test_the_walk_through(cli, tmp_path, monkeypatch):
    for folder in ("rpcore-demo/data", "work"):
        (tmp_path / folder).mkdir(parents=True)
    write_field(tmp_path / "rpcore-demo/data")
    monkeypatch.chdir(tmp_path / "work")
    printed = run_page(cli, "docs/walkthrough.md")
    assert "does better than plain Ip on wells left out" in printed
    along = "along-well", "--well", "B"
    assert "Warning" not in cli(*along, "eei.sgy", "fluid").err
    assert "which is not poisson_impedance" in cli(*along, "eei.sgy", "lithology").err
    assert (
        "units of its calibration's target"
        in cli(*along, "gamma_ray.sgy", "lithology", fails=True).err
    )
    assert "different units" in cli(*along, "gamma_ray.sgy", "ip").err
    assert all(
        (tmp_path / "work" / name).exists() for name in ("eei.sgy", "report.html", "scripts")
    )


@pytest.mark.parametrize(
    ("page", "folders"),
    [
        ("README.md", ["qsi"]),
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
