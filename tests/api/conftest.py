import pytest


@pytest.fixture
def base(new_topology):
    """The path of a fresh copy of `eon19`."""
    return f"/v1/topologies/{new_topology()}"


@pytest.fixture
def base_of(new_topology):
    return lambda topology: f"/v1/topologies/{new_topology(topology)}"
