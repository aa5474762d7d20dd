"""Settings for every test, the notebooks that nbval collects included."""

import os

from hypothesis import settings

# Tests run side by side; threaded linear algebra would only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.option.nbval_kernel_startup_timeout = 300
