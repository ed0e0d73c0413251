import os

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
