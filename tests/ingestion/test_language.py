"""A store's language is that of its articles."""

import pyarrow as pa
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from tests.ingestion.articles import of_texts
from tests.text.news import sentences

pytestmark = pytest.mark.filterwarnings("error::sqlsel.SqlselWarning")


def news(language, times=1):
    return of_texts(*(f"{text} {number}" for number in range(times) for text in sentences(language)))


@pytest.mark.parametrize("language", ["en", "de", "fr", "pt", "ja"])
def test_a_new_store_takes_the_language_of_its_articles(tmp_path, language):
    with sqlsel.ingest(tmp_path / "a.duckdb", news(language, 2)) as corpus:
        assert corpus.store.language == language


def test_german_gives_its_direction_with_no_flag(tmp_path):
    texts = [
        f"Die Preise sind stark gestiegen und die {n} Arbeiter haben sich nicht gefreut." for n in range(9)
    ]
    with sqlsel.ingest(tmp_path / "a.duckdb", of_texts(*texts)) as corpus:
        assert corpus.index("Preise", index="direction")["index"].tolist() == [1]


def test_a_language_that_the_user_names_stands_with_a_warning(tmp_path):
    with pytest.warns(SqlselWarning, match=r'language "pt".*is "en".*language="pt"'):
        corpus = sqlsel.ingest(tmp_path / "a.duckdb", news("pt"), language="en")
    with corpus:
        with pytest.raises(SqlselError, match='language="pt"'):
            corpus.rebuild()
        assert corpus.rebuild(language="pt").documents == corpus.rebuild(language="none").documents == 8


def test_an_append_in_another_language_is_refused_until_the_stores_is_named(tmp_path):
    sqlsel.ingest(tmp_path / "a.duckdb", news("en", 30)).close()
    with pytest.raises(SqlselError, match=r'language "de".*a store of their own.*language="en"'):
        sqlsel.ingest(tmp_path / "a.duckdb", news("de"))
    with (
        pytest.warns(SqlselWarning),
        sqlsel.ingest(tmp_path / "a.duckdb", news("de"), language="en") as corpus,
    ):
        assert corpus.account.stored == 8


def test_a_first_file_that_shows_no_language_does_not_make_the_rest_english(tmp_path):
    with pytest.raises(SqlselError, match='language="de"'):
        sqlsel.ingest(tmp_path / "a.duckdb", [of_texts("DAX"), news("de", 3)])


def test_a_minority_is_given_as_a_share(tmp_path):
    with pytest.warns(SqlselWarning, match=r'^About 25% of these documents.*"ja"'):
        sqlsel.ingest(tmp_path / "a.duckdb", [news("en", 3), news("ja")]).close()


def test_a_language_that_has_no_dictionary_keeps_its_words_as_written(tmp_path):
    texts = [f"중앙은행이 소비자물가 상승 때문에 기준금리를 {number}번 올렸다" for number in range(8)]
    with sqlsel.ingest(tmp_path / "a.duckdb", of_texts(*texts)) as corpus:
        assert corpus.store.language == "none"


def test_a_mix_of_languages_is_not_taken_for_one(tmp_path):
    mixed = pa.concat_tables(news(language, 3) for language in ("de", "fr", "pt", "en"))
    with (
        pytest.warns(SqlselWarning, match=r"^About 25%"),
        sqlsel.ingest(tmp_path / "a.duckdb", mixed) as corpus,
    ):
        assert corpus.store.language == "en"
