import csv
import io
import random
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chi2_contingency

import sqlsel
from sqlsel.cli import main
from sqlsel.inspection.hits import dimensions
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import alternatives
from tests.inspection.news import MARKUP, PEAK
from tests.query.corpora import DOCUMENTS
from tests.reference import lemma_of, random_query, selects

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
QUERY = "inflation OR price"


@pytest.mark.parametrize("seed", range(12))
def test_contributions_add_up_to_the_index_and_match_brute_force(random_corpus, seed):
    query = random_corpus.resolve(random_query(random.Random(seed), depth=2))
    found, index = random_corpus.explain(query), random_corpus.index(query).set_index("period")["index"]
    selected = [document for document in DOCUMENTS if selects(query, document, lemma_of)]
    share = len(selected) / len(DOCUMENTS)
    assert found.sources["contribution"].sum() == pytest.approx(share)
    for number, dimension in enumerate(dimensions(query) or [query], start=1):
        months = found.series.query(f"dimension == {number}").groupby("period")["contribution"].sum()
        assert list(months.reindex(index.index, fill_value=0)) == pytest.approx(list(index))
        assert found.terms.query(f"dimension == {number}")["contribution"].sum() == pytest.approx(share)
        parts = alternatives(dimension) if dimensions(query) else [query]
        hits = [[query_token(p) for p in parts if selects(p, document, lemma_of)] for document in selected]
        for row in found.terms.query(f"dimension == {number}").itertuples():
            assert (row.documents, row.alone) == (sum(row.term in h for h in hits), hits.count([row.term]))


def test_a_peak_is_found_and_so_is_the_word_behind_it(corpus):
    assert f"{corpus.explain(QUERY).peaks['period'][0]:%Y-%m}" == PEAK
    found = corpus.explain(QUERY, period=PEAK)
    assert found.words["token"][0] == "embargo"
    elsewhere = corpus.index(QUERY)["selected"].sum() - found.selected
    for row in found.words.itertuples():
        others = round(row.share_elsewhere * elsewhere)
        table = [[row.documents, found.selected - row.documents], [others, elsewhere - others]]
        assert row.g2 == pytest.approx(chi2_contingency(table, False, "log-likelihood")[0], abs=1e-5)


def test_typical_documents_are_nearest_to_the_others(corpus):
    docs = list(corpus.articles(QUERY, period=PEAK).df()["doc"])
    rows = corpus.connection.execute("FROM doc_tokens JOIN vocabulary USING (token)").df()
    rows = rows[rows["doc"].isin(docs) & rows["kind"].isin(["word", "collocation", "name"])]
    rows["weight"] = (1 + np.log(rows["n"])) * np.log(1 + 1 / rows["share"])
    vectors = rows.pivot(index="doc", columns="token", values="weight").fillna(0)
    vectors = vectors.div(np.linalg.norm(vectors, axis=1), axis=0)
    others = vectors.sum() - vectors
    best = ((vectors * others).sum(axis=1) / np.linalg.norm(others, axis=1)).nlargest(5)
    typical = corpus.explain(QUERY, period=PEAK).typical
    assert list(typical["doc"]) == list(best.index)
    assert list(typical["similarity"]) == pytest.approx(list(best), abs=1e-5)


def test_a_period_in_a_gap_is_an_error_but_an_empty_selection_is_not(corpus):
    with pytest.raises(sqlsel.SqlselError, match="no documents in 2007-05"):
        corpus.explain(QUERY, period="2007-05")
    assert "selects 0 of 16" in str(corpus.explain("embargo", period="2005-01"))


def test_comparison_matches_brute_force(random_corpus):
    queries = [random_corpus.resolve(text) for text in ("wage AND price", "wage NEAR/2 polic*")]
    found = random_corpus.compare(*queries)
    pairs = [tuple(selects(q, d, lemma_of) for q in queries) for d in DOCUMENTS]
    counts = Counter(pairs)
    row = found.table.iloc[0]
    assert list(row[["in_both", "only_first", "only_second"]]) == [counts[1, 1], counts[1, 0], counts[0, 1]]
    assert found.jaccard == counts[1, 1] / (len(pairs) - counts[0, 0])
    indices = [random_corpus.index(query)["index"] for query in queries]
    assert found.correlation == pytest.approx(np.corrcoef(indices)[0, 1])
    for relation, pair in ((found.only_first, (1, 0)), (found.only_second, (0, 1))):
        assert list(relation.df()["id"].astype(int)) == [n for n, seen in enumerate(pairs) if seen == pair]


def test_a_notebook_shows_markup_as_text(corpus):
    shown = [corpus, corpus.explain(QUERY, period=PEAK), corpus.compare("onerror", "wage")]
    for html in (thing._repr_html_() for thing in shown):
        assert MARKUP not in html and "&lt;/script&gt;" in html


@pytest.mark.parametrize(
    ("arguments", "first_columns"),
    [
        (["explain", QUERY], "dimension,term"),
        (["explain", QUERY, "--period", PEAK, "--table", "words"], "token,documents"),
        (["topics", QUERY, "--count", "3", "--table", "series"], "period,topic"),
        (["compare", QUERY, "wage"], "correlation,jaccard"),
        (["compare", QUERY, "wage", "--table", "only-second"], "doc,id"),
    ],
)
def test_a_pipe_gets_one_table(corpus, capsys, arguments, first_columns):
    assert main([arguments[0], str(corpus.store.path), *arguments[1:]]) == 0
    head, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert ",".join(head[:2]) == first_columns
    assert {len(row) for row in rows} == {len(head)}
