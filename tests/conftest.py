"""Settings that every test shares."""

import gc
import os

from hypothesis import HealthCheck, settings

# The tests run side by side, and solver threads that spin on a busy core are very slow.
if os.environ.get("PYTEST_XDIST_WORKER"):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

# Seeded, so that a failure repeats, and with no deadline: speed belongs in the benchmarks.
settings.register_profile(
    "bimoment", derandomize=True, deadline=None, max_examples=20, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("bimoment")


def pytest_collection_finish():
    """Spare the garbage collector the modules and the tests themselves, which last to the end."""
    gc.freeze()
