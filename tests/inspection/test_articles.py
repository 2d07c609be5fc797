import csv
import io
import random
import re
import sys
from itertools import product

import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.inspection.hits import dimensions
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import And, Near, Or, leaves
from tests.compiler.test_compile import many_phrases
from tests.inspection.news import ingest
from tests.query.corpora import DOCUMENTS, token_store
from tests.reference import lemma_of, occurrences, random_query, selects

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def counted_spans(query, words):
    """Yield the places of the terms that are looked for, but in a NEAR only those that stand near."""

    def spans(part):
        return [list(span) for term in leaves(part) for span in occurrences(term, words, lemma_of)]

    if isinstance(query, Near):
        for one, other in product(spans(query.left), spans(query.right)):
            if 0 <= max(one[0] - other[-1], other[0] - one[-1]) - 1 <= query.distance:
                yield from (one, other)
    elif isinstance(query, And | Or):
        for part in query.parts:
            yield from counted_spans(part, words)
    else:
        yield from spans(query)


@pytest.mark.parametrize("seed", range(32))
def test_documents_terms_and_marks_match_brute_force(random_corpus, seed):
    rng = random.Random(seed)
    query = random_corpus.resolve(random_query(rng, depth=2) if seed < 30 else many_phrases(rng))
    rows = random_corpus.articles(query).select("id, terms, snippet").fetchall()
    assert [int(row[0]) for row in rows] == [
        n for n, d in enumerate(DOCUMENTS) if selects(query, d, lemma_of)
    ]
    for number, terms, snippet in rows:
        words = DOCUMENTS[int(number)].words
        found = [{t: occurrences(t, words, lemma_of) for t in leaves(group)} for group in dimensions(query)]
        assert terms == [sorted(query_token(t) for t in group if group[t]) for group in found]
        matched = {words[at] for span in counted_spans(query, words) for at in span}
        marked = set(re.findall(r"\w[\w&]*", " ".join(re.findall("«(.*?)»", snippet.lower()))))
        assert marked == matched if "…" not in snippet else marked <= matched


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    filler = " ".join(f"w{n}" for n in range(40))
    rows = [
        f"Wage {filler} wage growth {filler} tariffs.",
        "Die ﬁrma:\n CAFÉ, हिन्दी and S&P's ½.",
        "x\x1b[2Jy wage",
    ]
    table = pd.DataFrame({"date": "2008-01-01", "text": rows, "terms": "mine", "snippet": "too"})
    return ingest(tmp_path_factory.mktemp("texts") / "texts.duckdb", table)


@pytest.mark.parametrize(
    ("query", "snippet"),
    [
        ("wage NEAR/1 growth", "… w32 w33 w34 w35 w36 w37 w38 w39 «wage» «growth» w0 w1 w2 w3 w4 w5 w6 w7 …"),
        ("wage AND tariff", "«Wage» w0 w1 w2 w3 w4 w5 w6 w7 … w32 w33 w34 w35 w36 w37 w38 w39 «tariffs»."),
        ("=firma AND café AND हिन्दी AND s&p", "Die «firma»: «CAFÉ», «हिन्दी» and «S&P»'s 1⁄2."),
    ],
)
def test_a_snippet_shows_every_dimension(texts, query, snippet):
    assert texts.articles(query).fetchall()[0][-1] == snippet


def test_a_users_own_columns_keep_their_names(texts):
    row = texts.articles("tariff").df().iloc[0]
    assert (row["terms"], row["snippet"], list(row["terms_"][0])) == ("mine", "too", ["tariff"])


def test_a_terminal_gets_a_table_without_control_characters(texts, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["articles", str(texts.store.path), "wage"]) == 0
    out = capsys.readouterr().out
    assert out.split()[:4] == ["doc", "date", "source", "terms"]
    assert out.count("«") == 2 and "\x1b" not in out


def test_a_pipe_gets_csv_with_the_dimensions_apart(corpus, capsys):
    query = "(inflation OR price) AND wage"
    assert main(["articles", str(corpus.store.path), query, "--period", "2008"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert (
        len(rows) == corpus.index(query, frequency="year").set_index("period").loc["2008-01-01", "selected"]
    )
    assert {row["terms"] for row in rows} == {"inflation | wage", "price | wage"}


def test_period_source_and_sample_narrow_the_selection(corpus):
    every = corpus.articles("inflation").df()
    wanted = every[every["date"].between("2008-10-01", "2009-12-31") & (every["source"] == "Post")]
    narrowed = {"period": "2008Q4:2009", "source": "post"}
    assert list(corpus.articles("inflation", **narrowed).df()["doc"]) == list(wanted["doc"])
    one, again, other = (
        set(corpus.articles("inflation", sample=5, seed=s, **narrowed).df()["doc"]) for s in (1, 1, 2)
    )
    assert len(one) == 5 and one == again != other and one < set(wanted["doc"])


@pytest.mark.parametrize(
    "given", [{"period": "soon"}, {"period": "2009:2008"}, {"sample": 0}, {"sample": 1, "seed": "'"}]
)
def test_a_bad_argument_is_refused(corpus, given):
    with pytest.raises(sqlsel.SqlselError):
        corpus.articles("inflation", **given)


def test_a_store_of_tokens_has_terms_and_no_snippets(tmp_path):
    corpus = sqlsel.open(token_store(tmp_path).path)
    rows = corpus.articles("uncertain* AND (stock_market OR stock)").select("terms, snippet").fetchall()
    assert rows == [([["stock_market"], ["uncertain*"]], None), ([["stock"], ["uncertain*"]], None)]
    assert corpus.explain("uncertain*", period="2008").selected == 2
