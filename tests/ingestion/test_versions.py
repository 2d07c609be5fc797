"""An article counts once, however often it comes, and two articles stay two."""

import gzip

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from tests.ingestion.articles import rows

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
DAY, OLD, NEW = "2020-01-05", "Inflation rose in May.", "Inflation rose in May, the bank said."
REPORT = "The {} stock index closed {} on Monday, according to data published by the exchange."


@pytest.fixture
def add(tmp_path):
    """Ingest files, each a list of (id, date, text), and return the store's texts."""

    def add(*files, **settings):
        frames = [pd.DataFrame(file, columns=["id", "date", "text"]) for file in files]
        with sqlsel.ingest(tmp_path / "s.duckdb", frames, **settings) as corpus:
            add.account = corpus.account
        return [text for (text,) in rows(tmp_path / "s.duckdb", "SELECT text FROM documents ORDER BY doc")]

    return add


@pytest.mark.parametrize("name, day", [("a1", DAY), ("a1", "2020-01-08"), ("7", DAY)])
def test_a_correction_takes_its_articles_place_and_the_old_file_does_not_undo_it(add, name, day):
    add([(name, DAY, OLD)])
    assert add([(name, day, NEW)]) == [NEW] and "Replaced 1 article." in add.account.notes
    assert add([(name, DAY, OLD)]) == [NEW] and add.account.reasons == {"already loaded": 1}
    assert add([(name, DAY, OLD)], replace=True) == [OLD]


@pytest.mark.parametrize("split", [1, 2])
def test_of_two_versions_in_one_ingest_the_later_counts(add, split):
    versions = [("a1", DAY, OLD), ("a1", DAY, NEW), ("a2", DAY, "Football today.")]
    assert add(versions[:split], versions[split:]) == [NEW, "Football today."]
    assert (add.account.read, add.account.reasons, add.account.repeated_ids) == (3, {"another version": 1}, 0)


@pytest.mark.parametrize("name", ["a1", None])
def test_other_spaces_change_no_byte(add, tmp_path, name):
    add([(name, DAY, OLD)])
    before = (tmp_path / "s.duckdb").read_bytes()
    assert add([(name, DAY, f"{OLD} ")]) == [OLD] and (tmp_path / "s.duckdb").read_bytes() == before


@pytest.mark.parametrize(
    "files",
    [
        [[("1", DAY, OLD)], [("1", DAY, "Football today.")]],
        [[("1", DAY, OLD)], [("1", "2020-01-06", NEW)]],
        [[("2020-01-05.txt", DAY, OLD)], [("2020-01-05.txt", DAY, "Football today.")]],
        [[("a1", DAY, OLD)], [("a1", "2020-02-05", OLD)]],
        [[("talk", DAY, "Applause."), ("talk", DAY, OLD), ("talk", DAY, "Applause.")]],
        [[(None, DAY, OLD), (None, DAY, OLD)]],
        [[("1", DAY, REPORT.format("Tokyo", "higher"))], [("1", DAY, REPORT.format("Paris", "lower"))]],
        [
            [("fx", DAY, REPORT.format("Tokyo", "higher"))],
            [("fx", "2020-01-06", REPORT.format("Tokyo", "lower"))],
        ],
    ],
    ids=[
        "row numbers",
        "daily files",
        "two folders",
        "a month later",
        "paragraphs",
        "equal answers",
        "two markets",
        "daily reports",
    ],
)
def test_two_articles_with_one_id_both_count(add, files):
    assert add(*files) == [text for file in files for *_, text in file]


def test_quite_another_text_under_a_true_id_is_a_question(add):
    add([("a1", DAY, OLD)])
    with pytest.raises(SqlselError, match=r'"a1" of 2020-01-05.*replace=True'):
        add([("a1", DAY, "Football today.")])
    assert add([("a1", DAY, "Football today.")], replace=True) == ["Football today."]


def test_files_that_are_now_read_otherwise_add_nothing_to_an_earlier_releases_store(fixtures, tmp_path):
    path = tmp_path / "old.duckdb"
    path.write_bytes(gzip.decompress((fixtures / "stores/earlier-reading.duckdb.gz").read_bytes()))
    before = path.read_bytes()
    assert rows(
        path, "SELECT count(*) FROM documents WHERE regexp_matches(text, 'Factiva|chars|reader')"
    ) == [(5,)]
    names = [
        "pages",
        "factiva_pages/port.txt",
        "factiva_short.txt",
        "cut_short.json",
        "minutes_two_dates.csv",
    ]
    for name in names:
        with sqlsel.ingest(path, fixtures / "inputs" / name) as corpus:
            assert corpus.account.stored == 0, name
    assert path.read_bytes() == before


def test_the_opening_of_an_article_does_not_replace_it(add):
    add([("a1", DAY, REPORT)])
    assert add([("a1", DAY, f"{REPORT[:40]}… [+49 chars]")]) == [REPORT]


def test_an_export_with_new_row_numbers_adds_only_its_new_articles(add):
    first, second, third = (f"{name} " * 60 for name in ("wages", "prices", "rents"))
    add([("1", DAY, first), ("2", DAY, second)])
    assert add([("1", DAY, second), ("2", DAY, third)]) == [first, second, third]


def test_a_replaced_article_is_listed(add, tmp_path):
    add([("a1", DAY, OLD)])
    add([("a1", DAY, NEW)])
    assert rows(tmp_path / "s.duckdb", "SELECT id, reason, detail FROM skipped") == [("a1", "replaced", DAY)]
