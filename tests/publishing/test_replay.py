"""Two years of releases, as the Beige Book's editions came."""

from pathlib import Path

import pandas as pd
import pytest

import sqlsel
from sqlsel.indices.kind import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
LEXICON = {"strong": 1, "improve": 1, "weak": -1, "decline": -1, "job losses": -2}
INDICES = {
    "attention": {"categories": {"labour": "labor OR worker"}},
    "net": {"minus": "layoff"},
    "direction": {"index": "direction", "smooth": 5},
    "near": {"index": "direction", "near": 6},
    "standardized": {"index": "standardized"},
    "content": {"lexicon": LEXICON},
    "weighted": {"weight": "length(text)"},
    "of_a_tone": {"tone": LEXICON},
    "quarterly": {"frequency": "quarter"},
}


def test_no_published_value_changes_in_24_releases(real_data, tmp_path, monkeypatch, no_briefing):
    monkeypatch.chdir(tmp_path)
    reports = pd.read_parquet(real_data / "corpora/beige_book.parquet")
    days = pd.to_datetime(reports["date"])
    corpus = sqlsel.ingest("b.duckdb", reports[days.between("1999", "2007")], passage=5)
    given = [corpus.define("shortage OR wage", **how).save(f"{name}.toml") for name, how in INDICES.items()]
    target, quick = real_data / "targets/suite/wages.csv", {"placebos": 0, "ensemble": 0}
    given.append(sqlsel.optimize(corpus, target, index="blend", **quick).definition.save("blend.toml"))
    assert {sqlsel.Definition.load(file).kind for file in given} == set(KINDS)

    final, provisional = set(), 0
    for day in sorted(days[days > "2007"].unique())[:24]:
        sqlsel.ingest("b.duckdb", reports[days == day])
        sqlsel.release(corpus, given, out="out")
        lines = Path("out/indices.csv").read_text().splitlines()[1:]
        assert final <= set(lines) and any(line.startswith(f"blend,{day:%Y-%m}") for line in lines)
        final = {line for line in lines if line.endswith("False")}
        provisional += sum(line.startswith("quarterly") for line in set(lines) - final)
    assert len(list(Path("out/vintages").iterdir())) == 24 and provisional >= 12
    table = pd.read_csv("out/indices.csv")
    for file in given:
        afresh = corpus.index(file)["index"].dropna()
        assert list(table.query(f"name == '{file.stem}'")["value"]) == pytest.approx(list(afresh), rel=1e-9)

    def stops(cause):
        with pytest.raises(sqlsel.SqlselError, match=cause):
            sqlsel.release(corpus, given, out="out")
        sqlsel.release(corpus, given, out="out", revise=True)

    late = reports[days.between("2008-09-01", "2008-09-30")][:1].assign(id="late", text="Wages rose.")
    sqlsel.ingest("b.duckdb", late)
    stops(r"attention differs in 2008-09\. Articles came late")
    corpus.remove(id="late")
    stops(r"attention differs in 2008-09\. Articles were removed")
    given[0].write_text(given[0].read_text().replace("shortage OR wage", "shortage"))
    stops("Its definition was edited: query")
