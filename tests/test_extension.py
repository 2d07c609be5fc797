"""fixtures/extension adds an index kind, a method, a format and a dialect from outside, in a module each."""

import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import sqlsel
from sqlsel.api.demo import synthetic_articles


@pytest.fixture
def python(fixtures, tmp_path):
    """Run Python with the extension installed, among articles and a target in its format."""
    articles = synthetic_articles(months=40, per_month=30)
    cards = "date=" + articles["date"].astype(str) + "~text=" + articles["text"]
    (tmp_path / "news.cards").write_text("\n".join(cards))
    hits = articles["text"].str.contains("storm").groupby(articles["date"].astype(str).str[:7]).sum()
    odds = hits / (30 - hits + 2)
    (tmp_path / "target.cards").write_text("\n".join(f"month={month}~y={y!r}" for month, y in odds.items()))

    def run(*arguments, status=0):
        environment = os.environ | {"PYTHONPATH": str(fixtures / "extension")}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done.stdout or done.stderr

    run.odds = odds.tolist()
    return run


def test_they_work_from_python(python):
    script = """if True:
        import json, sqlsel
        corpus = sqlsel.ingest("news.duckdb", "news.cards")
        run = sqlsel.optimize(corpus, "target.cards", method="single", index="odds", prior=2, placebos=3)
        print(json.dumps([
            run.query, run.rmse["test"], run.record.search.tried == run.record.search.candidates,
            corpus.index(run)["index"].tolist(), corpus.export("=storm AND (=rain OR =snow)", "symbols"),
            str(corpus.resolve("symbols:storm & rain")),
        ]))"""
    query, error, has_own_record, index, exported, imported = json.loads(python("-c", script))
    assert (query, has_own_record) == ("storm", True) and error < 1e-9
    assert index == pytest.approx(python.odds)
    assert (exported, imported) == ("(rain | snow) & storm", "=rain AND =storm")


def test_they_work_from_the_command_line(python, tmp_path):
    def command(line, **expected):
        return python("-m", "sqlsel", *line.split(), **expected)

    command("ingest news.duckdb news.cards")
    search = "optimize news.duckdb target.cards --method single --index odds --prior 2 --out run"
    assert "Query\n  storm\n" in command(f"{search} --rank 1")
    assert "Symbols" in (tmp_path / "run/report.html").read_text()
    counts = command("index news.duckdb storm --index odds --prior 2")
    assert pd.read_csv(io.StringIO(counts))["index"].tolist() == pytest.approx(python.odds)
    (tmp_path / "counts.csv").write_text(counts)
    estimates = pd.read_csv(io.StringIO(command("from-counts counts.csv --run run")))["estimate"]
    assert estimates.tolist() == pytest.approx(python.odds)
    assert command("export news.duckdb run --to symbols").startswith("storm | storm")
    assert "Which token to take" in command("optimize --help")
    refusal = command("optimize news.duckdb target.cards --rank 2 --out other", status=2)
    assert "--rank applies only to --method single" in refusal
    with pytest.raises(sqlsel.SqlselError, match='no kind of index "odds"'):  # here it is not installed
        sqlsel.load(tmp_path / "run")
