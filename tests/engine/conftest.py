import pytest

from sparelight.engine.warmup import warm_up


@pytest.fixture(scope="session", autouse=True)
def _kernels():
    """Load them as the service does, so that they are checked, and kept for the next run."""
    warm_up()
