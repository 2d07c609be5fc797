import pytest

import sqlsel
from tests.search.moves import NO_PHRASES, moving_articles


@pytest.fixture(scope="session")
def moves(tmp_path_factory):
    """A corpus that says which way things move, its articles, and the cycles behind them."""
    articles, cycles = moving_articles()
    with sqlsel.ingest(tmp_path_factory.mktemp("moves") / "store", articles, **NO_PHRASES) as corpus:
        yield corpus, articles, cycles
