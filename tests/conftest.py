import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.samples import need

# Numba's cache does not tell loops that check their indices from those that do not.
os.environ.update(
    NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(Path(__file__).parents[1] / ".numba_cache")
)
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
