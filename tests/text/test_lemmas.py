import pyarrow as pa
import pytest

from sqlsel.errors import SqlselError
from sqlsel.query.words import split_words
from sqlsel.text.lemmas import LemmaRule, check_language, check_overrides, with_default_overrides
from sqlsel.text.rules import TextRules
from sqlsel.text.scan import scan
from sqlsel.text.wordlist import WordList


def rule(language="en", **overrides):
    return LemmaRule(language, with_default_overrides(language, overrides), {}.get)


def listed(text, language="en", **overrides):
    words = WordList(language)
    words.add(*scan(pa.array([text])))
    words.lemmatize(with_default_overrides(language, overrides), TextRules(2, language))
    return dict(zip(words.numbers, words.lemmas, strict=True)), words.kinds


@pytest.mark.parametrize("word", ["fed", "us", "media", "futures", "goods", "s&p", "1990s", "b2bs"])
def test_known_traps_keep_themselves(word):
    assert rule()(word) == word


def test_inflections_meet():
    assert {rule()(word) for word in ["rise", "rises", "rising", "rose", "risen"]} == {"rise"}
    assert rule("fr")("économies") == "économie"
    assert rule("none")("prices") == "prices"


def test_the_dictionarys_archaic_and_missing_lemmas_are_mended():
    words = "growing developed fixed preferred determining sales outlays spans unpaid earnings were men"
    lemmas = "grow develop fix prefer determine sale outlay span unpaid earnings be man"
    assert list(map(rule(), words.split())) == lemmas.split()


def test_every_lemma_of_the_english_dictionary_is_one_word_and_its_own_lemma():
    from simplemma.strategies.dictionaries.dictionary_factory import DefaultDictionaryFactory

    lemma = rule()
    entries = list(DefaultDictionaryFactory().get_dictionary("en"))[::9]
    tokens = {lemma(word) for entry in entries for word in split_words(entry)}
    assert len(tokens) > 10_000
    assert [token for token in tokens if lemma(token) != token or split_words(token) != [token]] == []


def test_overrides_win_and_their_lemmas_keep_themselves():
    lemma = rule(fed="feed", debt="bonds")
    assert [lemma(word) for word in ("fed", "debt", "bonds")] == ["feed", "bonds", "bonds"]


def test_a_circle_of_overrides_ends_in_one_token():
    lemma = rule(cat="dog", dog="cat")
    assert lemma("cats") == lemma("dog") == lemma("cat") == "cat"


def test_a_word_mostly_capitalized_in_mid_sentence_is_a_name_and_keeps_itself():
    lemmas, kinds = listed("Prices worry Gates, since Gates sells gates. Prices fell.")
    assert (lemmas["gates"], kinds["gates"]) == ("gates", "name")
    assert (lemmas["prices"], kinds["price"]) == ("price", "word")
    assert listed("They worry Gates.", gates="gate")[0]["gates"] == "gate"
    assert listed("They are Democrats, and she is a Democrat.")[0]["democrats"] == "democrat"


def test_text_in_capitals_and_german_nouns_are_not_names():
    assert listed("THE BANKS RAISED PRICES")[0]["prices"] == "price"
    lemmas, kinds = listed("Heute steigen die Zinsen deutlich.", "de")
    assert (lemmas["zinsen"], kinds[lemmas["zinsen"]], kinds[lemmas["die"]]) == ("zins", "word", "stop")


def test_mistakes_are_named():
    with pytest.raises(SqlselError, match=r'"english".* en,'):
        check_language("english")
    with pytest.raises(SqlselError, match="one word on each side"):
        check_overrides({"stock market": "stock"})
