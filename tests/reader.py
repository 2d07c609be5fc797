"""What a text says of a topic, read word by word in Python. It shares only the rule's tables with the SQL."""

import re
from fnmatch import fnmatchcase
from functools import cache

from sqlsel.text import clauses
from sqlsel.text.directions import DIRECTIONS

# The gaps that `random_texts` uses, and the letter of each.
GAPS = {" ": "", ", ": ",", "-": "-", "; ": ";", ". ": ";", ".\n": ";", "\n\n": ";"}
LEMMAS = {"prices": "price", "wages": "wage", "rose": "rise", "fell": "fall", "slowed": "slow", "were": "be"}
OTHERS = "growth higher lower up fall flat never not few and of in on to but the steel firms sharply reported"
WORDS = ["prices", "wages", "price", "steel prices", "rose", "fell", "slowed", "were"] * 3 + OTHERS.split()


def random_texts(rng, count):
    def text():
        words = rng.choices(WORDS, k=rng.choice([2, 4, 8, 16, 80]))
        gaps = rng.choices(list(GAPS), [30, 2, 1, 1, 2, 1, 1], k=len(words))
        return "".join(word + gap for word, gap in zip(words, gaps, strict=True)).strip()

    return [text() for _ in range(count)]


def lemma(word):
    return LEMMAS.get(word, word)


@cache
def letter(word):
    tests = (
        lambda entry: entry == f"={word}",
        lambda entry: entry == lemma(word),
        lambda entry: "*" in entry and fnmatchcase(word, entry),
    )
    for test in tests:
        for role, own in clauses.LETTERS.items():
            if any(map(test, DIRECTIONS["en"].get(role, "").split())):
                return own
    return clauses.PLAIN


def signs(text, topic):
    """Return the sign of each statement about a word or a phrase, given as lemmas."""
    pieces = re.split(r"(\W+)", text.strip(" .,;-\n"))
    words, marks = (
        pieces[::2],
        [";", *(GAPS[gap] for gap in pieces[1::2]), ";"],
    )  # each mark is before its word
    wanted, found = topic.split(), []
    for first in range(len(words)):
        if list(map(lemma, words[first : (end := first + len(wanted))])) == wanted:
            before = (letter(words[at]) + marks[at + 1] for at in range(max(first - clauses.REACH, 0), first))
            after = (marks[at] + letter(words[at]) for at in range(end, min(end + clauses.REACH, len(words))))
            found.append(sign(f"{''.join(before).split(';')[-1]}@{''.join(after).split(';')[0]}"))
    return [one for one in found if one]


def sign(letters):
    for pattern, replacement in clauses.PLAINER:
        letters = re.sub(pattern, replacement, letters)
    phrase = next((found[0] for one in clauses.PHRASES if (found := re.search(one, letters))), "")
    ups, downs, denials = (sum(map(phrase.count, own)) for own in (clauses.UP, clauses.DOWN, clauses.DENIED))
    if denials or downs > 1 or not ups + downs:
        return 0
    return -1 if downs else 1
