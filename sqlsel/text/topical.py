"""English words that can name no topic, though they are not stop words."""

from sqlsel.text.english import part_of_speech

# These spoil any phrase that holds them: verbs of reporting, and the furniture of a page.
_NEVER = """
say tell report indicate accord cite mention announce describe characterize suggest comment remark
acknowledge explain reply quote
blog byline column columnist commentary correspondent copyright editor editorial newsletter photo photograph
podcast reporter recap roundup slideshow subscribe subscriber video
"""
# These are empty alone, but may be part of a phrase with a topic, such as `jobless claim`.
_NOT_ALONE = """
add admit argue ask believe claim confirm feel insist know note observe regard respond respondent reveal see
seem speak state talk think view write
appear attempt become begin bring come continue find follow get give go include keep let look make put remain
show take tend try turn use want
day month quarter week year time period thing way kind lot part case example number
couple course fact majority matter relative rest
able additional certain current different due early general last late likely new next overall possible
previous prior recent similar various
letter opinion
"""
_NEVER_WORDS, _EMPTY_WORDS = frozenset(_NEVER.split()), frozenset(_NOT_ALONE.split())


def is_topical(token: str) -> bool:
    """Tell whether a lemma, or a phrase of lemmas, can say what a document is about.

    >>> [is_topical(token) for token in ("layoff", "jobless_claim", "claim", "firm_say", "roughly")]
    [True, True, False, False, False]
    """
    words = token.split("_")
    return _NEVER_WORDS.isdisjoint(words) and not all(
        word in _EMPTY_WORDS or part_of_speech(word).startswith("RB") for word in words
    )
