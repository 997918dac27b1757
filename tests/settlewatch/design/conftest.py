from pathlib import Path

import pytest

import data


@pytest.fixture(scope="session")
def papers():
    """The folder of the papers' cases."""
    return Path(data.__file__).with_name("papers")
