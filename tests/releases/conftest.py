from pathlib import Path

import pytest

# The scripts and the plugin of a release are evidence, and must not be imported for doctests.
collect_ignore_glob = ["[0-9]*"]
RELEASES = sorted(path for path in Path(__file__).parent.glob("[0-9]*") if path.is_dir())


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    """The folder of one release's evidence. Tests work on copies, and never change it."""
    return request.param
