import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.samples import need

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Real data and cases with known answers, which are kept outside the repository."""
    folder = os.environ.get("ROPE_SHARED_DIR")
    if not folder:
        pytest.skip("ROPE_SHARED_DIR is not set")
    need(Path(folder, "cases").is_dir(), "ROPE_SHARED_DIR has no cases")
    return Path(folder)
