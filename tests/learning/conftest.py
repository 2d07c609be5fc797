import pytest

import sqlsel
from tests.auditing.labelled import articles


@pytest.fixture(scope="package")
def corpus(tmp_path_factory):
    with sqlsel.ingest(tmp_path_factory.mktemp("learning") / "news.duckdb", articles()) as made:
        yield made
