"""The net index, against counts made from the text."""

import json
import re

import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from tests.search.cycle import ENGLISH, cycle_articles, nearly

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
ARTICLES, TARGET = cycle_articles()


def share(words):
    return ARTICLES["text"].str.contains(rf"\b(?:{'|'.join(words)})\b").groupby(ARTICLES["date"]).mean()


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    with sqlsel.ingest(tmp_path_factory.mktemp("net") / "store", ARTICLES) as corpus:
        yield corpus


@pytest.fixture(scope="module")
def folder(corpus, tmp_path_factory):
    path = tmp_path_factory.mktemp("net") / "run"
    sqlsel.optimize(corpus, TARGET, index="net", placebos=19, ensemble=3, out=path)
    return path


@pytest.fixture(scope="module")
def lists(folder):
    return [part.query.split(" OR ") for part in sqlsel.load(folder).record.parts]


def test_the_search_finds_both_lists_and_their_difference_is_the_index(corpus, folder, lists):
    slump, boom = lists
    result, wanted = sqlsel.load(folder), pytest.approx((share(slump) - share(boom)).to_numpy())
    assert nearly(slump, ENGLISH["slump"].split()) and nearly(boom, ENGLISH["boom"].split())
    assert result.verdict.startswith("The index holds up")
    assert result.series["index"].to_numpy() == wanted
    assert corpus.index(folder)["index"].to_numpy() == wanted
    assert corpus.index(result.query, minus=result.definition.minus)["index"].to_numpy() == wanted
    for sql in (result.sql, corpus.sql(folder)):
        counts = corpus.connection.execute(sql).df()
        assert ((counts["selected"] - counts["selected_minus"]) / counts["total"]).to_numpy() == wanted


def test_each_side_is_a_query_of_its_own(corpus, folder, lists):
    slump, boom = lists
    for side, words in (("plus", slump), ("minus", boom)):
        assert corpus.index(f"{folder}#{side}")["index"].to_numpy() == pytest.approx(share(words).to_numpy())
    with pytest.warns(SqlselWarning, match="share of #plus, less the share of #minus"):
        both = corpus.export(folder, "factiva")
    assert both.split("\n\n") == [corpus.export(" OR ".join(words), "factiva") for words in (slump, boom)]
    assert corpus.compare(folder, " OR ".join(slump + boom)).jaccard == 1
    assert sorted(corpus.explain(folder).parts["minus"].terms["term"]) == boom


def test_a_member_of_the_ensemble_is_a_net_index_too(corpus, folder):
    fits = [sqlsel.evaluate(corpus, f"{folder}#{n}", TARGET).series["fitted"] for n in (1, 2, 3)]
    assert sqlsel.load(folder).series["ensemble"].to_numpy() == pytest.approx(sum(fits).to_numpy() / 3)


def test_two_files_of_counts_give_the_runs_estimates(corpus, folder):
    plus, minus = (corpus.index(f"{folder}#{side}", by_source=True) for side in ("plus", "minus"))
    result = sqlsel.load(folder)
    wanted = result.record.target.mean + result.record.target.deviation * result.series["fitted"]
    for table in (
        sqlsel.from_counts(plus, parts={"minus": minus}, run=folder),
        sqlsel.from_counts(corpus.index(folder), run=folder),
    ):
        assert table["estimate"].to_numpy() == pytest.approx(wanted.to_numpy())
    with pytest.raises(SqlselError, match="selected_minus"):
        sqlsel.from_counts(plus, run=folder)
    with pytest.raises(SqlselError):
        sqlsel.from_counts(plus, parts={"minus": minus[3:]}, run=folder)


def test_evaluate_repeats_the_run_and_drops_a_token_from_either_side(corpus, folder, lists):
    slump, boom = lists
    assert sqlsel.evaluate(corpus, folder, TARGET).rmse == pytest.approx(sqlsel.load(folder).rmse)
    pruned = sqlsel.evaluate(corpus, folder, TARGET, drop=[slump[0], boom[0]])
    assert pruned.series["index"].to_numpy() == pytest.approx((share(slump[1:]) - share(boom[1:])).to_numpy())


def test_within_narrows_both_sides_and_walk_forward_finds_both(corpus):
    within = 'source:"Paper 1"'
    result = sqlsel.optimize(corpus, TARGET, index="net", within=within, walk_forward=30, placebos=0)
    plus, minus = (part.query for part in result.record.parts)
    assert within in plus and within in minus
    wanted = corpus.index(plus)["index"] - corpus.index(minus)["index"]
    assert result.series["index"].to_numpy() == pytest.approx(wanted.to_numpy())
    assert all(
        within in one.parts[1].query and "boom" not in one.query for one in result.record.walk_forward.origins
    )


def test_the_report_shows_both_queries_and_both_counts(folder, lists):
    slump, boom = lists
    page = (folder / "report.html").read_text()
    assert all(f">{word}<" in page for word in slump + boom)
    first = json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page, re.DOTALL)[1])[0]["periods"][0]
    total, *counts = map(int, re.findall(r"(?:of|selects) (\d+)", first["count"]))
    assert counts == [round(total * share(words).iloc[0]) for words in (slump, boom)]


@pytest.mark.parametrize("method", ["guided", "paper"])
def test_a_method_with_no_second_list_is_refused(corpus, method):
    with pytest.raises(SqlselError, match="net"):
        sqlsel.optimize(corpus, TARGET, index="net", method=method)
    with pytest.raises(SqlselError, match="needs `minus`"):
        corpus.index("layoff", index="net")
