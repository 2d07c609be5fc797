"""Where a table's dates, values and names are found, and that advice leads to the right ones."""

import csv
import io
import re
import warnings

import pandas as pd
import pytest

import sqlsel
from benchmarks.fuzz_readers import LAYOUTS
from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.readers.tables.series import read_series
from tests.readers.reading import options, workbook

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
ZINC, SHOPS = (12, "2019-01-31", 50, "2019-12-31", 61), (24, "2019-01-01", 100, "2020-12-01", 111.5)
ENDS = {
    "side_by_side.csv": ZINC,
    "side_by_side_longer.csv": ZINC,
    "ticker_over_fields.csv": ZINC,
    "release_and_period.csv": (12, "2019-01-31", 200, "2019-12-31", 211),
    "year_month_unnamed.csv": SHOPS,
    "year_month_year_once.csv": SHOPS,
    "year_month_flat.csv": SHOPS,
    "year_month_number.csv": SHOPS,
    "facts_with_weights.csv": SHOPS,
    "facts_with_numbers.xlsx": (16, "2015-03-01", 80, "2018-12-01", 87.5),
    "facts_with_dates.xlsx": (24, "2019-01-31", 100, "2020-12-31", 123),
    "named_by_release_date.csv": (16, "2015-03-31", 100, "2018-12-31", 115),
    "code_in_long_name.csv": (10, "2010-12-31", 70, "2019-12-31", 74.5),
    "code_at_end_of_name.csv": (12, "2019-01-01", 2, "2019-12-01", 2.11),
    "colon_months.csv": (24, "2019-01-01", 4, "2020-12-01", 6.3),
    "grades_on_values.csv": (5, "2015-01-01", 1101.1, "2019-01-01", 1145.5),
    "xml_workbook.xls": (6, "2019-01-01", 1, "2019-06-01", 1.5),
    "rows_in_quotes.csv": (12, "2019-01-01", 100, "2019-12-01", 105.5),
}


def ends(series):
    first, last = (f"{day:%Y-%m-%d}" for day in series.index[[0, -1]])
    return len(series), first, series.iloc[0], last, series.iloc[-1]


@pytest.mark.parametrize("name", ENDS)
def test_a_layout_gives_its_series_as_it_comes_and_as_a_workbook(fixtures, tmp_path, name):
    path, given = fixtures / "layouts" / name, options(column=LAYOUTS[name])
    assert ends(read_series(path, given)) == ENDS[name]
    if name.endswith(".csv") and name != "rows_in_quotes.csv":
        text = path.read_text("utf-8-sig")
        rows = csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ",")
        cells = [[float(c) if re.fullmatch(r"-?[\d.]+", c) else c for c in row] for row in rows]
        assert ends(read_series(workbook(tmp_path / "t.xlsx", data=cells), given)) == ENDS[name]


@pytest.mark.parametrize("name", ENDS)
def test_each_name_that_is_offered_gives_a_series_of_its_own_with_all_its_periods(fixtures, name):
    path = fixtures / "layouts" / name
    try:
        offered = [read_series(path).name]
    except SqlselError as error:
        offered = re.findall(r'"(.*?)"', str(error).partition(" Choose")[0])
    found = [read_series(path, options(column=one)) for one in offered]
    assert len({tuple(series) for series in found}) == len(offered) and ENDS[name] in map(ends, found)


def table(head, row, periods="MS", count=14):
    """Lay out values 1.5, 2.5, ... from January 2019. `row` may use d, its day; r, a later day; v; and n."""
    days = pd.date_range("2019-01-01", periods=count, freq=periods)
    fields = (
        {"d": d, "r": d + pd.Timedelta(days=100), "v": n + 1.5, "n": n, "q": d.quarter}
        for n, d in enumerate(days)
    )
    return head + "".join("\n" + row.format(**one) for one in fields), days


D, R = "{d:%Y-%m-%d}", "{r:%Y-%m-%d}"
FACTS = "".join(f"\n.F{n},,Jan-19{50 + n},Feb-1980,Mar-1990" for n in range(25))


@pytest.mark.parametrize(
    ("head", "row", "periods", "column"),
    [
        ("AA Index,,,BB Index,\nDates,PX_LAST,,Dates,PX_LAST", f"{R},{{n}},,{D},{{v}}", "MS", "BB Index"),
        (",AA Index,,BB Index\nDate,PX_LAST,Date,PX_LAST", f"{R},{{n}},{D},{{v}}", "MS", "BB Index"),
        ("AA Index,PX_LAST,BB Index,PX_LAST", f"{R},{{n}},{D},{{v}}", "MS", "BB Index"),
        ("AA Index,,BB Index,", f"{R},{{n}},{D},{{v}}", "MS", "BB Index"),
        ("Date,Tin,Date.1,Zinc", f"{R},{{n}},{D},{{v}}", "MS", "Zinc"),
        ("date_tin,tin,date_zinc,zinc", f"{R},{{n}},{D},{{v}}", "MS", "zinc"),
        ("Date,Tin,Date,Zinc", "{r:%Y%m%d},{n},{d:%Y%m%d},{v}", "MS", "Zinc"),
        ("Timestamp,Tin,,Timestamp,Zinc", f"{D},{{v}},,{R},{{n}}", "MS", "Tin"),
        ("Published,Reference month,Actual", f"{R},{{d:%b %Y}},{{v}}", "MS", None),
        ("date,Actual,release_date,Survey", f"{D},{{n}},{R},{{v}}", "MS", "Survey"),
        ("Zeit;Merkmal;Wert", "{d:%Y};{q}. Quartal;{v}", "QS", None),
        ("Year,Qtr no.,GDP", "{d:%Y},{q},{v}", "QS", None),
        (",,GDP", "{d:%Y},Q{q},{v}", "QS", None),
        ("Monatsname,Jahr,Wert", "{d:%B},{d:%Y},{v}", "MS", None),
        ("年,月,指数", "{d:%Y}年,{d.month}月,{v}", "MS", None),
        ("DATE,ROUTPUT21Q1", "{d:%Y}:0{q},{v}", "QS", None),
        ("date,GDP", "{d:%Y}.{q},{v}", "QS", None),
        (f"201901 *M,.last,A@X,B@X,C@X{FACTS}\n.DESC,,a,b,c", f"{{d:%Y%m}},{D},{{n}},{{v}},7", "MS", "B@X"),
        (
            "Name,US CPI,US PPI\nCode,USCONPRCE,USPFDOFGE\nCURRENCY,NA,NA",
            f"{D},{{v}},{{n}}",
            "MS",
            "USCONPRCE",
        ),
        ("Start,01/01/2019\nEnd,01/02/2020\nFrequency,M\nName,US CPI", f"{D},{{v}}", "MS", "US CPI"),
        (
            "Series Description,Bill,Bond\nMultiplier:,1,1\nTime Period,RIF_N.M,RIG_N.M",
            f"{D},{{v}},{{n}}",
            "MS",
            "Bill",
        ),
        ("Item,A,B\nBase year,2015,2015\nWeight,21500,48000", f"{D},{{n}},{{v}}", "MS", "B"),
        ("Year,Month,A,,Year,Month,B", "{r:%Y},{r.month},{n},,{d:%Y},{d.month},{v}", "MS", "B"),
        ("AA,,,BB,\nDate,LAST,,Date,LAST", "{r:%Y%m%d},{n},,{d:%Y%m%d},{v}", "MS", "BB"),
        ("Day of,Time,Actual", f"{D},08:30,{{v}}", "MS", None),
        ("date,a,b", f"{D},{{n}},{{v}}", "MS", "column 3"),
        ("date,x,x", f"{D},{{n}},{{v}}", "MS", "column 3"),
    ],
)
def test_values_get_their_own_dates(write, head, row, periods, column):
    text, days = table(head, row, periods)
    series = read_series(write("t.csv", text), options(column=column))
    assert list(series.items()) == [(day, n + 1.5) for n, day in enumerate(days)]


@pytest.mark.parametrize(
    "text",
    [
        "Period,CPI\n2019,\nNovember,1\nDecember,2\n2020,\nJanuary,3",
        "Period,CPI\n2019 Nov,1\nDec,2\n2020 Jan,3",
        ";2019;;2020\n;November;Dezember;Januar\nCPI;1;2;3\nPPI;4;5;6",
    ],
)
def test_a_year_may_stand_only_at_its_first_month(write, text):
    assert ends(read_series(write("t.csv", text), options(column="CPI"))) == (
        3,
        "2019-11-01",
        1,
        "2020-01-01",
        3,
    )


def test_dates_of_release_with_no_period_beside_them_are_taken_only_by_name(write):
    path = write("t.csv", "Release Date,Actual\n2019-02-08,1\n2019-03-08,2")
    with pytest.raises(SqlselError, match="the period that it measures") as caught:
        read_series(path)
    assert read_series(path, options(**advised(caught.value))).tolist() == [1, 2]


def test_a_ticker_over_several_fields_asks_which(fixtures):
    with pytest.raises(SqlselError, match='"BBB Index,DAY_RETURN", "BBB Index,PX_LAST"'):
        read_series(fixtures / "layouts/ticker_over_fields.csv", options(column="BBB Index"))


def advised(message):
    return dict(re.findall(r'`(\w+)="(.*?)"`', str(message))[:1])


def test_two_columns_of_dates_are_both_named_and_the_other_can_be_had(write):
    text, days = table("Date,Period,Actual", f"{R},{D},{{v}}")
    with pytest.raises(SqlselError, match=r'under "Date".*under "Period"') as caught:
        read_series(write("t.csv", text))
    with warnings.catch_warnings(action="error"):
        assert read_series(write("t.csv", text), options(**advised(caught.value))).index.equals(days)


@pytest.mark.parametrize(("part", "periods"), [("{d.month}", "MS"), ("{q}", "QS")])
def test_numbers_beside_a_year_may_be_months_and_the_advice_says_how_to_read_them_so(write, part, periods):
    text, days = table("year,k,y", f"{{d:%Y}},{part},{{v}}", periods)
    with pytest.raises(SqlselError, match="numbers months or quarters") as caught:
        read_series(write("t.csv", text), options(column="y"))
    assert read_series(write("t.csv", text), options(column="y", **advised(caught.value))).index.equals(days)
    with pytest.warns(SqlselWarning, match="one value of each year's"):
        read_series(write("t.csv", text), options(column="y", repeated="mean"))


def test_the_rows_and_columns_can_be_named_outright(write):
    text, days = table("Item,,A\nWeight (2015),,3", f"{D},{{n}},{{v}}")
    path = write("t.csv", text + "\n2019-2020,1,2")
    with pytest.raises(SqlselError, match="`rows`"):
        read_series(path, options(column="A"))
    series = read_series(path, options(rows="3-16", date_column="column 1", column="column 3"))
    assert list(series.items()) == [(day, n + 1.5) for n, day in enumerate(days)]
    with pytest.raises(SqlselError, match="nothing in lines 90 to 99"):
        read_series(path, options(rows="90-99"))


def test_a_preview_asks_for_what_the_file_lacks(write, fixtures):
    with pytest.raises(SqlselError, match="no column of numbers"):
        sqlsel.preview(write("t.csv", "date,value\n2019-01,\n2019-02,\n"))
    export = fixtures / "layouts/proquest_export.csv"
    with pytest.raises(SqlselError, match="`text_column`"):
        sqlsel.preview(export)
    assert sqlsel.preview(export, text_column="Abstract").table["source"].tolist() == [
        "Harbour Post",
        "Valley Herald",
    ]
    assert sqlsel.preview(fixtures / "layouts/snippets.csv", text_column="snippet").count == 3
