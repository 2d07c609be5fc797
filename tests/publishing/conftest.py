import shutil

import pytest

import sqlsel
from tests.inspection.news import ingest, news


@pytest.fixture(scope="package")
def stored(tmp_path_factory):
    """Articles up to June 2010."""
    path, articles = tmp_path_factory.mktemp("published") / "news.duckdb", news()[0]
    ingest(path, articles[articles["date"] < "2010-07"]).close()
    return path


@pytest.fixture
def corpus(stored, tmp_path, monkeypatch):
    """A copy of those in the working folder, beside the saved index prices.toml."""
    monkeypatch.chdir(tmp_path)
    with sqlsel.open(shutil.copy(stored, tmp_path)) as corpus:
        corpus.define("inflation OR price", categories={"pay": "wage"}).save("prices.toml")
        yield corpus


@pytest.fixture
def no_briefing(monkeypatch):
    monkeypatch.setattr("sqlsel.report.briefing.briefing_html", lambda vintage, *_: vintage.name)
