import json
import re

import duckdb
import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:Read .* articles")

WORDS = ["wage", "rent", "tax", "gloom", "cheer", "storm", "bank", "steel"]
LEXICON = {"gloom": -1.0, "cheer": 0.7, "storm": -0.31}
CONDITIONS = {
    "source = 'O''Neil'": lambda d: d["source"] == "O'Neil",
    "Section IN ('Business', 'World') and not score < 0": lambda d: (
        d["section"].isin(["Business", "World"]) & (d["score"] >= 0)
    ),
    "section IS NULL OR abs(score) BETWEEN 0.5 AND 1": lambda d: (
        d["section"].isna() | d["score"].abs().between(0.5, 1)
    ),
    "section <> 'Sport' -- not those with none": lambda d: d["section"].notna() & (d["section"] != "Sport"),
    "day(date) > 9 AND lower(source) LIKE 'her%'": lambda d: (
        (d["date"].dt.day > 9) & (d["source"] == "Herald")
    ),
}


@pytest.fixture(scope="module")
def table():
    rng, size = np.random.default_rng(0), 2400
    words = [rng.choice(WORDS, rng.integers(1, 4)).tolist() + ["the"] * rng.integers(9) for _ in range(size)]
    columns = {
        "id": [f"a{number}" for number in range(size)],
        "date": pd.Timestamp("2000-01-01") + pd.to_timedelta(np.arange(size) * 1461 // size, unit="D"),
        "source": rng.choice(["Herald", "O'Neil"], size),
        "section": rng.choice(np.array(["Business", "World", "Sport", None]), size),
        "score": rng.normal(size=size),
        "text": [" ".join(own) for own in words],
    }
    return pd.DataFrame(columns)


@pytest.fixture(scope="module")
def corpus(table, tmp_path_factory):
    with sqlsel.ingest(tmp_path_factory.mktemp("filters") / "news.duckdb", table) as made:
        yield made


def by_hand(documents, word="wage"):
    hits = documents["text"].str.contains(word).groupby(documents["date"].dt.to_period("M").dt.start_time)
    return hits.agg(["sum", "count", "mean"])


def tones(table):
    return table["text"].map(lambda text: round(np.mean([LEXICON.get(word, 0) for word in text.split()]), 9))


@pytest.mark.parametrize("where", CONDITIONS)
def test_a_condition_narrows_hits_totals_articles_and_sql_as_brute_force_does(corpus, table, where):
    kept = table[CONDITIONS[where](table)]
    expected = by_hand(kept)[["sum", "count"]].to_numpy().tolist()
    assert corpus.index("wage", where=where)[["selected", "total"]].to_numpy().tolist() == expected
    assert corpus.index("NOT wage", where=where)["selected"].tolist() == [n - hits for hits, n in expected]
    assert set(corpus.articles("wage", where=where).df()["id"]) == set(
        kept["id"][kept["text"].str.contains("wage")]
    )
    with duckdb.connect(corpus.store.path, read_only=True) as client:
        assert [
            list(row[1:]) for row in client.execute(corpus.sql("wage", where=where)).fetchall()
        ] == expected
    assert corpus.index("wage")["total"].sum() == len(table)


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize("engine", ["bitmap", "sql"])
@pytest.mark.parametrize("where", list(CONDITIONS)[:2])
def test_each_engine_searches_only_the_documents_that_pass(corpus, table, where, engine):
    target = by_hand(table[CONDITIONS[where](table)])["mean"]
    budget = {"method": "paper", "dimensions": 1, "max_tokens": 1, "population": 300, "iterations": 3}
    found = sqlsel.optimize(corpus, target, where=where, engine=engine, max_share=1, **budget)
    assert found.query == "wage" and max(found.rmse.values()) < 1e-6
    assert corpus.index(found)["index"].tolist() == pytest.approx(target.tolist())


@pytest.mark.filterwarnings("ignore:Many documents share")
@pytest.mark.parametrize("span", ["0:1/3", "0.8:1"])
def test_a_tone_keeps_its_range_of_ranks(corpus, table, span):
    tone = tones(table)
    passes = tone <= tone.quantile(1 / 3, "lower") if span[1] == ":" else tone >= tone.quantile(0.8, "lower")
    found = corpus.index("wage", tone=LEXICON, tone_range=span)
    assert (
        found[["selected", "total"]].to_numpy().tolist()
        == by_hand(table[passes]).iloc[:, :2].to_numpy().tolist()
    )


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_a_run_cuts_its_tone_in_the_training_window_and_hands_its_filters_on(corpus, table, tmp_path):
    herald = table[table["source"] == "Herald"]
    given = {"where": "source = 'Herald'", "tone": LEXICON, "tone_range": "0:0.2", "train_end": "2001-12"}
    sqlsel.evaluate(corpus, "wage", by_hand(table)["mean"], out=tmp_path, **given)
    early = np.sort(tones(herald[herald["date"] < "2002"]))
    limit = early[int(np.ceil(0.2 * len(early))) - 1]
    assert sqlsel.load(tmp_path).record.tone.highest == limit
    kept = herald[tones(herald) <= limit]
    assert corpus.index(tmp_path)["total"].sum() == len(kept)
    assert corpus.index(tmp_path, where="score > 0")["total"].sum() == (kept["score"] > 0).sum()
    with pytest.warns(
        SqlselWarning, match="cannot carry the filter on the documents: source = 'Herald' and a"
    ):
        assert corpus.export(tmp_path, "fts5") == corpus.export("wage", "fts5")


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_a_condition_can_read_no_file_and_run_no_statement_even_from_a_folder(
    corpus, table, tmp_path, capsys
):
    secret, made, run = tmp_path / "secret.csv", tmp_path / "made.csv", tmp_path / "run"
    secret.write_text("word\nswordfish\n")
    by_hand(table)["mean"].to_csv(tmp_path / "target.csv")
    sqlsel.evaluate(corpus, "wage", tmp_path / "target.csv", where="score > -9", out=run)
    stored, db = json.loads((run / "result.json").read_text()), str(corpus.store.path)
    for where in [
        f"TRUE; COPY (SELECT 1) TO '{made}'",
        f"TRUE) ; COPY (SELECT 1) TO '{made}' --",
        f"source IN (SELECT word FROM '{secret}')",
        f"source IN (FROM read_csv('{secret}'))",
        f"(SELECT content FROM read_text('{secret}'))::INTEGER > 0",
        f"EXISTS (FROM glob('{tmp_path}/*'))",
        f"source IN '{secret}'",
        "getenv('HOME') = source",
        "source.current_setting() = ''",
        "words.token = 'wage'",
        "row_number() OVER () < 5",
        "random() < 0.5",
        "TRUE) OR (TRUE",
        "score = ?",
    ]:
        with pytest.raises(SqlselError, match="`where` cannot"):
            corpus.index("wage", where=where)
        stored["definition"]["where"] = where
        (run / "result.json").write_text(json.dumps(stored))
        for command in (["index"], ["articles"], ["sql"], ["nowcast", tmp_path / "target.csv"]):
            assert main([command[0], db, str(run), *map(str, command[1:])]) == 2, (where, command)
    assert not made.exists() and "swordfish" not in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("sektion = 'World'", "Did you mean section?"),
        ('source = "Herald"', "Text goes in single quotes"),
        ("score + 1", "must be true or false"),
        ("source > 1", "fails: "),
        ("source = 'herald'", "No document passes"),
        ("", "cannot be read as one condition"),
    ],
)
def test_a_mistaken_condition_is_explained(corpus, where, message):
    with pytest.raises(SqlselError, match=re.escape(message)):
        corpus.index("wage", where=where)
