"""RISES, FALLS and NEAR/sentence, against labelled texts, cases worked by hand and a reader in Python."""

import gzip
import random
import re
from hashlib import sha256

import duckdb
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.query.parser import parse
from sqlsel.store.punctuation import from_text_sql
from sqlsel.text import clauses, punctuation
from sqlsel.text.directions import DIRECTIONS
from tests import reader

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
TEXTS = reader.random_texts(random.Random(0), 1500)
MORE = {
    "Prices in the U.S. rose 2.5 percent.": "rising",
    "Prices climbed off their lows.": "rising",
    "A few firms raised prices.": "rising",
    "Prices, according to the firms, fell.": "falling",
    "Sales rose and prices fell.": "falling",
    "Prices rose and sales fell.": "rising",
    "The decline in prices slowed.": "none",
    "Prices were a concern last fall.": "none",
    "Firms will review prices in the fall.": "none",
    "Prices rose in the fall.": "rising",
    "Prices rose at a slower pace.": "falling",
    "Prices rose at a faster pace.": "rising",
    "Prices rose with a weaker dollar.": "rising",
    "Price growth continued at a slightly slower pace.": "falling",
    "Non-price competition increased.": "none",
    "High prices reduced demand.": "none",
    "Concern about prices grew.": "none",
    "Prices led to lower sales.": "none",
    "Prices\nRising demand was reported.": "none",
    "Wages and Prices Higher demand was reported.": "none",
    "Prices of most\ngoods rose.": "rising",
}
# The topic, and then texts that say that it rises, that it falls, and neither.
LANGUAGES = {
    "de": (
        "Preis",
        [
            "Die Preise sind im Vergleich zum Vorjahr deutlich gestiegen.",
            "Im Mai stiegen die Preise.",
            "Anstieg der Preise",
            "Die Preise sind in diesem Monat stark gestiegen und die Arbeiter haben sich nicht gefreut.",
        ],
        [
            "Die Preise sind kräftig gesunken.",
            "Die Preise sanken, während der Umsatz stieg.",
            "Der Anstieg der Preise hat sich verlangsamt.",
        ],
        [
            "Die Preise sind nicht gestiegen.",
            "Die Preise stiegen nicht.",
            "Kein Anstieg der Preise",
            "Die Preise blieben stabil, aber der Umsatz stieg.",
        ],
    ),
    "fr": (
        "prix",
        ["Les prix ont augmenté.", "Hausse des prix"],
        [
            "Les prix ont baissé, mais les ventes augmentent.",
            "Recul des prix",
            "La hausse des prix a ralenti.",
        ],
        [
            "Les prix n'ont pas augmenté.",
            "Aucune hausse des prix",
            "Les prix sont stables. Les ventes augmentent.",
        ],
    ),
    "es": (
        "precio",
        ["Los precios subieron.", "Alza de precios"],
        ["Los precios cayeron, pero las ventas subieron.", "Caída de los precios"],
        [
            "Los precios no subieron.",
            "Sin aumento de precios",
            "Hubo precios nuevos aunque subieron las ventas.",
        ],
    ),
    "it": (
        "prezzo",
        ["I prezzi sono saliti.", "Aumento dei prezzi"],
        ["I prezzi scendono mentre le vendite aumentano.", "Calo dei prezzi"],
        ["I prezzi non sono saliti.", "Nessun aumento dei prezzi", "Ecco i prezzi ma aumentano le vendite."],
    ),
    "pt": (
        "preço",
        ["Os preços subiram.", "Alta dos preços"],
        ["Os preços caíram, mas as vendas subiram.", "Queda dos preços"],
        ["Os preços não subiram.", "Sem aumento de preços", "Há preços novos embora subam as vendas."],
    ),
    "nl": (
        "prijs",
        ["De prijzen stegen.", "Stijging van de prijzen", "De prijzen zijn door de vraag gestegen."],
        ["De prijzen daalden terwijl de lonen stegen.", "Daling van de prijs"],
        ["De prijzen stegen niet.", "Geen stijging van de prijzen", "Er zijn prijzen maar lonen stijgen."],
    ),
    "ja": (
        "価格",
        ["価格が上がった。", "価格の上昇が続く。", "価格は前年を上回っている。"],
        ["価格が下がっているが、売上は増えた。", "価格の下落が続く。"],
        ["価格は上がっていない。", "価格は横ばいだ。売上が増えた。"],
    ),
}


def ingested(folder, texts, **settings):
    table = pd.DataFrame({"date": "2020-01-01", "text": list(texts)})
    return sqlsel.ingest(folder / "store", table.assign(id=table.index), **settings)


def ids(corpus, query):
    return {int(one) for (one,) in corpus.articles(query).select("id").fetchall()}


def readings(corpus, topic, count):
    rising, falling = (ids(corpus, f"{topic} {verb}") for verb in ("RISES", "FALLS"))
    return [
        ("none", "rising", "falling", "both")[(at in rising) + 2 * (at in falling)] for at in range(count)
    ]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    with ingested(tmp_path_factory.mktemp("statements"), TEXTS) as corpus:
        yield corpus


def test_texts_are_read_as_they_were_labelled(fixtures, tmp_path):
    """A language model labelled them."""
    cases = [
        *pd.read_csv(fixtures / "statements.csv").itertuples(index=False),
        *(("price", says, text) for text, says in MORE.items()),
    ]
    with ingested(tmp_path, [text for *_, text in cases]) as corpus:
        read = {topic: readings(corpus, topic, len(cases)) for topic in ("wage", "price")}
    assert not [(text, says) for at, (topic, says, text) in enumerate(cases) if read[topic][at] != says]


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_has_its_words_denials_and_conjunctions(tmp_path, language):
    if language == "ja":
        pytest.importorskip("sudachipy")
    topic, *groups = LANGUAGES[language]
    wanted = {
        text: says
        for says, texts in zip(("rising", "falling", "none"), groups, strict=True)
        for text in texts
    }
    with ingested(tmp_path, wanted, language=language) as corpus:
        assert dict(zip(wanted, readings(corpus, topic, len(wanted)), strict=True)) == wanted
    assert {"en", *LANGUAGES} == set(DIRECTIONS)


@pytest.mark.parametrize("topics", [["price"], ["wage", "steel price"]])
@pytest.mark.parametrize(("verb", "sign"), [("RISES", 1), ("FALLS", -1)])
def test_statements_agree_with_a_reader_here_and_in_any_client(corpus, topics, verb, sign):
    query = '("' + '" OR "'.join(topics) + f'") {verb}'
    wanted = {at for at, text in enumerate(TEXTS) if any(sign in reader.signs(text, one) for one in topics)}
    assert ids(corpus, query) == wanted and len(wanted) > 150
    with duckdb.connect() as client:
        client.execute(f"ATTACH '{corpus.store.path}' AS other (READ_ONLY); USE other")
        assert client.sql(corpus.sql(query)).df()["selected"].tolist() == [len(wanted)]


def test_a_sentence_ends_at_a_stop_or_an_empty_line_and_not_at_a_semicolon(corpus):
    both = re.compile(r"\bwages\b.*\bsteel prices?\b|\bsteel prices?\b.*\bwages\b")
    sentences = ([re.sub(r"\W+", " ", one) for one in re.split(r"\.|\n\n", text)] for text in TEXTS)
    wanted = {at for at, own in enumerate(sentences) if any(map(both.search, own))}
    assert ids(corpus, 'wage NEAR/sentence "steel price"') == wanted
    assert 100 < len(wanted) < len(ids(corpus, 'wage AND "steel price"'))


def test_the_sql_that_reads_punctuation_gives_the_stored_rows(tmp_path):
    texts = [*TEXTS[:200], *MORE, "Acme Inc. said: no – “yes.” It's 3,000 (or so) -- e.g. Dr. Who? • Next"]
    with ingested(tmp_path, texts) as corpus:
        stored, read = (
            corpus.connection.sql(f"FROM ({sql}) ORDER BY ALL").fetchall()
            for sql in ("FROM doc_punctuation", from_text_sql())
        )
    assert stored == read


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_store_of_an_earlier_release_answers_as_a_new_one_does(fixtures, tmp_path, version):
    def answers(version):
        path = tmp_path / f"{version}.duckdb"
        path.write_bytes(
            written := gzip.decompress((fixtures / "stores" / f"format-{version}.duckdb.gz").read_bytes())
        )
        queries = [
            "rate RISES",
            "(rate OR price OR wage) FALLS",
            "rate NEAR/sentence rise",
            "rate NEAR/sentence *e",
        ]
        with sqlsel.open(path) as corpus:
            found = [corpus.articles(query).select("doc, snippet").fetchall() for query in queries]
            scripts = list(map(corpus.sql, queries))
        with duckdb.connect(path, read_only=True) as client:
            counts = [client.sql(sql).fetchall() for sql in scripts]
        assert path.read_bytes() == written
        with sqlsel.ingest(
            path, pd.DataFrame({"date": ["2030-01-01"], "text": "Rates rose. Wages fell."})
        ) as corpus:
            return found, counts, [corpus.index(query)["selected"].tolist() for query in queries]

    assert answers(version) == (new := answers(4)) and any(new[0])


@pytest.mark.parametrize(
    "text",
    [
        "(wage OR pay) RISES",
        "a NEAR/sentence (b OR c)",
        'a AND NOT (b FALLS rising:(up) falling:(down OR "let go"))',
    ],
)
def test_a_query_prints_as_it_is_written(text):
    assert str(parse(text)) == text


@pytest.mark.parametrize(
    ("text", "message"), [("(a AND b) RISES", "terms joined by OR"), ("price rises", "in capitals")]
)
def test_a_misuse_is_refused_with_the_way_out(text, message):
    with pytest.raises(SqlselError, match=message):
        parse(text)


def test_statements_are_joined_by_or_without_parentheses():
    assert parse("a RISES OR b FALLS") == parse("(a RISES) OR (b FALLS)")
    for text, said in {"a RISES OR b": "are mixed", "a NEAR/3 b RISES": "must follow a term"}.items():
        with pytest.raises(sqlsel.SqlselError, match=said):
            parse(text)


def test_each_english_entry_is_its_own_lemma(corpus):
    entries = [entry for words in DIRECTIONS["en"].values() for entry in words.split() if entry.isalpha()]
    assert not [entry for entry in entries if corpus.store.lemma(entry) != entry]


def test_the_rule_is_the_one_that_saved_indices_count_by():
    """A change would revise their past. Put a new version of the rule beside this one instead."""
    words = {name: {role: own.split() for role, own in roles.items()} for name, roles in DIRECTIONS.items()}
    marks = [str(value).split() for name, value in vars(punctuation).items() if name.isupper()]
    rule = (clauses.REACH, clauses.LETTERS, clauses.PLAINER, clauses.PHRASES, words, marks)
    assert sha256(repr(rule).encode()).hexdigest()[:16] == "878f87412834d17e"
