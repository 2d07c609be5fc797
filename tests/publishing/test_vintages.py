import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.cli import main
from sqlsel.publishing.series import Series
from tests.inspection.news import ingest, news

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
ARTICLES, COMMAND = news()[0], ["release", "news.duckdb", "prices.toml", "--out", "out"]
LATE = pd.DataFrame({"id": ["late"], "date": "2009-03-20", "source": "Post", "text": "Inflation is back."})


def add(first, last):
    ingest("news.duckdb", ARTICLES[ARTICLES["date"].between(first, last)])


def files(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def published(folder="out"):
    return pd.read_csv(Path(folder, "indices.csv"), converters={"value": float}).set_index(["name", "period"])


def test_a_release_has_the_index_and_its_categories_as_a_table_and_a_workbook(corpus):
    assert main(COMMAND) == 0
    for name, given in (("prices", "inflation OR price"), ("prices_pay", "(inflation OR price) AND wage")):
        assert list(published().loc[name, "value"]) == list(corpus.index(given)["index"])
    sheets = pd.read_excel("out/indices.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets["Monthly"]) == ["Year", "Month", "prices", "prices_pay"]
    assert list(sheets["Monthly"]["prices"][:-1]) == pytest.approx(list(published().loc["prices", "value"]))
    assert sheets["Definitions"]["Definition"][0].startswith("The share of articles that mention")
    back = sqlsel.evaluate(corpus, "prices.toml", "out/indices.xlsx", column="prices", sheet="Monthly")
    assert back.rmse["test"] == pytest.approx(0, abs=1e-9)


def test_next_month_adds_a_vintage_and_a_repeat_adds_none(corpus, no_briefing, capsys):
    main(COMMAND)
    first = files("out/vintages")
    add("2010-07", "2010-08")
    assert main(COMMAND) == main(COMMAND) == 0
    assert "Nothing is new since release 2" in capsys.readouterr().out
    assert [name[:5] for name in sorted(os.listdir("out/vintages"))] == ["0001-", "0002-"]
    assert first.items() < files("out/vintages").items()
    assert published().index[-1] == ("prices_pay", "2010-07-01")


def edit():
    file = Path("prices.toml")
    file.write_text(file.read_text().replace("inflation OR price", "inflation"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda corpus: ingest("news.duckdb", LATE), "prices differs in 2009-03. Articles came late"),
        (lambda corpus: ingest("news.duckdb", LATE.assign(date="2007-05-02")), "in 2007-05 (+1)"),
        (
            lambda corpus: corpus.remove(id="2008-10/3"),
            "removed, as the number of documents shows in 2008-10 (-1)",
        ),
        (lambda corpus: edit(), "definition was edited: query"),
        (lambda corpus: corpus.rebuild(lemmas={"prices": "prices"}), "other settings for its text: lemmas"),
        (
            lambda corpus: ingest(
                "news.duckdb", ARTICLES.query("id == '2008-10/3'").assign(text="No."), replace=True
            ),
            "some were replaced",
        ),
        (
            lambda corpus: corpus.define("inflation OR price").save("prices.toml", overwrite=True),
            "not in this one",
        ),
    ],
)
def test_a_change_of_the_past_stops_the_release_until_it_is_revised(
    corpus, no_briefing, capsys, change, cause
):
    main(COMMAND)
    before, was = files(), published()["value"]
    change(corpus)
    assert main(COMMAND) == 2
    assert cause in capsys.readouterr().err and files() == before
    revised = sqlsel.release(corpus, "prices.toml", out="out", revise=True)
    both = pd.concat([was, published()["value"]], axis=1, keys=["published", "revised"])
    listed = pd.read_csv(revised.vintage / "revisions.csv", index_col=[0, 1])
    pd.testing.assert_frame_equal(listed.sort_index(), both.query("published != revised").sort_index())
    assert main(COMMAND) == 0


def test_the_briefing_lists_revisions_and_harmless_edits(corpus):
    main(COMMAND)
    ingest("news.duckdb", LATE)
    main([*COMMAND, "--revise"])
    page = Path("out/briefing.html").read_text(encoding="utf-8")
    assert (
        "Articles came late" in page
        and f">{100 * published().loc[('prices', '2009-03-01'), 'value']:.5g}%<" in page
    )
    corpus.define("inflation OR price OR zebra", categories={"pay": "wage"}).save(
        "prices.toml", overwrite=True
    )
    assert main(COMMAND) == 0
    assert "prices was edited (query)" in Path("out/briefing.html").read_text(encoding="utf-8")


def test_a_period_under_way_is_provisional_and_free_to_change(corpus, no_briefing):
    for last, period, open_ones in (("07-03", "06", ["07"]), ("07-12", "07", ["07"]), ("07-31", "07", [])):
        add("2010-07", f"2010-{last}")
        found = sqlsel.release(corpus, "prices.toml", out="out")
        table = found.table.query("name == 'prices' and provisional")
        assert list(table["period"].dt.strftime("%m")) == open_ones
        assert found.readings["period"][0] == pd.Timestamp(f"2010-{period}")


def first_open(corpus, today=date(2020, 1, 1), **settings):
    return Series("", "", corpus.define("price", **settings).build(), {}, corpus.store).first_open(today)


def test_a_period_is_open_while_the_calendar_runs_or_a_source_is_missing(corpus):
    assert first_open(corpus, date(2010, 6, 30)) == date(2010, 6, 1)
    assert first_open(corpus, date(2010, 7, 1)) == date(2010, 7, 1)
    assert first_open(corpus, frequency="year") == date(2010, 1, 1)
    ingest("news.duckdb", ARTICLES[ARTICLES["date"].between("2010-07", "2010-08")].assign(source="Post"))
    assert first_open(corpus) == date(2010, 7, 1)


def test_a_mistyped_date_does_not_close_the_period_under_way(corpus):
    add("2010-07", "2010-07-09")
    ingest("news.duckdb", LATE.assign(date="2012-07-03"))
    assert first_open(corpus) == date(2010, 7, 1)
    assert "So far, July 2012 has only 1 article" in " ".join(
        str(sqlsel.release(corpus, "prices.toml", out="out")).split()
    )


def test_a_filter_that_lags_is_waited_for_and_one_that_has_ended_is_named(corpus):
    assert first_open(corpus, where="date < '2010-06-09'") == date(2010, 6, 1)
    ended = sqlsel.release(corpus, {"old": corpus.define("price", where="date < '2009-06-04'")}, out="out")
    assert not ended.table["provisional"].any()
    said = " ".join(str(ended).split())
    assert "only 3 articles" in said and "the corpus goes on to June 2010" in said


@pytest.mark.parametrize("moves", [2, 4, 5, 6])
def test_a_kill_leaves_the_last_release_whole_and_the_next_try_succeeds(corpus, no_briefing, moves):
    """A release moves four files into its vintage, then that into place, and then three files to the top."""
    main(COMMAND)
    before = files()
    add("2010-07", "2010-08")
    program = f"""
import os, sqlsel.report.briefing
from sqlsel.cli import main
sqlsel.report.briefing.briefing_html = lambda *_: "new"
left, move = iter(range({moves})), os.replace
def dying(source, place):
    if ".draft" in str(source) and next(left, None) is None:
        os._exit(9)
    move(source, place)
os.replace = os.rename = dying
main({COMMAND})"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 9
    kept = {path: content for path, content in before.items() if moves < 6 or "vintages" in path.parts}
    assert kept.items() <= files().items()
    assert main(COMMAND) == 0
    assert published().equals(published(*Path("out/vintages").glob("0002-*")))


def test_files_of_the_users_and_vintages_of_a_later_format_are_never_replaced(corpus, no_briefing):
    def refusal():
        before = files()
        with pytest.raises(SqlselError) as error:
            sqlsel.release(corpus, "prices.toml", out="out", revise=True)
        assert files() == before
        return str(error.value)

    Path("out").mkdir()
    Path("out/indices.csv").write_text("mine")
    assert "never replaced" in refusal()
    Path("out/indices.csv").unlink()
    record = sqlsel.release(corpus, "prices.toml", out="out").vintage / "release.json"
    Path("out/briefing.html").write_text("with my notes")
    assert "briefing.html is not as any release" in refusal()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format_version": 2}))
    assert "Upgrade sqlsel" in refusal()
    record.write_text('{"format_version": 1}')
    assert "damaged" in refusal()


def test_a_vintage_of_format_1_still_guards_its_values(corpus, no_briefing, fixtures):
    shutil.copytree(fixtures / "vintages/format-1", "out/vintages/0001-2027-01-01")
    ingest("news.duckdb", LATE)
    assert list(
        sqlsel.release(corpus, "prices.toml", out="out", revise=True).revisions["period"].unique()
    ) == [pd.Timestamp("2009-03")]


def test_no_text_is_remembered_until_text_is_asked_for(corpus):
    def quotes(*flags):
        assert main([*COMMAND, *flags]) == 0
        return any(
            word.encode() in content for content in files().values() for word in ("Headline", "soybean")
        )

    assert not quotes("--no-text")
    add("2010-07", "2010-08")
    assert not quotes() and quotes("--text")
    with pytest.warns(sqlsel.SqlselWarning, match="earlier briefings"):
        sqlsel.release(corpus, "prices.toml", out="out", text=False)
    assert not any(str(Path.cwd()).encode() in content for content in files().values())


@pytest.mark.parametrize(
    ("indices", "cause"),
    [
        (["inflation"], "bare query"),
        (["prices.toml", "prices_pay=prices.toml"], "both called"),
        ([], "at least one"),
    ],
)
def test_what_cannot_be_published_is_refused(corpus, indices, cause):
    with pytest.raises(SqlselError, match=cause):
        sqlsel.release(corpus, *indices, out="out")
    assert not Path("out").exists()


def test_a_run_that_quotes_no_text_keeps_it_out_of_the_briefing(corpus):
    sqlsel.evaluate(corpus, "prices.toml", news()[1], out="run").report("run", text=False)
    sqlsel.release(corpus, "run", out="out")
    assert b"soybean" not in Path("out/briefing.html").read_bytes()
