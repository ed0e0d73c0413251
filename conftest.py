import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SEEDED = {
    "derandomize": True,
    "database": None,
    "deadline": None,
    "suppress_health_check": list(HealthCheck),
}
settings.register_profile("quick", max_examples=60, **SEEDED)
settings.register_profile("deep", max_examples=2000, **SEEDED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Tests and docstring examples run in an empty folder, with `data/` at hand."""
    (tmp_path / "data").symlink_to(Path(__file__).parent / "data")
    monkeypatch.chdir(tmp_path)
