import pytest
from hypothesis import settings

import jabbanb as jb

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


SLOWEST_FILES = ("test_journeys.py", "test_notebooks.py")


def pytest_collection_modifyitems(items):
    """The slowest files go first, or one worker is still busy long after the other has finished."""
    items.sort(key=lambda item: item.path.name not in SLOWEST_FILES)


@pytest.fixture(scope="session")
def stock():
    return jb.example()


@pytest.fixture(scope="session")
def scenario():
    return jb.Scenario(production="fox", r=jb.LogNormal(median=0.3, log_sd=0.3), catch_error="none")


@pytest.fixture(scope="session")
def fitted(stock, scenario):
    return jb.fit(stock, scenario, seed=1)
