"""No name of a user's column changes what a command does."""

import io
import random
import re
import shlex
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sqlsel
from sqlsel.api.demo import noisy_target, synthetic_articles
from sqlsel.cli import main
from sqlsel.cli.command import commands as every
from sqlsel.sqltext import SQL_FOLDER, identifier

ARTICLES = synthetic_articles(months=72, per_month=8)
MATRIX = "[['inflation', 'wage']]"
QUICK = "--placebos 1 --iterations 2 --min-share 0.02"
COMMANDS = f"""
ingest s first.csv --passage 2
ingest s second.csv --drop-duplicates
ingest s second.csv --replace
preview first.csv
info s
vocab s 'inflat*'
index s '(inflation NEAR/5 wage) OR "in the news"' --by-source
index s inflation --lexicon lexicon.csv
index s inflation --tone lexicon.csv --where "year(date) > 2000"
index s 'price OR wage' --index direction
sql s 'inflation NOT wage' --frequency week
articles s inflation --minus wage --sample 3
explain s 'inflation OR wage' --period 2003
topics s 'inflation OR wage'
compare s inflation wage
view s wage_news wage
query s "FROM attention((SELECT list(doc) FROM wage_news))"
query s "SELECT doc, date FROM articles({MATRIX})"
query s "FROM snippets({MATRIX})"
query s "FROM term_contributions({MATRIX})"
query s "FROM typical_articles(docs({MATRIX}), '2002-01-01', '2002-12-31')"
optimize s target.csv --index blend --about inflation {QUICK} --out blend
add-columns s scores.csv
index s inflation --weight my_score --save scored.toml
evaluate s 'inflation OR wage' target.csv --lexicon lexicon.csv --out run
suggest s inflation target.csv
nowcast s run target.csv --as-of 2005-06-15
report run --corpus s
release s run scored.toml blend --out published
audit s inflation --sample 20 --out sheet.csv
audit s inflation --labels labels.csv
learn s inflation --out concept
export s '"in the news" OR wage' --to factiva
remove s --copies --boilerplate --stray-dates --partial-sources
remove s --id a17 --start 2000
rebuild s --with-title
index s wage
"""
UNTRIED = {"demo", "from-counts", "import", "presets", "serve"}  # the last only calls the others' functions


def known_names():
    """SQL's keywords, and every word that our SQL and the code around it uses."""
    code = "".join(file.read_text(encoding="utf-8") for file in Path(sqlsel.__file__).parent.rglob("*.py"))
    names = re.findall(r"(?<= AS )[a-z_]+|(?<=\[\")[a-z_]+(?=\"\])", code)
    for file in SQL_FOLDER.rglob("*.sql"):
        names += re.findall(r"\b[a-z_]+\b", re.sub("--.*", "", file.read_text(encoding="utf-8")))
    keywords = "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category <> 'unreserved'"
    return sorted({*names, *(name for (name,) in duckdb.sql(keywords).fetchall()), "rowid", "line"})


def printed(folder, columns, capsys, monkeypatch):
    monkeypatch.chdir(folder)
    table = pd.concat([ARTICLES, pd.DataFrame(columns, ARTICLES.index)], axis=1)
    table[:400].to_csv("first.csv", index=False)
    table[400:].to_csv("second.csv", index=False)
    Path("lexicon.csv").write_text("word,weight\nshortage,-1\nrecession,-1\ngrowth,1\nwage,2\n")
    table[["id"]].assign(my_score=table.index % 3).to_csv("scores.csv", index=False)
    found = {}
    for command in COMMANDS.strip().splitlines():
        if "target.csv" in command and not Path("target.csv").exists():
            with sqlsel.open("s") as corpus:
                noisy_target(corpus.index("inflation OR wage")).to_csv("target.csv", index=False)
        if "labels.csv" in command:
            pd.read_csv("sheet.csv").assign(label=["yes", "no"] * 10).to_csv("labels.csv", index=False)
        assert main(shlex.split(command)) == 0, (command, capsys.readouterr().err)
        found[command] = capsys.readouterr().out
    return found


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_every_command_prints_the_same_with_columns_of_every_name(tmp_path_factory, capsys, monkeypatch):
    commands = every.commands
    assert {line.split()[0] for line in COMMANDS.strip().splitlines()} | UNTRIED == set(commands)
    draw = random.Random(0)
    odd = ["".join(draw.choices("aZ9 _.\"'{}%$?;-é語*()", k=draw.randint(1, 6))) + "x" for _ in range(30)]
    names = [name for name in known_names() + odd if name not in ("title", "heading", *ARTICLES)]
    draw.shuffle(names)
    plain = printed(tmp_path_factory.mktemp("plain"), {}, capsys, monkeypatch)
    columns = {name: draw.choice(["mine", "mine", "mine", 7]) for name in names}
    for command, text in printed(tmp_path_factory.mktemp("named"), columns, capsys, monkeypatch).items():
        if command.startswith("articles"):
            ours, theirs = (pd.read_csv(io.StringIO(one)) for one in (plain[command], text))
            assert ours.iloc[:, -3:].values.tolist() == theirs.iloc[:, -3:].values.tolist()
        else:
            varying = r"Stored as .*\n|^(ingest|store| ) .*\n|[\d.]+ seconds"
            assert re.sub(varying, "", text, flags=re.M) == re.sub(varying, "", plain[command], flags=re.M)


NAMES = st.sampled_from(known_names()) | st.text(st.characters(exclude_categories=["C", "Z"]), min_size=1)


@settings(max_examples=8)
@given(st.lists(NAMES, min_size=1, max_size=12, unique_by=str.casefold))
@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_a_column_of_any_name_is_stored_and_can_be_filtered_on(tmp_path_factory, names):
    folder = tmp_path_factory.mktemp("any")
    own = pd.DataFrame(
        {"id": ["a", "b"], "date": "2020-01-15", "source": "P", "title": "T", "text": ["x", "y"]}
    )
    pd.concat([own, pd.DataFrame({name: [2, 10] for name in names})], axis=1).to_csv(
        folder / "a.csv", index=False
    )
    with sqlsel.ingest(folder / "s", folder / "a.csv") as corpus:
        stored = corpus.connection.table("documents").columns[8:]
        assert len(stored) == len(names)
        where = " AND ".join(f"{identifier(name)} > 9" for name in stored)
        assert corpus.index("y", where=where)[["selected", "total"]].values.tolist() == [[1, 1]]
