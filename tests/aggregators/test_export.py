import json
import re
import warnings

import duckdb
import pytest
import sqlglot

from sqlsel import limits
from sqlsel.aggregators.dialect import DIALECTS, Options
from sqlsel.aggregators.export import export
from sqlsel.cli import main
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import declared
from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.query.parser import parse
from tests.query.corpora import cases, make_store, token_store

TARGETS = [
    *(name for name in DIALECTS if name != "sql"),
    *(f"sql-{name}" for name in declared(Options)["dialect"].choices),
]


def transcript(store, text, target):
    """Return an export as its fixture holds it: the warnings, then the query or the refusal."""
    to, _, dialect = target.partition("-")
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = export(store, parse(text), to, dialect=dialect or None)
        except SqlselError as error:
            return f"error: {error}"
    return "".join(f"warning: {warning.message}\n" for warning in caught) + result


@pytest.mark.parametrize("target", TARGETS)
def test_exports_are_as_in_the_fixtures(news, fixtures, target):
    for text, expected in cases(fixtures / "aggregators" / f"{target}.txt"):
        assert transcript(news, text, target) == expected


@pytest.mark.filterwarnings("ignore::sqlsel.errors.SqlselWarning")
@pytest.mark.parametrize(
    ("query", "listed"),
    [
        ("tariffs", "tariff or tariffs"),  # the corpus lacks the plural
        ("rise", "rise or rose"),
        ("uncertain", "uncertain"),
        ("good", "good"),  # goods is a lemma of its own
        ('"high interest"', '"high interest" or "high interests"'),
        ('"wage rise"', '"wage rise" or "wages rose"'),
        ('"wages and prices inflate"', '"wages and prices inflate"'),
        ('"U.S."', '"u s" or "u.s."'),
        ('="Standard & Poor’s"', '"standard poor s" or "standard & poor\'s"'),
    ],
)
def test_an_export_lists_the_typed_form_the_corpuss_and_at_most_a_plural(news, query, listed):
    assert export(news, resolve(news, parse(query), quiet=True), "factiva") == listed


def test_a_plural_that_a_large_corpus_never_writes_is_left_out(tmp_path):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": ["The White House said so. " * 100]})
    assert export(store, parse('"white house"'), "factiva") == '"white house"'


@pytest.mark.parametrize(
    ("to", "message"), [("lucene", "finds r in r&d"), ("fts5", "ignores accents, so it also finds café")]
)
def test_words_that_another_system_would_also_find_are_named(tmp_path, to, message):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": ["R&D in a café", "A cafe, r"]})
    with pytest.warns(SqlselWarning) as caught:
        export(store, parse("r OR cafe"), to)
    assert any(message in str(warning.message) for warning in caught)


def test_a_wildcard_that_may_pass_the_limit_of_an_interval_is_named(tmp_path):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": [" ".join(f"tax{n}" for n in range(40))]})
    with pytest.warns(SqlselWarning, match=r"over 128 words of its index, as tax\* may"):
        export(store, parse('"new tax*"'), "elasticsearch")


def test_tokens_without_written_forms_are_flagged(tmp_path):
    with pytest.warns(SqlselWarning, match="table of tokens"):
        assert export(token_store(tmp_path), parse("stock_market"), "factiva") == '"stock market"'


@pytest.mark.parametrize("text", ['"*e* *"', "*e* NEAR/1 *a*"])
def test_too_many_spellings_are_refused(news, monkeypatch, text):
    monkeypatch.setattr(limits, "SPELLINGS", 10)
    with pytest.raises(SqlselError, match="limit is 10"), warnings.catch_warnings(action="ignore"):
        export(news, parse(text), "fts5")


@pytest.mark.parametrize(
    ("to", "options", "message"),
    [
        ("bing", {}, "Use one of .*factiva"),
        ("factiva", {"table": "t"}, "does not apply to factiva"),
        ("sql", {"dialect": "oracle"}, "should be 'duckdb'"),
        ("sql", {"frequency": "hour"}, "should be 'day'"),
        ("sql", {"table": "a..b"}, "cannot be the name"),
    ],
)
def test_a_wrong_option_is_refused(news, to, options, message):
    with pytest.raises(SqlselError, match=message):
        export(news, parse("wage"), to, **options)


def test_sql_takes_any_names_and_counts_by_source(news):
    connection = duckdb.connect()
    connection.execute(
        """CREATE TABLE "my news" AS FROM (VALUES
            (TIMESTAMP '2008-03-31 23:59', 'A', 'WAGES!'),
            ('2008-01-01', 'A', 'wager'), ('2008-02-01', 'B', NULL)
        ) AS t("order", paper, "the ""body"" {0}")"""
    )
    names = {"table": "main.my news", "date_column": "order", "source_column": "paper"}
    text = export(
        news, parse("wage"), "sql", text_column='the "body" {0}', frequency="quarter", by_source=True, **names
    )
    rows = [(str(period), *rest) for period, *rest in connection.execute(text).fetchall()]
    assert rows == [("2008-01-01", "A", 1, 2), ("2008-01-01", "B", 0, 1)]


@pytest.mark.parametrize("dialect", ["bigquery", "snowflake"])
def test_sql_that_we_cannot_run_parses_and_keeps_a_source_as_text(news, dialect):
    name = "x' \\' OR \"1\" --"
    query = parse("(wage NEAR/2 price) AND source:" + json.dumps(name))
    tree = sqlglot.parse_one(export(news, query, "sql", dialect=dialect, frequency="week"), dialect)
    assert tree.named_selects == ["period", "selected", "total"]
    assert name in [literal.this for literal in tree.find_all(sqlglot.exp.Literal)]


@pytest.mark.filterwarnings("ignore::sqlsel.errors.SqlselWarning")
@pytest.mark.parametrize("to", ["factiva", "nexis", "proquest", "gdelt", "lucene", "mediacloud", "fts5"])
def test_operators_words_and_signs_in_terms_stand_in_quotes(news, to):
    text = export(news, parse(r'="and" OR ="or" OR ="not" OR s&p OR ="say \"no\" a\\b"'), to)
    assert re.findall('"([^"]*)"', text) == ["and", "not", "or", "say no a b", "s&p"]


def test_the_commands_print_the_query_alone(news, capsys):
    assert main(["export", str(news.path), "=wages AND uncertain*", "--to", "nexis"]) == 0
    assert main(["import", "wages and uncertain*", "--from", "factiva"]) == 0
    assert main(["presets", "inflation"]) == 0
    assert capsys.readouterr().out == '"wages" AND "uncertain!"\n=wages AND uncertain*\ninflation\n'
    assert main(["presets"]) == 0
    assert "preset:gpr,Geopolitical risk" in capsys.readouterr().out
    assert main(["export", str(news.path), "NOT wage", "--to", "fts5"]) == 2


@pytest.mark.filterwarnings("ignore::sqlsel.errors.SqlselWarning")
def test_emv_finds_each_spelling_of_standard_and_poors_and_trade_needs_a_trade_term(tmp_path):
    names = ["Standard & Poor's", "Standard and Poor’s", "S&P", "Standard and Poors", "A standard. Poor Tom"]
    texts = [f"{name} sees risk for the economy." for name in names]
    texts += [f"Congress is uncertain on the economy and {what}." for what in ("dumping", "dumps", "the WTO")]
    store = make_store(tmp_path, {"date": "2008-01-01", "text": texts})
    for name, wanted in (("emv", [1, 2, 3, 4]), ("epu#trade", [6, 8])):
        sql = selection_sql(store, resolve(store, parse(f"preset:{name}")))
        assert sorted(doc for (doc,) in store.connection.execute(sql).fetchall()) == wanted
    assert '"standard & poor\'s"' in export(store, parse("preset:emv"), "factiva")


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_a_news_service_gets_no_form_that_only_punctuation_made(tmp_path):
    texts = ["Low prices help. " * 40, "Stocks hit new lows. Prices fell.", "A lower-priced car."]
    store = make_store(tmp_path, {"date": "2008-01-01", "text": texts})
    with pytest.warns(SqlselWarning, match="across punctuation: lows prices"):
        written = export(store, parse('"low price"'), "factiva")
    assert written == '"low price" or "low prices" or "lower priced"'
    assert "lows prices" in export(store, parse('"low price"'), "fts5")


def test_elasticsearch_is_told_the_articles_clock_or_the_user_is(tmp_path):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": ["oil"]})
    with pytest.warns(SqlselWarning, match='timezone="America/New_York"'):
        export(store, parse("oil"), "elasticsearch")
    request = export(store, parse("oil AND date:2008"), "elasticsearch", timezone="America/New_York")
    assert request.count('"time_zone": "America/New_York"') == 2
