"""The warning that text is not in the store's language."""

import pytest

import sqlsel
from sqlsel import SqlselWarning
from tests.ingestion.articles import of_texts
from tests.text.news import sentences

pytestmark = pytest.mark.filterwarnings("error::sqlsel.SqlselWarning")


def news(language, times=1):
    return of_texts(*(f"{text} {number}" for number in range(times) for text in sentences(language)))


def test_an_ingest_and_a_rebuild_name_the_language_and_the_way_out(tmp_path):
    advice = (
        r'^The documents.*Portuguese \(pt\).*English \(en\).*language="pt".*rebuild --language pt a.duckdb'
    )
    with pytest.warns(SqlselWarning, match=advice):
        corpus = sqlsel.ingest(tmp_path / "a.duckdb", news("pt"))
    with corpus:
        with pytest.warns(SqlselWarning, match=r"Portuguese \(pt\).*Spanish \(es\)"):
            corpus.rebuild(language="es")
        assert corpus.rebuild(language="pt").documents == corpus.rebuild(language="none").documents == 8


def test_an_append_is_judged_on_the_added_articles_alone(tmp_path):
    sqlsel.ingest(tmp_path / "a.duckdb", news("en", 30)).close()
    with pytest.warns(SqlselWarning, match=r"^The added documents.*German \(de\).*a store of their own"):
        sqlsel.ingest(tmp_path / "a.duckdb", news("de")).close()
    sqlsel.ingest(tmp_path / "a.duckdb", of_texts(*sentences("en"))).close()


def test_a_minority_is_given_as_a_share(tmp_path):
    with pytest.warns(SqlselWarning, match=r"^About 25% of the documents.*Japanese \(ja\)"):
        sqlsel.ingest(tmp_path / "a.duckdb", [news("en", 3), news("ja")]).close()


def test_a_language_that_no_store_can_have_is_sent_to_none(tmp_path):
    texts = [f"중앙은행이 물가 상승 때문에 금리를 {number}번 올렸다" for number in range(8)]
    with pytest.warns(SqlselWarning, match=r'Korean \(ko\).*language="none"'):
        sqlsel.ingest(tmp_path / "a.duckdb", of_texts(*texts)).close()
