import sys
import unicodedata

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.query.words import split_words
from sqlsel.readers.cells.cleaning import clean_texts, mend, normalize


def clean(text):
    return clean_texts(pa.array([text]))[0][0].as_py()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("attentionâ€”central", "attention central"),
        ("â€œgrowthâ€ slowed", "growth slowed"),
        ("the Fed‚Äôs caf√©", "the fed s café"),
        ("a real é, and a broken cafÃ© after it", "a real é and a broken café after it"),
        ("S&amp;P and S&amp;amp;P", "s&p and s&p"),
        ("caf&eacute;&nbsp;prices&#8212;up&#x2019;", "café prices up"),
        ("R&D; AT&T; &notes;", "r&d at&t notes"),
        ("in\xadfla\u200btion\ufeff", "inflation"),
        ("inﬂation ｒａｔｅ cafe\u0301", "inflation rate café"),
        ("Acme™ growth² Fed´s Fed\x92s", "acme tm growth 2 fed s fed s"),
        ("wage\0price", "wage price"),
    ],
)
def test_damage_neither_splits_nor_hides_words(text, words):
    assert split_words(clean(text)) == words.split()


@pytest.mark.parametrize(
    "text", ["SÃO PAULO", "«Le café»", "Fuß” und “Maß”", "IRMÃ E MÃE", "инфляция 通货膨胀"]
)
def test_sound_text_is_left_alone(text):
    assert clean(text) == text


@pytest.mark.parametrize("times", [1, 2])
def test_a_long_text_read_in_the_wrong_encoding_is_restored(times):
    text = damaged = "The Fed’s view—“déjà vu”—of Zürich’s cafés. " * 200
    for _ in range(times):
        damaged = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in damaged.encode())
    assert clean(damaged) == text


def test_only_mojibake_and_entities_count_as_repairs():
    assert clean_texts(pa.array(["cafÃ©", "a &amp; b", "soft\xadhyphen", "plain", None]))[1] == 2


def test_no_character_that_the_quick_check_passes_needs_normalizing():
    characters = [chr(code) for code in range(sys.maxunicode // 17) if not 0xD800 <= code < 0xE000]
    for text in clean_texts(pa.array([f"e{character}" for character in characters]))[0].to_pylist():
        assert unicodedata.is_normalized("NFKC", text)


@given(st.text(st.sampled_from("ab &;#1Ã©â€™\xad\r\né²")))
def test_the_quick_check_misses_nothing(text):
    assert clean(text) == normalize(mend(text))
