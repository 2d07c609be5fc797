"""Case, accents, markup, broken words and unspaced scripts, from the text to a query's count."""

import random
import sys

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.text import rules

pytestmark = pytest.mark.filterwarnings("ignore:.*occurs nowhere")


def monthly(path, texts, **settings):
    days = pd.date_range("2000-01-01", periods=len(texts), freq="MS")
    return sqlsel.ingest(path / "a.duckdb", pd.DataFrame({"date": days, "text": texts}), **settings)


@pytest.mark.parametrize(
    ("language", "texts", "hits"),
    [
        (
            "tr",
            "İhracat arttı|İHRACAT ARTTI|SIK sık|sik",
            {"ihracat": "1100", "İHRACAT": "1100", "ARTTI": "1100", "SIK": "0010"},
        ),
        ("en", "İzmir|izmir", {"İZMIR": "11"}),
        (
            "de",
            "Straße|STRASSE|Straßen|er ließ|ER LIESS",
            {"straße": "11100", "strasse": "11100", "=straße": "10000", "lassen": "00011"},
        ),
        (
            "fr",
            "Notre économie|NOTRE ECONOMIE|les économies",
            {"économie": "111", "economie": "111", "=economie": "010"},
        ),
        ("es", "la inflación", {"INFLACION": "1"}),
        (
            "en",
            "of infla-\ntion|The long-\nterm view|a re-\r\nport",
            {"inflation": "100", '"long term"': "010", "report": "001"},
        ),
        (
            "en",
            '<p class="lead">A <strong>qui</strong>et</p><p>week</p>|See https://example.org/strong/a.html. '
            "Then|x < 2 but wages > y|a <b and strong> <AAPL.O>",
            {
                "strong": "0001",
                "class OR html": "0000",
                '"quiet week"': "1000",
                '"see then"': "0100",
                "wage": "0010",
                "aapl": "0001",
            },
        ),
        (
            "zh",
            "今年通货膨胀继续上升。|市场担心通货膨胀。|市场上升",
            {"通货膨胀": "110", "市场 AND 上升": "001"},
        ),
        ("en", "今年は物価が上がった。|市場は円安を心配している。", {"物価": "10", "円安": "01"}),
    ],
)
@pytest.mark.filterwarnings("ignore:The corpus also has")
def test_a_query_finds_a_word_however_it_was_written(tmp_path, language, texts, hits):
    with monthly(tmp_path, texts.split("|"), language=language) as corpus:
        assert {query: "".join(map(str, corpus.index(query)["selected"])) for query in hits} == hits
        for query in hits:
            assert all("«" in line for (line,) in corpus.articles(query).select("snippet").fetchall())


def test_accents_that_tell_words_apart_are_kept_and_the_other_spelling_is_named(tmp_path):
    with monthly(tmp_path, ["la côte", "la cote", "une cote"], language="fr") as corpus:
        with pytest.warns(SqlselWarning, match=r"other accents: cote\w* \(2 documents\)"):
            assert corpus.index("côte")["selected"].tolist() == [1, 0, 0]
        assert corpus.index("=côte")["selected"].tolist() == [1, 0, 0]


def test_a_lexicon_is_read_by_the_stores_language(tmp_path):
    with monthly(tmp_path, ["SIK ihracat"], language="tr") as corpus:
        assert corpus.index("ihracat", lexicon={"SIK": 1, "İHRACAT": 2})["index"].tolist() == [3]


def test_without_the_segmenter_the_ingest_says_what_to_install_and_a_rebuild_uses_it(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rules, "find_spec", lambda _: None)
        with pytest.raises(SqlselError, match=r"no spaces.*sqlsel\[cjk\]"):
            monthly(tmp_path, ["市场担心通货膨胀。"])
        with pytest.warns(SqlselWarning, match=r"no spaces.*sqlsel\[cjk\]"):
            corpus = monthly(tmp_path, ["市场担心通货膨胀。", "Prices rose.", "Wages fell."])
    assert corpus.index("市场")["selected"].sum() == 0
    corpus.rebuild()
    assert corpus.index("市场")["selected"].sum() == 1
    monkeypatch.setitem(sys.modules, "icu4py.breakers", None)
    with pytest.raises(SqlselError, match=r"sqlsel\[cjk\]"):
        corpus.index("通货膨胀")


@pytest.mark.parametrize("min_bigrams", [1, 1000])
def test_the_longest_entry_of_a_lexicon_wins_as_brute_force_has_it(tmp_path, min_bigrams):
    lexicon = {"good": 1, "not good": -10, "not": 100, "good trade": 1000, "not good trade": 1e4, "tax": 1e5}
    rng = random.Random(0)
    texts = [["bank", *rng.choices(["good", "not", "trade", "tax"], k=rng.randint(1, 7))] for _ in range(60)]

    def score(words):
        ends = range(len(words) + 1)
        spans = [(a, b) for a in ends for b in ends if " ".join(words[a:b]) in lexicon]
        free = [(a, b) for a, b in spans if not any(c <= a and b <= d and d - c > b - a for c, d in spans)]
        return sum(lexicon[entry] for entry in {" ".join(words[a:b]) for a, b in free})

    with monthly(tmp_path, list(map(" ".join, texts)), min_bigrams=min_bigrams) as corpus:
        assert corpus.index("bank", lexicon=lexicon)["index"].tolist() == list(map(score, texts))
