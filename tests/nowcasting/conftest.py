import pytest

import sqlsel
from tests.nowcasting.wages import NOISY, articles


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    with sqlsel.ingest(tmp_path_factory.mktemp("nowcast") / "news.duckdb", articles()) as made:
        yield made


@pytest.fixture(scope="session")
def run(corpus):
    return sqlsel.evaluate(corpus, "wage", NOISY[:100])
