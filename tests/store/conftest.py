import pytest

from sqlsel.api.ingest import write_store as ingest
from sqlsel.store.store import Store
from tests.ingestion.articles import articles


@pytest.fixture
def path(tmp_path):
    return tmp_path / "news.duckdb"


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "news.duckdb"
    ingest(path, articles(0, 120))
    return path


@pytest.fixture
def store(built, path):
    """A private copy of a store of 120 articles."""
    path.write_bytes(built.read_bytes())
    with Store(path) as opened:
        yield opened
