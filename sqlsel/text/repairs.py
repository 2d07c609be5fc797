"""Taking out of a text what is not its words: markup, addresses, boilerplate, and hyphens at line ends."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.readers.markup import BLOCKS
from sqlsel.text.lemmas import in_dictionary

TAGS = "Removed HTML tags from {:,} texts."
ADDRESSES = "Removed web addresses from {:,} texts."
HYPHENS = "Joined words that were broken across lines in {:,} texts."
BOILERPLATE = "Removed boilerplate from {:,} texts."
_INLINE = (
    """a abbr b big cite code em font i img ins del mark q s small span strike strong sub sup time tt u wbr"""
)
_OTHER = """html head body title meta link tbody thead tfoot td th center iframe video audio source picture
button input label svg path noscript"""
_ATTRIBUTES = r"(?:\s[^<>]*=[^<>]*)?\s*/?>"  # so that "a <b and c> d" and "<AAPL.O>" are no tags
_BREAKING = rf"(?i)\s*(?:</?(?:{'|'.join([*sorted(BLOCKS), *_OTHER.split()])}){_ATTRIBUTES}\s*)+"
_UNSEEN = r"<script\b.*?</script>|<style\b.*?</style>|<!--.*?-->|<!doctype[^<>]*>"
_JOINING = rf"(?is){_UNSEEN}|</?(?:{'|'.join(_INLINE.split())}){_ATTRIBUTES}"
_ADDRESS = r"(?i)\b(?:https?://|www\.)[!#-;=?-~]*[\w/]"
_BROKEN = re.compile(r"(?<![^\W\d_])([^\W\d_]{1,40})[-‐][ \t]*\n[ \t]*([^\W\d_]{2,40})")
_NO_WORDS = "-"  # stands for a text of which nothing is left, so that its article keeps a document


def repair(texts: pa.Array, language: str, done: Counter[str]) -> pa.Array:
    """Return the texts repaired, and count in `done` those that each kind of repair changed."""
    repairs = (
        (TAGS, "<[A-Za-z/!]", without_tags),
        (ADDRESSES, "://|[wW]{3}\\.", partial(pc.replace_substring_regex, pattern=_ADDRESS, replacement="")),
        (
            HYPHENS,
            "[-‐][ \t]*\n",
            lambda own: pa.array([_joined(t, language) for t in own.to_pylist()], own.type),
        ),
    )
    # Most texts need none, and are then read once.
    needy = pc.match_substring_regex(texts, "|".join(signs for _, signs, _ in repairs)).fill_null(False)
    some = texts.filter(needy)
    for note, signs, change in repairs:
        if (suspect := pc.match_substring_regex(some, signs)).true_count:
            changed = change(old := some.filter(suspect))
            done[note] += pc.not_equal(old, changed).true_count
            is_blank = pc.equal(pc.utf8_trim_whitespace(changed), "")
            some = pc.replace_with_mask(
                some, suspect, pc.if_else(is_blank, _NO_WORDS, changed).cast(some.type)
            )
    return pc.replace_with_mask(texts, needy, some) if len(some) else texts


def without_tags(texts: pa.Array) -> pa.Array:
    """Take out HTML's tags. A block's become a break between paragraphs.

    >>> without_tags(pa.array(["<p>A <b>qui</b>et week.</p><p>Growth < 2% > <AAPL.O></p>"])).to_pylist()
    ['A quiet week.\\n\\nGrowth < 2% > <AAPL.O>']
    """
    bare = pc.replace_substring_regex(pc.replace_substring_regex(texts, _JOINING, ""), _BREAKING, "\n\n")
    return pc.if_else(pc.equal(bare, texts), texts, pc.utf8_trim_whitespace(bare))


def _joined(text: str, language: str) -> str:
    """Join two halves if they make a known word, unless each is one and the dictionary has the hyphen."""
    words: set[str] = set()

    def join(match: re.Match[str]) -> str:
        first, second = match[1].lower(), match[2].lower()
        if match[2][0].isupper() and not match[1].isupper():
            return match[0]
        if not words:
            words.update(re.findall(r"[\w-]+", text.lower()))
        hyphened = f"{first}-{second}"
        is_compound = hyphened in words or (
            len(first) > 2 and all(in_dictionary(w, language) for w in (first, second, hyphened))
        )
        is_whole = first + second in words or (not is_compound and in_dictionary(first + second, language))
        return match[1] + match[2] if is_whole else match[0]

    return _BROKEN.sub(join, text)


def without_sentences(
    texts: pa.Array, sources: pa.Array, sentences: Mapping[str, Sequence[str]], done: Counter[str]
) -> pa.Array:
    """Take each source's sentences out of its texts. Those with no source are under the empty name."""
    patterns = {
        source: re.compile(
            "|".join(r"\s+".join(map(re.escape, one.split())) for one in sorted(own, key=len)[::-1])
        )
        for source, own in sentences.items()
    }
    kept = texts.to_pylist()
    for at, source in enumerate(sources.to_pylist()):
        if pattern := patterns.get(source or ""):
            text, found = pattern.subn("", kept[at])
            kept[at] = (text.strip() or _NO_WORDS) if found else text
            done[BOILERPLATE] += found > 0
    return pa.array(kept, texts.type)
