import json
import re
import shutil
from html import unescape

import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.report.excerpts import cap_for
from sqlsel.report.tables import latex
from tests.inspection.news import THEMES, ingest


def documents_in(html):
    periods = json.loads(re.search(r'id="data">(.*?)</script>', html, re.S)[1])[0]["periods"]
    return [document for period in periods for document in period.get("documents", [])]


def test_the_verdict_comes_first_and_no_path_of_this_machine_is_told(corpus, result, folder):
    html = unescape((folder / "report.html").read_text(encoding="utf-8"))
    places = [
        html.index(part) for part in (result.record.verdict[0], "<h2>The query", "<h2>The regr", "<h2>Run it")
    ]
    assert places == sorted(places)
    assert str(corpus.store.path.parent) not in html


def test_no_text_leaves_out_titles_and_text_but_lists_the_documents(result, folder, tmp_path):
    full = (folder / "report.html").read_text(encoding="utf-8")
    bare = (result.save(tmp_path, text=False) / "report.html").read_text(encoding="utf-8")
    for word in ("Headline", *THEMES["farm"].split()):
        assert f"{word} " in full and f"{word} " not in bare
    assert [row[:5] for row in documents_in(bare)] == [row[:5] for row in documents_in(full)] != []
    assert {value for row in documents_in(bare) for value in row[5:7]} == {None}


def test_a_failure_to_draw_does_not_lose_the_run(result, tmp_path, monkeypatch):
    monkeypatch.setattr("sqlsel.report.images.fit", lambda *_: 1 / 0)
    with pytest.warns(sqlsel.SqlselWarning, match="saved, but not its report"):
        result.save(tmp_path)
    assert sqlsel.load(tmp_path).query == result.query
    assert not (tmp_path / "report.html").exists()


def test_a_moved_store_can_be_named_and_a_changed_one_is_declared(corpus, folder, tmp_path, capsys):
    run = shutil.copytree(folder, tmp_path / "far" / "run")
    moved = shutil.copy(corpus.store.path, tmp_path / "news.duckdb")
    assert main(["report", str(run), "--corpus", str(tmp_path / "typo.duckdb")]) == 2
    assert main(["report", str(run), "--corpus", str(moved)]) == 0
    assert (run / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    ingest(moved, pd.DataFrame({"date": ["2008-01-01"], "text": "Inflation."})).close()
    assert main(["report", str(run), "--corpus", str(moved)]) == 0
    assert "has changed since" in capsys.readouterr().err
    assert "has changed since" in (run / "report.html").read_text(encoding="utf-8")


def test_figures_and_tables_are_written_as_files(result, folder, tmp_path):
    run = shutil.copytree(folder, folder.with_name(tmp_path.name + "-copy"))
    assert main(["report", str(run), "--figures", "jpeg"]) == 2
    assert main(["report", str(run), "--figures", "png,svg,pdf", "--tables", "tex,csv"]) == 0
    for kind, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert (run / f"figure-fit.{kind}").read_bytes().startswith(start)
    assert pd.read_csv(run / "table-rmse.csv")["test"][0] == pytest.approx(result.rmse["test"], rel=1e-12)
    assert f"${result.regression.params['index']:.3f}$" in (run / "table-regression.tex").read_text()
    fit = result.regression
    for name in result.tables:
        first, page = pd.read_csv(run / f"table-{name}.csv").iloc[0], (run / f"table-{name}.tex").read_text()
        assert (first["n"], first["r_squared"]) == pytest.approx((fit.nobs, fit.rsquared))
        assert f"N = {fit.nobs:.0f} and R$^2$ = {fit.rsquared:.3f}" in page and first["note"][:20] in page


def test_to_adds_a_systems_query_with_its_warnings(corpus, result, folder, tmp_path):
    result.report(tmp_path, to="elasticsearch")
    with pytest.warns(sqlsel.SqlselWarning) as caught:
        query = corpus.export(result, "elasticsearch")
    page = unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert query in page and str(caught[0].message) in page
    assert query not in unescape((folder / "report.html").read_text(encoding="utf-8"))


def test_latex_keeps_text_as_text():
    table = pd.DataFrame({"term": [r"[s&p_5% \x", "b"], "coefficient": [-2e-5, 1.5], "p_value": [1e-9, None]})
    assert latex(table, "").splitlines()[4:6] == [
        r"{[}s\&p\_5\% \textbackslash{}x & $-2.00\times 10^{-5}$ & $<0.001$ \\",
        r"b & $1.500$ &  \\",
    ]


def test_the_cap_is_the_largest_that_fits():
    assert [
        cap_for(counts, 4000) for counts in ([900] * 10, [900] * 400, [0] * 300 + [900] * 100, [9] * 9000)
    ] == [
        50,
        10,
        40,
        1,
    ]


def test_a_notebook_shows_the_verdict_and_a_figure(result):
    html = result._repr_html_()
    assert result.record.verdict[0] in unescape(html) and "data:image/svg+xml" in html
    assert "<img src=x" not in html
