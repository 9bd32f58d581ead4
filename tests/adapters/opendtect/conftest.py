import numpy as np
import pytest

from rpcore_adapters.opendtect import install


@pytest.fixture(scope="session")
def scripts(tmp_path_factory):
    """A folder of scripts, installed without a project. Tests must not change it."""
    return install(tmp_path_factory.mktemp("scripts")).folder


@pytest.fixture
def impedances():
    """A trace of each of Ip and Is, by the host's labels."""
    random = np.random.default_rng(1)
    return {
        "P impedance": random.uniform(6500, 7500, 120).astype(np.float32),
        "S impedance": random.uniform(3300, 4000, 120).astype(np.float32),
    }
