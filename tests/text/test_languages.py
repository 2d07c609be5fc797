"""Telling the language of a sample of texts."""

import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sqlsel.text.languages import foreign_language, merged, sample_of
from tests.text.news import HEADLINES, SENTENCES, headlines, sentences

CLOSE = [("es", "pt"), ("pt", "es"), ("it", "es"), ("nl", "de"), ("de", "nl"), ("zh", "ja"), ("ja", "zh")]


def found(texts, expected):
    foreign = foreign_language(sample_of(pa.array(texts, pa.string())), expected)
    return foreign and foreign.language


@pytest.mark.parametrize(
    ("language", "expected"), [*((one, "en") for one in SENTENCES if one != "en"), ("en", "ja"), *CLOSE]
)
def test_another_language_is_named_even_as_a_quarter_of_the_texts(language, expected):
    assert found(sentences(language), expected) == language
    assert found(sentences(expected) * 300 + sentences(language) * 100, expected) == language
    assert found(sentences(expected) * 380 + sentences(language) * 20, expected) is None


@pytest.mark.parametrize("language", sorted(set(HEADLINES) - {"en"}))
def test_headlines_are_enough(language):
    assert found(headlines(language) * 3, "en") == language
    assert found(headlines("en") * 75 + headlines(language) * 25, "en") == language


@pytest.mark.parametrize("language", HEADLINES)
def test_the_stores_own_language_passes(language):
    assert [found(texts * 10, language) for texts in (sentences(language), headlines(language))] == [None] * 2


@pytest.mark.parametrize("syllables", [(1, 1), (1, 3), (2, 4)])
def test_invented_words_are_no_language(syllables):
    rng = random.Random(0)
    sounds = [consonant + vowel for consonant in "bdfgklmnprstv" for vowel in "aeiou"]
    words = ["".join(rng.choices(sounds, k=rng.randint(*syllables))) for _ in range(500)]
    assert found([" ".join(rng.choices(words, k=30)) for _ in range(200)], "en") is None


def test_too_little_text_and_the_language_none_are_not_judged():
    for texts in ([], [None, "", "12 34"] * 50, sentences("pt")[:1], sentences("ja")[:2]):
        assert found(texts, "en") is None
    assert found(sentences("pt") * 10, "none") is None


def test_merged_samples_weigh_each_text_alike_and_stay_small():
    small, large = (sample_of(pa.array([text] * count)) for text, count in (("a", 1000), ("bb", 9000)))
    both = [text for _, text in merged(small, large)]
    assert len(both) == 400
    assert 20 < both.count("a") < 60  # a tenth, give or take three standard errors


@pytest.mark.parametrize("name", ["beige_book", "fed_speeches", "fomc_minutes", "wikipedia_events"])
def test_real_english_is_english(name, real_data):
    sample = sample_of(pq.read_table(real_data / "corpora" / f"{name}.parquet")["text"])
    assert foreign_language(sample, "en") is None
    assert foreign_language(sample, "de").language == "en"


def test_names_and_jargon_or_few_long_texts_do_not_hide_a_language():
    names = " Copom Selic Ibovespa IPCA Bradesco Petrobras Gerdau Usiminas BNDES Embraer"
    assert found([text + names for text in sentences("pt") * 10], "en") == "pt"
    assert found([" ".join(sentences("pt") * 5)], "en") == "pt"
