"""Japanese text, from its dictionary forms to a query's count. The expected values are worked by hand."""

import sys
import unicodedata
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pyarrow as pa
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.text import japanese
from sqlsel.text.rules import TextRules
from sqlsel.text.scan import scan
from tests.ingestion.articles import rows

pytestmark = pytest.mark.filterwarnings("ignore:.*occurs nowhere")

RULES = TextRules(4, "ja", "sudachi")
TEXTS = [
    "来客数が増えている。",
    "来客数は増えないが、客単価が少し上がった。",
    "値上げで売上高が減少した。",
    "節約志向が強まって、価格は高くても変わらない。",
    "売り上げが落ち込んでおり、先行きは不透明である。",
    "東京では３か月前から売上が増えたことを感じている。",
]
HITS = {
    "増える": "110001",
    "増えた": "110001",
    "増えています": "110001",
    "=増えた": "000001",
    "増えない": "010000",
    "増え*": "110001",
    "減少": "001000",
    "減少する": "001000",
    "値上げ": "001000",
    "来客数": "110000",
    "来客数が増えた": "100000",
    "売上": "001011",
    "売上げ": "001011",
    "強まる AND 高い AND 変わる": "000100",
    "落ち込む": "000010",
    "感じる": "000001",
    "不透明": "000010",
    "透明": "000000",
    "3か月前": "000001",
    "(価格 OR 単価) NEAR/6 (上昇 OR 上がる)": "010000",
}


def monthly(path, texts, start="2000-01-01", **settings):
    days = pd.date_range(start, periods=len(texts), freq="MS")
    return sqlsel.ingest(path / "a.duckdb", pd.DataFrame({"date": days, "text": texts}), **settings)


def hits(corpus, query):
    return "".join(map(str, corpus.index(query)["selected"]))


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    with monthly(tmp_path_factory.mktemp("ja"), TEXTS, language="ja", min_bigrams=1, min_trigrams=1) as made:
        yield made


def test_a_query_finds_every_form_of_its_words(corpus):
    assert {query: hits(corpus, query) for query in HITS} == HITS


def test_added_articles_answer_the_same_queries(tmp_path):
    monthly(tmp_path, TEXTS[:1], language="ja").close()
    with monthly(tmp_path, TEXTS[1:], "2000-02-01") as corpus:
        assert {query: hits(corpus, query) for query in HITS} == HITS


def test_words_stay_as_written_beside_their_dictionary_forms(corpus):
    lemmas = dict(rows(corpus.store.path, "SELECT word, token FROM words"))
    expected = {"強まっ": "強まる", "増え": "増える", "高く": "高い", "変わら": "変わる", "し": "する"}
    assert lemmas.items() >= (expected | {"売上": "売上", "売り上げ": "売上"}).items()
    assert corpus.articles("強まる").select("snippet").fetchall() == [
        ("節約志向が«強まっ»て、価格は高くても変わらない。",)
    ]


def test_grammar_is_stop_words_and_collocations_are_compound_nouns(corpus):
    kinds = dict(rows(corpus.store.path, "SELECT token, kind FROM vocabulary"))
    grammar = ("が", "て", "いる", "する", "ある", "おる", "ない", "た", "こと", "か月", "少し")
    assert {kinds[token] for token in grammar} == {"stop"}
    assert [kinds[token] for token in ("増える", "価格", "東京", "3")] == ["word", "word", "name", "number"]
    assert {token for token in kinds if "_" in token} == {"来客_数", "客_単価", "売上_高", "節約_志向"}


def test_a_users_lemma_comes_before_the_dictionarys(tmp_path):
    with monthly(tmp_path, ["客が増えた", "客が増加した"], language="ja", lemmas="増える=増加") as corpus:
        assert hits(corpus, "増加") == "11"


@pytest.mark.parametrize(
    "text", ["物価が上がった。" * 9000, "物価" * 40_000, "😀物価 a\0b\r\n漢字(かな)ー" * 3000]
)
def test_a_text_of_any_length_loses_no_character(text):
    spaced = RULES.spaced(text, "|")
    assert (spaced.replace("|", "") == text, spaced.count("|物価|")) == (True, text.count("物価"))


def test_threads_split_as_one_does():
    def words(_):
        spellings, scanned = scan(pa.array(TEXTS * 50), RULES)
        return [spellings[word] for word in scanned.words]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(words, range(8))) == [words(0)] * 8


def test_japanese_needs_sudachi_and_an_older_store_keeps_its_rules_until_it_is_rebuilt(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "sudachipy", None)
        with pytest.raises(SqlselError, match=r"dictionary forms.*sqlsel\[cjk\]"):
            monthly(tmp_path, TEXTS[:3], language="ja")
        patch.setattr("sqlsel.text.rules.LATEST", 2)  # as an earlier release made such a store
        patch.setattr("sqlsel.ingestion.ingest.check_text", lambda *_, **__: None)
        corpus = monthly(tmp_path, TEXTS[:3], language="ja")
    monthly(tmp_path, TEXTS[3:], "2000-04-01").close()
    assert "rules 2 (sqlsel rebuild" in str(corpus.info())
    assert (hits(corpus, "強まる"), corpus.info().format_version) == ("000000", 4)
    corpus.rebuild()
    assert (hits(corpus, "強まる"), corpus.info().format_version) == ("000100", 4)
    assert "rebuild applies" not in str(corpus.info())
    monkeypatch.setitem(sys.modules, "sudachipy", None)
    assert hits(corpus, "増える") == "110001"
    for use in (lambda: corpus.index("来客数"), lambda: monthly(tmp_path, ["景気が良い"])):
        with pytest.raises(SqlselError, match=r"sqlsel\[cjk\]"):
            use()


def test_other_languages_and_token_tables_do_without_sudachi(tmp_path):
    table = pd.DataFrame({"doc": [1], "token": ["物価"], "month": ["2000-01"]})
    with (
        sqlsel.ingest(tmp_path / "b.duckdb", table, language="ja") as tokens,
        monthly(tmp_path, TEXTS[:1], language="ja") as text,
    ):
        text.rebuild(language="zh")
        for one in (tokens, text):
            assert one.store.meta["segmenter"] == "icu"
            assert "rebuild applies" not in str(one.info())


def test_stored_lemmas_agree_with_sudachis_in_context_on_real_text(tmp_path, real_data):
    from sudachipy import Dictionary

    articles = pd.read_parquet(real_data / "corpora" / "japan_watchers.parquet")[::20]
    sqlsel.ingest(tmp_path / "a.duckdb", articles, language="ja").close()
    lemmas = dict(rows(tmp_path / "a.duckdb", "SELECT word, token FROM words"))
    tokenizer = Dictionary().tokenizer("C")
    agrees = Counter(
        lemmas.get(word.surface()) == word.dictionary_form()
        for text in articles["text"]
        for word in tokenizer.tokenize(unicodedata.normalize("NFKC", text))
        if word.part_of_speech()[0] in ("動詞", "形容詞")
    )
    assert agrees[True] / agrees.total() > 0.97


def test_a_word_without_context_gets_its_dictionary_form():
    words = {
        "落ち": "落ちる",
        "分から": "分かる",
        "なっ": "なる",
        "安かっ": "安い",
        "まで": "まで",
        "に": "に",
    }
    assert {word: japanese.lemma_of(word, lambda _: None) for word in words} == words
