import datetime as dt
import warnings

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.readers import rows as records
from tests.ingestion.articles import of_texts, rows

pytestmark = pytest.mark.filterwarnings("ignore:Read .* articles")


@pytest.fixture
def add(tmp_path):
    """Ingest some values of a column `x` as a CSV file, and return the account."""

    def add(*values, separator=",", first=None, **settings):
        first = len(list(tmp_path.glob("*.csv"))) * 100 if first is None else first
        cells = [(n, "2020-01-15", f"oil {n}", f'"{value}"') for n, value in enumerate(values, first)]
        file = tmp_path / f"{len(list(tmp_path.glob('*.csv')))}.csv"
        file.write_text(
            "\n".join(separator.join(map(str, row)) for row in [("id", "date", "text", "x"), *cells])
        )
        with sqlsel.ingest(tmp_path / "s", file, **settings) as corpus:
            return str(corpus.account)

    add.values = lambda: [value for (value,) in rows(tmp_path / "s", "SELECT x FROM documents ORDER BY doc")]
    add.path = tmp_path / "s"
    return add


def typed(values):
    return [(type(value), value) for value in values]


@pytest.mark.parametrize(
    "written, separator, stored",
    [
        (["1", "", "-20", "NA"], ",", [1, None, -20, None]),
        (["1", " 2.50", "1e-3", "nan"], ",", [1.0, 2.5, 0.001, None]),
        (["0.10", "0.5"], ",", [0.1, 0.5]),
        (["1.200", "2.375"], ",", [1.2, 2.375]),
        (["0,5", "-2"], ";", [0.5, -2.0]),
        (["TRUE", "false"], ",", [True, False]),
        (["2020-02-29", ""], ",", [dt.date(2020, 2, 29), None]),
        (["2020-02-29 10:30"], ",", [dt.datetime(2020, 2, 29, 10, 30)]),
        (["NA", "DE", " "], ",", ["NA", "DE", None]),
        *(
            (values, separator, values)
            for values, separator in [
                (["007", "12"], ","),
                (["1,2", "3"], ","),
                (["3.1", "3.10"], ","),
                (["3,10", "3,2"], ";"),
                (["12E3", "45E1"], ","),
                (["1.200", "950"], ","),
                (["1.200"], ","),
                (["1.234", "980"], ";"),
                (["1,234", "980"], "\t"),
                (["12345678901234567890123", "1"], ","),
                (["2021-02-29"], ","),
            ]
        ),
    ],
)
def test_a_column_of_a_csv_file_gets_the_type_of_all_its_values(add, written, separator, stored):
    account = add(*written, separator=separator)
    assert typed(add.values()) == typed(stored)
    assert ("Stored as" in account) != isinstance(stored[0], str)


def test_a_late_word_leaves_the_numbers_before_it_as_they_were_written(add, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_BYTES", 10)
    add(*["1.50"] * 40, "A1")
    assert add.values() == ["1.50"] * 40 + ["A1"]


def test_appends_keep_a_type_and_say_when_they_must_widen_it(add):
    add("")
    add("10")
    assert "type" not in add("NA") + add("9", "")
    assert typed(add.values()) == typed([None, 10, None, 9, None])
    assert "stored as DOUBLE" in add("0.5")
    assert "type" not in add("3")
    assert "stored as VARCHAR" in add("high", "1.50")
    assert add.values()[-4:] == ["0.5", "3.0", "high", "1.50"]


def test_a_typed_table_keeps_its_types_when_a_csv_file_follows(add):
    sqlsel.ingest(add.path, of_texts("oil", "gas", x=[2.5, 10.0], code=["1", "2"])).close()
    add("30.5")
    assert rows(add.path, "SELECT x, code FROM documents") == [(2.5, "1"), (10.0, "2"), (30.5, None)]


KEPT = {
    "x > 9": 1,
    "x > '-0.5'": 3,
    "x BETWEEN '0.5' AND '9.5'": 2,
    "x * 2 = 4": 1,
    "x = 2": 1,
    "x::DOUBLE > 0": 3,
    "x IS NULL": 2,
    "x <> ''": 4,
    "x IN ('2', 'A1')": 1,
    "x LIKE '1%'": 2,
    "length(x) = 2": 2,
    "kind <> 'biz'": 3,
    "kind IS NULL": 2,
    "kind = ''": 2,
    "kind IN ('', 'biz')": 3,
    "CASE kind WHEN 'biz' THEN x ELSE 0 END > 0": 1,
    "year(seen) = 2021": 1,
    "seen >= '2020-02'": 2,
    "id > 9": 1,
}


@pytest.mark.parametrize("as_text", [False, True])
def test_a_filter_counts_the_same_whether_a_store_keeps_types_or_text(tmp_path, as_text):
    table = pd.DataFrame({"id": ["1", "2", "3", "4", "5", "10"], "date": "2020-01-15"})
    table["text"], table["x"] = "oil " + table["id"], ["1", "2", "10", "-1", "", ""]
    table["kind"] = ["biz", "art", "art", "art", "", ""]
    table["seen"] = ["2020-01-02", "2020-03-04", "2021-01-01", "", "", ""]
    table.to_csv(tmp_path / "a.csv", index=False)
    with sqlsel.ingest(tmp_path / "s", table if as_text else tmp_path / "a.csv") as corpus:
        assert {where: corpus.index("oil", where=where)["total"].sum() for where in KEPT} == KEPT


def test_a_column_with_words_among_its_numbers_is_not_ranked_in_silence(add):
    add("10", "2", "high")
    with sqlsel.Corpus(add.path) as corpus:
        with pytest.raises(SqlselError, match=r'holds "high".*TRY_CAST\("x" AS DOUBLE\)'):
            corpus.index("oil", where="x > 9")
        with pytest.raises(SqlselError, match="letter by letter"):
            corpus.index("oil", where="x > '9'")
        assert corpus.index("oil", where="CAST(x AS VARCHAR) > '9'")["total"].sum() == 1
        assert corpus.index("oil", where='TRY_CAST("x" AS DOUBLE) > 9')["total"].sum() == 1


def test_not_a_number_is_an_empty_cell(tmp_path):
    with sqlsel.ingest(tmp_path / "s", of_texts("oil", "gas", x=pa.array([1.0, float("nan")]))) as corpus:
        assert corpus.index("oil", where="x > 0")["total"].sum() == 1


@pytest.mark.parametrize("link", ["+1-1", "*1", "::INT", " IS NULL", " OR doc > 1", " AND NOT FALSE"])
@pytest.mark.parametrize("times", [100, 700])
def test_a_long_condition_is_counted_or_refused(news, link, times):
    try:
        kept = news.index("wage", where=f"((doc > 0)::INT{link * times}) IS NOT NULL")["total"].sum()
    except SqlselError as error:
        assert times > 100 and "`where`" in str(error)
    else:
        assert kept == 12_000


def test_a_corrected_column_is_reported_and_then_replaced_as_advised(add):
    add("1", "2", "", passage=1)
    before = rows(add.path, "FROM meta WHERE key = 'fingerprint'")
    assert "another" not in add("1.0", "2", "NA", first=0)
    assert '2 now have another "x"' in add("1", "", "3.5", first=0)
    assert add.values() == [1, 2, None]
    assert "Corrected the columns of 2 articles" in add("1", "", "3.5", first=0, replace=True)
    assert add.values() == [1, None, 3.5] and rows(add.path, "FROM meta WHERE key = 'fingerprint'") != before
    assert "Corrected" not in add("1", "", "3.5", first=0, replace=True)


def test_a_replacement_may_bring_a_new_column_and_its_last_row_counts(tmp_path):
    old = pd.DataFrame({"id": ["a", "b"], "date": "2020-01-15", "text": ["Oil rose. Gas fell.", "Tin."]})
    sqlsel.ingest(tmp_path / "s", old, passage=1).close()
    pd.concat([old.assign(x=[1, 2]), old[:1].assign(x=3)]).to_csv(tmp_path / "a.csv", index=False)
    sqlsel.ingest(tmp_path / "s", tmp_path / "a.csv", replace=True).close()
    assert rows(tmp_path / "s", "SELECT id, x FROM documents ORDER BY doc") == [("a", 3), ("a", 3), ("b", 2)]


def test_a_users_indexes_outlive_every_change_or_are_named_in_a_refusal(add):
    add("1", "2")
    with duckdb.connect(add.path) as connection:
        connection.execute("CREATE INDEX a ON doc_tokens(doc); CREATE UNIQUE INDEX b ON documents(id)")
        connection.execute("CREATE INDEX c ON vocabulary(token); CREATE INDEX d ON words(word)")
    add("0.5", "4")
    add("7", first=0, replace=True)
    with sqlsel.Corpus(add.path) as corpus, warnings.catch_warnings(action="ignore"):
        corpus.remove(id="1")
        corpus.rebuild()
    assert add.values() == [7, 0.5, 4] and len(rows(add.path, "FROM duckdb_indexes()")) == 4
    with pytest.raises(SqlselError, match="Drop that index"):
        sqlsel.ingest(add.path, of_texts("coal", id=["0"]))
    with duckdb.connect(add.path) as connection:
        connection.execute("DROP INDEX b")
    sqlsel.ingest(add.path, of_texts("coal", id=["0"])).close()
    assert len(add.values()) == 4


@pytest.mark.parametrize(
    "first, later",
    [
        (["3.1", "3.2"], ["3.10"]),
        (["123456789012345678", "123456789012345679"], ["5.5"]),
        (["0.5"], ["123456789012345679"]),
    ],
)
def test_an_append_never_makes_two_values_one(add, first, later):
    add(*first)
    add(*later)
    assert add.values() == first + later


def test_a_mark_that_may_set_off_thousands_is_not_read_as_a_decimal_point(add):
    add("1.200", "950")
    with sqlsel.Corpus(add.path) as corpus:
        for use in ({"where": "x > 1000"}, {"where": "x = 1200"}, {"weight": "x"}):
            with pytest.raises(SqlselError, match="thousands or decimals") as caught:
                corpus.index("oil", **use)
        advised = str(caught.value).partition("write ")[2].partition(", and for")[0]
        assert corpus.index("oil", weight=advised)["index"].tolist() == [1075]


def test_a_code_for_a_missing_value_is_no_weight(add):
    add("1.5", "-999")
    with sqlsel.Corpus(add.path) as corpus:
        with pytest.raises(SqlselError, match="-999 in x seems to mark a missing value"):
            corpus.index("oil", weight="x")
        assert corpus.index("oil", weight="x", where='"x" <> -999')["index"].tolist() == [1.5]
