"""Settings that every test shares."""

from hypothesis import HealthCheck, settings

# Seeded, so that a failure repeats, and with no deadline: speed belongs in the benchmarks.
settings.register_profile(
    "bimoment", derandomize=True, deadline=None, max_examples=20, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("bimoment")
