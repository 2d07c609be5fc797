import gzip
import zipfile
from datetime import date, datetime

import pandas as pd
import pyarrow as pa
import pytest

from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.readers import rows as records
from sqlsel.readers.articles.sources import ArticleOptions, count_rows, read_articles
from tests.readers.reading import rows, skipped, strict, workbook

pytestmark = strict

FRAME = pd.DataFrame(
    {
        "Article ID": [7, 8],
        "Pub. Date": pd.to_datetime(["2008-10-15", "2008-11-02"]),
        "Newspaper": ["Le Café", "Times"],
        "Headline": ["NA", "Rates"],
        "Body": ['Prices, "they say",\nrose; a lot', "Rates\tfell"],
    }
)
EXPECTED = [
    ("7", "2008-10-15", "Le Café", "NA", 'Prices, "they say",\nrose; a lot'),
    ("8", "2008-11-02", "Times", "Rates", "Rates\tfell"),
]
COLUMNS = ("id", "date", "source", "title", "text")
WRITERS = {
    "a.parquet": lambda path: FRAME.to_parquet(path),
    "a.feather": lambda path: FRAME.to_feather(path),
    "a.csv": lambda path: FRAME.to_csv(path, index=False),
    "a.csv.gz": lambda path: FRAME.to_csv(path),
    "a.csv.bz2": lambda path: FRAME.to_csv(path, sep=";", lineterminator="\r\n", encoding="utf-8-sig"),
    "a.csv.zip": lambda path: FRAME.to_csv(path, sep="|", date_format="%d/%m/%Y"),
    "a.txt": lambda path: FRAME.to_csv(path, sep="\t", encoding="utf-16"),
    "a.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True, date_format="iso"),
    "a.json": lambda path: FRAME.to_json(path, orient="records", indent=2, date_format="iso"),
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False, startrow=2),
    "a.dta": lambda path: FRAME.rename(columns=lambda c: c.replace(".", "").replace(" ", "_")).to_stata(
        path, version=118
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_articles(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert rows(tmp_path / name, *COLUMNS) == EXPECTED


def test_tables_in_memory_are_read():
    assert rows([FRAME.set_index("Pub. Date"), pa.table(FRAME)], *COLUMNS) == EXPECTED * 2


def test_periods_in_parquet_are_dates(tmp_path):
    pd.DataFrame({"month": pd.PeriodIndex(["2008-10"], freq="M"), "text": "a"}).to_parquet(tmp_path / "a.pq")
    assert rows(tmp_path / "a.pq", "date") == [("2008-10-01",)]


def test_further_columns_keep_their_types_and_never_clash():
    table = pa.table(
        [["2008-10-15"], ["a"], [3], [1.5], [True], ["x"]], ["date", "text", "Passage", "tone", "TONE", "row"]
    )
    with pytest.warns(SqlselWarning, match="is kept as"):
        (batch,) = read_articles(table, ArticleOptions())
    assert batch.table.select(range(6, 10)).to_pylist() == [
        {"Passage_2": 3, "tone": 1.5, "TONE_2": True, "row_2": "x"}
    ]


def test_columns_can_be_named_and_dates_can_come_in_parts(write):
    path = write("a.csv", "Year,Month,Day,words,who\n2008,Oct,15,a,b\n")
    assert rows(path, "date", "text", "source", text_column="words", source_column="WHO") == [
        ("2008-10-15", "a", "b")
    ]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("date,words\n2008-10-15,a", {}, '"date", "words".*`text_column'),
        ("when,text\n2008-10-15,a", {}, "`date_column"),
        ("date,body,content\n2008-10-15,a,b", {}, "several columns.*`text_column"),
        ("date,text\n2008-10-15,a", {"id_column": "txt"}, 'no column "txt".*Did you mean "text"'),
        ('date,text\n2008-10-15,"a\nb"\nsoon,c', {}, 'a.csv, line 4: "soon".*`skip_bad'),
        ("date,text\n01/02/2008,a", {}, "line 2.*`date_order"),
        ("date,text\n13/02/2008,a\n02/13/2008,b", {}, 'line 3: "02/13/2008"'),
        ("date,text\n2008-10-15,a", {"timezone": "Mars"}, "not a time zone"),
        ("date,text\n2008-10-15,a", {"encoding": "zip"}, "no such encoding"),
    ],
)
def test_bad_input_names_the_cause_and_the_way_out(write, content, options, message):
    with pytest.raises(SqlselError, match=message):
        rows(write("a.csv", content), **options)


def test_empty_texts_are_skipped_and_bad_rows_only_on_request(write):
    path = write("a.csv", "date,text\n2008-10-15, \n\n,\nsoon,a\n2008-10-15,b,c\n2008-10-16,d\n")
    assert skipped(path, skip_bad=True) == [
        ("a.csv", 2, "empty text"),
        ("a.csv", 5, "unreadable date"),
        ("a.csv", 6, "malformed row"),
    ]
    assert rows(path, "row", "text", skip_bad=True) == [(7, "d")]


def test_a_late_date_settles_the_order_for_earlier_batches(write, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_ROWS", 2)
    path = write("a.jsonl", "".join(f'{{"date": "{d}/02/2008", "text": "a"}}\n' for d in (1, 3, 4, 25)))
    assert rows(path, "date")[0] == ("2008-02-01",)


def test_a_date_is_the_one_on_its_own_clock_unless_a_zone_is_given():
    moments = pd.to_datetime(["2008-10-31 23:30"]).tz_localize("America/New_York")
    for dates in (moments, moments.astype(str), moments.astype(object)):
        frame = pd.DataFrame({"date": dates, "text": "a"})
        assert rows(frame, "date") == [("2008-10-31",)]
        assert rows(frame, "date", timezone="UTC") == [("2008-11-01",)]


def test_all_paths_are_checked_before_the_first_batch(write):
    with pytest.raises(SqlselError, match=r"no file or folder.*missing\.csv"):
        read_articles([write("a.csv", "date,text\n2008-10-15,a"), "missing.csv"], ArticleOptions())


def test_a_folder_accounts_for_every_file(write, tmp_path):
    write("news/Times/2008-10-15 rates.txt", "Rates fell.\r\n")
    write("news/Post/20081102.txt", "Prices rose.")
    write("news/more.csv", "date,text,folder\n2009-01-05,Wages,Sun")
    write("news/sources.csv", "name,city\nTimes,London")
    for name in ("README.txt", ".DS_Store", "scan.png", "2008-12-01.txt"):
        write(f"news/{name}", "")
    with pytest.warns(SqlselWarning, match="sources.csv has no column"):
        found = rows(tmp_path / "news", "id", "date", "source", "text", source_column="folder")
        left = skipped(tmp_path / "news")
    assert sorted(found, key=lambda row: row[1]) == [
        ("Times/2008-10-15 rates.txt", "2008-10-15", "Times", "Rates fell.\n"),
        ("Post/20081102.txt", "2008-11-02", "Post", "Prices rose."),
        (None, "2009-01-05", "Sun", "Wages"),
    ]
    assert sorted(reason for _, _, reason in left) == [
        "empty text",
        "hidden file",
        "no date in file name",
        "not articles",
        "unsupported file",
    ]


def test_a_late_name_settles_the_order_in_a_folder(write, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_ROWS", 1)
    write("news/01-02-2008.txt", "a")
    write("news/02.csv", "date,text\n2009-01-01,b")
    write("news/25-02-2008.txt", "c")
    assert rows(tmp_path / "news", "date") == [("2008-02-01",), ("2009-01-01",), ("2008-02-25",)]


def test_a_folder_with_no_articles_is_refused(write, tmp_path):
    write("news/a.txt", "No date")
    with pytest.raises(SqlselError, match=r"holds no articles.*no date in file name"):
        rows(tmp_path / "news")


def test_archives_and_patterns_are_opened(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("2008-10-15.txt", "a")
        archive.writestr("b.csv.gz", gzip.compress(b"date,text\n2008-10-16,b"))
        archive.writestr("c.parquet", pd.DataFrame({"date": ["2008-10-17"], "text": "c"}).to_parquet())
        archive.writestr("__MACOSX/._b.csv", "\0")
    write("deep/d.csv", "date,text\n2008-10-18,d")
    assert rows(str(tmp_path / "**" / "*"), "text") == [("a",), ("b",), ("c",), ("d",)]


def test_a_workbook_with_two_sheets_of_articles_asks_which(tmp_path):
    table = [["date", "text"], [datetime(2008, 10, 15), "a"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["Read me"]], one=table, two=[*table, [date(2009, 1, 1), 12]])
    with pytest.raises(SqlselError, match=r'"one", "two".*`sheet`'):
        rows(path)
    assert rows(path, "row", "date", "text", sheet="two") == [(2, "2008-10-15", "a"), (3, "2009-01-01", "12")]


def test_json_may_be_wrapped_nested_and_uneven(write):
    content = '{"status": "ok", "articles": [{"publishedAt": "2008-10-15T10:00:00Z", "content": ["a", "b"],'
    content += ' "source": {"name": "Times"}}, {"publishedAt": "2008-10-16", "content": "c\\ud800", "x": 1}]}'
    assert rows(write("a.json", content), "source", "text", "x") == [
        ("Times", "a\n\nb", None),
        (None, "c\ufffd", 1),
    ]


def test_a_table_of_tokens_is_recognized(write):
    (batch,) = read_articles(
        write("t.csv", "doc,token,month\n1,Stock_Market,2008-10\n1,null,2008-10\n"), ArticleOptions()
    )
    assert batch.is_tokens
    assert batch.table.to_pylist()[0] == {
        "row": 2,
        "id": "1",
        "token": "Stock_Market",
        "date": date(2008, 10, 1),
        "source": None,
        "n": 1,
    }
    assert batch.table["token"][1].as_py() == "null"


def test_counts_of_tokens_must_be_whole():
    frame = pd.DataFrame({"doc": 1, "lemma": ["a", "b"], "date": "2008-10", "freq": [3, 0.5]})
    assert rows(frame, "token", "n", skip_bad=True) == [("a", 3)]
    with pytest.raises(SqlselError, match=r'row 2: "0\.5" is not a whole count'):
        rows(frame)


def test_a_large_file_comes_in_batches(write, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_BYTES", 1_000_000)
    path = write("a.csv", "date,text\n" + f'2008-10-15,"{"word " * 40_000}\n"\n' * 50)
    batches = list(read_articles(path, ArticleOptions()))
    assert len(batches) > 1
    assert [row for batch in batches for row in batch.table["row"].to_pylist()] == list(range(2, 102, 2))


def test_rows_are_counted_only_where_that_is_cheap(tmp_path, write):
    FRAME.to_parquet(tmp_path / "a.parquet")
    assert count_rows([tmp_path / "a.parquet", FRAME]) == 4
    assert count_rows([FRAME, write("a.csv", "date,text")]) is None


def test_the_speeches_lose_their_mojibake_and_two_empty_rows(real_data):
    path = real_data / "corpora" / "fed_speeches.parquet"
    texts = [text for (text,) in rows(path, "text")]
    assert len(texts) == 1031
    assert not any("â€" in text for text in texts)
    assert [reason for _, _, reason in skipped(path)] == ["empty text"] * 2


def test_texts_that_a_pattern_matches_share_a_batch_and_an_order(write, tmp_path):
    write("Times/01-02-2008.txt", "a")
    write("Times/25-02-2008.txt", "b")
    (batch,) = read_articles(str(tmp_path / "Times" / "*.txt"), ArticleOptions(source_column="folder"))
    assert batch.table["date"].to_pylist() == [date(2008, 2, 1), date(2008, 2, 25)]
    assert batch.table["source"].to_pylist() == ["Times", "Times"]
