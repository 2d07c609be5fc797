"""Files that are easy to misread, with the values that a person reads in them."""

import json

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.readers.tables.lexicon import read_lexicon
from sqlsel.readers.tables.series import read_series
from tests.readers.reading import options, rows
from tests.readers.test_layouts import ends

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


@pytest.fixture
def inputs(fixtures):
    return fixtures / "inputs"


def test_minutes_are_dated_by_their_release_and_keep_the_day_of_the_meeting(inputs):
    path = inputs / "minutes_two_dates.csv"
    with pytest.warns(SqlselWarning, match='dated by "Release Date".*date_column="Date"'):
        assert rows(path, "date", "Date_2")[1::2] == [
            ("2019-02-19", "2019-01-29"),
            ("2019-04-09", "2019-03-19"),
        ]
    assert rows(path, "date", date_column="Date")[1] == ("2019-01-29",)


@pytest.mark.parametrize(
    ("name", "cell", "day"),
    [
        ("released", "19 Feb 2019", "2019-02-19"),
        ("minutes_released", "2019-02-19", "2019-02-19"),
        ("publication_date", "43515", "2019-02-19"),
        ("Release Date", "", "2019-01-29"),
        ("Release Date", "1999-01-01", "2019-01-29"),
        ("published", "true", "2019-01-29"),
        ("release", "2020", "2019-01-29"),
    ],
)
def test_only_a_later_day_of_release_dates_a_text(write, name, cell, day):
    assert rows(write("a.csv", f"date,{name},text\n2019-01-29,{cell},Oil"), "date") == [(day,)]


def test_texts_that_were_cut_short_are_named_and_lose_the_mark(inputs, tmp_path):
    with pytest.warns(SqlselWarning, match="3 texts were cut short"):
        corpus = sqlsel.ingest(tmp_path / "a.duckdb", inputs / "cut_short.json")
    assert corpus.index("chars OR 2140")["selected"].sum() == 0 < corpus.index("crane")["selected"].sum()


def test_markup_in_a_cell_keeps_its_words_whole_and_apart(tmp_path):
    text = "<summary>Oil</summary>inflation<sup><a href=#n>2</a></sup> <ruby>物<rt>ぶっ</rt>価</ruby>"
    with sqlsel.ingest(tmp_path / "a.duckdb", pd.DataFrame({"date": ["2020-01"], "text": text})) as corpus:
        assert corpus.connection.sql("SELECT text FROM documents").fetchall() == [
            ("Oil\n\ninflation 2 物価",)
        ]


def test_a_lexicon_of_years_lists_the_words_that_are_on_it(inputs):
    found = read_lexicon(inputs / "lexicon_years.csv", options(column="Negative"))
    assert found == {"crisis": 1, "loss": 1, "slump": 1}


def test_a_wildcard_in_a_lexicon_is_refused():
    with pytest.raises(SqlselError, match=r'"worr\*" has a wildcard'):
        read_lexicon({"gain": 1, "worr*": -1})


def test_factivas_pages_leave_no_foot_and_lose_no_line(inputs):
    mill, port = rows(inputs / "factiva_pages", "date", "text")
    assert (mill[0], port[0]) == ("2019-02-12", "2019-01-14") and "Factiva" not in mill[1] + port[1]
    assert "the labour costs of" in port[1] and port[1].startswith("Trade in district 1 ")
    [(text,)] = rows(inputs / "factiva_short.txt", "text")
    assert text.startswith("The harbour board will hire") and text.endswith("that calls there.")


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("fiscal_years.csv", None, (36, "2017-04-01", 100, "2020-03-01", 117.5)),
        ("fiscal_years_early.csv", None, (36, "2005-04-01", 100, "2008-03-01", 117.5)),
        ("series_nested.json", None, (24, "2019-01-15", 100, "2020-12-15", 111.5)),
        ("header_in_rows.csv", "P", (36, "2017-01-01", 50, "2019-12-01", 67.5)),
    ],
)
def test_a_target_has_its_values_at_their_dates(inputs, name, column, expected):
    assert ends(read_series(inputs / name, options(column=column))) == expected
    assert sqlsel.preview(inputs / name, column=column).kind == "target"


@pytest.mark.parametrize(
    "text",
    [
        "Year,GDP\n2005-06,1\n2006-07,2\n2007-08,3",
        "Year,Month,CPI\n2018,Nov,1\n2018,Dec,2\n2018,Jan,3",
        "Year,Month,CPI\n2017-18,Apr,1\n2017-18,May,2",
        "Fiscal Year,Quarter,GDP\n2018,Q1,1\n2018,Q2,2",
        "Year,Month,CPI\n2005-06,Apr,1\n2005-06,May,2\n2006-07,Apr,3",
        "Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n2005,1,2,3,4,5,6,7,8,9,10,11,12",
    ],
)
def test_fiscal_years_that_do_not_show_their_months_are_refused(write, text):
    with pytest.raises(SqlselError, match="fiscal year"):
        read_series(write("t.csv", text))


def test_each_of_several_nested_series_can_be_chosen(write):
    series = [
        {
            "seriesID": name,
            "data": [{"year": "2020", "period": f"M0{n}", "value": n * scale} for n in (1, 2, 3)],
        }
        for name, scale in (("AA", 1), ("BB", 10))
    ]
    path = write("t.json", json.dumps({"status": "OK", "Results": {"series": series}}))
    assert read_series(path, options(column="BB")).tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("target.rda", {}, "Save it as CSV"),
        ("posts.csv", {}, "`text_column`"),
        ("headlines_only.csv", {}, "`text_column`"),
        ("stories_no_text.json", {}, "`with_title=True`"),
        ("header_in_rows.csv", {"column": "Price"}, '"Real,Price", "Total,Price"'),
        ("header_in_rows.csv", {"column": "Q"}, 'no column "Q"'),
    ],
)
def test_a_preview_asks_the_right_question(inputs, name, given, message):
    with pytest.raises(SqlselError, match=message):
        sqlsel.preview(inputs / name, **given)


@pytest.mark.parametrize(
    ("values", "code", "is_missing"),
    [
        ([9, 11], -999, True),
        ([5000, 6000], -999, True),
        ([-30, 40], -99.99, True),
        ([9, 11], 9999, True),
        ([50_000, 60_000], 9999, True),
        ([-1200, 900], -999, False),
        ([2.1, 2.7], 99.9, True),
        ([800, 900], 999, False),
        ([9, 11], 99, False),
        ([99.5, 100.2], 99.99, False),
    ],
)
def test_a_code_for_a_missing_value_is_one_only_far_from_the_others(values, code, is_missing):
    series = read_series(pd.Series([*values, code], pd.date_range("2020-01", periods=3, freq="MS")))
    assert series.tolist() == (values if is_missing else [*values, code])


def test_a_number_with_an_exponent_has_no_thousands_mark(write):
    assert read_series(write("t.csv", "date;x\n2020-01;1.200E+03")).tolist() == [1200]


def test_a_lowest_value_that_could_be_a_code_is_a_question():
    with pytest.raises(SqlselError, match="could be its lowest value"):
        read_series(pd.Series([-450, 310, -999], pd.date_range("2020-01", periods=3, freq="MS")))


@pytest.mark.parametrize(
    "answer",
    [
        [{"page": 1, "pages": 1}, [{"date": str(2017 + n), "value": n + 0.5} for n in (3, 2, 1)]],
        {"observations": [{"d": f"2020-0{n}-01", "V41": {"v": f"{n}.5"}} for n in (1, 2, 3)]},
    ],
)
def test_banks_answers_are_read(write, answer):
    assert read_series(write("t.json", json.dumps(answer))).tolist() == [1.5, 2.5, 3.5]


def test_a_text_that_a_service_withholds_is_none(write):
    assert rows(write("a.csv", "date,text\n2020-01-01,[Removed]\n2020-01-02,Oil"), "text") == [("Oil",)]
