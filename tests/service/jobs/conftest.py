import pytest

from tests.support.postgres import running_cluster


@pytest.fixture(scope="session")
def cluster():
    with running_cluster() as running:
        yield running


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """None for SQLite, or else an empty database."""
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("cluster").new_database()
