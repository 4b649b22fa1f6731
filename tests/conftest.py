import matplotlib
import pytest
from hypothesis import settings

import pedlib

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=150, database=None
)
settings.load_profile("seeded")
matplotlib.rcdefaults()  # no test may depend on a personal matplotlibrc


@pytest.fixture(scope="session")
def lee15():
    return pedlib.load_system("lee15")


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file, and return its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
