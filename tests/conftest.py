import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds field-data/ and level-files/."""
    folder = os.environ.get("SETTLEWATCH_FIELD_DATA")
    if not folder:
        pytest.skip("SETTLEWATCH_FIELD_DATA is not set, so the real records are not at hand")
    return Path(folder).resolve()
