import re
from collections import Counter
from functools import partial
from itertools import groupby

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.text.collocations import common_proposals
from sqlsel.text.counting import build_counter, count_tokens
from sqlsel.text.rules import TextRules
from sqlsel.text.scan import scan
from sqlsel.text.wordlist import WordList

TAGS = {"high": "A", "big": "A", "rate": "N", "bank": "N", "wage": "N", "of": "P", "the": "S", "rapidly": "C"}


def collocations(texts, minimums, language="en"):
    words = WordList(language)
    chunks = [words.add(*scan(pa.array([text]))) for text in texts]
    words.lemmatize({}, TextRules(2, language))
    words.find_collocations(partial(common_proposals, lambda: chunks), minimums)
    return {token: kind for token, kind in words.kinds.items() if "_" in token}


def by_definition(texts, minimums):
    rake, patterns = Counter(), Counter()
    for clause in (clause.split() for text in texts for clause in text.split(",")):
        runs = groupby(clause, lambda word: TAGS[word] in "ANC")
        rake.update(tuple(run) for content, run in runs if content)
        for size in (2, 3):
            for gram in zip(*(clause[at:] for at in range(size)), strict=False):
                patterns[gram] += bool(
                    re.fullmatch("AN|NN|AAN|ANN|NAN|NNN|NPN", "".join(map(TAGS.get, gram)))
                )
    counts = (rake | patterns).items()
    return {"_".join(gram) for gram, n in counts if len(gram) in (2, 3) and n >= minimums[len(gram) - 2]}


def test_discovery_follows_the_two_definitions():
    random = np.random.default_rng(1)
    for minimums in [(1, 1), (9, 3), (30, 5), (3, 8), (300, 300)]:
        texts = [" ".join(random.choice([*TAGS, ","], 800 if minimums[0] < 300 else 8000)) for _ in range(3)]
        assert set(collocations(texts, minimums)) == by_definition(texts, minimums) != set()


def test_collocations_are_lemmas_and_hold_no_number_or_date():
    text = "The interest rates and the interest rate of 5 percent in June sales, 5 percent in June sales."
    assert collocations([text], (2, 2)) == {"interest_rate": "collocation"}


def test_a_capitalized_collocation_is_a_name_though_its_words_are_not():
    text = "They left the White House. " * 2 + "A house is white, and a house is white. " * 2
    assert collocations([text], (2, 2)) == {"white_house": "name"}


def test_other_languages_use_rake_alone():
    text = "La politique monétaire est la politique monétaire."
    assert collocations([text], (2, 2), "fr") == {"politique_monétaire": "collocation"}


@given(
    st.lists(st.lists(st.sampled_from("abc"), max_size=12), min_size=1, max_size=5),
    st.sets(st.lists(st.sampled_from("abc"), min_size=2, max_size=3).map("_".join)),
)
def test_counts_equal_those_of_a_sliding_window(documents, phrases):
    tokens = sorted({*"abc", *phrases})
    spellings, scanned = scan(pa.array([", ".join(words) for words in documents]))
    counter = build_counter(spellings, sorted(phrases), {token: at for at, token in enumerate(tokens)})
    expected = Counter(
        (tokens.index(gram), doc)
        for doc, words in enumerate(documents, 7)
        for size in (1, 2, 3)
        for at in range(len(words) - size + 1)
        if (gram := "_".join(words[at : at + size])) in tokens
    )
    assert count_tokens(scanned, counter, 7).tolist() == [[*key, n] for key, n in sorted(expected.items())]
